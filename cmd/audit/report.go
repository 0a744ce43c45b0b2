package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/bundle"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/report"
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
	cmd.RunE = a.withValidSettings(cmd.RunE)
	return cmd
}

func (a *app) reportByOwner(run string, f format) error {
	if f != formatText && f != formatJSON {
		return exit.BadInputf("--by-owner writes workbooks and lists them as text or json; leave out --format %s", f)
	}
	out, err := a.ReportByOwner(run)
	if out.Run == 0 {
		return err
	}
	return exit.Worst(err, show(a, f, out, func(p *page) {
		p.linef("Run %d, by owner:", out.Run)
		for _, w := range out.Workbooks {
			rows := text.Count(w.Rows, "row")
			if w.Unread > 0 {
				rows += " (" + text.Count(w.Unread, "Page") + " not read whole)"
			}
			p.row("  "+cmp.Or(w.Owner, "unassigned"), rows, cmp.Or(w.Path, "no workbook"))
		}
		p.linef("")
		p.linef("Unless a warning says otherwise, send each owner their own file.")
		p.linef("Take the files back with: audit review FILE... --complete")
	}))
}

// addPeriod lets audit report take --from and --to in place of a run.
func (a *app) addPeriod(cmd *cobra.Command, f *format) {
	var from, to time.Time
	var asBundle bool
	dayFlag := func(into *time.Time, name, usage string) {
		cmd.Flags().Var(flagFunc{"DATE", "", func(text string) (err error) {
			*into, err = a.Folder().ParseDay(text)
			return err
		}}, name, usage)
	}
	dayFlag(&from, "from", "in place of RUN: the first day of a period")
	dayFlag(&to, "to", "the last day of that period; a date, today or yesterday")
	cmd.Flags().BoolVar(&asBundle, "bundle", false, "write the period as one zip for an auditor")
	cmd.Long += `

RUN can be a date: the last audit of the whole policy up to the end of that day.
With --from and --to, write one workbook for an auditor: every day, finding,
leaver, write, review and version of the policy in that period. --bundle writes
a zip with that workbook, the policies, the reviews and the offboardings.`
	cmd.Example += "\n  audit report --from 2026-04-01 --to 2026-06-30 --bundle"

	checkRun, reportRun := cmd.Args, cmd.RunE
	cmd.Args = func(cmd *cobra.Command, args []string) (err error) {
		switch {
		case from.IsZero() && to.IsZero() && asBundle:
			return errors.New("a bundle is of a period; give --from and --to, and no run")
		case from.IsZero() && to.IsZero():
			return checkRun(cmd, args)
		case from.IsZero() || to.IsZero():
			return errors.New("a period needs both --from and --to; the last can be today")
		case len(args) > 0:
			return errors.New("give either a run, or a period with --from and --to")
		case *f != formatText && *f != formatJSON:
			return fmt.Errorf("a period has no --format %s; use text, which writes the workbook, or json", *f)
		}
		cmd.Flags().Visit(func(given *pflag.Flag) {
			if !slices.Contains([]string{"from", "to", "out", "format", "bundle"}, given.Name) {
				err = fmt.Errorf("--%s is for one run; leave it out, or give a run in place of --from and --to", given.Name)
			}
		})
		return err
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if from.IsZero() {
			return reportRun(cmd, args)
		} else if asBundle {
			return a.reportBundle(from, to, *f)
		}
		p, err := a.Period(from, to, *f == formatText || a.Out != "")
		switch {
		case p == nil:
			return err
		case *f == formatJSON:
			return exit.Worst(err, text.JSON(a.stdout, p))
		}
		return exit.Worst(err, report.PeriodText(fitted(a.stdout), p, a.colour()))
	}
}

func (a *app) reportBundle(from, to time.Time, f format) error {
	p, b, err := a.Bundle(from, to)
	switch {
	case b == nil:
		return err
	case f == formatJSON:
		return exit.Worst(err, text.JSON(a.stdout, struct {
			*audit.Period
			Bundle *bundle.Bundle `json:"bundle"`
		}{p, b}))
	}
	err = exit.Worst(err, report.PeriodText(fitted(a.stdout), p, a.colour()))
	_, unprinted := fmt.Fprintf(a.stdout, "Bundle:   %s\nSHA-256:  %s\n", text.Line(b.Path), b.SHA256)
	return exit.Worst(err, unprinted)
}
