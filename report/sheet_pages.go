package report

import (
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

func pagesTable(r *audit.Result) *sheet {
	findings := map[[2]policy.ID]int{}
	for f := range each(r.Findings, nil) {
		findings[[2]policy.ID{f.Business, f.Page}]++
	}
	first := slices.Collect(each(r.Pages, unread))
	rest := each(r.Pages, func(p *audit.Page) bool { return !unread(p) })
	t := &sheet{
		name: "Pages",
		columns: slices.Concat(
			cols("Page", "Status", "Rows read", "Meta's total_count", "Partners", "Direct roles", "Admins", "Other admins", "Findings"),
			[]column{col("Cause", wide)}, idColumns[:2],
		),
		rows: rowsOf(chain(slices.Values(first), rest), func(row []cell, p *audit.Page) []cell {
			row = append(row, name(p.Name, p.ID), words(p.Status).in(pageTones[p.Status]))
			row = pageCounts(row, p, findings[[2]policy.ID{p.Business, p.ID}])
			return append(row, words(p.Problem), words(p.Business), words(p.ID))
		}),
		tab: alarm.ifAny(len(first)),
	}
	return t.absent(&r.Run, "No Pages")
}

// pageCounts never shows a zero for what was not read.
func pageCounts(row []cell, p *audit.Page, findings int) []cell {
	notRead := words("not read")
	if p.Status == audit.Unreadable || p.Status == audit.Ignored {
		return append(row, notRead, notRead, notRead, notRead, notRead, notRead, words("not checked"))
	}
	assigned := count(p.Access, (*audit.Access).Listed)
	// These are the admins whom the policy's limits count.
	admins := count(p.Access, func(a *audit.Access) bool {
		return policy.IsAdmin(a.Tasks) && (a.Kind == policy.Person || a.Kind == policy.Direct && a.Status != "inactive")
	})
	anyAdmins := count(p.Access, func(a *audit.Access) bool { return policy.IsAdmin(a.Tasks) && !a.IsRequest() })
	total := words("not given")
	if p.TotalCount != nil {
		total = number(*p.TotalCount)
	}
	row = append(row, number(assigned), total)
	for _, k := range [...]policy.Kind{policy.Partner, policy.Direct} {
		if slices.Contains(p.AlsoRead, k) {
			row = append(row, number(count(p.Access, func(a *audit.Access) bool { return a.Kind == k && !a.IsRequest() })))
		} else {
			row = append(row, notRead)
		}
	}
	return append(row, number(admins), number(anyAdmins-admins), number(findings).in(warning.ifAny(findings)))
}
