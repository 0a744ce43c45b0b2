package collect

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A Portfolio is who belongs to a business, in the form of a Page without an
// ID. The one task of each row is the member's role, and AlsoRead has the kinds whose lists were whole.
type Portfolio struct {
	Page
	// TwoFactor is Meta's two_factor_type, or "" if it does not tell.
	TwoFactor string
}

// portfolioFrom holds the lists against the holders whom the business is known to have. cure is for lists that hide something.
func portfolioFrom(got *graph.Portfolio, holders []Row, cure string) *Portfolio {
	p := &Portfolio{TwoFactor: got.TwoFactor}
	for _, list := range []struct {
		kind policy.Kind
		name string
		got  graph.Members
	}{
		{policy.Person, "people", got.People},
		{policy.SystemUser, "system users", got.SystemUsers},
		{policy.Invitee, "invitations", got.Invitations},
	} {
		f := list.got.Fault
		if total := list.got.Total; f != nil && f.Cause == graph.Mismatch && total != nil && *total > len(list.got.Rows) {
			f = &Fault{Cause: f.Cause, What: f.What, Cure: cure}
		}
		for _, m := range list.got.Rows {
			row := Row{ID: policy.ID(m.ID), Name: cmp.Or(m.Name, m.Email), Kind: list.kind, Email: m.Email, Tasks: []policy.Task{}}
			if m.Role != "" {
				row.Tasks = []policy.Task{policy.Task(m.Role)}
			} else if f == nil {
				f = &Fault{Cause: graph.Malformed, What: "a row had no role", Cure: cure}
			}
			p.Rows = append(p.Rows, row)
		}
		if f == nil {
			p.AlsoRead, p.Proven = append(p.AlsoRead, list.kind), append(p.Proven, list.kind)
		}
		p.Answered = p.Answered || list.got.Answered
		if f != nil && p.Fault == nil {
			p.Fault = f.Within("its " + list.name + " could not be read")
		}
	}
	slices.SortStableFunc(p.Rows, Row.compare)
	p.Rows = slices.CompactFunc(p.Rows, func(a, b Row) bool { return a.compare(b) == 0 && slices.Equal(a.Tasks, b.Tasks) })
	p.checkMembers(holders, cure)
	return p
}

func (r Row) compare(o Row) int {
	return cmp.Or(cmp.Compare(timeline.EdgeOf(r.Kind), timeline.EdgeOf(o.Kind)), place.CompareIDs(r.ID, o.ID))
}

// checkMembers looks for what shows that a list is not whole, though its count agrees.
func (p *Portfolio) checkMembers(holders []Row, cure string) {
	doubt := func(what string, kinds ...policy.Kind) {
		p.Fault = cmp.Or(p.Fault, &Fault{Cause: graph.Mismatch, What: what, Cure: cure})
		p.Proven = slices.DeleteFunc(p.Proven, func(k policy.Kind) bool { return slices.Contains(kinds, k) })
	}
	members, hasAdmin := map[policy.ID]bool{}, map[policy.Kind]bool{}
	for _, m := range p.Rows {
		if m.Kind != policy.Invitee {
			members[m.ID], hasAdmin[m.Kind] = true, hasAdmin[m.Kind] || strings.EqualFold(text.Join(m.Tasks), "ADMIN")
		}
	}
	var missing []string
	var short []policy.Kind
	for _, r := range holders {
		if !members[r.ID] {
			missing, short = append(missing, text.Named(r.Name, r.ID)), append(short, r.Kind)
		}
	}
	if slices.Contains(short, policy.UnknownKind) {
		short = []policy.Kind{policy.Person, policy.SystemUser}
	}
	slices.Sort(missing)
	if len(missing) > 0 {
		doubt(fmt.Sprintf("it lacks %s, whom its Pages or asset groups list", text.Some(missing, 3)), short...)
	}
	switch {
	case hasAdmin[policy.Person]:
	case hasAdmin[policy.SystemUser]:
		doubt("it shows no person among its admins, though every portfolio has one", policy.Person)
	default:
		doubt("it shows no admin, though every portfolio has one", policy.Person, policy.SystemUser)
	}
}
