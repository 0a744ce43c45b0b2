// Package cover says what a policy has audited in each place. By comparing two
// nights' cover, a finding that is no longer looked for is told from one that has ended.
//
// Start at [By] and [Needed].
package cover

import (
	"slices"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/policy"
)

// A Set holds settings of the policy, with a bit for each.
type Set uint32

// names are a released format. They stand in the order in which dropped checks are told,
// and any other setting of a rule comes after them.
var names = func() []string {
	all := []string{
		"page", "listing", "partners", "direct",
		"min_admins", "max_admins", "two_factor", "email_domains", "asset_groups", "roster", "domains",
	}
	for r := range rule.All() {
		for _, setting := range r.Settings {
			if !slices.Contains(all, setting) {
				all = append(all, setting)
			}
		}
	}
	return all
}()

// The settings that code asks about by name.
var (
	Place   = Named("page")    // the place itself
	Listing = Named("listing") // whether the business still lists it
	Direct  = Named("direct")
	Groups  = Named("asset_groups")
	Roster  = Named("roster")
	Domains = Named("domains")

	alsoAudit = map[policy.Kind]Set{policy.Partner: Named("partners"), policy.Direct: Direct, policy.AssetGroup: Groups}
)

// All has every setting.
var All = Named(names...)

// Named returns the Set with these names. It skips those that it does not know.
func Named(settings ...string) (set Set) {
	for _, setting := range settings {
		if i := slices.Index(names, setting); i >= 0 {
			set |= 1 << i
		}
	}
	return set
}

// Names is the reverse of Named.
func (s Set) Names() (settings []string) {
	for i, name := range names {
		if s.Has(1 << i) {
			settings = append(settings, name)
		}
	}
	return settings
}

// Has reports whether all of other is in s.
func (s Set) Has(other Set) bool { return s&other == other }

// Widest returns s without the settings that are part of another in it.
func (s Set) Widest() Set {
	if s.Has(Place) {
		return Place
	} else if s.Has(Roster) {
		return s &^ Domains
	}
	return s
}

// LacksForAll returns what s lacks for some checks, or nothing if it has all for one of them.
// A check is named after its rule or its setting.
func (s Set) LacksForAll(checks []string) (lacks Set) {
	for _, check := range checks {
		needs := Named(check) | Named(rule.Of(check).Settings...)
		if s.Has(needs) && check != policy.MayHaveLeft { // that one only stands beside another
			return 0
		}
		lacks |= needs &^ s
	}
	return lacks
}

// By returns what a policy asks of a place that it audits.
func By(pol *policy.Policy, at place.Place) Set {
	set := Place
	if pol.Roster != nil {
		set |= Roster
		if len(pol.Roster.Domains) > 0 {
			set |= Domains
		}
	}
	for r := range rule.All() {
		applies := !at.IsPortfolio() || r.Accept != rule.PageAlone
		if applies && pol.Requires(at.Business, at.Page, policy.Rule(r.Name)) {
			set |= Named(r.Settings...)
		}
	}
	if at.IsPortfolio() {
		return set
	}
	kinds, _ := pol.AlsoAuditIn(at.Business)
	for _, kind := range kinds {
		set |= alsoAudit[kind]
	}
	if at.WatchedBy(pol) {
		set |= Listing
	}
	return set
}

// Needed returns the settings without which a finding can be neither raised nor
// resolved. wouldBe is the rule behind an invitation's finding.
func Needed(r, wouldBe policy.Rule, holder policy.Kind, throughGroups bool) Set {
	set := Place | Named(rule.Of(r).Settings...) | alsoAudit[holder]
	if wouldBe == policy.Leaver {
		set |= Roster
	}
	if throughGroups {
		set |= Groups
	}
	return set
}

// A Map has a Set for each place. Most places share one, so only the others are kept by place.
type Map struct {
	Usual Set
	Other map[place.Place]Set
}

// MapOf takes the commonest of the sets for the usual one.
func MapOf(all map[place.Place]Set) Map {
	m, votes := Map{Other: map[place.Place]Set{}}, map[Set]int{}
	for _, set := range all {
		votes[set]++
	}
	for set, n := range votes {
		if most := votes[m.Usual]; n > most || n == most && set > m.Usual {
			m.Usual = set
		}
	}
	for at, set := range all {
		if set != m.Usual {
			m.Other[at] = set
		}
	}
	return m
}

// Of returns the Set of one place.
func (m Map) Of(at place.Place) Set {
	if set, ok := m.Other[at]; ok {
		return set
	}
	return m.Usual
}
