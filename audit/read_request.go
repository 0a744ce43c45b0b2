package audit

import (
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// A request says what to read, and what a run needs of it.
type request struct {
	collect.Request
	// idleTags are in the scope but select no Page.
	idleTags      []string
	needDirectory bool
	// pol is nil where nothing is judged.
	pol *policy.Policy
}

// emptyRequest reads what the policy needs of each Page, but has no Pages yet.
func emptyRequest(pol *policy.Policy) request {
	return request{pol: pol, needDirectory: pol.NeedsDirectory(), Request: collect.Request{
		Listed: map[policy.ID][]policy.Page{}, Sought: map[policy.ID][]policy.ID{}, Also: pol.AlsoAudit, Self: pol.Revoke.Enabled,
		// A sought Page that could be written to must really be discovered.
		Confirm: pol.Revoke.Enabled && pol.Revoke.Discovered,
	}}
}

func requestFor(pol *policy.Policy, scope Scope) request {
	req := emptyRequest(pol)
	req.idleTags, req.Portfolio = slices.Clone(scope.Tags), pol.Portfolio && len(scope.Pages)+len(scope.Tags) == 0
	for _, p := range pol.Pages {
		if scope.selects(pol, place.Place{Business: p.Business, Page: p.ID}) {
			req.Listed[p.Business] = append(req.Listed[p.Business], p)
			req.idleTags = slices.DeleteFunc(req.idleTags, carriedBy(p))
		}
	}
	for _, b := range pol.Businesses {
		if !admits(scope.Businesses, b.ID) {
			continue
		}
		// Only listed Pages have tags, and named Pages need no listing.
		b.Discover = b.Discover && len(scope.Tags) == 0
		for _, id := range scope.Pages {
			if _, listed := pol.Page(b.ID, id); b.Discover && !listed && !slices.Contains(req.Sought[b.ID], id) {
				req.Sought[b.ID] = append(req.Sought[b.ID], id)
			}
		}
		b.Discover = b.Discover && len(scope.Pages) == 0
		if b.Discover || req.Portfolio || len(req.Listed[b.ID])+len(req.Sought[b.ID]) > 0 {
			req.Businesses = append(req.Businesses, b)
		}
	}
	return req
}

// admits treats an empty filter as no filter.
func admits(filter []policy.ID, id policy.ID) bool {
	return len(filter) == 0 || slices.Contains(filter, id)
}

// blindSpots says what the reading has not seen.
func (r reading) blindSpots() []string {
	req, spots := r.req, []string{"A partner's own staff are probably not visible."}
	if !slices.Contains(req.Also, policy.AssetGroup) || slices.ContainsFunc(r.pages, func(p Page) bool { return p.Status != Ignored && !p.withGroups() }) {
		spots = append(spots, "Access that comes through a business asset group may not be visible.")
	}
	if !req.Portfolio || slices.ContainsFunc(r.portfolios, func(p Portfolio) bool { return p.Status != Complete }) {
		spots = append(spots, "Admins of the business portfolio can assign themselves any Page at any time.")
	}
	spots = append(spots, "Access that was granted and taken away between two runs leaves no trace.")
	if !slices.Contains(req.Also, policy.Partner) {
		spots = append(spots, "Partner businesses were not read: also_audit lacks partners.")
	}
	if !slices.Contains(req.Also, policy.Direct) {
		spots = append(spots, "Direct roles of people outside the business were not read: also_audit lacks direct.")
	}
	for _, b := range req.Businesses {
		if !b.Discover {
			spots = append(spots, "Pages of business "+string(b.ID)+" were not discovered: only those named were read.")
		}
	}
	return spots
}

// audits reports whether the policy would audit a portfolio, or a Page that its business has.
func audits(pol *policy.Policy, k place.Place) bool {
	if k.Page == "" {
		return pol.Portfolio && slices.ContainsFunc(pol.Businesses, func(b policy.Business) bool { return b.ID == k.Business })
	}
	if p, listed := pol.Page(k.Business, k.Page); listed {
		return p.Ignore == ""
	}
	return watchesListing(pol, k)
}

// watchesListing reports whether the policy cares if the business's listings name the Page.
func watchesListing(pol *policy.Policy, k place.Place) bool {
	p, _ := pol.Page(k.Business, k.Page)
	return k.Page != "" && p.Ignore == "" && slices.ContainsFunc(pol.Businesses, func(b policy.Business) bool { return b.ID == k.Business && b.Discover })
}

// requestOfWrites reads just the Pages that were written to, each business with
// the token that its newest write used.
func requestOfWrites(writes []Action) request {
	req := request{Request: collect.Request{Bare: true, Listed: map[policy.ID][]policy.Page{}}}
	for _, w := range slices.Backward(writes) {
		if req.Listed[w.Business] == nil {
			req.Businesses = append(req.Businesses, policy.Business{ID: w.Business, TokenEnv: w.TokenEnv})
		}
		req.Listed[w.Business] = append(req.Listed[w.Business], policy.Page{ID: w.Page, Name: w.PageName})
	}
	return req
}

// has reports whether the scope's businesses and Pages admit k. Only a policy can tell about tags.
func (s Scope) has(k place.Place) bool {
	return admits(s.Businesses, k.Business) && admits(s.Pages, k.Page)
}

// selects is has, with the tags too.
func (s Scope) selects(pol *policy.Policy, k place.Place) bool {
	p, _ := pol.Page(k.Business, k.Page)
	return s.has(k) && (len(s.Tags) == 0 || slices.ContainsFunc(s.Tags, carriedBy(p)))
}

func carriedBy(p policy.Page) func(tag string) bool {
	return func(tag string) bool { return slices.Contains(p.Tags, strings.ToLower(tag)) }
}
