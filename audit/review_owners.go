package audit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

func namesOwners(pol *policy.Policy) bool {
	return pol != nil && (slices.ContainsFunc(pol.Businesses, func(b policy.Business) bool { return b.Owner != "" }) ||
		slices.ContainsFunc(pol.Pages, func(p policy.Page) bool { return p.Owner != "" }))
}

// owners says who reviews what in one run, by that run's own policy.
type owners struct {
	business map[policy.ID]string
	// names holds, by address, what the run calls each owner.
	names map[string][]string
	// renamed holds the owners' addresses that a holder had earlier.
	renamed map[timeline.PersonKey][]string
}

// renamedOwners is kept with the run, so that its rows are shared out the same way for good.
func renamedOwners(r *Result, t *timeline.Timeline) (list []RenamedOwner) {
	known := ownerAddresses(r)
	for k, p := range t.People() {
		for _, address := range p.Addresses {
			if _, owns := known[strings.ToLower(address)]; owns && address != p.Address() && k.Edge == "" {
				list = append(list, RenamedOwner{k.Business, k.Holder, strings.ToLower(address)})
			}
		}
	}
	slices.SortFunc(list, func(a, b RenamedOwner) int { return cmp.Or(a.key().Compare(b.key()), cmp.Compare(a.Owner, b.Owner)) })
	return list
}

func (o RenamedOwner) key() timeline.PersonKey {
	return Subject{Business: o.Business, Holder: o.Holder}.key().Person()
}

// ownerAddresses has a key for each owner in the run.
func ownerAddresses(r *Result) map[string][]string {
	known := map[string][]string{}
	for _, b := range r.Evidence.Businesses {
		known[b.Owner] = nil
	}
	for i := range r.Pages {
		known[r.Pages[i].Owner] = nil
	}
	delete(known, "")
	return known
}

func ownersOf(r *Result) owners {
	if !r.Evidence.NamesOwners {
		return owners{}
	}
	o := owners{map[policy.ID]string{}, ownerAddresses(r), map[timeline.PersonKey][]string{}}
	for _, b := range r.Evidence.Businesses {
		o.business[b.ID] = b.Owner
	}
	for _, was := range r.Evidence.RenamedOwners {
		o.renamed[was.key()] = append(o.renamed[was.key()], was.Owner)
	}
	for _, p := range r.Places() {
		for i := range p.Access {
			a := &p.Access[i]
			address := strings.ToLower(a.Email)
			if names, owns := o.names[address]; owns && !slices.Contains(names, a.Name) {
				o.names[address] = append(names, a.Name)
			}
			for _, owner := range o.renamed[p.subject(a).key().Person()] {
				if !slices.Contains(o.names[owner], a.Email) {
					o.names[owner] = append(o.names[owner], a.Name, a.Email)
				}
			}
		}
	}
	return o
}

func (o owners) ofPlace(p *Page) string { return cmp.Or(p.Owner, o.business[p.Business]) }

// of returns who reviews a row, or "". Nobody is given their own access.
func (o owners) of(row Row) string {
	for _, owner := range [...]string{row.Page.Owner, o.business[row.Page.Business]} {
		if owner != "" && !o.holds(owner, row) {
			return owner
		}
	}
	return ""
}

// holds goes by the name where Meta gives no address, as for a direct role.
func (o owners) holds(owner string, row Row) bool {
	a := row.Access
	return strings.EqualFold(a.Email, owner) || slices.Contains(o.renamed[row.key().Person()], owner) || a.Email == "" && mayBePerson(a) && o.goesBy(owner, a.Name)
}

// isHolder reports whether a reviewer goes by the holder's name, address or ID.
func (o owners) isHolder(reviewer string, row Row) bool {
	return goesBy(reviewer, row.Access.Name, row.Access.Email, string(row.Access.ID)) || goesBy(reviewer, o.renamed[row.key().Person()]...)
}

func mayBePerson(a *Access) bool { return a.Kind != policy.SystemUser && a.Kind != policy.Partner }

// goesBy reports whether who is the owner: by address, by the name that the run
// has for it, or by the name that it spells, as ada.moss@example.com does.
func (o owners) goesBy(owner, who string) bool {
	mailbox, _, _ := strings.Cut(owner, "@")
	return goesBy(who, owner, strings.NewReplacer(".", " ", "_", " ").Replace(mailbox)) || goesBy(who, o.names[owner]...)
}

// goesBy reports whether a name, an address or "Name <address>" is one of a person's own.
func goesBy(who string, own ...string) bool {
	// "Moss, Ada" is Ada Moss.
	words := func(s string) string {
		list := strings.Fields(strings.ReplaceAll(strings.ToLower(s), ",", " "))
		slices.Sort(list)
		return squeeze(strings.Join(list, ""))
	}
	name, address, _ := strings.Cut(strings.TrimRight(who, ">"), "<")
	name, address = words(name), words(address)
	return slices.ContainsFunc(own, func(s string) bool {
		s = words(s)
		return s != "" && (s == name || s == address)
	})
}
