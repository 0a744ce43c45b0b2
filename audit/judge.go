package audit

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A judgement is the policy's word on a set of Pages.
type judgement struct {
	findings []Finding
	// undecided holds the checks that the directory could not answer.
	undecided map[findingKey]bool
	matched   map[int]bool // indexes into the policy's Grants
}

// A findingKey is a finding's identity across runs.
type findingKey struct {
	timeline.Key
	rule policy.Rule
}

// aboutAccess is true of the rules between which a holder's one access finding can move.
func aboutAccess(rule policy.Rule) bool {
	return revocable(rule) || rule == policy.IdentityUnknown || rule == policy.PortfolioAdmin || rule == policy.Invitation
}

func (f *Finding) identity() findingKey {
	if aboutAccess(f.Rule) {
		return findingKey{Key: f.key()}
	}
	return findingKey{f.key(), f.Rule}
}

func (a *Access) holder() policy.Holder {
	return policy.Holder{ID: a.ID, Kind: a.Kind, Email: a.Email, Tasks: a.Tasks, TwoFactor: a.TwoFactor, Inactive: a.deactivated()}
}

func (p *Page) verdict(pol *policy.Policy, now time.Time) policy.Verdict {
	holders := make([]policy.Holder, len(p.Access))
	for i := range p.Access {
		holders[i] = p.Access[i].holder()
	}
	return verdictOn(pol, p.key(), holders, p.Status == Complete, now)
}

func verdictOn(pol *policy.Policy, k timeline.PageKey, holders []policy.Holder, whole bool, now time.Time) policy.Verdict {
	if k.Page == "" {
		return pol.JudgePortfolio(k.Business, holders, now)
	}
	return pol.Judge(k.Business, k.Page, holders, whole, now)
}

// judge judges whatever was read of each Page, and sets each row's AllowedBy.
func judge(pol *policy.Policy, pages []Page, now time.Time) judgement {
	j := judgement{findings: []Finding{}, undecided: map[findingKey]bool{}, matched: map[int]bool{}}
	for i := range pages {
		p := &pages[i]
		if p.Status == Ignored {
			continue
		}
		v := p.verdict(pol, now)
		for n := range p.Access {
			p.Access[n].AllowedBy = v.AllowedBy[n]
		}
		for _, grant := range v.Matched {
			j.matched[grant] = true
		}
		for _, u := range v.Undecided {
			j.undecided[findingKey{p.subject(&p.Access[u.Holder]).key(), u.Rule}] = true
		}
		for _, violation := range v.Violations {
			j.findings = append(j.findings, p.finding(violation))
		}
	}
	return j
}

func sortFindings(findings []Finding) []Finding {
	slices.SortFunc(findings, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(b.Severity, a.Severity), a.key().Compare(b.key()), cmp.Compare(a.Rule, b.Rule))
	})
	return findings
}

// exceptions lists the rules that end, soonest first, then those that match
// nobody. A rule for all Pages is called unused only if sawAll.
func (j judgement) exceptions(pol *policy.Policy, index map[timeline.PageKey]*Page, sawAll bool, zone *time.Location) []Exception {
	list := []Exception{}
	for i, g := range pol.Grants {
		e := Exception{Line: g.Line, Business: g.Business, Page: g.Page, Reason: g.Reason, Until: g.Until, Unused: sawAll && !j.matched[i]}
		if g.Page != "" {
			p := index[timeline.PageKey{Business: g.Business, Page: g.Page}]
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
	const never = "9999-99-99"
	slices.SortStableFunc(list, func(a, b Exception) int { return cmp.Compare(cmp.Or(a.Until, never), cmp.Or(b.Until, never)) })
	return list
}

// markFixed judges each changed Page again as its read-backs show it, since a
// removal can end more findings than the one that caused it.
func markFixed(pol *policy.Policy, r *Result, now time.Time) {
	index, changed := indexPages(r.Pages), map[timeline.PageKey]*Page{}
	for _, a := range r.Actions {
		if a.Status == Done {
			k := a.key()
			changed[k.PageKey] = cmp.Or(changed[k.PageKey], index[k.PageKey]).with(k, a.Observed)
		}
	}
	left := map[findingKey]bool{}
	for _, p := range changed {
		for _, f := range judge(pol, []Page{*p}, now).findings {
			left[f.identity()] = true
		}
	}
	for i := range r.Findings {
		f := &r.Findings[i]
		f.Fixed = changed[f.key().PageKey] != nil && f.Rule != policy.PageGone && !left[f.identity()]
	}
}

func nameOf(s Subject) string {
	if s.Holder == "" {
		return cmp.Or(s.PageName, "Page "+string(s.Page))
	}
	return cmp.Or(s.HolderName, "Holder "+string(s.Holder))
}

// remarks warns of the checks that the directory could not answer.
func (j judgement) remarks() (notes remarks) {
	byRule := map[policy.Rule]int{}
	for k := range j.undecided {
		byRule[k.rule]++
	}
	for _, check := range []struct {
		rule policy.Rule
		what string
	}{{policy.NoTwoFactor, "two-factor state"}, {policy.OutsideEmail, "address"}} {
		if n := byRule[check.rule]; n > 0 {
			notes.warn(fmt.Sprintf("The directory gives no %s for %s, so %s is neither passed nor failed there. See the People sheet",
				check.what, text.Count(n, "assignment"), check.rule))
		}
	}
	return notes
}

// offending returns the tasks of one holder that no rule on the Page allows.
func offending(pol *policy.Policy, k timeline.PageKey, h policy.Holder, now time.Time) (tasks []policy.Task) {
	for _, v := range verdictOn(pol, k, []policy.Holder{h}, false, now).Violations {
		tasks = append(tasks, v.Tasks...)
	}
	return tasks
}
