package job

import (
	"context"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/query"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// Restore undoes the writes of the named run, or shows how it would.
func (j *Job) Restore(ctx context.Context, name string, undo audit.Undo, users []identity.Query) (res *audit.Result, err error) {
	open := store.Open
	if undo.Confirmed {
		open = store.LockExisting
	}
	err = j.Folder().Use(open, func(st *store.Store, runs []audit.Run) error {
		run, err := query.PickRun(runs, name, func(r audit.Run) bool { return r.Kind != audit.KindRestore })
		if err != nil {
			return err
		}
		undo.Run = run.ID
		if undo.Holders, err = writtenTo(st, run.ID, users, undo.Confirmed); err != nil {
			return err
		}
		restored, err := j.auditor(st).Restore(ctx, undo)
		if err != nil && restored != nil {
			return j.alertUnrecorded(ctx, restored, err)
		} else if err != nil {
			return err
		}
		res = restored
		if res.Run.ID != 0 {
			err = j.deliverWrites(ctx, st, res, quietRules)
		}
		return exit.Worst(err, exit.OfRun(res.Run))
	})
	return res, err
}

// writtenTo returns the holders whom the queries name among a run's writes.
func writtenTo(st *store.Store, run audit.RunID, users []identity.Query, toWrite bool) ([]policy.ID, error) {
	journal, err := st.Journal()
	if err != nil {
		return nil, err
	}
	var people []identity.Person
	for _, w := range journal {
		if w.Run == run {
			knownAs := identity.Past{Names: []string{w.HolderName}, Addresses: []string{w.Email}}
			people = append(people, identity.Person{Key: timeline.Subject(w.Subject).Key().Person(), Past: knownAs, Link: w.LinkedEmail})
		}
	}
	var ids []policy.ID
	for _, q := range users {
		switch found := q.Find(people); {
		case q.IsBareID():
			ids = append(ids, policy.ID(q.ID))
		case len(found) == 0:
			return nil, exit.BadInputf("--user %s. See run %d's writes with: audit restore %d", q.Nobody(people), run, run)
		case toWrite && slices.ContainsFunc(found, func(p identity.Person) bool { return !q.Is(p.Holder, p.Counted()...) }):
			return nil, exit.BadInputf("a name is not enough to change anybody's access; nothing was changed. "+
				"Give the ID or address of one of: %s", identity.List(found))
		default:
			for _, p := range found {
				ids = append(ids, policy.ID(p.Holder))
			}
		}
	}
	return ids, nil
}
