package main

import (
	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/history"
	"github.com/pageaudit/pageaudit/internal/store"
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
		return a.withHistory(func(st *store.Store, runs []audit.Run) error {
			from, to, err := loadPair(st, runs, args)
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
	})
	return cmd
}

func loadPair(st *store.Store, runs []audit.Run, args []string) (from, to *audit.Result, err error) {
	names := []string{"last", "last"}
	copy(names, args)
	if to, err = loadReading(st, runs, names[1]); err != nil {
		return nil, nil, err
	}
	if len(args) == 0 {
		runs = runs[:to.Run.ID-1]
		if _, err := pickRun(runs, "last", hasReading); err != nil {
			return nil, nil, usagef("run %d is the only audit so far, and a diff needs two", to.Run.ID)
		}
	}
	from, err = loadReading(st, runs, names[0])
	return from, to, err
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
