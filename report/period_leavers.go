package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/period"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

var leaverLegends = legends{
	{period.HasAccess, "Not gone. The access was there when a run last looked.", bad},
	{period.Unproven, "Not shown to be gone. Notes say why, such as a place that was not read again, or a holder who may be them.", bad},
	{period.Unflagged, "Their access is no longer barred: the roster or the policy changed, or they were taken on again.", warning},
	{period.GoneWhereRead, "No access that was seen shows any more, but no run looked everywhere. Notes say what was left out.", warning},
	{period.Gone, "A run looked for every kind of access, and all that they had was seen gone.", neutral},
}

func daysCell(days *int) xlsx.Cell {
	if days == nil {
		return xlsx.Cell{}
	}
	return xlsx.Number(*days)
}

func (a *periodSummary) leaversTable() *xlsx.Table {
	days := func(title string) xlsx.Column { return xlsx.Fixed("Days "+title, 13) }
	t := &xlsx.Table{
		Name: "Leavers",
		Columns: slices.Concat(
			xlsx.Narrow("At period's end", "Person", "Email", "Why", "Last day", "First known (UTC)", "Seen gone (UTC)"),
			[]xlsx.Column{days("from last day"), days("from first known"), days("open")},
			xlsx.Wide("Notes"), xlsx.Narrow("First run", "Gone in run", "Holder IDs"),
		),
		Rows: xlsx.Rows(each(a.Leavers, nil), func(row []xlsx.Cell, l *audit.PeriodLeaver) []xlsx.Cell {
			var holders []string
			for _, h := range l.Holders {
				holders = text.AppendNew(holders, string(h.Holder))
			}
			return append(row,
				leaverLegends.cell(l.AtEnd), xlsx.Text(cmp.Or(l.Name, text.Join(holders))), xlsx.Text(l.Email), list(l.Why),
				lastDay(l.LastDay), xlsx.Time(l.Known.Time), xlsx.Time(l.Gone.Time),
				daysCell(l.DaysFromLastDay), daysCell(l.DaysFromKnown), daysCell(l.DaysOpen),
				xlsx.Text(strings.Join(l.Notes, " ")), runCell(l.Known.Run), runCell(l.Gone.Run), list(holders))
		}),
	}
	a.explainEmpty(t, "leaver", "Nobody who had left, was denied or was offboarded is on record for this period.")
	t.IfEmpty += " " + strings.Join(a.LeaverGaps(), " ")
	return t
}
