package policy

import "slices"

// Privileged reports whether admins, revoke.protect or a rule that makes an admin names an
// address, itself or by a group. A rule counts on any Page, and whether or not it has ended.
func (p *Policy) Privileged(address string) bool {
	address = fold(address)
	subjects := slices.Clone(p.subjects[address])
	for _, g := range p.rosterGroups(Person, address, "") {
		subjects = append(subjects, p.subjects[membersOf(g)]...)
	}
	subjects = sortedSet(subjects)
	for _, admins := range p.admins {
		if overlap(subjects, admins.subjects) {
			return true
		}
	}
	grants := p.global.naming(nil, subjects)
	for _, rules := range p.tagged {
		grants = rules.naming(grants, subjects)
	}
	for _, rules := range p.byPage {
		grants = rules.naming(grants, subjects)
	}
	for _, page := range p.listed {
		grants = page.rules.naming(grants, subjects)
	}
	return overlap(subjects, p.protected) || slices.ContainsFunc(grants, func(g int) bool { return IsAdmin(p.Grants[g].Tasks) })
}
