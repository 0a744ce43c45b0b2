package audit

import (
	"cmp"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// A PageStatus tells how much of a Page was read.
type PageStatus string

// The statuses of a Page. Only a complete Page can be compliant.
const (
	Complete   PageStatus = "complete"
	Incomplete PageStatus = "incomplete"
	Unreadable PageStatus = "unreadable"
	Ignored    PageStatus = "ignored"
)

// A Page is one Page as one business sees it.
type Page struct {
	ID       policy.ID  `json:"id"`
	Name     string     `json:"name"`
	Business policy.ID  `json:"business"`
	Status   PageStatus `json:"status"`
	// Owner is the address of who reviews it: the Page's owner in the policy, or else its business's.
	Owner string `json:"owner,omitempty"`
	// TotalCount is Meta's own count of people and system users; nil if it gave none.
	TotalCount *int `json:"total_count,omitempty"`
	// Problem is the cause and cure of a Page not read whole, or why it is ignored.
	Problem string `json:"problem"`
	// TasksMissing is set if Meta gave a row without its tasks, so that rows may lack some.
	TasksMissing bool `json:"tasks_missing,omitempty"`
	// Discovered is set when the business's listings named the Page the last
	// time they were read.
	Discovered bool `json:"discovered"`
	// New is set the first time that an audit finds it, if the policy does not list it and others were discovered before.
	New bool `json:"new,omitempty"`
	// AlsoRead holds policy.Partner, policy.Direct and policy.AssetGroup where those were read whole.
	AlsoRead []policy.Kind `json:"also_read"`
	// Proven holds, on an incomplete Page, the kinds of holder whose list was read whole.
	Proven []policy.Kind `json:"proven,omitempty"`
	// Keyless holds the members of its asset groups of whom Meta does not say which tasks they have. Access may lack them.
	Keyless []KeylessMember `json:"keyless,omitempty"`
	// WithDeactivated is set where the direct roles include those of deactivated
	// accounts.
	WithDeactivated bool     `json:"with_deactivated,omitempty"`
	Access          []Access `json:"access"`
}

// A KeylessMember is in an asset group, and came without any key for tasks.
type KeylessMember struct {
	ID    policy.ID `json:"id"`
	Name  string    `json:"name"`
	Email string    `json:"email"`
	Group string    `json:"group"`
}

// Access is what one holder can do on one Page.
type Access struct {
	ID    policy.ID   `json:"id"`
	Name  string      `json:"name"`
	Kind  policy.Kind `json:"kind"`
	Email string      `json:"email"`
	// Known is nil on most rows, so read it through [Access.LinkedEmail] and [Access.RosterGroups].
	*Known
	TwoFactor policy.TwoFactor `json:"two_factor,omitempty"`
	// TwoFactorStatus is Meta's own two_fac_status, where that counts as off.
	TwoFactorStatus string `json:"two_factor_status,omitempty"`
	// Status is "inactive" for such a direct role, and Meta's access_status for a partner.
	Status string `json:"status,omitempty"`
	// Tasks are in Meta's own names.
	Tasks []policy.Task `json:"tasks"`
	// AllowedBy holds the policy lines of the rules that allow any of them.
	AllowedBy []int `json:"allowed_by"`
	// Via names the asset groups that give any of them. Sources is set if there is one.
	Via     []string `json:"via,omitzero"`
	Sources *Sources `json:"sources,omitempty"`
}

// Known is what the policy adds to Meta's word on a holder. It is apart, since a run may hold a million rows.
type Known struct {
	Link   string   `json:"linked_email,omitempty"`
	Groups []string `json:"roster_groups,omitempty"`
}

func knownAs(link string, groups []string) *Known {
	if link == "" && len(groups) == 0 {
		return nil
	}
	return &Known{link, groups}
}

// LinkedEmail returns the address that the policy's people gives the holder. Email is always Meta's.
func (a *Access) LinkedEmail() string { return cmp.Or(a.Known, &Known{}).Link }

// RosterGroups returns the policy's roster groups that the holder is in.
func (a *Access) RosterGroups() []string { return cmp.Or(a.Known, &Known{}).Groups }

// Sources keeps apart what makes up the tasks of a holder who is in an asset group.
type Sources struct {
	AssetGroups []policy.Task `json:"asset_groups"`
	// AssignedUsers is what the Page's own list shows, which may include what the
	// groups give. It is nil if that list lacks the holder.
	AssignedUsers []policy.Task `json:"assigned_users,omitzero"`
}

// A Subject names a holder on a Page. The holder is empty where a Page as a
// whole is meant, and the Page where the business's portfolio is.
type Subject struct {
	Business   policy.ID   `json:"business"`
	Page       policy.ID   `json:"page"`
	PageName   string      `json:"page_name"`
	Holder     policy.ID   `json:"holder"`
	HolderName string      `json:"holder_name"`
	Kind       policy.Kind `json:"kind,omitempty"`
}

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
	Whole []policy.Kind `json:"whole"`
	// Proven holds, on an incomplete portfolio, those of them that nothing shows to hide members.
	Proven  []policy.Kind `json:"proven,omitempty"`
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
	// These are as in Access.
	LinkedEmail     string           `json:"linked_email,omitempty"`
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
		places = append(places, r.Portfolios[i].asPage())
	}
	return append(places, r.Pages...)
}

func (p *Portfolio) asPage() Page {
	page := Page{Name: p.Name, Business: p.Business, Status: p.Status, Problem: p.Problem, AlsoRead: p.Whole, Proven: p.Proven}
	page.Access = make([]Access, len(p.Members))
	for i, m := range p.Members {
		page.Access[i] = Access{
			ID: m.ID, Name: m.Name, Kind: m.Kind, Email: m.Email, TwoFactor: m.TwoFactor, TwoFactorStatus: m.TwoFactorStatus,
			Tasks: []policy.Task{}, AllowedBy: []int{}, Via: []string{}, Known: knownAs(m.LinkedEmail, nil),
		}
		if m.Role != "" {
			page.Access[i].Tasks = []policy.Task{policy.Task(m.Role)}
		}
	}
	return page
}

// portfolioOf is the reverse of asPage.
func portfolioOf(page Page, twoFactor string) Portfolio {
	p := Portfolio{
		Business: page.Business, Name: page.Name, Status: page.Status, Problem: page.Problem,
		TwoFactorRequired: twoFactor, Whole: page.AlsoRead, Proven: page.Proven, Members: make([]Member, len(page.Access)),
	}
	for i, a := range page.Access {
		p.Members[i] = Member{a.ID, a.Name, a.Kind, a.Email, text.Join(a.Tasks), a.LinkedEmail(), a.TwoFactor, a.TwoFactorStatus}
	}
	return p
}
