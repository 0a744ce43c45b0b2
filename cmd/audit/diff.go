package main

import (
	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
)

func (a *app) diffCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diff [RUN [RUN]]",
		Short: "Show access gained, lost and changed between two audits",
		Long: `Compare two audits: the last two of the whole policy, or RUN and the last, or the
two given. Only Pages that both read whole are compared; the others are named.
RUN can be a date: the last audit of the whole policy up to the end of that day.`,
		Example: "  audit diff\n  audit diff 12 last --format json\n  audit diff 2026-03-31 2026-06-30 --format csv",
		Args:    cobra.MaximumNArgs(2),
	}
	f := formatFlag(cmd, formatCSV)
	cmd.RunE = a.settled(func(_ *cobra.Command, args []string) error {
		d, err := a.Diff(args)
		if err != nil {
			return err
		}
		if *f == formatCSV {
			return a.diffCSV(d)
		}
		return show(a, *f, d, func(p *page) {
			p.linef("From run %d (%s) to run %d (%s): %s.", d.From, p.time(d.Started[0]), d.To, p.time(d.Started[1]), text.Count(len(d.Changes), "change"))
			for _, c := range d.Changes {
				p.row(changeVerb(c), pageOf(c.Subject), holderOf(c.Subject), tasksText(c.Before)+" -> "+tasksText(c.After))
			}
			p.pages("not compared, for want of a whole reading in both runs", d.Skipped)
		})
	})
	return cmd
}

func changeVerb(c audit.Change) string {
	switch {
	case c.RevokedBy != 0:
		return "back"
	case len(c.Before) == 0:
		return "gained"
	case len(c.After) == 0:
		return "lost"
	}
	return "changed"
}
