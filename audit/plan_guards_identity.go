package audit

import (
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/ledger"
	"github.com/pageaudit/pageaudit/internal/notes"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A selfCheck is the verdict on each business's self: the ID that the policy gives for the token's own user.
type selfCheck struct {
	// tokenOwners are those of the baseline, brought up to date.
	tokenOwners map[policy.ID]notes.TokenOwner
	// stale says, by business, why its self is not to be trusted.
	stale map[policy.ID]string
	remarks
}

// checkSelves trusts a self for as long as the token is that of the user whom it was written for.
func checkSelves(pol *policy.Policy, before map[policy.ID]notes.TokenOwner, got reading, salt string) selfCheck {
	c := selfCheck{tokenOwners: map[policy.ID]notes.TokenOwner{}, stale: map[policy.ID]string{}}
	for id, owner := range before {
		if b, named := place.BusinessIn(pol, id); !named || b.Self == owner.Self {
			c.tokenOwners[id] = owner
		}
	}
	for _, reader := range got.readers {
		b := got.businesses[reader.ID]
		if b.Self == "" || b.Identity.ID == "" && !got.answered(b.ID) {
			continue
		}
		now := notes.TokenOwner{Self: b.Self, Me: b.Identity.ID, Token: b.TokenMark(salt)}
		if c.tokenOwners[b.ID], c.stale[b.ID] = c.tokenOwners[b.ID].Next(now); c.stale[b.ID] != "" {
			c.warn("In business %s, %s", text.Named(b.Name, b.ID), c.stale[b.ID])
		}
	}
	return c
}

// showsSelf reports whether the token's own user can be identified on p, by
// Meta's word or as the given ID.
func showsSelf(b *collect.Business, self policy.ID, p *Page) bool {
	return slices.ContainsFunc(append(b.OwnIDs(), self), func(id policy.ID) bool { return p.find(timeline.Key{Holder: id}) != nil })
}

// selfGuard keeps the job from locking itself out.
func (p planner) selfGuard(b *collect.Business, page *Page, holder *Access) hold {
	self, stale := b.Self, p.selves.stale[b.ID]
	if stale != "" {
		self = ""
	}
	switch {
	case slices.Contains(append(b.OwnIDs(), self), holder.ID):
		return holdBy(guardSelf, "this is the token's own user, without whom the audit would go blind. Allow it in the policy")
	case holder.ID == b.Self:
		return holdBy(guardSelf, "this may still be the token's own user: %s", stale)
	case !p.mayBeAdmin(holder.Tasks) || showsSelf(b, self, page):
		return hold{}
	}
	const unknown = "the token's own user cannot be identified on this Page, and might be this admin"
	if stale != "" {
		return holdBy(guardSelf, "%s: %s", unknown, stale).forNow()
	}
	return holdBy(guardSelf, "%s. Set self on the business in the policy", unknown).forNow()
}

// underEarlierAddresses returns the holder as they were under each address that Meta no longer gives.
func (p planner) underEarlierAddresses(a *Action, holder *Access) (earlier []policy.Holder) {
	who, then := p.identify(a.Business, holder), holder.holder()
	for _, then.Email = range append(text.AppendNew(nil, who.LastSeen()), who.Earlier()...) {
		earlier = append(earlier, then)
	}
	return earlier
}

func addressNow(holder *Access) string {
	if holder.Email == "" {
		return "Meta now gives none"
	}
	return "it is now " + holder.Email
}

func (p planner) protectGuard(b *collect.Business, a *Action, page *Page, holder *Access) hold {
	inBusiness := func(id policy.ID) bool { return p.past.timeline.Knows(timeline.PersonOf(b.ID, id, policy.Person)) }
	protected, maybe := p.pol.Protects(holder.holder(), func(address string) bool {
		return b.Directory.Has(address) || slices.ContainsFunc(p.pol.Linked(address), inBusiness)
	})
	if protected {
		return holdBy(guardProtect, "the holder is in revoke.protect. Make the change by hand, or allow the access")
	}
	for _, then := range p.underEarlierAddresses(a, holder) {
		if protected, _ := p.pol.Protects(then, nil); protected {
			return holdBy(guardProtect, "revoke.protect names %s, which was the holder's address; %s. "+
				"Name them by ID, or take the earlier address out", then.Email, addressNow(holder))
		}
	}
	if maybe {
		return holdBy(guardProtect, "the holder might be in revoke.protect, because an address there is not in the directory. "+
			"Link that person's ID under people").forNow()
	}
	if len(p.unseenProtected) > 0 && p.demotes(a, page) {
		return holdBy(guardProtect, "revoke.protect names %s, which no run has seen, so it might be this admin's earlier address. "+
			"Correct it, or link that person's ID under people", text.Some(p.unseenProtected, 3)).forNow()
	}
	return hold{}
}

// unseenProtected returns the addresses in revoke.protect that are in no directory or link, and that nobody is known to have had.
func unseenProtected(pol *policy.Policy, t *timeline.Timeline, got reading) []string {
	unseen := slices.DeleteFunc(pol.ProtectedAddresses(), func(address string) bool { return pol.Linked(address) != nil })
	for _, b := range got.businesses {
		unseen = slices.DeleteFunc(unseen, b.Directory.Has)
	}
	for _, person := range t.People() {
		for _, address := range person.Addresses {
			unseen = slices.DeleteFunc(unseen, func(protected string) bool { return strings.EqualFold(protected, address) })
		}
	}
	return unseen
}

// unconfirmedGuard holds the remedy of a finding that rests on what only an earlier night has shown.
func (p planner) unconfirmedGuard(a *Action, page *Page, holder *Access) hold {
	if a.Rule == "" || a.Rule != policy.Leaver && holder.Email != "" {
		return hold{}
	}
	for _, v := range p.verdictOn(page, holder).Violations {
		switch {
		case !ledger.SameFinding(v.Rule, a.Rule):
		case v.LastSeen != "":
			return holdBy(guardEarlierAddress, "Meta gives no address for the holder now, and the finding rests on %s, "+
				"which it gave last. Link their ID to it under people, or make the change by hand", v.LastSeen).forNow()
		case v.Remembered:
			return holdBy(guardLeavers, "only an earlier roster said that the holder has left. "+
				"Have the roster say so again, or run audit offboard for them").forNow()
		}
	}
	return hold{}
}

// addressGuard holds the remedy of a finding that may only come from a change of address.
func (p planner) addressGuard(a *Action, holder *Access) hold {
	if a.Rule == "" || rule.Of(a.Rule).ForbidsAllAccess() {
		return hold{} // the removal does not rest on what the policy allows
	}
	for _, then := range p.underEarlierAddresses(a, holder) {
		then.Tasks = a.taken() // and only the rules are asked, since a ban of that address backs no write
		if len(a.place().Judge(p.pol, []policy.Holder{then}, false, p.got.now).AllowedBy[0]) > 0 {
			return holdBy(guardEarlierAddress, "the policy allows this access to %s, which was the holder's address; %s. "+
				"Correct the address in the policy, or take the earlier one out", then.Email, addressNow(holder))
		}
	}
	return hold{}
}
