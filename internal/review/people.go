package review

import (
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/text"
)

// A Holder is what the reviewed run knows of who somebody is.
type Holder struct {
	Name string
	// Addresses are Meta's, the policy's link, and those of owners that they had earlier.
	Addresses []string
	// Person is false for a system user or a partner.
	Person bool
}

// People tells who is whom among the owners, holders and reviewers of one run. Its two kinds of answer err in
// opposite directions. [People.MayHold] goes by a likeness, since nobody is to review their own access.
// [People.Same] needs more, since one reviewer's later word replaces her earlier one.
type People struct {
	holders map[identity.Key]*holder
	// byAddress has the holders of each address, and byName the addresses of those who go by each form of a name.
	byAddress map[string][]*holder
	byName    map[string][]string
	// main has, for an address of somebody who has several, the one that stands for all.
	main       map[string]string
	signatures map[string]*signature
}

type holder struct {
	name      name
	addresses []string
	// spelled has the names that the addresses spell.
	spelled name
	person  bool
}

// NewPeople takes the owners' addresses in lower case. The result is not for concurrent use.
func NewPeople(owners []string, holders map[identity.Key]Holder) *People {
	p := &People{
		holders: map[identity.Key]*holder{}, byAddress: map[string][]*holder{}, byName: map[string][]string{},
		main: map[string]string{}, signatures: map[string]*signature{},
	}
	for k, given := range holders {
		h := &holder{name: nameOf(given.Name), person: given.Person}
		for _, address := range given.Addresses {
			h.addresses = text.AppendNew(h.addresses, text.Fold(address))
		}
		for _, address := range h.addresses {
			p.byAddress[address], h.spelled = append(p.byAddress[address], h), append(h.spelled, spelledBy(address)...)
		}
		p.holders[k] = h
	}
	p.joinAddresses()
	p.joinOwners(owners)
	return p
}

// joinAddresses takes a holder's addresses for one person's, unless somebody of another name has one of them too.
func (p *People) joinAddresses() {
	for _, h := range p.holders {
		shared := func(address string) bool {
			return slices.ContainsFunc(p.byAddress[address], func(o *holder) bool { return !o.name.like(h.name) })
		}
		if len(h.addresses) > 1 && !slices.ContainsFunc(h.addresses, shared) {
			p.join(h.addresses...)
		}
	}
	for _, h := range p.holders {
		if h.person {
			p.call(h.name, h.addresses...)
		}
	}
}

// joinOwners takes an owner whose address no holder has for the one holder whose name it spells, who then uses a private one.
func (p *People) joinOwners(owners []string) {
	pairs, claims := map[string]string{}, map[string]int{}
	for _, owner := range owners {
		if named := p.called(spelledBy(owner)); len(named) == 1 && !p.Knows(owner) {
			pairs[owner] = named[0]
			claims[named[0]]++
		}
	}
	for _, owner := range owners {
		if private, paired := pairs[owner]; paired && claims[private] == 1 {
			p.join(owner, private)
		}
		p.call(spelledBy(owner), owner)
	}
}

func (p *People) join(addresses ...string) {
	first := p.mainOf(addresses[0])
	for _, address := range addresses[1:] {
		if other := p.mainOf(address); other != first {
			p.main[other] = first
		}
	}
}

func (p *People) mainOf(address string) string {
	for p.main[address] != "" {
		address = p.main[address]
	}
	return address
}

func (p *People) call(n name, addresses ...string) {
	for _, form := range n {
		p.byName[form] = append(p.byName[form], addresses...)
	}
}

// called returns one address for each person who goes by a name.
func (p *People) called(n name) (addresses []string) {
	for _, form := range n {
		for _, address := range p.byName[form] {
			addresses = text.AppendNew(addresses, p.mainOf(address))
		}
	}
	return addresses
}

// Knows reports whether any holder has an owner's address.
func (p *People) Knows(owner string) bool { return len(p.byAddress[owner]) > 0 }

// Addresses returns those of a holder, in lower case.
func (p *People) Addresses(k identity.Key) []string {
	if h := p.holders[k]; h != nil {
		return h.addresses
	}
	return nil
}

// MayHold reports whether an owner or a reviewer may be the holder.
func (p *People) MayHold(who string, k identity.Key) bool {
	s, h := p.read(who), p.holders[k]
	switch {
	case h == nil:
		return false
	case s.name.like(h.name), s.name.like(h.spelled), slices.Contains(s.name, string(k.Holder)), slices.Contains(h.addresses, s.address):
		return true
	case slices.ContainsFunc(h.addresses, func(a string) bool { return p.mainOf(a) == p.mainOf(s.address) }):
		return true
	}
	// Two accounts in one domain are two colleagues. An account elsewhere may be a private one.
	colleague := p.Knows(s.address) && slices.ContainsFunc(h.addresses, func(a string) bool { return domainOf(a) == domainOf(s.address) })
	return h.person && !colleague && h.name.like(s.aliases)
}

// MayBeOwner reports whether a reviewer goes by an address or a name of the owner.
func (p *People) MayBeOwner(reviewer, owner string) bool {
	s := p.read(reviewer)
	hasBoth := slices.ContainsFunc(p.byAddress[owner], func(h *holder) bool { return slices.Contains(h.addresses, s.address) })
	return hasBoth || s.name.like(p.read(owner).aliases) || p.Same(reviewer, owner)
}

// Same reports whether two signatures are one reviewer's. A name that several people go by is nobody's for sure.
func (p *People) Same(one, other string) bool {
	a, b := p.read(one), p.read(other)
	switch {
	case a.literal == b.literal:
		return true
	case len(a.people) > 1, len(b.people) > 1, len(a.name) > 0 && len(b.name) > 0 && !a.name.like(b.name):
		return false
	case len(a.people) == 1 && len(b.people) == 1:
		return a.people[0] == b.people[0]
	}
	return a.name.like(b.name) || a.name.like(b.aliases) || b.name.like(a.aliases)
}

// read works a signature out once, since a review has few of them and many rows.
func (p *People) read(who string) *signature {
	if s := p.signatures[who]; s != nil {
		return s
	}
	s := parseSignature(who)
	if s.address == "" {
		s.people = p.called(s.name)
	} else {
		s.people, s.aliases = []string{p.mainOf(s.address)}, spelledBy(s.address)
		for _, h := range p.byAddress[s.address] {
			s.aliases = append(s.aliases, h.name...)
		}
	}
	p.signatures[who] = s
	return s
}

func domainOf(address string) string {
	_, domain, _ := strings.Cut(address, "@")
	return domain
}
