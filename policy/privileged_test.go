package policy

import "testing"

func TestPrivileged(t *testing.T) {
	p := mustParse(t, `businesses: [{id: 1, discover: true, admins: [owners]}]
roster: {}
groups: {owners: [owner@example.com], leads: [inner], inner: [lead@example.com], it: {roster: {Team: IT}}, care: {roster: {Team: Care}}}
revoke: {protect: safe@example.com}
allow:
  - {who: leads, tasks: Full control, tags: emea}
  - {who: it, tasks: MANAGE}
  - {who: named@example.com, tasks: PROFILE_PLUS_MANAGE, pages: 9}
  - {who: [care, plain@example.com], tasks: [Content, Ads]}
pages:
  - {id: 2, tags: emea, allow: [{who: local@example.com, tasks: MANAGE, until: 2020-01-31}, {who: everyone, tasks: MANAGE}]}
`).WithRoster(func(address string) Employment {
		return Employment{Listed: true, Membership: &Membership{In: map[string][]string{"it@example.com": {"it"}, "care@example.com": {"care"}}[address]}}
	})
	for name, want := range map[string]bool{
		"owner": true, "LEAD": true, "safe": true, "it": true, "named": true, "local": true, "care": false, "plain": false, "nobody": false,
	} {
		if got := p.Privileged(name + "@example.com"); got != want {
			t.Errorf("%s: %v", name, got)
		}
	}
}
