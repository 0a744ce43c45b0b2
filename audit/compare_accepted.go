package audit

import "github.com/pageaudit/pageaudit/policy"

// rest marks f as accepted by an entry of the policy, or as not accepted if that is nil.
func (f *Finding) rest(by *policy.Acceptance) {
	f.Until, f.Reason = "", ""
	if by != nil {
		f.Until, f.Reason = by.Until, by.Reason
	}
}

// accepts marks a finding that tonight's judging did not raise, and reports whether accept covers it.
func (m memory) accepts(f *Finding, n night) bool {
	var h policy.Holder
	if f.Holder != "" {
		h = policy.Holder{ID: f.Holder, Kind: f.Kind, Email: m.timeline.Person(f.key().Person()).Address()}
	}
	by := n.pol.Accepts(f.Rule, f.Page, h, n.now)
	f.rest(by)
	if by != nil {
		n.judged.used[by] = true
	}
	return by != nil
}

// acceptedBefore returns the earlier finding that f goes on from. Access
// findings share an identity, which one that is accepted gives up.
func (m *memory) acceptedBefore(f *Finding) *Finding {
	open := *f
	open.Until = ""
	before := m.findings[f.identity()]
	if earlier := m.findings[open.identity()]; before == nil && earlier != nil && earlier.Rule == f.Rule {
		before = earlier
		delete(m.findings, open.identity())
	}
	return before
}
