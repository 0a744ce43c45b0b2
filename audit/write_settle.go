package audit

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// settleAndRead establishes what became of writes whose outcome is not on
// record, and reads what req asks for. Any whole reading of a Page settles the
// writes to it. A business is read with its token in current, if it is there.
func (w writer) settleAndRead(ctx context.Context, req request, past memory, current []policy.Business) (got reading, settled []Action, err error) {
	open := w.journal.where(func(a *Action) bool { return a.Status == Unverified })
	// They get a look of their own first, which can wait for a write to show.
	first, obstacles := w.lookAgain(ctx, open, past, current)
	got = w.read(ctx, w.meta, req, past)
	second := indexPages(got.pages)
	settled = []Action{}
	for _, a := range open {
		page := first[a.Entry]
		if p := second[a.key().Place]; page == nil && p != nil && p.Status == Complete && (p.shows(&a) || w.patience(&a) <= 0) {
			page = p
		}
		if page == nil {
			got.warn(fmt.Sprintf("The outcome of run %d's write for %s on Page %s is still unknown: %s",
				a.Run, text.Named(a.HolderName, a.Holder), text.Named(a.PageName, a.Page), obstacles[a.Entry]))
			continue
		}
		a.settle(page, w.trueTime(), w.run)
		if err := w.journal.note(&a); err != nil {
			return got, nil, err
		}
		settled = append(settled, a)
	}
	return got, settled, nil
}

// lookAgain returns, by each write's Entry, its Page read whole or else why not.
func (w writer) lookAgain(ctx context.Context, open []Action, past memory, current []policy.Business) (pages map[int64]*Page, obstacles map[int64]string) {
	pages, obstacles = map[int64]*Page{}, map[int64]string{}
	var reachable []Action
	for _, a := range open {
		if i := slices.IndexFunc(current, func(b policy.Business) bool { return b.ID == a.Business }); i >= 0 {
			a.TokenEnv = current[i].TokenEnv
		}
		if err := w.meta.Connect(a.TokenEnv); err != nil {
			obstacles[a.Entry] = err.Error()
		} else {
			reachable = append(reachable, a)
		}
	}
	got := w.read(ctx, w.meta, requestOfWrites(reachable), past)
	index := indexPages(got.pages)
	for _, a := range reachable {
		page := index[a.key().Place]
		if patience := w.patience(&a); patience > 0 && page.Status == Complete && !page.shows(&a) {
			page = w.readBack(ctx, got.businesses[a.Business], &a, patience)
		}
		obstacles[a.Entry] = page.Problem
		if page.Status == Complete {
			pages[a.Entry] = page
		}
	}
	return pages, obstacles
}

// patience is how much longer a write may take to show.
func (w writer) patience(a *Action) time.Duration {
	wait := readBackWait * w.second
	if a.Sent.After(w.now()) {
		return 0 // a clock was wrong, so the time says nothing
	}
	return a.Sent.Add(wait).Sub(w.now())
}

func (a *Action) settle(page *Page, at time.Time, run RunID) {
	a.conclude(page, at, &collect.Fault{What: "the run was interrupted, or the write did not take effect", Cure: "It is planned afresh if it is still wanted"})
	outcome := fmt.Sprintf("Settled by reading in run %d", run)
	if a.Status != Done {
		outcome += ": " + a.Reason
	}
	a.SettledBy, a.Reason = run, a.because(outcome)
}
