package report

import (
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

func pagesTable(r *audit.Result) *xlsx.Table {
	findings := map[place.Place]int{}
	for f := range each(r.Findings, nil) {
		findings[place.Of(f.Business, f.Page)]++
	}
	first := slices.Collect(each(r.Pages, unread))
	rest := each(r.Pages, func(p *audit.Page) bool { return !unread(p) })
	t := &xlsx.Table{
		Name: "Pages",
		Columns: slices.Concat(
			xlsx.Narrow("Page", "Status", "Rows read", "Meta's total_count"),
			xlsx.Narrow("Partners", "Direct roles", "Admins", "Other admins", "Findings"),
			xlsx.Wide("Cause"), idColumns[:2],
		),
		Rows: xlsx.Rows(chain(slices.Values(first), rest), func(row []xlsx.Cell, p *audit.Page) []xlsx.Cell {
			row = append(row, name(p.Name, p.ID), xlsx.Text(p.Status).In(pageTones[p.Status]))
			row = pageCounts(row, p, findings[placeOf(p)])
			return append(row, xlsx.Text(p.Problem), xlsx.Text(p.Business), xlsx.Text(p.ID))
		}),
		Tab: alarm.IfAny(len(first)),
	}
	return explainEmpty(t, &r.Run, "No Pages")
}

// pageCounts never shows a zero for what was not read.
func pageCounts(row []xlsx.Cell, p *audit.Page, findings int) []xlsx.Cell {
	notRead := xlsx.Text("not read")
	if p.Status == audit.Unreadable || p.Status == audit.Ignored {
		return append(row, notRead, notRead, notRead, notRead, notRead, notRead, xlsx.Text("not checked"))
	}
	assigned := count(p.Access, (*audit.Access).Listed)
	// These are the admins whom the policy's limits count.
	admins := count(p.Access, func(a *audit.Access) bool {
		activeRole := a.Kind == policy.Direct && a.Status != "inactive"
		return policy.IsAdmin(a.Tasks) && (a.Kind == policy.Person || activeRole)
	})
	anyAdmins := count(p.Access, func(a *audit.Access) bool { return policy.IsAdmin(a.Tasks) && !a.IsRequest() })
	total := xlsx.Text("not given")
	if p.TotalCount != nil {
		total = xlsx.Number(*p.TotalCount)
	}
	row = append(row, xlsx.Number(assigned), total)
	for _, k := range [...]policy.Kind{policy.Partner, policy.Direct} {
		if slices.Contains(p.AlsoRead, k) {
			row = append(row, xlsx.Number(count(p.Access, func(a *audit.Access) bool { return a.Kind == k && !a.IsRequest() })))
		} else {
			row = append(row, notRead)
		}
	}
	return append(row, xlsx.Number(admins), xlsx.Number(anyAdmins-admins), flagged(findings, warning))
}
