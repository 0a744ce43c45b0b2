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
// [People.Same] is sure, since one reviewer's later word replaces her earlier one, and can remove somebody.
type People struct {
	holders map[identity.Key]*holder
	// byAddress has the holders of each address, and byName those who go by each form of a name.
	byAddress map[string][]*holder
	byName    map[string][]*holder
	// main has, for an address of somebody who has several, the one that stands for all.
	main       map[string]string
	signatures map[string]*signature
}

type holder struct {
	name      identity.Name
	addresses []string
	// spelled has the names that the addresses spell.
	spelled identity.Name
	person  bool
}

// NewPeople takes the owners by their addresses in lower case, each with any names that Meta's directory has
// for it. The result is not for concurrent use.
func NewPeople(owners map[string][]string, holders map[identity.Key]Holder) *People {
	p := &People{
		holders: map[identity.Key]*holder{}, byAddress: map[string][]*holder{}, byName: map[string][]*holder{},
		main: map[string]string{}, signatures: map[string]*signature{},
	}
	for k, given := range holders {
		p.holders[k] = p.add(given)
	}
	for owner, names := range owners {
		for _, name := range names {
			p.add(Holder{name, []string{owner}, true})
		}
		p.call(&holder{name: identity.SpelledBy(owner), addresses: []string{owner}})
	}
	p.joinAddresses()
	return p
}

func (p *People) add(given Holder) *holder {
	h := &holder{name: identity.NameOf(given.Name), person: given.Person}
	for _, address := range given.Addresses {
		h.addresses = text.AppendNew(h.addresses, text.Fold(address))
	}
	for _, address := range h.addresses {
		p.byAddress[address], h.spelled = append(p.byAddress[address], h), h.spelled.Or(identity.SpelledBy(address))
	}
	if h.person {
		p.call(h)
	}
	return h
}

// joinAddresses takes a holder's addresses for one person's, unless somebody of another name has one of them too.
// Nothing else makes two addresses one reviewer.
func (p *People) joinAddresses() {
	for _, h := range p.holders {
		shared := func(address string) bool {
			return slices.ContainsFunc(p.byAddress[address], func(o *holder) bool { return !o.name.Is(h.name) })
		}
		if len(h.addresses) > 1 && !slices.ContainsFunc(h.addresses, shared) {
			p.join(h.addresses...)
		}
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

func (p *People) call(h *holder) {
	for _, form := range slices.Concat(h.name.Exact, h.name.Loose) {
		p.byName[form] = append(p.byName[form], h)
	}
}

// called returns one address for each person who may go by a name, and that of the only one, if it is just their name.
func (p *People) called(n identity.Name) (addresses []string, sure string) {
	for _, form := range slices.Concat(n.Exact, n.Loose) {
		for _, h := range p.byName[form] {
			for _, address := range h.addresses {
				if addresses = text.AppendNew(addresses, p.mainOf(address)); h.name.Is(n) {
					sure = p.mainOf(address)
				}
			}
		}
	}
	if len(addresses) > 1 {
		sure = ""
	}
	return addresses, sure
}

// Knows reports whether Meta or a link gives anybody an owner's address.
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
	case s.name.Like(h.name), s.name.Like(h.spelled), slices.Contains(s.name.Exact, string(k.Holder)):
		return true
	case slices.ContainsFunc(h.addresses, func(a string) bool { return p.mainOf(a) == p.mainOf(s.address) }):
		return true
	}
	// Two accounts in one domain are two colleagues. An account elsewhere may be a private one.
	colleague := p.Knows(s.address) && slices.ContainsFunc(h.addresses, func(a string) bool { return domainOf(a) == domainOf(s.address) })
	return h.person && !colleague && h.name.Like(s.aliases)
}

// MayBeOwner reports whether a reviewer goes by an address or a name of the owner.
func (p *People) MayBeOwner(reviewer, owner string) bool {
	s := p.read(reviewer)
	hasBoth := slices.ContainsFunc(p.byAddress[owner], func(h *holder) bool { return slices.Contains(h.addresses, s.address) })
	return hasBoth || s.address == "" && s.name.Like(p.read(owner).aliases) || p.Same(reviewer, owner)
}

// Same reports whether two signatures are surely one reviewer's. A name that several people go by is nobody's for sure.
func (p *People) Same(one, other string) bool {
	a, b := p.read(one), p.read(other)
	switch {
	case a.literal == b.literal:
		return true
	case a.name.Given() && b.name.Given() && !a.name.Is(b.name):
		return false
	case a.sure != "" || b.sure != "":
		return a.sure == b.sure
	}
	return len(a.people) < 2 && a.name.Is(b.name)
}

// likelySame is Same, or else one signature is a bare name that fits the other, and no second person.
// An owner whom Meta does not know, and one holder of her name in another domain, count as one here.
func (p *People) likelySame(one, other string) bool {
	if p.Same(one, other) {
		return true
	}
	bare, s := p.read(one), p.read(other)
	if bare.address != "" {
		bare, s = s, bare
	}
	switch people := bare.people; {
	case bare.address != "", s.name.Given() && !bare.name.Like(s.name), len(people) > 2:
		return false
	case len(people) == 2 && (p.Knows(people[0]) == p.Knows(people[1]) || domainOf(people[0]) == domainOf(people[1])):
		return false
	case len(people) > 0:
		return overlap(people, s.people)
	}
	return bare.name.Like(s.name.Or(s.aliases))
}

// Standing returns those of the decisions on one row, oldest first, that still count: each reviewer's last.
// Where two signatures are only likely to be one reviewer's, a keep takes back a refusal, but nothing takes back a keep.
func (p *People) Standing(all []Decision) (standing []Decision) {
	var last []Decision
	for _, d := range all {
		last = append(slices.DeleteFunc(last, func(o Decision) bool { return p.Same(o.Reviewer, d.Reviewer) }), d)
	}
	for i, d := range last {
		takesBack := func(later Decision) bool { return later.Choice == keep && p.likelySame(d.Reviewer, later.Reviewer) }
		if d.Choice == keep || !slices.ContainsFunc(last[i+1:], takesBack) {
			standing = append(standing, d)
		}
	}
	return standing
}

// read works a signature out once, since a review has few of them and many rows.
func (p *People) read(who string) *signature {
	if s := p.signatures[who]; s != nil {
		return s
	}
	s := parseSignature(who)
	if s.address == "" {
		s.people, s.sure = p.called(s.name)
	} else {
		s.sure, s.aliases = p.mainOf(s.address), identity.SpelledBy(s.address)
		s.people = []string{s.sure}
		for _, h := range p.byAddress[s.address] {
			s.aliases = s.aliases.Or(h.name)
		}
	}
	p.signatures[who] = s
	return s
}

func domainOf(address string) string {
	_, domain, _ := strings.Cut(address, "@")
	return domain
}
