package main

import (
	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/internal/job"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/report"
)

func (a *app) reviewCommand() *cobra.Command {
	var reviewer string
	cmd := &cobra.Command{
		Use:   "review FILE",
		Short: "Record the decisions in a reviewed workbook",
		Long: `Take back a workbook (or CSV) in which reviewers filled Decision and Reviewer on
the Access sheet, record the decisions, and write a sign-off workbook. Several
files for one run add up. With --revoke, also remove those who were refused.

It exits 3 while a decision to revoke is not shown to be carried out.`,
		Example: `  audit review reviewed.xlsx
  audit review emea.csv --reviewer ada@example.com --revoke`,
		Args: oneArg("give one reviewed file; several add up when they are handed in one after another"),
	}
	f := formatFlag(cmd)
	a.policyFlag(cmd)
	outFlag(cmd, &a.Out)
	cmd.Flags().StringVar(&reviewer, "reviewer", "", "the `NAME` for rows whose Reviewer is empty")
	cmd.Flags().BoolVar(&a.Writes.Revoke, "revoke", false, "remove those who were refused; needs revoke.enabled in the policy")
	maxChangesFlag(cmd, &a.Writes.MaxChanges)
	cmd.RunE = a.settled(func(cmd *cobra.Command, args []string) error {
		ctx, stop := a.limited(cmd.Context())
		defer stop()
		off, err := a.Review(ctx, args[0], reviewer)
		switch {
		case off == nil:
			return err
		case *f == formatJSON:
			return job.Worst(err, text.JSON(a.stdout, off))
		}
		return job.Worst(err, report.SignOffText(a.stdout, off, a.colour()))
	})
	return cmd
}
