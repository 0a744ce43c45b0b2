package audit

import (
	"context"
	"errors"
	"fmt"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/text"
)

// settle establishes, by reading, what became of writes whose outcome is not on record.
func (w writer) settle(ctx context.Context) (settled []Action, notes remarks, err error) {
	interrupted := &collect.Fault{What: "the run was interrupted, or the write did not take effect", Cure: "It is planned afresh if it is still wanted"}
	settled = []Action{}
	for _, a := range w.journal.where(func(a *Action) bool { return a.Status == Unverified }) {
		page, err := w.readLater(ctx, &a)
		if err != nil {
			notes.warn(fmt.Sprintf("The outcome of run %d's write for %s on Page %s is still unknown: %v", a.Run, text.Named(a.HolderName, a.Holder), text.Named(a.PageName, a.Page), err))
			continue
		}
		a.conclude(page, stamp(w.now()), interrupted, fmt.Sprintf("settled by reading in run %d", w.run))
		if err := w.journal.note(&a); err != nil {
			return nil, notes, err
		}
		settled = append(settled, a)
	}
	return settled, notes, nil
}

func (w writer) readLater(ctx context.Context, a *Action) (*Page, error) {
	if err := w.meta.Connect(a.TokenEnv); err != nil {
		return nil, err
	}
	got := w.read(ctx, w.meta, requestOfWrites([]Action{*a}), memory{})
	page := &got.pages[0]
	// A write sent moments ago may not show yet.
	wait := readBackWait * w.second
	if patience := min(a.Sent.Add(wait).Sub(w.now()), wait); patience > 0 && (page.Status != Complete || !page.shows(a)) {
		page = w.readBack(ctx, got.businesses[a.Business], a, patience)
	}
	if page.Status != Complete {
		return nil, errors.New(page.Problem)
	}
	return page, nil
}
