package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/report"
)

func (a *app) reviewCommand() *cobra.Command {
	var reviewer string
	var complete bool
	cmd := &cobra.Command{
		Use:   "review FILE...",
		Short: "Record the decisions in reviewed workbooks",
		Long: `Take back workbooks (or CSV) of one run in which reviewers filled in the Decide
or Access sheet, record the decisions, and write a sign-off workbook.
All files are checked before any is recorded, and they add up with earlier ones.

With --revoke, also carry out each revoke and trim. If the reviewed run's policy
names owners, only those in the files given are carried out.

It exits 3 while a revoke or a trim is not shown to be carried out.`,
		Example: `  audit review returned/*.xlsx --complete
  audit review emea.csv --reviewer ada@example.com --revoke`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("give the reviewed files: one, or several of the same run")
			}
			return nil
		},
	}
	f := formatFlag(cmd)
	a.policyFlag(cmd)
	outFlag(cmd, &a.Out)
	cmd.Flags().StringVar(&reviewer, "reviewer", "", "the `NAME` for rows that have no reviewer, in files not yet recorded")
	cmd.Flags().BoolVar(&a.Writes.Revoke, "revoke", false, "carry out each revoke and trim; needs revoke.enabled in the policy")
	cmd.Flags().BoolVar(&complete, "complete", false, "also exit 3 while any row is undecided, and 4 if the run was partial")
	maxChangesFlag(cmd, &a.Writes.MaxChanges)
	cmd.RunE = a.withValidSettings(func(cmd *cobra.Command, args []string) error {
		ctx, stop := a.untilSignalOrTimeout(cmd.Context())
		defer stop()
		off, err := a.Review(ctx, args, reviewer, complete)
		switch {
		case off == nil:
			return err
		case *f == formatJSON:
			return exit.Worst(err, text.JSON(a.stdout, off))
		}
		return exit.Worst(err, report.SignOffText(fitted(a.stdout), off, a.colour()))
	})
	return cmd
}
