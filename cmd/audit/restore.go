package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/store"
)

func (a *app) restoreCommand() *cobra.Command {
	var undo audit.Undo
	cmd := &cobra.Command{
		Use:   "restore RUN",
		Short: "Undo a run's writes",
		Long: `Show how a run's writes would be undone, and with --yes undo them. It needs the
token but no policy. A holder whose access has changed since is skipped, so it
is safe to repeat. "last" is the last run that is not itself a restore.`,
		Example: "  audit restore 12\n  audit restore 12 --user 1004 --yes",
		Args:    oneRun,
	}
	f := formatFlag(cmd)
	cmd.Flags().BoolVar(&undo.Confirmed, "yes", false, "make the changes")
	idsFlag(cmd, &undo.Holders, "user", "only this holder")
	idsFlag(cmd, &undo.Pages, "page", "only this Page")
	cmd.RunE = a.settled(func(cmd *cobra.Command, args []string) error {
		ctx, stop := a.limited(cmd.Context())
		defer stop()
		open := store.Open
		if undo.Confirmed {
			open = store.LockExisting
		}
		return a.withStore(open, func(st *store.Store, runs []audit.Run) error {
			run, err := pickRun(runs, args[0], func(r audit.Run) bool { return r.Kind != audit.KindRestore })
			if err != nil {
				return err
			}
			undo.Run = run.ID
			return a.restore(ctx, st, undo, *f)
		})
	})
	return cmd
}

func (a *app) restore(ctx context.Context, st *store.Store, undo audit.Undo, f format) error {
	res, err := a.auditor(st).Restore(ctx, undo)
	if err != nil {
		return err
	}
	if res.Run.ID != 0 {
		err = a.newJob().deliverWrites(ctx, st, res, quietRules)
	}
	return worst(err, statusError(res.Run), a.printResult(res, f))
}
