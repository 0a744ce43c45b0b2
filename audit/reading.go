package audit

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/policy"
)

const inactive = "inactive"

// fill sets p's access and status from a reading, and returns why it is not
// whole. Optional edges that failed are left out without a fault.
func (p *Page) fill(r graph.Reading, edges graph.Edges, optional bool) *graph.Fault {
	p.Name, p.TotalCount = cmp.Or(r.Page.Name, p.Name), r.Assigned.Total
	p.Access = make([]Access, 0, len(r.Assigned.Rows)+len(r.Partners.Rows)+len(r.Direct.Rows))
	p.add(r.Assigned.Rows, "")
	fault := r.Assigned.Fault
	for _, also := range []struct {
		asked bool
		kind  policy.Kind
		name  string
		got   graph.Holders
	}{{edges.Partners, policy.Partner, "partners", r.Partners}, {edges.Direct, policy.Direct, "direct roles", r.Direct}} {
		f := also.got.Fault
		if !also.asked || f != nil && optional {
			continue
		}
		p.add(also.got.Rows, also.kind)
		if f == nil {
			p.AlsoRead = append(p.AlsoRead, also.kind)
		} else if fault == nil {
			fault = &graph.Fault{Cause: f.Cause, What: "its " + also.name + " could not be read: " + f.What, Cure: f.Cure}
		}
	}
	switch {
	case fault == nil:
		p.Status = Complete
	case r.Assigned.Answered:
		p.Status = Incomplete
	default:
		p.Status = Unreadable
	}
	return fault
}

func (p *Page) add(rows []graph.Holder, edge policy.Kind) {
	slices.SortFunc(rows, func(a, b graph.Holder) int { return compareIDs(policy.ID(a.ID), policy.ID(b.ID)) })
	for _, h := range rows {
		a := Access{ID: policy.ID(h.ID), Name: h.Name, Kind: edge, Tasks: convert[policy.Task](h.Tasks), AllowedBy: []int{}}
		switch {
		case edge == policy.Partner:
			a.Status = h.AccessStatus
		case edge == policy.Direct:
			if h.Active != nil && !*h.Active {
				a.Status = inactive
			}
		case strings.EqualFold(h.UserType, "BUSINESS_USER"):
			a.Kind = policy.Person
		case strings.EqualFold(h.UserType, "SYSTEM_USER"):
			a.Kind = policy.SystemUser
		default:
			a.Kind = policy.UnknownKind
		}
		p.Access = append(p.Access, a)
	}
}

func convert[To, From ~string](from []From) []To {
	to := make([]To, len(from))
	for i, s := range from {
		to[i] = To(s)
	}
	return to
}

// assigned counts the rows of assigned_users.
func assigned(pages []Page) int {
	n := 0
	for i := range pages {
		for j := range pages[i].Access {
			if pages[i].Access[j].Kind.Assigned() {
				n++
			}
		}
	}
	return n
}

// A directory is what a business says about its people. Absence from it proves nothing.
type directory struct {
	people    map[policy.ID]graph.User
	system    map[policy.ID]bool
	addresses map[string]bool // lower case
	fault     *graph.Fault
}

func readDirectory(ctx context.Context, c *graph.Client, business policy.ID) directory {
	d := directory{people: map[policy.ID]graph.User{}, system: map[policy.ID]bool{}, addresses: map[string]bool{}}
	var wg graph.Group
	wg.Go(func() {
		// These only tell the kind of a row without user_type, which otherwise stays unknown.
		users, _ := c.SystemUsers(ctx, graph.ID(business))
		for _, u := range users {
			d.system[policy.ID(u.ID)] = true
		}
	})
	var users []graph.User
	users, d.fault = c.People(ctx, graph.ID(business))
	for _, u := range users {
		u.Email = strings.TrimSpace(u.Email)
		d.people[policy.ID(u.ID)], d.addresses[strings.ToLower(u.Email)] = u, true
	}
	wg.Wait()
	return d
}

// describe adds kinds, addresses and two-factor states to p's people.
func (d directory) describe(p *Page) {
	for i := range p.Access {
		a := &p.Access[i]
		user, known := d.people[a.ID]
		if a.Kind == policy.UnknownKind && d.system[a.ID] {
			a.Kind = policy.SystemUser
		} else if a.Kind == policy.UnknownKind && known {
			a.Kind = policy.Person
		}
		if a.Kind == policy.Person || a.Kind == policy.UnknownKind {
			a.Name, a.Email, a.TwoFactor = cmp.Or(a.Name, user.Name), user.Email, twoFactor(user.TwoFactor)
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
