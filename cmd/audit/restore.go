package main

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/alert"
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
		Args:    cobra.ExactArgs(1),
	}
	f := formatFlag(cmd)
	cmd.Flags().BoolVar(&undo.Confirmed, "yes", false, "make the changes")
	idsFlag(cmd, &undo.Holders, "user", "only this holder")
	idsFlag(cmd, &undo.Pages, "page", "only this Page")
	cmd.RunE = a.settled(func(cmd *cobra.Command, args []string) error {
		ctx, stop := a.limited(cmd.Context())
		defer stop()
		open := a.withHistory
		if undo.Confirmed {
			open = a.withLockedHistory
		}
		return open(func(st *store.Store, runs []audit.Run) error {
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
		err = a.newJob().deliver(ctx, st, a.slackIfUsable(), res, quietRules)
	}
	err = worst(err, statusError(res.Run), a.printResult(res, f))
	if res.Run.Counts.Actions[audit.Planned] > 0 {
		a.tell(slog.LevelInfo, fmt.Sprintf("nothing was changed. To undo run %d as shown, repeat the command with --yes", undo.Run))
	}
	return err
}

// slackIfUsable lets work go on despite bad Slack settings; its news is kept.
func (a *app) slackIfUsable() *alert.Slack {
	slack, err := a.slack()
	if err != nil {
		a.tell(slog.LevelWarn, err.Error())
	}
	return slack
}

// withLockedHistory is withHistory for commands that may write to Meta. Unlike
// a run, they never start a history.
func (a *app) withLockedHistory(use func(*store.Store, []audit.Run) error) error {
	if err := a.withHistory(func(*store.Store, []audit.Run) error { return nil }); err != nil {
		return err
	}
	st, err := store.Lock(a.dataDir)
	if err != nil {
		return err
	}
	defer st.Close()
	runs, err := st.Runs()
	if err != nil {
		return err
	}
	return use(st, runs)
}
