package audit

import (
	"slices"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// A check is one thing that a policy can have audited on a Page.
type check struct {
	// name is a released format. It is what Dropped.What says, except that "listing" shows as "page".
	name string
	// edge or rule tells which findings rest on it.
	edge policy.Kind
	rule policy.Rule
}

var allChecks = []check{
	{name: "page"},
	{name: "listing", rule: policy.PageGone},
	{name: "partners", edge: policy.Partner},
	{name: "direct", edge: policy.Direct},
	{name: "min_admins", rule: policy.TooFewAdmins},
	{name: "max_admins", rule: policy.TooManyAdmins},
	{name: "two_factor", rule: policy.NoTwoFactor},
	{name: "email_domains", rule: policy.OutsideEmail},
	{name: "asset_groups", edge: policy.AssetGroup},
	{name: "roster", rule: policy.Leaver},
	{name: "domains", rule: policy.NotInRoster},
}

// checks is a set of allChecks, with a bit for each.
type checks uint32

const thePage checks = 1

func checksWhere(match func(check) bool) (set checks) {
	for i, c := range allChecks {
		if match(c) {
			set |= 1 << i
		}
	}
	return set
}

func (set checks) has(other checks) bool { return set&other == other }

func (set checks) names() (names []string) {
	for i, c := range allChecks {
		if set.has(1 << i) {
			names = append(names, c.name)
		}
	}
	return names
}

func checksNamed(names ...string) checks {
	return checksWhere(func(c check) bool { return slices.Contains(names, c.name) })
}

// checkOf returns the checks without which a finding can be neither raised nor resolved.
func checkOf(f *Finding) checks {
	return thePage | checksWhere(func(c check) bool {
		return c.rule == f.Rule || c.edge != "" && c.edge == f.Kind || c.edge == policy.AssetGroup && len(f.Via) > 0 ||
			c.rule == policy.Leaver && (f.Rule == policy.NotInRoster || f.WouldBe == policy.Leaver)
	})
}

// checksBy returns what a policy asks of a Page or portfolio that it audits.
func checksBy(pol *policy.Policy, k place.Place) checks {
	return thePage | checksWhere(func(c check) bool {
		switch {
		case c.rule == policy.Leaver, c.rule == policy.NotInRoster:
			return pol.Roster != nil && (c.rule == policy.Leaver || len(pol.Roster.Domains) > 0)
		case k.Page == "" && c.rule != policy.NoTwoFactor && c.rule != policy.OutsideEmail:
			return false
		}
		return c.rule == policy.PageGone && watchesListing(pol, k) || slices.Contains(pol.AlsoAudit, c.edge) || pol.Requires(k.Business, k.Page, c.rule)
	})
}

// A cover tells what the policy asked of each known Page when it was last in scope.
// Most Pages share one set of checks, so only the others are kept by Page.
type cover struct {
	usual checks
	other map[place.Place]checks
}

func (c cover) of(k place.Place) checks {
	if set, ok := c.other[k]; ok {
		return set
	}
	return c.usual
}

func (c *cover) set(k place.Place, set checks) {
	if c.other == nil {
		c.other = map[place.Place]checks{}
	}
	c.other[k] = set
}

// coverBy returns the cover after an audit by pol that read these Pages. Those
// of which it cannot tell keep theirs.
func (m memory) coverBy(pol *policy.Policy, read map[place.Place]*Page, tells func(place.Place) bool) cover {
	all, votes := make(map[place.Place]checks, len(m.pages)), map[checks]int{}
	var next cover
	for _, pages := range []map[place.Place]*Page{read, m.pages} {
		for k, p := range pages {
			if _, done := all[k]; done {
				continue
			}
			_, listed := pol.Page(k.Business, k.Page)
			var set checks
			if !tells(k) {
				set = m.covered.of(k)
			} else if audits(pol, k) && (listed || p.isPortfolio() || read[k] != nil || p.Discovered || m.findings[goneKey(k)] != nil) {
				set = checksBy(pol, k)
			}
			all[k] = set
			votes[set]++
		}
	}
	for set, n := range votes {
		if most := votes[next.usual]; n > most || n == most && set > next.usual {
			next.usual = set
		}
	}
	for k, set := range all {
		if set != next.usual {
			next.set(k, set)
		}
	}
	return next
}
