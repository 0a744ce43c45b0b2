package main

import (
	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/history"
	"github.com/pageaudit/pageaudit/internal/text"
)

func (a *app) diffCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diff [RUN [RUN]]",
		Short: "Show access gained, lost and changed between two audits",
		Long: `Compare two audits: the last two, or RUN and the last, or the two given. Only
Pages that both read whole are compared; the others are named.`,
		Example: "  audit diff\n  audit diff 12 last --format json",
		Args:    cobra.MaximumNArgs(2),
	}
	f := formatFlag(cmd)
	cmd.RunE = a.settled(func(_ *cobra.Command, args []string) error {
		from, to, err := a.Pair(args)
		if err != nil {
			return err
		}
		d := history.Compare(from, to)
		return show(a, *f, d, func(p *page) {
			p.linef("From run %d (%s) to run %d (%s): %s.", d.From, p.time(from.Run.Started), d.To, p.time(to.Run.Started), text.Count(len(d.Changes), "change"))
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
	case len(c.Before) == 0:
		return "gained"
	case len(c.After) == 0:
		return "lost"
	}
	return "changed"
}
