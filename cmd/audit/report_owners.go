package main

import (
	"cmp"

	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/text"
)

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
		p.linef("Send each owner their own file. Take the files back with: audit review FILE... --complete")
	}))
}
