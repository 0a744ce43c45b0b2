package collect

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/policy"
)

// A Directory is what a business says about its people. Absence from it proves nothing.
type Directory struct {
	people    map[policy.ID]graph.User
	system    map[policy.ID]bool
	addresses map[string]bool // lower case
	// employees are the system users who are no admins. systemDenied is set if their list was denied.
	employees    []policy.ID
	systemDenied bool
	// Fault is why it was not read whole, and TwoFactorFault why just the two-factor states were not.
	Fault, TwoFactorFault *Fault
}

func readDirectory(ctx context.Context, c *graph.Client, business policy.ID) Directory {
	d := Directory{people: map[policy.ID]graph.User{}, system: map[policy.ID]bool{}, addresses: map[string]bool{}}
	var wg graph.Group
	wg.Go(func() {
		// These tell the kind of a row without user_type, which otherwise stays unknown, and whether the token is an admin's.
		var users []graph.User
		users, d.systemDenied = c.SystemUsers(ctx, graph.ID(business))
		for _, u := range users {
			d.system[policy.ID(u.ID)] = true
			if strings.EqualFold(u.Role, "EMPLOYEE") {
				d.employees = append(d.employees, policy.ID(u.ID))
			}
		}
	})
	got := c.People(ctx, graph.ID(business))
	d.Fault, d.TwoFactorFault = got.Fault, got.TwoFactorFault
	for _, u := range got.Users {
		known := d.people[policy.ID(u.ID)]
		u.Email, u.TwoFactor = cmp.Or(strings.TrimSpace(u.Email), known.Email), cmp.Or(u.TwoFactor, known.TwoFactor)
		d.people[policy.ID(u.ID)], d.addresses[strings.ToLower(u.Email)] = u, true
	}
	wg.Wait()
	return d
}

// describe adds kinds, addresses and two-factor states to p's people.
func (d Directory) describe(p *Page) {
	for i := range p.Keyless {
		p.Keyless[i].Email = d.people[p.Keyless[i].ID].Email
	}
	for i := range p.Rows {
		a := &p.Rows[i]
		user, known := d.people[a.ID]
		if a.Kind == policy.UnknownKind && d.system[a.ID] {
			a.Kind = policy.SystemUser
		} else if a.Kind == policy.UnknownKind && known {
			a.Kind = policy.Person
		}
		if a.Kind == policy.Person || a.Kind == policy.UnknownKind {
			a.Name, a.Email, a.TwoFactor = cmp.Or(a.Name, user.Name), cmp.Or(a.Email, user.Email), twoFactor(user.TwoFactor)
			if a.TwoFactor == policy.TwoFactorOff {
				a.TwoFactorStatus = user.TwoFactor
			}
		}
	}
}

// twoFactor takes only "enabled" for on. Meta does not document the other
// values, and a needless finding is better than a false pass.
func twoFactor(status string) policy.TwoFactor {
	switch {
	case strings.EqualFold(status, "enabled"):
		return policy.TwoFactorOn
	case status == "", strings.EqualFold(status, "unknown"):
		return policy.TwoFactorUnknown
	}
	return policy.TwoFactorOff
}

// Where returns, in no order and without tasks, the people whose address matches.
func (d Directory) Where(match func(address string) bool) (rows []Row) {
	for id, u := range d.people {
		if u.Email != "" && match(u.Email) {
			rows = append(rows, Row{ID: id, Name: u.Name, Kind: policy.Person, Email: u.Email})
		}
	}
	return rows
}

// People counts the people listed.
func (d Directory) People() int { return len(d.people) }

// Has reports whether somebody has the address, which is in lower case.
func (d Directory) Has(address string) bool { return d.addresses[address] }

// Lists reports whether the ID is among the people or the system users that were read.
func (d Directory) Lists(id policy.ID) bool {
	_, person := d.people[id]
	return person || d.system[id]
}

// hides returns those of the holders who may be people and are not listed. One that failed, or was not asked for, hides nobody.
func (d Directory) hides(holders []Row) []Row {
	if d.people == nil || d.Fault != nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(holders), func(r Row) bool { return r.Kind == policy.SystemUser || d.Lists(r.ID) })
}
