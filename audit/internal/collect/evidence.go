package collect

import (
	"slices"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// Calls describes the calls that the Request makes, for the evidence.
func (r *Request) Calls() []string {
	var all Extras
	for _, b := range r.Businesses {
		own := r.ExtrasOf(b.ID)
		all.Kinds, all.Portfolio = append(all.Kinds, own.Kinds...), all.Portfolio || own.Portfolio
	}
	calls := append(all.edges().Requests(), graph.DirectoryRequest)
	if slices.ContainsFunc(r.Businesses, func(b policy.Business) bool { return b.Discover }) {
		calls = append(calls, graph.OwnedPages.Request(), graph.ClientPages.Request())
	}
	if all.Has(policy.AssetGroup) {
		calls = append(calls, graph.AssetGroupRequests()...)
	}
	if all.Portfolio {
		calls = append(calls, graph.PortfolioRequests()...)
	}
	return calls
}

// BlindSpots says what the answer to the Request cannot show, given whether some groups or portfolios came short.
func (r *Request) BlindSpots(groupsShort, portfolioShort bool) []string {
	spots := []string{"A partner's own staff are probably not visible."}
	lacking, noPortfolio := map[policy.Kind][]policy.ID{}, 0
	for _, b := range r.Businesses {
		extras := r.ExtrasOf(b.ID)
		for _, kind := range []policy.Kind{policy.Partner, policy.Direct, policy.AssetGroup} {
			if !extras.Has(kind) {
				lacking[kind] = append(lacking[kind], b.ID)
			}
		}
		if !extras.Portfolio {
			noPortfolio++
		}
	}
	if groupsShort || lacking[policy.AssetGroup] != nil {
		spots = append(spots, "Access that comes through a business asset group may not be visible.")
	}
	if portfolioShort || noPortfolio > 0 {
		spots = append(spots, "Admins of the business portfolio can assign themselves any Page at any time.")
	}
	spots = append(spots, "Access that was granted and taken away between two runs leaves no trace.")
	unread := func(kind policy.Kind, what, key string) {
		if ids := lacking[kind]; ids != nil && r.OwnExtras {
			spots = append(spots, what+" were not read, since this command cannot change them.")
		} else if len(ids) == len(r.Businesses) {
			spots = append(spots, what+" were not read: also_audit lacks "+key+".")
		} else if ids != nil {
			spots = append(spots, what+" were not read in business "+text.Join(ids)+": its also_audit lacks "+key+".")
		}
	}
	unread(policy.Partner, "Partner businesses", "partners")
	unread(policy.Direct, "Direct roles of people outside the business", "direct")
	mayHide := func(unreadIn int, what string) {
		if unreadIn < len(r.Businesses) {
			spots = append(spots, "Of "+what+", the audit sees only what Meta shows.")
		}
	}
	mayHide(len(lacking[policy.Direct]), "direct roles")
	mayHide(noPortfolio, "the portfolio's members")
	mayHide(len(lacking[policy.AssetGroup]), "the members of asset groups")
	for _, b := range r.Businesses {
		if !b.Discover {
			spots = append(spots, "Pages of business "+string(b.ID)+" were not discovered: only those named were read.")
		}
	}
	return spots
}
