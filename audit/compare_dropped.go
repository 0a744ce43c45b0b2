package audit

import (
	"cmp"
	"slices"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// drop moves the cover on, and returns what it has lost. A scoped run tells
// only of the Pages that it has, and never of one that is gone. The findings
// that were open there rest until the policy covers them again.
func (m *memory) drop(n night, seen map[findingKey]*Finding) []Dropped {
	before := m.covered
	m.covered = m.coverBy(n.pol, n.pages, func(k place.Place) bool {
		return n.scope.IsZero() || n.pages[k] != nil && m.findings[goneKey(k)] == nil
	})
	lost := func(k place.Place) checks { return before.of(k) &^ m.covered.of(k) }
	open := map[place.Place][]findingKey{}
	for k, f := range m.findings {
		// One that is raised again may have lost the tasks that a group gave.
		shrunk := seen[k] != nil && len(f.Via) > 0 && !place.Tasks(f.Tasks).Within(seen[k].Tasks)
		if lost(k.Place) != 0 && (seen[k] == nil || shrunk) && f.Until == "" && before.of(k.Place).has(checkOf(f)) && !m.seenEnded(k) {
			open[k.Place] = append(open[k.Place], k)
		}
	}
	dropped := []Dropped{}
	for k, p := range m.pages {
		if lost(k) != 0 {
			dropped = append(dropped, m.droppedOn(p, lost(k), open[k])...)
		}
	}
	slices.SortStableFunc(dropped, func(a, b Dropped) int {
		return cmp.Or(place.CompareIDs(a.Business, b.Business), place.CompareIDs(a.Page, b.Page))
	})
	return dropped
}

// seenEnded reports whether a look since the last audit showed an earlier finding to be over.
// Other offending tasks in place of its own do not end it.
func (m memory) seenEnded(k findingKey) bool {
	if m.standing(k) != nil {
		return false
	}
	f, now := m.findings[k], m.timeline.Track(k.Key).Now()
	return now.Gone || !barring(f.Rule) && (k.Page == "" || place.Tasks(now.Tasks).Within(f.Allowed))
}

func (m memory) droppedOn(p *Page, lost checks, open []findingKey) (dropped []Dropped) {
	if lost.has(thePage) {
		lost = thePage
	} else if lost.has(checksNamed("roster")) {
		lost &^= checksNamed("domains")
	}
	for i, c := range allChecks {
		if !lost.has(1 << i) {
			continue
		}
		d := Dropped{Business: p.Business, Page: p.ID, PageName: p.Name, What: c.name, Findings: []Finding{}}
		for _, k := range open {
			f := m.finding(k)
			// Without the admins who come by a direct role or a group, a lower count proves nothing, now or later.
			uncounted := k.rule == policy.TooManyAdmins && (c.edge == policy.Direct && countAdmins(p, policy.Direct) > 0 ||
				c.edge == policy.AssetGroup && slices.ContainsFunc(p.Access, func(a Access) bool { return policy.IsAdmin(a.grouped()) }))
			if f != nil && (checkOf(f).has(1<<i) || uncounted) {
				d.Findings = append(d.Findings, f.carried())
			}
			if uncounted {
				delete(m.findings, k)
			}
		}
		sortFindings(d.Findings)
		if c.rule == policy.PageGone {
			d.What = allChecks[0].name
		} else if lost == thePage && p.isPortfolio() {
			d.What = "portfolio"
		}
		if c.rule != policy.PageGone || len(d.Findings) > 0 {
			dropped = append(dropped, d)
		}
	}
	return dropped
}

// unanswered returns the checks that the last whole reading could decide and tonight's cannot.
func (m memory) unanswered(n night) []Unanswered {
	list := []Unanswered{}
	for k := range n.judged.undecided {
		p, last := n.pages[k.Place], m.page(k.Place)
		before := last.find(k.Key)
		if p.Status != Complete || before == nil {
			continue
		}
		if k.rule == policy.OutsideEmail && before.Email != "" || k.rule == policy.NoTwoFactor && (before.TwoFactor == policy.TwoFactorOn || before.TwoFactor == policy.TwoFactorOff) {
			list = append(list, Unanswered{k.rule, p.subject(p.find(k.Key))})
		}
	}
	slices.SortFunc(list, func(a, b Unanswered) int { return cmp.Or(a.key().Compare(b.key()), cmp.Compare(a.Rule, b.Rule)) })
	return list
}
