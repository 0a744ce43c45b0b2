package main

import (
	"github.com/spf13/cobra"
)

func (a *app) reportCommand() *cobra.Command {
	var byOwner bool
	cmd := &cobra.Command{
		Use:   "report RUN",
		Short: "Render a past run again, offline",
		Long: `Write a new workbook of a past run and print its result. The findings are the
run's own, whatever the policy says today. With --format json or csv, a workbook
is written only if --out is given. --format policy prints the policy that the run
used, byte for byte.

--by-owner writes a workbook for each owner in the run's policy instead, with only
the rows that they review.`,
		Example: "  audit report last\n  audit report 12 --out evidence --format csv\n  audit report last --by-owner --out review",
		Args:    oneRun,
	}
	f := formatFlag(cmd, formatCSV, formatPolicy)
	outFlag(cmd, &a.Out)
	cmd.Flags().BoolVar(&byOwner, "by-owner", false, "write a workbook to review for each owner")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if byOwner {
			return a.reportByOwner(args[0], *f)
		}
		if *f == formatPolicy {
			source, err := a.Folder().PolicyOf(args[0])
			if err == nil {
				_, err = a.stdout.Write(source)
			}
			return err
		}
		res, err := a.Report(args[0], *f == formatText || a.Out != "")
		return a.conclude(res, err, *f)
	}
	a.addPeriod(cmd, f)
	cmd.RunE = a.settled(cmd.RunE)
	return cmd
}
