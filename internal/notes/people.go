package notes

import (
	"maps"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/ledger"
	"github.com/pageaudit/pageaudit/internal/roster"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// Inform returns a policy that knows the roster, which may be nil, and what earlier audits know of people.
func (n Notes) Inform(pol *policy.Policy, staff *roster.Roster, past *timeline.Timeline) *policy.Policy {
	people := maps.Collect(past.People()) // the policy outlives the timeline
	known := identity.Registry{Past: func(k identity.Key) identity.Past { return people[k] }, Staff: staffOf(staff), Resembled: n.Resembled}
	return n.Leavers.Inform(staff.Inform(pol)).WithRegistry(known)
}

// Doubted reports whether the roster has said before that a person has left, or may have.
func (n Notes) Doubted(who identity.Person) bool {
	return n.Leavers.HasAny(who.All()...) || n.Resembled[who.Key] != ""
}

// KeepPerson adds to n what the next audit must know of somebody with a finding. pol is the one that before.Inform gave.
func (n *Notes) KeepPerson(before Notes, pol *policy.Policy, business policy.ID, h policy.Holder, now time.Time) {
	if n.Leavers == nil {
		n.Leavers, n.Resembled = ledger.Leavers{}, map[identity.Key]string{}
	}
	who, like := pol.Identify(business, h)
	current := func(address string) bool {
		e, _ := pol.Employment(address)
		return e.Listed && e.Left+e.Doubt == ""
	}
	// Once their own row is current, an earlier address that the roster has dropped is forgotten.
	outlived := func(address string) bool {
		e, _ := pol.Employment(address)
		return !e.Listed && slices.Contains(who.Earlier(), address) && slices.ContainsFunc(who.Counted(), current)
	}
	n.Leavers.Keep(before.Leavers, pol, slices.DeleteFunc(slices.Clone(who.All()), outlived), now)
	if like.Address != "" {
		n.Resembled[who.Key] = like.Address
	}
}

// staffOf returns nil for a roster that is nil.
func staffOf(r *roster.Roster) *identity.Staff {
	if r == nil {
		return nil
	}
	return identity.StaffOf(func(yield func(identity.Row) bool) {
		for p := range r.People() {
			if !yield(p.Identity()) {
				return
			}
		}
		for _, name := range r.LeaversByName {
			if !yield(identity.Row{Name: name}) {
				return
			}
		}
	})
}
