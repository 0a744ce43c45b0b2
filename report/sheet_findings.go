package report

import (
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
)

func findingsTable(r *audit.Result) *sheet {
	t := &sheet{
		name: "Findings",
		columns: slices.Concat(
			cols("Severity", "Rule", "Page", "Holder"),
			[]column{col("Finding", medium), col("What to do", medium)},
			cols("Not allowed", "Held", "Allowed", "State", "First seen (UTC)", "Link"), idColumns,
		),
		rows: rowsOf(each(r.Findings, nil), func(row []cell, f *audit.Finding) []cell {
			business, page, holder := ids(f.Subject)
			return append(row,
				words(f.Severity.String()).in(severityTones[f.Severity]), words(f.Rule),
				name(f.PageName, f.Page), name(f.HolderName, f.Holder), words(f.Message), words(f.Remedy),
				list(f.Tasks), list(f.Held), list(f.Allowed), words(statePhrase(f)), instant(f.FirstSeen),
				settingsLink(f.Subject), business, page, holder)
		}),
	}
	if n := r.Run.Counts.Unchecked; n > 0 {
		return t.absent(&r.Run, "Apart from "+text.Count(n, "earlier finding")+" that could not be checked again, no findings")
	}
	return t.absent(&r.Run, "No findings")
}
