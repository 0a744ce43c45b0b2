package report

import (
	"cmp"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// personOf returns the key of a holder within a business.
func personOf(business, holder policy.ID, k policy.Kind) timeline.Key {
	return timeline.Subject{Business: business, Holder: holder, Kind: k}.Key()
}

type person struct {
	business               policy.ID
	access                 *audit.Access
	pages, admin, findings int
	worst                  policy.Severity
}

// people sums access up by holder: those with the worst findings first, then
// those with the most power.
func people(places []audit.Page, findings []audit.Finding) []*person {
	var all []*person
	byKey := map[timeline.Key]*person{}
	for p := range each(places, nil) {
		for a := range each(p.Access, nil) {
			key := personOf(p.Business, a.ID, a.Kind)
			who := byKey[key]
			if who == nil {
				who = &person{business: p.Business, access: a}
				byKey[key] = who
				all = append(all, who)
			}
			if who.access.Kind == policy.UnknownKind || who.access.IsRequest() {
				who.access = a
			}
			if a.IsRequest() {
				continue
			}
			who.pages++
			if policy.IsAdmin(a.Tasks) {
				who.admin++
			}
		}
	}
	for f := range each(findings, nil) {
		if who := byKey[personOf(f.Business, f.Holder, f.Kind)]; who != nil {
			who.findings++
			who.worst = max(who.worst, f.Severity)
		}
	}
	slices.SortStableFunc(all, func(a, b *person) int {
		return cmp.Or(int(b.worst-a.worst), b.admin-a.admin, b.pages-a.pages, cmp.Compare(a.access.Name, b.access.Name))
	})
	return all
}

func (p *person) worstFinding() cell {
	if p.findings == 0 {
		return cell{}
	}
	return words(p.worst.String()).in(severityTones[p.worst])
}

func peopleTable(r *audit.Result) *sheet {
	t := &sheet{
		name: "People",
		columns: slices.Concat(
			cols("Holder", "Kind"), []column{col("Email", medium)},
			cols("Pages", "Pages as admin", "Two-factor", "Findings", "Worst finding", "Business ID", "Holder ID"),
		),
		rows: rowsOf(slices.Values(people(r.Pages, r.Findings)), func(row []cell, p *person) []cell {
			a := p.access
			return append(row, name(a.Name, a.ID), kindOf(a), words(a.Email), number(p.pages), number(p.admin),
				twoFactor(a.Kind, a.TwoFactor), number(p.findings), p.worstFinding(), words(p.business), words(a.ID))
		}),
	}
	return t.absent(&r.Run, "No holders")
}
