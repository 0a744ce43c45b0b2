package main

import (
	"github.com/spf13/cobra"
)

func (a *app) reportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report RUN",
		Short: "Render a past run again, offline",
		Long: `Write a new workbook of a past run and print its result. The findings are the
run's own, whatever the policy says today. With --format json or csv, a workbook
is written only if --out is given. --format policy prints the policy that the run
used, byte for byte.`,
		Example: "  audit report last\n  audit report 12 --out evidence --format csv",
		Args:    oneRun,
	}
	f := formatFlag(cmd, formatCSV, formatPolicy)
	outFlag(cmd, &a.Out)
	cmd.RunE = a.settled(func(_ *cobra.Command, args []string) error {
		if *f == formatPolicy {
			source, err := a.PolicyOf(args[0])
			if err == nil {
				_, err = a.stdout.Write(source)
			}
			return err
		}
		res, err := a.Report(args[0], *f == formatText || a.Out != "")
		return a.conclude(res, err, *f)
	})
	return a.withPeriod(cmd, f)
}
