package report

import (
	"cmp"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
)

func actionsTable(r *audit.Result) *sheet {
	return &sheet{
		name: "Actions",
		columns: slices.Concat(
			cols("Status", "Page", "Holder", "Before", "After", "Guard"), []column{col("Reason", medium)},
			cols("Due (UTC)", "Sent (UTC)", "Read back (UTC)", "Then held", "Run"), idColumns,
		),
		rows: rowsOf(chain(each(r.Actions, nil), each(r.Settled, nil)), func(row []cell, a *audit.Action) []cell {
			var observed cell
			if a.Observed != nil {
				observed = words(tasksPhrase(a.Observed))
			}
			business, page, holder := ids(a.Subject)
			return append(row,
				words(a.Status).in(actionTones[a.Status]), name(a.PageName, a.Page), name(a.HolderName, a.Holder),
				words(tasksPhrase(a.Before)), words(tasksPhrase(a.After)), words(a.Guard), words(a.Reason),
				instant(a.Due), instant(a.Sent), instant(a.ReadBack), observed, number(cmp.Or(a.Run, r.Run.ID)),
				business, page, holder)
		}),
		empty: "This run planned no change of access, and made none.",
	}
}
