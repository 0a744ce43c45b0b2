package audit

import (
	"context"
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/internal/plain"
	"github.com/pageaudit/pageaudit/policy"
)

// An Undo says which writes to take back.
type Undo struct {
	Run RunID
	// Pages and Holders, where not empty, narrow it.
	Pages, Holders []policy.ID
	// Confirmed makes the writes, as a run of their own. Without it they are
	// only planned, and nothing is recorded.
	Confirmed bool
}

// Restore puts back the tasks that holders had before a run's writes. It needs
// no policy and answers to no guard, but leaves alone a holder whose access has
// changed since, so it is safe to repeat.
func (a *Auditor) Restore(ctx context.Context, undo Undo) (*Result, error) {
	s := a.newSession()
	defer s.api.Close()
	if err := s.readJournal(); err != nil {
		return nil, err
	}
	chosen := func(w *Action) bool {
		return w.Run == undo.Run && admits(undo.Pages, w.Page) && admits(undo.Holders, w.Holder)
	}
	writes := s.journal.where(chosen)
	for _, w := range writes {
		if w.Undoes != 0 {
			return nil, badInput("run %d is itself a restore. To take that access away again, let a run with --revoke do it, or do it by hand", undo.Run)
		}
		if _, err := s.client(w.TokenEnv); err != nil {
			return nil, err
		}
	}
	if len(writes) == 0 && len(s.journal.where(func(w *Action) bool { return w.Run == undo.Run })) > 0 {
		return nil, badInput("none of run %d's writes matches --user and --page; see them with: audit restore %d", undo.Run, undo.Run)
	}
	if !undo.Confirmed || len(writes) == 0 {
		s.History = forgetful{}
	}
	if err := s.begin(Run{Kind: KindRestore, Of: undo.Run}); err != nil {
		return nil, err
	}
	if len(writes) == 0 {
		s.warn(fmt.Sprintf("Run %d wrote nothing. To see which runs did, run: audit runs", undo.Run))
		return s.finish(nil, nil)
	}
	if undo.Confirmed {
		if err := s.settle(ctx); err != nil {
			return nil, err
		}
	}
	for _, w := range slices.Backward(s.journal.where(chosen)) {
		if err := s.planUndo(ctx, w); err != nil {
			return nil, err
		}
	}
	if undo.Confirmed {
		if err := s.apply(ctx, nil, func(*Action, *Page, []*Action) hold { return hold{} }); err != nil {
			return nil, err
		}
	}
	return s.finish(nil, nil)
}

func (s *session) planUndo(ctx context.Context, w Action) error {
	t, err := s.target(&w)
	if err != nil {
		return err
	}
	page, fault := t.read(ctx)
	now, left := page.tasksOf(w.key()), w.Observed
	if left == nil {
		left = w.After
	}
	a := Action{
		Change: Change{w.Subject, now, w.Before}, Status: Planned, Undoes: w.Entry, TokenEnv: w.TokenEnv,
		Reason: fmt.Sprintf("puts back what run %d took away", w.Run),
	}
	who := fmt.Sprintf("%s on Page %s", plain.Named(w.HolderName, w.Holder), plain.Named(w.PageName, w.Page))
	// Access can look as the write left it and still have changed in between:
	// restored, say, and then removed again on purpose.
	overtaken := slices.ContainsFunc(s.journal[w.key()], func(later Action) bool {
		return later.Entry > w.Entry && later.Observed != nil && later.mayHaveChanged()
	})
	switch {
	case fault != nil:
		a.Before = left
		a.hold(hold{guard: guardPageUnread, reason: "the Page could not be read whole: " + fault.Error()})
		s.problems.add(fmt.Sprint("restore", w.key()), fmt.Sprintf("%s cannot be restored yet, because the Page could not be read whole: %v", who, fault))
	case sameTasks(now, w.Before):
		s.warn(who + " already has the prior tasks")
		return nil
	case overtaken || !sameTasks(now, left):
		a.hold(changedSince(fmt.Sprintf("run %d", w.Run), now))
	}
	s.res.Actions = append(s.res.Actions, a)
	return nil
}
