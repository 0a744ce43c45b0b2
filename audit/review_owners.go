package audit

import (
	"cmp"
	"slices"
	"strings"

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
}

func ownersOf(r *Result) owners {
	o := owners{map[policy.ID]string{}, map[string][]string{}}
	if !r.Evidence.NamesOwners {
		return o
	}
	for _, b := range r.Evidence.Businesses {
		o.business[b.ID], o.names[b.Owner] = b.Owner, nil
	}
	for i := range r.Pages {
		o.names[r.Pages[i].Owner] = nil
	}
	delete(o.names, "")
	for _, p := range r.Places() {
		for i := range p.Access {
			a := &p.Access[i]
			address := strings.ToLower(a.Email)
			if names, owns := o.names[address]; owns && !slices.Contains(names, a.Name) {
				o.names[address] = append(names, a.Name)
			}
		}
	}
	return o
}

func (o owners) ofPlace(p *Page) string { return cmp.Or(p.Owner, o.business[p.Business]) }

// of returns who reviews a row, or "". Nobody is given their own access.
func (o owners) of(row Row) string {
	for _, owner := range [...]string{row.Page.Owner, o.business[row.Page.Business]} {
		if owner != "" && !o.holds(owner, row.Access) {
			return owner
		}
	}
	return ""
}

// holds goes by the name where Meta gives no address, as for a direct role.
func (o owners) holds(owner string, a *Access) bool {
	if a.Email != "" {
		return strings.EqualFold(a.Email, owner)
	}
	return mayBePerson(a) && o.goesBy(owner, a.Name)
}

func mayBePerson(a *Access) bool { return a.Kind != policy.SystemUser && a.Kind != policy.Partner }

// goesBy reports whether who is the owner: by address, by the name that the run
// has for it, or by the name that it spells, as ada.moss@example.com does.
func (o owners) goesBy(owner, who string) bool {
	mailbox, _, _ := strings.Cut(owner, "@")
	return goesBy(who, owner, strings.NewReplacer(".", " ", "_", " ").Replace(mailbox)) || goesBy(who, o.names[owner]...)
}
