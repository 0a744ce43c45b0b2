package audit

import (
	"cmp"
	"maps"

	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// barring is true of the rules that forbid a holder all access.
func barring(rule policy.Rule) bool { return rule == policy.Denied || rule == policy.Leaver }

// displaced returns the keys of the holder's findings that a denied or leaver finding replaces.
func displaced(k timeline.Key) [4]findingKey {
	return [...]findingKey{{Key: k}, {k, policy.UnknownTask}, {k, policy.Leaver}, {k, policy.Denied}}
}

// displace forgets the findings whose place f takes, since they are neither
// resolved nor open beside it. The grace periods that they began run on.
func (m *memory) displace(f *Finding) {
	for _, k := range displaced(f.key()) {
		if k == f.identity() {
			continue
		}
		if before := m.standing(k); before != nil && f.Since != nil && before.Until == "" {
			f.Since = maps.Clone(f.Since) // it is shared
			for task, since := range before.Since {
				if now, offends := f.Since[task]; offends {
					f.Since[task] = earlier(now, since)
				}
			}
		}
		delete(m.findings, k)
	}
}

// clearedByRoster reports whether the roster can speak for a holder whose finding
// may rest on it. A leaver whose row has disappeared has not come back.
func (n night) clearedByRoster(before *Finding) bool {
	holder := n.pages[before.key().Place].find(before.key())
	if holder == nil || n.pol.Roster == nil {
		return true
	}
	switch e, asked := n.pol.Employment(holder.Email); cmp.Or(before.WouldBe, before.Rule) {
	case policy.Leaver:
		return asked && e.Listed && e.Doubt == ""
	case policy.NotInRoster:
		return asked
	}
	return true
}
