package audit

import (
	"cmp"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// exceptions lists the rules that end, soonest first, then those that match
// nobody. A rule for all Pages is called unused only if sawAll.
func (j judgement) exceptions(pol *policy.Policy, index map[place.Place]*Page, sawAll bool, zone *time.Location) []Exception {
	list := []Exception{}
	for i, g := range pol.Grants {
		e := Exception{Line: g.Line, Business: g.Business, Page: g.Page, Reason: g.Reason, Until: g.Until, Unused: sawAll && !j.matched[i]}
		if g.Page != "" {
			p := index[place.Place{Business: g.Business, Page: g.Page}]
			if p == nil || p.Status == Ignored {
				continue
			}
			e.PageName, e.Unused = p.Name, p.Status == Complete && !j.matched[i]
		}
		if g.Until != "" || e.Unused {
			e.Who, e.Tasks, e.Ends = append([]string{}, g.Who...), append([]policy.Task{}, g.Tasks...), g.Ends(zone).UTC()
			list = append(list, e)
		}
	}
	list = append(list, j.acceptances(pol, index, sawAll, zone)...)
	const never = "9999-99-99"
	slices.SortStableFunc(list, func(a, b Exception) int { return cmp.Compare(cmp.Or(a.Until, never), cmp.Or(b.Until, never)) })
	return list
}

// acceptances lists the entries of accept, but for those about a Page that is not in scope.
func (j judgement) acceptances(pol *policy.Policy, index map[place.Place]*Page, sawAll bool, zone *time.Location) (list []Exception) {
	for i := range pol.Acceptances {
		a := &pol.Acceptances[i]
		e := Exception{
			Line: a.Line, Accepts: a.Rule, Page: a.Page, Who: append([]string{}, a.Who...), Tasks: []policy.Task{},
			Reason: a.Reason, Until: a.Until, Ends: a.Ends(zone).UTC(), Unused: sawAll && !j.used[a],
		}
		for _, b := range pol.Businesses {
			if p := index[place.Place{Business: b.ID, Page: a.Page}]; p != nil && a.Page != "" && e.Business == "" {
				e.Business, e.PageName = b.ID, p.Name
			}
		}
		if a.Page == "" || e.Business != "" || sawAll || j.used[a] {
			list = append(list, e)
		}
	}
	return list
}
