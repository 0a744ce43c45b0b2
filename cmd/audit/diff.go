package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/query"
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
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 2 {
				return errors.New("give at most two runs, the older first")
			}
			return nil
		},
	}
	f := formatFlag(cmd, formatCSV)
	cmd.RunE = a.withValidSettings(func(_ *cobra.Command, args []string) error {
		d, err := a.Folder().Diff(args)
		if err != nil {
			return err
		}
		if *f == formatCSV {
			return a.diffCSV(d)
		}
		return show(a, *f, d, func(p *page) {
			fromTime, toTime := p.time(d.Started[0]), p.time(d.Started[1])
			p.linef("From run %d (%s) to run %d (%s): %s.", d.From, fromTime, d.To, toTime, text.Count(len(d.Changes), "change"))
			p.changes(d.Changes)
			p.pages("not compared, for want of a whole reading in both runs", d.Skipped)
		})
	})
	return cmd
}

// changes has a row for each, but one row for the same change of one holder on many Pages.
func (p *page) changes(changes []audit.Change) {
	const many = 5
	rowOf := func(c audit.Change) [3]string { return [3]string{changeVerb(c), holderOf(c.Subject), gainedAndLost(c)} }
	pages, folded := map[[3]string][]string{}, false
	for _, c := range changes {
		pages[rowOf(c)] = append(pages[rowOf(c)], cmp.Or(c.PageName, string(c.Page)))
	}
	for _, c := range changes {
		switch row := rowOf(c); {
		case len(pages[row]) >= many:
			p.row(row[0], text.Count(len(pages[row]), "Page"), row[1], row[2]+": "+text.Some(pages[row], brief.Named))
			pages[row], folded = nil, true // so that its other Pages get no row
		case pages[row] != nil:
			p.row(row[0], pageOf(c.Subject), row[1], row[2])
		}
	}
	if folded {
		p.linef("--format csv has a row for each Page.")
	}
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

func gainedAndLost(c audit.Change) string {
	var parts []string
	gained, lost, left := brief.Difference(&c)
	if len(gained) > 0 {
		parts = append(parts, "gains "+tasksText(gained))
	}
	if len(lost) > 0 {
		parts = append(parts, "loses "+tasksText(lost))
	}
	if len(left) > 0 {
		parts = append(parts, "is left with "+tasksText(left))
	}
	what := cmp.Or(strings.Join(parts, "; "), "has no tasks")
	if len(c.Via) > 0 {
		what += " through " + text.Groups(c.Via)
	}
	return what
}

func (a *app) diffCSV(d query.Diff) error {
	t := newCSV("change", "before", "after", "via", "revoked_by", "from_run", "to_run")
	from, to := fmt.Sprint(d.From), fmt.Sprint(d.To)
	for _, c := range d.Changes {
		var revokedBy string
		if c.RevokedBy != 0 {
			revokedBy = fmt.Sprint(c.RevokedBy)
		}
		t.add(changeVerb(c), c.Subject, text.Join(c.Before), text.Join(c.After), text.Join(c.Via), revokedBy, from, to)
	}
	return a.printCSV(t, "not_compared", d.Skipped)
}
