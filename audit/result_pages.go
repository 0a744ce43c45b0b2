package audit

import (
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
	// Discovered is set when the business's listings named the Page the last
	// time they were read.
	Discovered bool `json:"discovered"`
	// AlsoRead holds policy.Partner, policy.Direct and policy.AssetGroup where those were read whole.
	AlsoRead []policy.Kind `json:"also_read"`
	// WithDeactivated is set where the direct roles include those of deactivated
	// accounts. The first release did not ask for them.
	WithDeactivated bool     `json:"with_deactivated,omitempty"`
	Access          []Access `json:"access"`
}

// Access is what one holder can do on one Page.
type Access struct {
	ID        policy.ID        `json:"id"`
	Name      string           `json:"name"`
	Kind      policy.Kind      `json:"kind"`
	Email     string           `json:"email"`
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
