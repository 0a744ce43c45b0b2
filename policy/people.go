package policy

import (
	"fmt"
	"strings"

	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/yamldoc"
)

// Link returns the address that people gives an ID, in lower case, or "".
func (p *Policy) Link(id ID) string { return p.links[id] }

// Linked returns, sorted, the IDs that people gives an address.
func (p *Policy) Linked(address string) (ids []ID) {
	for id, linked := range p.links {
		if linked == fold(address) {
			ids = append(ids, id)
		}
	}
	return sortedSet(ids)
}

// linkOf is empty for a system user, a partner and an invitation, whatever people says.
func (p *Policy) linkOf(h Holder) string {
	if !h.Kind.mayBePerson() {
		return ""
	}
	return p.links[h.ID]
}

// anonymous reports whether an address might name the holder without our knowing.
func (p *Policy) anonymous(h Holder) bool {
	return h.Kind.inDirectory() && h.address() == "" && p.linkOf(h) == ""
}

// WithAddresses returns a copy of p for which deny and the roster also match
// the addresses that a holder has had, oldest first. The last stands in for a holder who now has none.
func (p *Policy) WithAddresses(had func(business, holder ID) []string) *Policy {
	known := p.known
	if known.Past = nil; had != nil {
		known.Past = func(k identity.Key) (past identity.Past) {
			if k.Edge == identity.Member {
				past.Addresses = had(ID(k.Business), ID(k.Holder))
			}
			return past
		}
	}
	return p.WithRegistry(known)
}

// WithRegistry returns a copy of p that judges by all that an audit knows of people. Other programs use [Policy.WithAddresses].
func (p *Policy) WithRegistry(known identity.Registry) *Policy {
	informed := *p
	informed.known = known
	return &informed
}

// Registry returns what [Policy.WithRegistry] was given.
func (p *Policy) Registry() identity.Registry { return p.known }

// Identify returns who p takes a holder to be, and the row of the roster that they resemble.
func (p *Policy) Identify(business ID, h Holder) (identity.Person, identity.Resemblance) {
	who := p.identify(business, h)
	return who, p.resemblance(who, h)
}

func (p *Policy) identify(business ID, h Holder) identity.Person {
	k := identity.Key{Business: identity.ID(business), Holder: identity.ID(h.ID)}
	if !h.Kind.Assigned() {
		k.Edge = identity.Edge(h.Kind)
	}
	if h.Kind == Invitee {
		return identity.Person{Key: k, Given: fold(h.Email)}
	}
	return p.known.Person(k, p.linkOf(h), h.address())
}

// resemblance is none for a holder of whom the roster speaks by their own address.
func (p *Policy) resemblance(who identity.Person, h Holder) identity.Resemblance {
	if p.employment == nil || !h.Kind.mayBePerson() || p.rosterOn(who.Link).Listed || p.rosterOn(who.AtMeta()).Listed {
		return identity.Resemblance{}
	}
	return p.known.Resemblance(who, h.Name)
}

func (p *parser) readPeople(n *yamldoc.Node) {
	const example = `"1004": ada@example.com`
	entries, _ := p.doc.Entries(n, example)
	for _, e := range entries {
		var id ID
		var address string
		if strings.Contains(e.Name, "@") {
			p.doc.Errorf(e.Key, "under people the ID comes first, as in `%s`", example)
		} else if yamldoc.Read(p.doc, e.Key, &id, ParseID) && yamldoc.Read(p.doc, p.doc.ValueOf(e), &address, parseLink) {
			p.policy.links[id] = address
		}
	}
}

func parseLink(s string) (string, error) {
	address, err := parseAddress(text.Unquote(text.Clean(s)))
	if err != nil {
		return "", fmt.Errorf("%s is not one e-mail address; give the one that the policy and the roster know them by", text.Quote(s))
	}
	return address, nil
}
