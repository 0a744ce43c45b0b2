package main

import (
	"log/slog"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/report"
)

func (a *app) reviewCommand() *cobra.Command {
	j := a.newJob()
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
	outFlag(cmd, &j.out)
	cmd.Flags().StringVar(&reviewer, "reviewer", "", "the `NAME` for rows whose Reviewer is empty")
	cmd.Flags().BoolVar(&j.writes.Revoke, "revoke", false, "remove those who were refused; needs revoke.enabled in the policy")
	maxChangesFlag(cmd, &j.writes.MaxChanges)
	cmd.RunE = a.settled(func(cmd *cobra.Command, args []string) error {
		file, badFile := report.ReadReview(args[0])
		pol, badPolicy := a.loadPolicy()
		if err := worst(usageError(badFile), badPolicy); err != nil {
			return err
		}
		ctx, stop := a.limited(cmd.Context())
		defer stop()
		return a.withStore(store.LockExisting, func(st *store.Store, _ []audit.Run) error {
			off, removal, err := a.auditor(st).Review(ctx, pol, file, reviewer, j.writes)
			if err != nil {
				return err
			}
			if !slices.ContainsFunc(file.Answers, func(x audit.Answer) bool { return x.Decision != "" }) {
				a.tell(slog.LevelWarn, "no Decision is filled in; is "+file.Name+" the copy that the reviewer saved?")
			}
			if removal != nil {
				err = worst(j.deliverWrites(ctx, st, removal, pol.Alerts), statusError(removal.Run))
			}
			return worst(err, a.signOff(st, j.out, off, *f))
		})
	})
	return cmd
}

func (a *app) signOff(st *store.Store, out string, off *audit.SignOff, f format) (err error) {
	off.Report, err = a.saveWorkbook(st, out, off.Run, true, func(path string) (string, error) { return report.SignOffWorkbook(path, off) })
	if slices.ContainsFunc(off.Rows, func(r audit.ReviewRow) bool { return r.Outcome == audit.Outstanding || r.Outcome == audit.Disputed }) {
		err = worst(err, exitError{code: exitFindings})
	}
	if f == formatJSON {
		return worst(err, text.JSON(a.stdout, off))
	}
	return worst(err, report.SignOffText(a.stdout, off, a.colour()))
}
