package job

import (
	"context"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/store"
)

// Restore undoes the writes of the named run, or shows how it would.
func (j *Job) Restore(ctx context.Context, name string, undo audit.Undo) (res *audit.Result, err error) {
	open := store.Open
	if undo.Confirmed {
		open = store.LockExisting
	}
	err = j.withStore(open, func(st *store.Store, runs []audit.Run) error {
		run, err := pickRun(runs, name, func(r audit.Run) bool { return r.Kind != audit.KindRestore })
		if err != nil {
			return err
		}
		undo.Run = run.ID
		if res, err = j.auditor(st).Restore(ctx, undo); err != nil {
			sent := res
			if res = nil; sent != nil {
				return j.unrecorded(ctx, sent, err)
			}
			return err
		}
		if res.Run.ID != 0 {
			err = j.deliverWrites(ctx, st, res, quietRules)
		}
		return Worst(err, StatusError(res.Run))
	})
	return res, err
}
