package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/identity"
)

func (a *app) restoreCommand() *cobra.Command {
	var undo audit.Undo
	var users []identity.Query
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
	cmd.Flags().Var(flagFunc{"MARK", "", func(mark string) error {
		undo.Mark = strings.TrimSpace(mark)
		if undo.Mark == "" {
			return errors.New("it is empty")
		}
		return nil
	}}, "mark", "refuse unless the run has this mark, as a printed undo command has it")
	usersFlag(cmd, &users, "only this holder; with --yes, by ID or by the address that they had in that run")
	resolvePages := a.pagesFlag(cmd, &undo.Pages, "only this Page")
	cmd.RunE = a.withValidSettings(func(cmd *cobra.Command, args []string) error {
		if err := resolvePages(undo.Confirmed); err != nil {
			return err
		}
		ctx, stop := a.untilSignalOrTimeout(cmd.Context())
		defer stop()
		res, err := a.Restore(ctx, args[0], undo, users)
		return a.conclude(res, err, *f)
	})
	return cmd
}
