package audit

import (
	"cmp"
	"slices"
	"sort"
	"time"

	"github.com/pageaudit/pageaudit/internal/alike"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A judgement is the policy's word on a set of Pages.
type judgement struct {
	findings, accepted []Finding
	// undecided holds the checks that the directory or the roster could not answer,
	// and doubts what the roster says of each holder whom it cannot answer for.
	undecided map[findingKey]bool
	doubts    map[timeline.PersonKey]string
	matched   map[int]bool // indexes into the policy's Grants
	used      map[*policy.Acceptance]bool
	// These keep one copy of what many findings have in common.
	words  *text.Pool[policy.Task]
	clocks map[string]map[policy.Task]time.Time
	mixed  *alike.Set[policy.ID, map[policy.Task]time.Time]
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

func verdictOn(pol *policy.Policy, k place.Place, holders []policy.Holder, whole bool, now time.Time) policy.Verdict {
	if k.Page == "" {
		return pol.JudgePortfolio(k.Business, holders, now)
	}
	return pol.Judge(k.Business, k.Page, holders, whole, now)
}

// judge judges whatever was read of each Page, and sets each row's AllowedBy.
func judge(pol *policy.Policy, pages []Page, now time.Time) judgement {
	j := judgement{
		findings: []Finding{}, accepted: []Finding{}, undecided: map[findingKey]bool{}, doubts: map[timeline.PersonKey]string{},
		matched: map[int]bool{}, used: map[*policy.Acceptance]bool{},
		words: &text.Pool[policy.Task]{}, clocks: map[string]map[policy.Task]time.Time{}, mixed: &alike.Set[policy.ID, map[policy.Task]time.Time]{},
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
			j.undecided[findingKey{s.key(), u.Rule}] = true
			if u.Message != "" {
				j.doubts[s.key().Person()] = nameOf(s) + ": " + u.Message
			}
		}
		if n := len(j.findings) + len(v.Violations); n > cap(j.findings) && i > len(pages)/20 {
			// Room for as many again on the other Pages, since growing in steps would need it twice over.
			j.findings = slices.Grow(j.findings, n*len(pages)/(i+1)*21/20-len(j.findings))
		}
		for _, violation := range v.Violations {
			f, w := p.finding(pol, violation), j.words
			f.Message, f.Remedy, f.Tasks, f.Allowed = text.Pooled(w, f.Message), text.Pooled(w, f.Remedy), w.List(f.Tasks), w.List(f.Allowed)
			j.findings = append(j.findings, f)
		}
		for _, violation := range v.Accepted {
			j.accepted = append(j.accepted, p.finding(pol, violation))
			j.used[violation.Acceptance] = true
		}
	}
	return j
}

func sortFindings(findings []Finding) []Finding {
	sort.Slice(findings, func(i, j int) bool { // slices.SortFunc would copy both for each comparison
		a, b := &findings[i], &findings[j]
		if a.Severity != b.Severity {
			return a.Severity > b.Severity
		}
		return cmp.Or(a.key().Compare(b.key()), cmp.Compare(a.Rule, b.Rule)) < 0
	})
	return findings
}

// markFixed judges each changed Page again as its read-backs show it, since a
// removal can end more findings than the one that caused it.
func markFixed(pol *policy.Policy, r *Result, now time.Time) {
	index, changed := indexPages(r.Pages), map[place.Place]*Page{}
	for _, a := range r.Actions {
		if a.Status == Done {
			k := a.key()
			changed[k.Place] = cmp.Or(changed[k.Place], index[k.Place]).with(k, a.Observed)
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
		f.Fixed = changed[f.key().Place] != nil && f.Rule != policy.PageGone && !left[f.identity()]
	}
}

func nameOf(s Subject) string {
	if s.Holder == "" {
		return cmp.Or(s.PageName, "Page "+string(s.Page))
	}
	return cmp.Or(s.HolderName, "Holder "+string(s.Holder))
}

// offending returns the tasks of one holder that no rule on the Page allows.
func offending(pol *policy.Policy, k place.Place, h policy.Holder, now time.Time) (tasks []policy.Task) {
	for _, v := range verdictOn(pol, k, []policy.Holder{h}, false, now).Violations {
		tasks = append(tasks, v.Tasks...)
	}
	return tasks
}
