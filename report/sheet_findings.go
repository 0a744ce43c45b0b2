package report

import (
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

func findingsTable(r *audit.Result) *xlsx.Table {
	t := &xlsx.Table{
		Name: "Findings",
		Columns: slices.Concat(
			xlsx.Narrow("Severity", "Rule", "Page", "Holder"),
			xlsx.Medium("Finding", "What to do"),
			xlsx.Narrow("Not allowed", "Held", "Allowed", "State", "First seen (UTC)", "Link"), idColumns,
		),
		Rows: xlsx.Rows(each(r.Findings, nil), func(row []xlsx.Cell, f *audit.Finding) []xlsx.Cell {
			business, page, holder := ids(f.Subject)
			return append(row,
				xlsx.Text(f.Severity.String()).In(severityTones[f.Severity]), xlsx.Text(f.Rule),
				name(f.PageName, f.Page), name(f.HolderName, f.Holder), xlsx.Text(f.Message), xlsx.Text(f.Remedy),
				list(f.Tasks), list(f.Held), list(f.Allowed), xlsx.Text(statePhrase(f)), xlsx.Time(f.FirstSeen),
				settingsLink(f.Subject), business, page, holder)
		}),
	}
	if n := r.Run.Counts.Unchecked; n > 0 {
		return explainEmpty(t, &r.Run, "Apart from "+text.Count(n, "earlier finding")+" that could not be checked again, no findings")
	}
	return explainEmpty(t, &r.Run, "No findings")
}
