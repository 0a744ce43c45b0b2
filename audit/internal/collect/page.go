package collect

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// Inactive is the Status of a direct role whose account is not active.
const Inactive = "inactive"

// A Page is what came back for one Page.
type Page struct {
	ID   policy.ID
	Name string // empty if Meta did not tell
	// Ignore is the policy's reason for not reading it.
	Ignore string
	// Fault is nil only if it was read whole. Answered is set if any of it was.
	Fault    *Fault
	Answered bool
	// Total is Meta's own count of people and system users.
	Total *int
	// AlsoRead holds those of Extras.Kinds that were read whole.
	AlsoRead []policy.Kind
	// Proven holds the kinds of holder of which Rows are all, with all their tasks.
	Proven []policy.Kind
	// Rows are ordered by edge and ID.
	Rows    []Row
	Keyless []Keyless
}

// A Row is one holder.
type Row struct {
	ID        policy.ID
	Name      string
	Kind      policy.Kind
	Email     string
	TwoFactor policy.TwoFactor
	// TwoFactorStatus is Meta's own word, where that counts as off.
	TwoFactorStatus string
	// Status is Inactive for such a direct role, and Meta's access_status for a partner.
	Status string
	Tasks  []policy.Task
	// Sources is nil unless an asset group gives some of the tasks.
	Sources *Sources
}

// hasHolders reports whether p has a row of assigned_users.
func (p *Page) hasHolders() bool { return len(p.Rows) > 0 && p.Rows[0].Kind.Assigned() }

// fill sets p from a reading. Optional edges that failed are left out without a fault.
func (p *Page) fill(r graph.Reading, edges graph.Edges, optional func(policy.Kind) bool) {
	p.Name, p.Total, p.Answered, p.Fault = cmp.Or(r.Page.Name, p.Name), r.Assigned.Total, r.Assigned.Answered, r.Assigned.Fault
	p.Rows, p.AlsoRead = make([]Row, 0, len(r.Assigned.Rows)+len(r.Partners.Rows)+len(r.Direct.Rows)), nil
	p.add(r.Assigned.Rows, "")
	if p.Proven = nil; p.Fault == nil {
		p.Proven = []policy.Kind{policy.Person, policy.SystemUser}
	}
	for _, also := range []struct {
		asked bool
		kind  policy.Kind
		name  string
		got   graph.Holders
	}{{edges.Partners, policy.Partner, "partners", r.Partners}, {edges.Direct, policy.Direct, "direct roles", r.Direct}} {
		f := also.got.Fault
		if !also.asked || f != nil && optional(also.kind) {
			continue
		}
		p.add(also.got.Rows, also.kind)
		if f == nil {
			p.AlsoRead, p.Proven = append(p.AlsoRead, also.kind), append(p.Proven, also.kind)
		} else if p.Fault == nil {
			p.Fault = f.Within("its " + also.name + " could not be read")
		}
	}
	if r.Assigned.Fault != nil && !p.hasHolders() { // the Page may have left the business, and then every list is empty
		p.Proven = nil
	}
}

func (p *Page) add(rows []graph.Holder, edge policy.Kind) {
	slices.SortFunc(rows, func(a, b graph.Holder) int { return place.CompareIDs(policy.ID(a.ID), policy.ID(b.ID)) })
	for _, h := range rows {
		a := Row{ID: policy.ID(h.ID), Name: h.Name, Kind: edge, Tasks: convert[policy.Task](h.Tasks)}
		switch {
		case edge == policy.Partner:
			a.Status = h.AccessStatus
		case edge == policy.Direct:
			if h.Active != nil && !*h.Active {
				a.Status = Inactive
			}
		case strings.EqualFold(h.UserType, "BUSINESS_USER"):
			a.Kind = policy.Person
		case strings.EqualFold(h.UserType, "SYSTEM_USER"):
			a.Kind = policy.SystemUser
		default:
			a.Kind = policy.UnknownKind
		}
		p.Rows = append(p.Rows, a)
	}
}

func convert[To, From ~string](from []From) []To {
	to := make([]To, len(from))
	for i, s := range from {
		to[i] = To(s)
	}
	return to
}
