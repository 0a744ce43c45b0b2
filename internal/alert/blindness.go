package alert

import (
	"fmt"
	"maps"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// considerBlindness adds what the audit no longer sees, since looking at less is never good news.
func (p *pending) considerBlindness(r *audit.Result) {
	dropped, address := p.Dropped.fill(), brief.Addresses(r)
	pages, ids := map[string][]string{}, map[string][]place.Place{}
	for _, d := range r.Dropped {
		pages[d.What] = append(pages[d.What], named(d.PageName, d.Page))
		ids[d.What] = append(ids[d.What], place.Of(d.Business, d.Page))
	}
	for _, what := range slices.Sorted(maps.Keys(pages)) {
		// The highest severity keeps these lines above the findings.
		dropped.add(item{Severity: policy.Critical, Text: fmt.Sprintf("Since run %d, the policy leaves out %s: %s.",
			r.Run.ID, place.Dropped(what, ids[what]), text.Some(pages[what], 5))})
	}
	for _, d := range r.Dropped {
		for _, f := range d.Findings {
			dropped.add(item{Key: findingKey(f), Severity: f.Severity, Line: new(brief.OfFinding(&f, address(f.Subject))), Text: "Left open, and not resolved."})
		}
	}
	dropped.done()

	for check := range rule.All() {
		var who []string
		for _, u := range r.Unanswered {
			if string(u.Rule) == check.Name {
				who = append(who, named(u.HolderName, u.Holder))
			}
		}
		slices.Sort(who)
		if len(who) > 0 {
			p.Unanswered.push(item{Text: fmt.Sprintf("Since run %d, Meta does not give the %s of %s. %s is neither passed nor failed for them, and its findings stay open.",
				r.Run.ID, check.Needs, text.Some(slices.Compact(who), 5), check.Name)})
		}
	}
}
