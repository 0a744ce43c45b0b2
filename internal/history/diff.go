package history

import (
	"slices"

	"github.com/pageaudit/pageaudit/audit"
)

// A Diff is the access gained, lost and changed between two runs.
type Diff struct {
	From    audit.RunID    `json:"from"`
	To      audit.RunID    `json:"to"`
	Changes []audit.Change `json:"changes"`
	// Skipped holds the Pages that only one of the runs, or neither, read whole.
	Skipped []audit.Subject `json:"not_compared"`
}

// Compare compares the Pages that both runs read whole.
func Compare(from, to *audit.Result) Diff {
	d := Diff{From: from.Run.ID, To: to.Run.ID, Changes: []audit.Change{}, Skipped: []audit.Subject{}}
	skip := func(p *audit.Page) { d.Skipped = append(d.Skipped, subjectOf(p)) }
	earlier := map[pageKey]*audit.Page{}
	for i := range from.Pages {
		if p := &from.Pages[i]; p.Status != audit.Ignored {
			earlier[pageKey{p.Business, p.ID}] = p
		}
	}
	for i := range to.Pages {
		p := &to.Pages[i]
		if p.Status == audit.Ignored {
			continue
		}
		k := pageKey{p.Business, p.ID}
		if before := earlier[k]; before != nil && before.Status == audit.Complete && p.Status == audit.Complete {
			d.Changes = append(d.Changes, p.ChangesSince(before)...)
		} else {
			skip(p)
		}
		delete(earlier, k)
	}
	for _, p := range earlier {
		skip(p)
	}
	slices.SortFunc(d.Skipped, compareSubjects)
	return d
}
