package audit

import (
	"context"
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/internal/text"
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
	seen, err := s.seenSince(undo.Run, writes)
	if err != nil {
		return nil, err
	}
	if !undo.Confirmed || len(writes) == 0 {
		s.History = forgetful{}
	}
	if err := s.begin(Run{Kind: KindRestore, Of: undo.Run}); err != nil {
		return nil, err
	}
	if len(writes) == 0 {
		hint := "Nor has any other"
		if all := s.journal.where(func(w *Action) bool { return w.Undoes == 0 }); len(all) > 0 {
			hint = fmt.Sprintf("The newest run that did is %d", all[len(all)-1].Run)
		}
		s.warn(fmt.Sprintf("Run %d wrote nothing. %s", undo.Run, hint))
		return s.finish(nil, nil)
	}
	if undo.Confirmed {
		if err := s.settle(ctx); err != nil {
			return nil, err
		}
	}
	for _, w := range slices.Backward(s.journal.where(chosen)) {
		if err := s.planUndo(ctx, w, seen[w.key()]); err != nil {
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

func (s *session) planUndo(ctx context.Context, w Action, seen [][]policy.Task) error {
	t, err := s.target(&w)
	if err != nil {
		return err
	}
	page, fault := t.read(ctx)
	now := page.tasksOf(w.key())
	a := Action{
		Change: Change{w.Subject, now, w.Before}, Status: Planned, Undoes: w.Entry, TokenEnv: w.TokenEnv,
		Reason: fmt.Sprintf("puts back what run %d took away", w.Run),
	}
	who := fmt.Sprintf("%s on Page %s", text.Named(w.HolderName, w.Holder), text.Named(w.PageName, w.Page))
	switch {
	case fault != nil:
		a.Before = w.After
		a.hold(hold{guard: guardPageUnread, reason: "the Page could not be read whole: " + fault.Error()})
		s.problems.add(fmt.Sprint("restore", w.key()), fmt.Sprintf("%s cannot be restored yet, because the Page could not be read whole: %v", who, fault))
	case sameTasks(now, w.Before):
		s.warn(who + " already has the prior tasks")
		return nil
	case !w.left(now) || w.overtaken(s.journal[w.key()], seen):
		a.hold(changedSince(fmt.Sprintf("run %d", w.Run), now))
	}
	s.res.Actions = append(s.res.Actions, a)
	return nil
}

// left reports whether these tasks can be the write's own doing. One that was
// not refused may have taken effect after its read-back.
func (a *Action) left(tasks []policy.Task) bool {
	return a.Observed != nil && a.mayHaveChanged() && sameTasks(tasks, a.Observed) || !a.Refused && sameTasks(tasks, a.After)
}

// overtaken reports whether the access has been anything else since the write,
// though it may look the same again: restored, say, and then removed on purpose.
// Later writes that were themselves undone do not count.
func (a *Action) overtaken(writes []Action, seen [][]policy.Task) bool {
	explained := []Action{*a}
	for _, later := range writes {
		undone := slices.ContainsFunc(writes, func(u Action) bool { return u.Undoes == later.Entry && u.Status == Done })
		switch {
		case later.Entry <= a.Entry, later.Undoes > a.Entry, later.Observed == nil, !later.mayHaveChanged():
		case undone:
			explained = append(explained, later)
		default:
			return true
		}
	}
	return slices.ContainsFunc(seen, func(tasks []policy.Task) bool {
		return !slices.ContainsFunc(explained, func(w Action) bool { return w.left(tasks) })
	})
}

// seenSince returns what each later run that read the Page whole saw the writes' holders hold.
func (s *session) seenSince(run RunID, writes []Action) (map[holderKey][][]policy.Task, error) {
	seen := map[holderKey][][]policy.Task{}
	runs, err := s.History.Runs()
	for _, r := range runs {
		if r.ID <= run || len(writes) == 0 || r.Counts.Pages[Complete] == 0 {
			continue
		}
		later, err := s.History.Result(r.ID)
		if err != nil {
			return nil, err
		}
		pages := indexPages(later.Pages)
		for _, w := range writes {
			if p := pages[w.key().pageKey]; p != nil && p.Status == Complete {
				seen[w.key()] = append(seen[w.key()], p.tasksOf(w.key()))
			}
		}
	}
	return seen, err
}
