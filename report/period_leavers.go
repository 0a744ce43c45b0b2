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
	{period.NotRead, "Not shown to be gone. A place was not read again. To look there, cure what stops it and run audit offboard.", bad},
	{period.Dropped, "Not shown to be gone. The policy no longer audits it.", bad},
	{period.Accepted, "Not gone. The policy lets the access rest until a date.", warning},
	{period.Back, "Not gone. All was seen gone, and then they had access again.", warning},
	{period.Cleared, "Not gone. The roster no longer says that they have left.", warning},
	{period.Allowed, "Not gone. The policy no longer bars them.", warning},
	{period.Unflagged, "Not gone. The finding ended in another way, and the access stayed.", warning},
	{period.NotFound, "Not shown to be gone. The offboarding found no such person.", warning},
	{period.GoneWhereRead, "All the access that was seen is gone, but some place has not been read since.", warning},
	{period.Gone, "Each place in which they had access was read again, and they were not there.", neutral},
	{period.NeverSeen, "They were offboarded, and no run ever saw them with access.", neutral},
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
