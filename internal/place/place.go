// Package place is where access is held: a Page, or a business's portfolio.
// What differs between the two stands in one table, so that the rest of the
// program can treat them alike.
//
// Start at [Place] and the table kinds.
package place

import (
	"cmp"
	"net/url"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// A Place is a Page within a business, or that business's portfolio. Its JSON is
// a released format, in which a portfolio has no page. Only Kind may test for that.
type Place struct {
	Business policy.ID `json:"business,omitempty"`
	Page     policy.ID `json:"page,omitempty"`
}

// Of returns the place that the business and page fields of a result stand for.
func Of(business, page policy.ID) Place { return Place{business, page} }

// PortfolioOf returns a business's portfolio.
func PortfolioOf(business policy.ID) Place { return Place{Business: business} }

// A Kind is a sort of place. The zero Kind has no admins and allows no write.
type Kind int

// The kinds.
const (
	Nowhere Kind = iota
	Page
	Portfolio
)

// traits are all that depends on the kind of a place.
type traits struct {
	noun string
	// writable is set if Meta's API can change who holds what there.
	writable bool
	isAdmin  func([]policy.Task) bool
	// section is where Business Settings shows a kind of holder.
	section func(Place, policy.Kind) string
	audited func(Place, *policy.Policy) bool
	judge   func(p Place, pol *policy.Policy, holders []policy.Holder, whole bool, now time.Time) policy.Verdict
}

var kinds = [...]traits{
	Nowhere: {
		noun:    "place",
		isAdmin: func([]policy.Task) bool { return false },
		section: func(Place, policy.Kind) string { return "" },
		audited: func(Place, *policy.Policy) bool { return false },
		judge: func(_ Place, _ *policy.Policy, holders []policy.Holder, _ bool, _ time.Time) policy.Verdict {
			return policy.Verdict{AllowedBy: make([][]int, len(holders))}
		},
	},
	Page: {
		noun:     "Page",
		writable: true,
		isAdmin:  policy.IsAdmin,
		section:  func(p Place, _ policy.Kind) string { return "pages/" + url.PathEscape(string(p.Page)) },
		audited: func(p Place, pol *policy.Policy) bool {
			if entry, listed := pol.Page(p.Business, p.Page); listed {
				return entry.Ignore == ""
			}
			return discovers(pol, p.Business)
		},
		judge: func(p Place, pol *policy.Policy, holders []policy.Holder, whole bool, now time.Time) policy.Verdict {
			return pol.Judge(p.Business, p.Page, holders, whole, now)
		},
	},
	Portfolio: {
		noun:    "portfolio",
		isAdmin: policy.IsPortfolioAdmin,
		section: func(_ Place, holder policy.Kind) string {
			if holder == policy.SystemUser {
				return "system-users"
			}
			return "people"
		},
		audited: func(p Place, pol *policy.Policy) bool {
			_, named := BusinessIn(pol, p.Business)
			_, asked := pol.AlsoAuditIn(p.Business)
			return asked && named
		},
		judge: func(p Place, pol *policy.Policy, members []policy.Holder, _ bool, now time.Time) policy.Verdict {
			return pol.JudgePortfolio(p.Business, members, now)
		},
	},
}

// Kind tells a Page from a portfolio.
func (p Place) Kind() Kind {
	switch {
	case p.Page != "":
		return Page
	case p.Business != "":
		return Portfolio
	}
	return Nowhere
}

// IsPortfolio reports whether p is one. The one task of each holder there is their role.
func (p Place) IsPortfolio() bool { return p.Kind() == Portfolio }

// Noun is "Page" or "portfolio".
func (p Place) Noun() string { return kinds[p.Kind()].noun }

// Writable reports whether a write can change the access of that kind of holder here.
func (p Place) Writable(holder policy.Kind) bool {
	return kinds[p.Kind()].writable && holder.Assigned()
}

// IsAdmin reports whether the tasks make their holder an admin here.
func (p Place) IsAdmin(tasks []policy.Task) bool { return kinds[p.Kind()].isAdmin(tasks) }

// SettingsURL opens the place in Business Settings, where it shows that kind of holder.
func (p Place) SettingsURL(holder policy.Kind) string {
	section := kinds[p.Kind()].section(p, holder)
	return "https://business.facebook.com/settings/" + section + "?business_id=" + url.QueryEscape(string(p.Business))
}

// AuditedBy reports whether the policy audits the place, given that its business has it.
func (p Place) AuditedBy(pol *policy.Policy) bool { return kinds[p.Kind()].audited(p, pol) }

// WatchedBy reports whether the policy cares if the business's listings still name the Page.
func (p Place) WatchedBy(pol *policy.Policy) bool {
	return p.Kind() == Page && p.AuditedBy(pol) && discovers(pol, p.Business)
}

// Judge holds the place's holders against the policy. whole says that they are all of them.
func (p Place) Judge(pol *policy.Policy, holders []policy.Holder, whole bool, now time.Time) policy.Verdict {
	return kinds[p.Kind()].judge(p, pol, holders, whole, now)
}

// Compare orders places by business and ID, each portfolio before its Pages.
func (p Place) Compare(o Place) int {
	return cmp.Or(CompareIDs(p.Business, o.Business), CompareIDs(p.Page, o.Page))
}

// CompareIDs orders IDs as numbers.
func CompareIDs(a, b policy.ID) int {
	return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
}

// Count returns "2 Pages and 1 portfolio".
func Count(places []Place) string {
	var n [len(kinds)]int
	for _, p := range places {
		n[p.Kind()]++
	}
	pages, portfolios := text.Count(n[Page], kinds[Page].noun), text.Count(n[Portfolio], kinds[Portfolio].noun)
	switch {
	case n[Portfolio] == 0:
		return pages
	case n[Page] == 0:
		return portfolios
	}
	return pages + " and " + portfolios
}

// Dropped names what a policy no longer audits: "2 Pages", or "two_factor on 2 Pages".
func Dropped(what string, places []Place) string {
	switch what {
	case "page", "portfolio":
		return Count(places)
	case "domains":
		what = "roster.domains"
	}
	return what + " on " + Count(places)
}

// BusinessIn returns the policy's entry for a business, if it has one.
func BusinessIn(pol *policy.Policy, id policy.ID) (policy.Business, bool) {
	i := slices.IndexFunc(pol.Businesses, func(b policy.Business) bool { return b.ID == id })
	if i < 0 {
		return policy.Business{}, false
	}
	return pol.Businesses[i], true
}

func discovers(pol *policy.Policy, business policy.ID) bool {
	b, _ := BusinessIn(pol, business)
	return b.Discover
}
