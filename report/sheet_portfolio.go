package report

import (
	"cmp"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

// portfolioTable lists each portfolio's members: those with findings first, then the admins.
func portfolioTable(r *audit.Result) *xlsx.Table {
	type entry struct {
		in     *audit.Portfolio
		member audit.Member
		rules  []policy.Rule
		worst  policy.Severity
	}
	about := map[identity.Key][]*audit.Finding{}
	for f := range each(r.Findings, func(f *audit.Finding) bool { return place.Of(f.Business, f.Page).IsPortfolio() }) {
		k := timeline.PersonOf(f.Business, f.Holder, f.Kind)
		about[k] = append(about[k], f)
	}
	var entries []entry
	for p := range each(r.Portfolios, nil) {
		if len(p.Members) == 0 {
			entries = append(entries, entry{in: p})
		}
		for _, m := range p.Members {
			e := entry{in: p, member: m}
			for _, f := range about[timeline.PersonOf(p.Business, m.ID, m.Kind)] {
				e.rules, e.worst = append(e.rules, f.Rule), max(e.worst, f.Severity)
			}
			entries = append(entries, e)
		}
	}
	slices.SortStableFunc(entries, func(a, b entry) int {
		return cmp.Or(int(b.worst-a.worst), memberRank(a.member)-memberRank(b.member))
	})
	return &xlsx.Table{
		Name: "Portfolio",
		Columns: slices.Concat(
			xlsx.Narrow("Member", "Kind"), xlsx.Medium("Email"),
			xlsx.Narrow("Role", "Two-factor", "Findings", "Portfolio", "Status", "Two-factor required"),
			xlsx.Wide("Cause"), xlsx.Narrow("Business ID", "Holder ID"),
		),
		Rows: xlsx.Rows(slices.Values(entries), func(row []xlsx.Cell, e entry) []xlsx.Cell {
			m, p := e.member, e.in
			return append(row,
				name(m.Name, m.ID), kind(m.Kind), xlsx.Text(m.Email), xlsx.Text(m.Role), twoFactor(m.Kind, m.TwoFactor),
				list(e.rules).In(severityTones[e.worst]), xlsx.Text(p.Name), xlsx.Text(p.Status).In(pageTones[p.Status]),
				xlsx.Text(p.TwoFactorRequired), xlsx.Text(p.Problem), xlsx.Text(p.Business), xlsx.Text(m.ID))
		}),
		Tab: alarm.IfAny(len(r.Portfolios) - r.Run.Counts.Portfolios[audit.Complete]),
	}
}

// memberRank is lower for the members whom an auditor asks about first.
func memberRank(m audit.Member) int {
	switch {
	case policy.IsPortfolioAdmin([]policy.Task{policy.Task(m.Role)}):
		return 0
	case m.Kind != policy.Person:
		return 1
	}
	return 2
}
