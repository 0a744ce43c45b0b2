package draft

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/roster"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A standing is what the staff list says of a holder.
type standing int

const (
	current standing = iota
	left
	mayHaveLeft // their row is in doubt, or they resemble one that is not current
	notListed
	unconfirmed // they have no address, and a current row has their name, which is not enough for a link
	unmatched   // they have no address, and no one row has their name
)

// A person is a holder who may be on the staff list, within one business.
type person struct {
	identity.Candidate
	standing
	// address is Meta's or their link, and row is that of the row which they are taken for. Either may be empty.
	address, row string
}

// matches is who the holders are, by the staff list.
type matches struct {
	known map[identity.Key]*person
	identity.Suggestions
	domains []string
}

func keyOf(business policy.ID, a *audit.Access) identity.Key {
	return timeline.PersonOf(business, a.ID, a.Kind)
}

func mayBePerson(a *audit.Access) bool {
	return a.Kind == policy.Person || a.Kind == policy.UnknownKind || a.Kind == policy.Direct
}

// match finds each person of the audited places on the staff list.
func (c *company) match() {
	c.known = map[identity.Key]*person{}
	var people []*person
	for _, p := range c.places() {
		for i := range p.Access {
			a := &p.Access[i]
			if !c.audited(a) || !mayBePerson(a) {
				continue
			}
			k := keyOf(p.Business, a)
			if c.known[k] == nil {
				c.known[k] = &person{Candidate: identity.Candidate{Key: k, Name: a.Name, Given: text.Fold(a.Email)}}
				people = append(people, c.known[k])
			}
			c.known[k].Admin = c.known[k].Admin || placeOf(p).IsAdmin(a.Tasks)
		}
	}
	c.Suggestions = c.staff.suggest(people)
	links, toCheck := addressesOf(c.Safe), addressesOf(c.Check)
	registry := identity.Registry{Staff: identity.StaffOf(slices.Values(c.staff.rows))}
	for _, p := range people {
		p.Link = links[p.Holder]
		p.address = cmp.Or(p.Link, p.Given)
		like := registry.Resemblance(registry.Person(p.Key, p.Link, p.Given), p.Name)
		switch state := c.staff.Lookup(p.address).State; {
		case state == roster.Current:
			p.standing, p.row = current, p.address
		case state == roster.Left:
			p.standing = left
		case state == roster.Doubtful, like.Address != "":
			p.standing = mayHaveLeft
		case p.address != "":
			p.standing = notListed
		case c.staff.Lookup(toCheck[p.Holder]).State == roster.Current:
			p.standing, p.row = unconfirmed, toCheck[p.Holder]
		default:
			p.standing = unmatched
		}
	}
	c.domains = c.staff.domains(c.known)
}

func addressesOf(links []identity.Suggestion) map[identity.ID]string {
	addresses := map[identity.ID]string{}
	for _, s := range links {
		if !s.Guess { // no rule is drafted from one
			addresses[s.ID] = s.Address
		}
	}
	return addresses
}

// suggest returns what "audit link --suggested" would.
func (s *Staff) suggest(people []*person) identity.Suggestions {
	var holders []identity.Candidate
	ofAdmin := map[string]bool{}
	for _, p := range people {
		p.Unlisted = s.Lookup(p.Given).State == roster.Absent
		holders, ofAdmin[p.Given] = append(holders, p.Candidate), ofAdmin[p.Given] || p.Admin
	}
	// Only today's admins get full control from a draft.
	privileged := func(address string) bool { return ofAdmin[address] }
	rows := slices.DeleteFunc(slices.Clone(s.rows), func(row identity.Row) bool { return !isAddress(row.Address) })
	return identity.Suggest(holders, rows, privileged)
}

// admits reports whether a rule may name the person.
func (c *company) admits(p *person) bool {
	switch {
	case p == nil, p.standing == current, p.standing == unconfirmed:
		return true
	case p.standing == left, p.standing == mayHaveLeft:
		return false
	}
	// On a list that shows no leavers, to be missing is the only sign of having left.
	return !c.byDepartment() && c.staff.Left > 0
}

var plainAddress = regexp.MustCompile(`^[a-z0-9]+([._+-][a-z0-9]+)*@([a-z0-9]+(-[a-z0-9]+)*\.)+[a-z]{2,}$`)

// isAddress reports whether a policy takes the text for that very address.
func isAddress(address string) bool {
	if address == "" || plainAddress.MatchString(address) {
		return address != ""
	}
	p, err := policy.Parse("", []byte(`{businesses: [{id: 1, discover: true}], people: {1: `+quote(address)+`}}`))
	return err == nil && p.Link("1") == address
}
