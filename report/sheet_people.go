package report

import (
	"cmp"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

// personOf returns the key of a holder within a business.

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
	byKey := map[identity.Key]*person{}
	for p := range each(places, nil) {
		for a := range each(p.Access, nil) {
			key := timeline.PersonOf(p.Business, a.ID, a.Kind)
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
		if who := byKey[timeline.PersonOf(f.Business, f.Holder, f.Kind)]; who != nil {
			who.findings++
			who.worst = max(who.worst, f.Severity)
		}
	}
	slices.SortStableFunc(all, func(a, b *person) int {
		return cmp.Or(int(b.worst-a.worst), b.admin-a.admin, b.pages-a.pages, cmp.Compare(a.access.Name, b.access.Name))
	})
	return all
}

func (p *person) worstFinding() xlsx.Cell {
	if p.findings == 0 {
		return xlsx.Cell{}
	}
	return xlsx.Text(p.worst.String()).In(severityTones[p.worst])
}

func peopleTable(r *audit.Result) *xlsx.Table {
	t := &xlsx.Table{
		Name: "People",
		Columns: slices.Concat(
			xlsx.Narrow("Holder", "Kind"), xlsx.Medium("Email"),
			xlsx.Narrow("Pages", "Pages as admin", "Two-factor", "Findings", "Worst finding", "Business ID", "Holder ID"),
		),
		Rows: xlsx.Rows(slices.Values(people(r.Pages, r.Findings)), func(row []xlsx.Cell, p *person) []xlsx.Cell {
			a := p.access
			return append(row, name(a.Name, a.ID), kindOf(a), xlsx.Text(a.Email), xlsx.Number(p.pages), xlsx.Number(p.admin),
				twoFactor(a.Kind, a.TwoFactor), xlsx.Number(p.findings), p.worstFinding(), xlsx.Text(p.business), xlsx.Text(a.ID))
		}),
	}
	return explainEmpty(t, &r.Run, "No holders")
}
