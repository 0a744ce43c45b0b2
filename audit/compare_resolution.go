package audit

import (
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// resolution tells whether a finding ended because what it was about has
// changed, or only because the policy has. p is the Page as read tonight.
func (m memory) resolution(f *Finding, p *Page, n night, policyChanged bool) Resolution {
	last := m.page(p.key())
	holder := p.find(f.key())
	var corrected bool
	switch {
	case f.Rule == policy.PageGone:
		corrected = true
	case f.Holder == "" && last.Status != Complete:
		corrected = !policyChanged
	case f.Holder == "":
		// About the number of admins: tonight's policy would still object to the last reading, or the number has moved the right way.
		gain := countAdmins(p, policy.Person, policy.UnknownKind) - countAdmins(&last, policy.Person, policy.UnknownKind)
		objects := slices.ContainsFunc(last.verdict(n.pol, n.now).Violations, func(v policy.Violation) bool { return v.Rule == f.Rule })
		corrected = objects || gain != 0 && (gain > 0) == (f.Rule == policy.TooFewAdmins)
	case holder == nil, p.isPortfolio() && policy.IsPortfolioAdmin(f.Held) && !policy.IsPortfolioAdmin(holder.Tasks):
		corrected = true
	case f.Rule == policy.NotInRoster:
		corrected = !policyChanged
	case f.Rule == policy.NoTwoFactor:
		corrected = holder.TwoFactor == policy.TwoFactorOn || policy.IsAdmin(f.Held) && !policy.IsAdmin(holder.Tasks)
	case f.Rule == policy.OutsideEmail:
		corrected = !strings.EqualFold(holder.Email, m.addressThen(f, &last))
	case len(f.Tasks) > 0 && !place.Tasks(f.Tasks).Overlaps(holder.Tasks):
		corrected = true
	default:
		// The holder still has it. It is a correction only if their new address makes the difference.
		then := holder.holder()
		then.Email = m.addressThen(f, &last)
		corrected = holder.Email != "" && len(offending(n.pol, p.key(), then, n.now)) > len(offending(n.pol, p.key(), holder.holder(), n.now))
	}
	if corrected {
		return Corrected
	}
	return Allowed
}

// addressThen returns the address by which the holder was judged when f was last raised.
func (m memory) addressThen(f *Finding, last *Page) string {
	if f.Rule == policy.IdentityUnknown {
		return ""
	}
	if row := last.find(f.key()); row != nil && row.Email != "" {
		return row.Email
	}
	return m.timeline.Person(f.key().Person()).Address()
}

// countAdmins counts the active admins of some kinds.
func countAdmins(p *Page, kinds ...policy.Kind) (n int) {
	for i := range p.Access {
		if h := p.Access[i].holder(); slices.Contains(kinds, h.Kind) && policy.IsAdmin(h.Tasks) && !h.Inactive {
			n++
		}
	}
	return n
}
