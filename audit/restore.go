package audit

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// An Undo says which writes to take back.
type Undo struct {
	Run RunID
	// Mark, if set, must be that of the run.
	Mark string
	// Pages and Holders, where not empty, narrow it.
	Pages, Holders []policy.ID
	// Confirmed makes the writes, as a run of their own. Without it they are
	// only planned, and nothing is recorded.
	Confirmed bool
}

// Restore puts back the tasks that holders had before a run's writes. It needs
// no policy and answers to no cap, but leaves alone a holder who is in an asset
// group or whose access has changed since, so it is safe to repeat.
func (a *Auditor) Restore(ctx context.Context, undo Undo) (*Result, error) {
	a, meta := a.open()
	defer meta.Close()
	if err := undo.checkMark(a.History); err != nil {
		return nil, err
	}
	book, err := readJournal(a.History, &timeline.Timeline{})
	if err != nil {
		return nil, err
	}
	writes, err := undo.writes(book)
	if err != nil {
		return nil, err
	}
	req := requestOfWrites(writes)
	if err := connect(meta, req.Businesses); err != nil {
		return nil, fmt.Errorf("run %d is undone with the variable that it used: %w", undo.Run, err)
	}
	runs, err := a.History.Runs()
	if err != nil {
		return nil, err
	}
	if undo.concernsGroups(runs) {
		req.Also, req.Optional = []policy.Kind{policy.AssetGroup}, true
	}
	holders := make([]timeline.Key, len(writes))
	for i, w := range writes {
		holders[i] = w.key()
	}
	gaps := book.follow(runs, undo.Run, holders)
	if !undo.Confirmed || len(writes) == 0 {
		a.History = forgetful{}
	}
	res, err := a.begin(Run{Kind: KindRestore, Of: undo.Run}, nil, true)
	if err != nil {
		return nil, err
	}
	notes := warnOfGaps(gaps)
	if len(writes) == 0 {
		notes.warn(fmt.Sprintf("Run %d wrote nothing. %s", undo.Run, newestWriter(book)))
		return a.finish(res, meta, notes, nil, nil)
	}
	w := a.writer(meta, book, res)
	var got reading
	past := memory{timeline: book.timeline}
	if !undo.Confirmed {
		got = a.read(ctx, meta, req, past)
	} else if got, res.Settled, err = w.settleAndRead(ctx, req, past, req.Businesses); err != nil {
		return nil, err
	}
	notes.warnings = append(notes.warnings, got.warnings...) // planUndo words the problems by holder
	for _, reader := range got.readers {
		if g := got.businesses[reader.ID].Groups; g != nil && g.Fault != nil {
			notes.warn(fmt.Sprintf("The restore goes on without knowing who is in an asset group: %v", g.Fault))
		}
	}
	if got.skew != 0 {
		res.Run.ClockSkew = int64(got.skew / time.Second)
		notes.warn("The restore goes on, but " + clockPhrase(got.skew) + ". Set the clock before the next audit")
	}
	res.Pages = got.pages
	observePages(book.timeline, res)
	var planning remarks
	res.Actions, planning = planUndo(book.where(undo.chooses), got, book)
	notes.add(planning)
	if undo.Confirmed {
		trouble, err := w.apply(ctx, res.Actions, got.businesses, func(*Action, *Page, []*Action) hold { return hold{} })
		notes.add(trouble)
		if err != nil {
			return res.unrecorded(notes, err)
		}
	}
	return a.finish(res, meta, notes, nil, nil)
}

// concernsGroups reports whether asset groups were audited when the run wrote, or have
// been since. An offboarding reads them anyway, so for one it is the audit before that tells.
func (u Undo) concernsGroups(runs []Run) bool {
	for _, r := range slices.Backward(runs) {
		switch {
		case r.Kind == KindOffboard:
		case r.Counts.WithGroups > 0:
			return true
		case r.ID <= u.Run && r.ReadPages():
			return false
		}
	}
	return false
}

// checkMark refuses a run that only has the number of the one meant.
func (u Undo) checkMark(h History) error {
	if u.Mark == "" {
		return nil
	}
	runs, err := h.Runs()
	if err != nil {
		return err
	}
	switch i := slices.IndexFunc(runs, func(r Run) bool { return strings.EqualFold(r.Mark, u.Mark) }); {
	case i < 0:
		return badInput("run %d does not have that mark, nor has any other here. The command is from another data folder, or from a run that was lost "+
			"when a backup was put back; nothing was changed. Put that access back by hand", u.Run)
	case runs[i].ID != u.Run:
		return badInput("that mark is run %d's, not run %d's; nothing was changed. Check the number", runs[i].ID, u.Run)
	}
	return nil
}

func (u Undo) chooses(w *Action) bool {
	return w.Run == u.Run && admits(u.Pages, w.Page) && admits(u.Holders, w.Holder)
}

// writes returns the writes to take back, oldest first.
func (u Undo) writes(book *journal) ([]Action, error) {
	writes := book.where(u.chooses)
	switch {
	case len(writes) > 0 && writes[0].Undoes != 0:
		return nil, badInput("run %d is itself a restore. To take that access away again, let a run with --revoke do it, or do it by hand", u.Run)
	case len(writes) == 0 && len(book.where(Undo{Run: u.Run}.chooses)) > 0:
		return nil, badInput("none of run %d's writes matches --user and --page; see them with: audit restore %d", u.Run, u.Run)
	}
	return writes, nil
}

func newestWriter(book *journal) string {
	if all := book.where(func(w *Action) bool { return w.Undoes == 0 }); len(all) > 0 {
		return fmt.Sprintf("The newest run that did is %d", all[len(all)-1].Run)
	}
	return "Nor has any other"
}
