package audit

import (
	"slices"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// A Portfolio is who belongs to one business. Its admins can give themselves any of its Pages.
type Portfolio struct {
	Business policy.ID `json:"business"`
	// Name is the PageName of each finding and change about it. Their Page is empty.
	Name    string     `json:"name"`
	Status  PageStatus `json:"status"`
	Problem string     `json:"problem"`
	// TwoFactorRequired is Meta's two_factor_type (none, admin_required or all_required), or "unknown".
	TwoFactorRequired string `json:"two_factor_required"`
	// Whole holds the kinds of member whose list was read whole.
	Whole   []policy.Kind `json:"whole"`
	Members []Member      `json:"members"`
}

// A Member is a person, a system user or an open invitation of a Portfolio.
type Member struct {
	ID    policy.ID   `json:"id"`
	Name  string      `json:"name"`
	Kind  policy.Kind `json:"kind"`
	Email string      `json:"email"`
	// Role is in Meta's own words, and empty if it gave none.
	Role string `json:"role"`
	// TwoFactor and TwoFactorStatus are as in Access.
	TwoFactor       policy.TwoFactor `json:"two_factor,omitempty"`
	TwoFactorStatus string           `json:"two_factor_status,omitempty"`
}

// Places returns every place in which access was read: the portfolios, then the
// Pages. A portfolio comes as a Page without an ID, on which each member's one
// task is their role. In that form it is judged, compared and remembered as any Page is.
func (r *Result) Places() []Page {
	if len(r.Portfolios) == 0 {
		return r.Pages
	}
	places := make([]Page, 0, len(r.Portfolios)+len(r.Pages))
	for i := range r.Portfolios {
		places = append(places, r.Portfolios[i].place())
	}
	return append(places, r.Pages...)
}

func (p *Portfolio) place() Page {
	place := Page{Name: p.Name, Business: p.Business, Status: p.Status, Problem: p.Problem, AlsoRead: p.Whole, Access: make([]Access, len(p.Members))}
	for i, m := range p.Members {
		place.Access[i] = Access{
			ID: m.ID, Name: m.Name, Kind: m.Kind, Email: m.Email, TwoFactor: m.TwoFactor, TwoFactorStatus: m.TwoFactorStatus,
			Tasks: slices.DeleteFunc([]policy.Task{policy.Task(m.Role)}, func(t policy.Task) bool { return t == "" }), AllowedBy: []int{}, Via: []string{},
		}
	}
	return place
}

func portfolioOf(place Page, twoFactor string) Portfolio {
	p := Portfolio{Business: place.Business, Name: place.Name, Status: place.Status, Problem: place.Problem, TwoFactorRequired: twoFactor, Whole: place.AlsoRead, Members: make([]Member, len(place.Access))}
	for i, a := range place.Access {
		p.Members[i] = Member{a.ID, a.Name, a.Kind, a.Email, text.Join(a.Tasks), a.TwoFactor, a.TwoFactorStatus}
	}
	return p
}

func (p *Page) isPortfolio() bool { return p.ID == "" }

// writable reports whether a write can change the holder's access.
func (s Subject) writable() bool { return s.Page != "" && s.Kind.Assigned() }
