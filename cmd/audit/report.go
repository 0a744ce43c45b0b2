package main

import (
	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/store"
)

func (a *app) reportCommand() *cobra.Command {
	var out string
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
	outFlag(cmd, &out)
	cmd.RunE = a.settled(func(_ *cobra.Command, args []string) error {
		return a.withHistory(func(st *store.Store, runs []audit.Run) error {
			run, err := pickRun(runs, args[0], func(r audit.Run) bool { return r.Status != audit.RunRunning })
			if err != nil {
				return err
			}
			if *f == formatPolicy {
				return a.printPolicy(st, run.ID)
			}
			res, err := st.Result(run.ID)
			if err != nil {
				return err
			}
			if *f == formatText || out != "" {
				err = a.saveReport(st, out, res)
			}
			return worst(err, a.printResult(res, *f))
		})
	})
	return cmd
}

func (a *app) printPolicy(st *store.Store, id audit.RunID) error {
	text, err := st.Policy(id)
	if err != nil {
		return err
	}
	if text == nil {
		return usagef("run %d recorded no policy; choose a finished audit from: audit runs", id)
	}
	_, err = a.stdout.Write(text)
	return err
}
