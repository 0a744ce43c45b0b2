package audit

import (
	"cmp"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A judgement is the policy's word on a set of Pages.
type judgement struct {
	findings, accepted []Finding
	// undecided holds the checks that the directory or the roster could not answer,
	// and doubts what the roster says of each holder whom it cannot answer for.
	undecided map[findingKey]bool
	doubts    map[timeline.Key]string
	matched   map[int]bool // indexes into the policy's Grants
	used      map[*policy.Acceptance]bool
}

// A findingKey is a finding's identity across runs.
type findingKey struct {
	timeline.Key
	rule policy.Rule
}

// aboutAccess is true of the rules that object to a holder's tasks.
func aboutAccess(rule policy.Rule) bool {
	return revocable(rule) || rule == policy.IdentityUnknown || rule == policy.PortfolioAdmin || rule == policy.Invitation
}

// identity is the same for the rules between which a holder's one access finding can move.
func (f *Finding) identity() findingKey {
	if aboutAccess(f.Rule) && !barring(f.Rule) && f.Until == "" {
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
	j := judgement{
		findings: []Finding{}, accepted: []Finding{}, undecided: map[findingKey]bool{}, doubts: map[timeline.Key]string{},
		matched: map[int]bool{}, used: map[*policy.Acceptance]bool{},
	}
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
			s := p.subject(&p.Access[u.Holder])
			if j.undecided[findingKey{s.key(), u.Rule}] = true; u.Message != "" {
				j.doubts[s.key().Anywhere()] = nameOf(s) + ": " + u.Message
			}
		}
		for _, violation := range v.Violations {
			j.findings = append(j.findings, p.finding(pol, violation))
		}
		for _, violation := range v.Accepted {
			j.accepted, j.used[violation.Acceptance] = append(j.accepted, p.finding(pol, violation)), true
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

// offending returns the tasks of one holder that no rule on the Page allows.
func offending(pol *policy.Policy, k timeline.PageKey, h policy.Holder, now time.Time) (tasks []policy.Task) {
	for _, v := range verdictOn(pol, k, []policy.Holder{h}, false, now).Violations {
		tasks = append(tasks, v.Tasks...)
	}
	return tasks
}
