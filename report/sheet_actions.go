package report

import (
	"cmp"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

func actionsTable(r *audit.Result) *xlsx.Table {
	return &xlsx.Table{
		Name: "Actions",
		Columns: slices.Concat(
			xlsx.Narrow("Status", "Page", "Holder", "Before", "After", "Guard"), xlsx.Medium("Reason"),
			xlsx.Narrow("Due (UTC)", "Sent (UTC)", "Read back (UTC)", "Then held", "Run"), idColumns,
		),
		Rows: xlsx.Rows(chain(each(r.Actions, nil), each(r.Settled, nil)), func(row []xlsx.Cell, a *audit.Action) []xlsx.Cell {
			var observed xlsx.Cell
			if a.Observed != nil {
				observed = xlsx.Text(tasksPhrase(a.Observed))
			}
			business, page, holder := ids(a.Subject)
			return append(row,
				xlsx.Text(a.Status).In(actionTones[a.Status]), name(a.PageName, a.Page), name(a.HolderName, a.Holder),
				xlsx.Text(tasksPhrase(a.Before)), xlsx.Text(tasksPhrase(a.After)), xlsx.Text(a.Guard), xlsx.Text(a.Reason),
				xlsx.Time(a.Due), xlsx.Time(a.Sent), xlsx.Time(a.ReadBack), observed, xlsx.Number(cmp.Or(a.Run, r.Run.ID)),
				business, page, holder)
		}),
		IfEmpty: "This run planned no change of access, and made none.",
	}
}
