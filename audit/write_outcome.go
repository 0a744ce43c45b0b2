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

// shows reports whether p is as a meant it to be. After a removal, a row without tasks is still a row.
func (p *Page) shows(a *Action) bool {
	if len(a.After) == 0 {
		return p.find(a.key()) == nil
	}
	return p.tasksOf(a.key()).Equal(a.After)
}

// readBack reads until the write shows or patience runs out, and returns what it saw last.
func (w writer) readBack(ctx context.Context, b *collect.Business, a *Action, patience time.Duration) *Page {
	ctx, cancel := context.WithTimeout(ctx, readBackLimit*time.Second)
	defer cancel()
	giveUp := time.Now().Add(patience)
	for pause := w.second / 4; ; pause = min(2*pause, 2*w.second) {
		page := reread(ctx, b, a.Page)
		left, whole := time.Until(giveUp), page.Status == Complete
		if left <= 0 || whole && page.shows(a) || !whole && ctx.Err() != nil {
			return page
		}
		time.Sleep(min(pause, left))
	}
}

// conclude goes by the read-back alone; Meta's answer only explains it.
func (a *Action) conclude(page *Page, at time.Time, answer *collect.Fault) {
	noEffect := func(why string) { a.Reason, a.NoEffect = "Meta reported success, but nothing changed: "+why, true }
	a.Status, a.Observed, a.ReadBack = Failed, page.tasksOf(a.key()), at
	switch {
	case page.shows(a):
		a.Status, a.Reason = Done, a.Why
	case a.mayHaveChanged():
		a.Reason = fmt.Sprintf("the holder is now listed with [%s] where [%s] was meant; Meta can store other tasks than were asked. "+
			"Correct it by hand in the Page's settings", text.Join(a.Observed), text.Join(a.After))
	case answer != nil:
		// A passing fault or a missing permission can be cured; a rejection will recur.
		a.Reason, a.NoEffect = "nothing changed: "+answer.Error(), answer.Lasting()
	case len(a.After) == 0:
		noEffect("the access probably comes through an asset group. Remove it by hand in Business Settings")
	case a.restores():
		noEffect("the person may have left the business. Put the access back by hand")
	default:
		noEffect("it probably adds tasks instead of replacing them, or they come through an asset group. " +
			"Make the change by hand in the Page's settings")
	}
}

// A settling establishes what became of the writes whose outcome is not on record.
type settling struct {
	writer
	open journal
	// pages has, by each write's Entry, its Page read whole, and obstacles why there is none.
	pages     map[int64]*Page
	obstacles map[int64]string
}

// lookAgain gives the unsettled writes a look of their own, which can wait for one to
// show. A business is read with its token in current, if it is there.
func (w writer) lookAgain(ctx context.Context, past baseline, current []policy.Business) settling {
	s := settling{w, past.journal.unsettled(), map[int64]*Page{}, map[int64]string{}}
	var reachable []Action
	for _, a := range s.open {
		if i := slices.IndexFunc(current, func(b policy.Business) bool { return b.ID == a.Business }); i >= 0 {
			a.TokenEnv = current[i].TokenEnv
		}
		if err := w.meta.Connect(a.TokenEnv); err != nil {
			s.obstacles[a.Entry] = err.Error()
		} else {
			reachable = append(reachable, a)
		}
	}
	got := w.look(ctx, requestOfWrites(reachable), past)
	for _, a := range reachable {
		page := got.index[a.place()]
		if patience := w.patience(&a); patience > 0 && page.Status == Complete && !page.shows(&a) {
			page = w.readBack(ctx, got.businesses[a.Business], &a, patience)
		}
		s.obstacles[a.Entry] = page.Problem
		if page.Status == Complete {
			s.pages[a.Entry] = page
		}
	}
	return s
}

// settle journals each outcome that the look shows, or else the run's own reading.
func (s settling) settle(got reading) (settled journal, notes remarks, err error) {
	settled = journal{}
	for _, a := range s.open {
		page, later := s.pages[a.Entry], got.index[a.place()]
		if page == nil && later != nil && later.Status == Complete && (later.shows(&a) || s.patience(&a) <= 0) {
			page = later
		}
		if page == nil {
			notes.warn("The outcome of run %d's write for %s on Page %s is still unknown: %s",
				a.Run, text.Named(a.HolderName, a.Holder), text.Named(a.PageName, a.Page), s.obstacles[a.Entry])
			continue
		}
		a.settle(page, s.trueTime(), s.run)
		if err := s.note(&a); err != nil {
			return nil, notes, err
		}
		settled = append(settled, a)
	}
	return settled, notes, nil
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
	a.conclude(page, at, &collect.Fault{
		What: "the run was interrupted, or the write did not take effect", Cure: "It is planned afresh if it is still wanted",
	})
	outcome := fmt.Sprintf("Settled by reading in run %d", run)
	if a.Status != Done {
		outcome += ": " + a.Reason
	}
	a.SettledBy, a.Reason = run, a.because(outcome)
}
