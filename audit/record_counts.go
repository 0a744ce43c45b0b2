package audit

import (
	"github.com/pageaudit/pageaudit/policy"
)

// count sets the totals that follow from the lists. Each map has every key, so
// that a reader never has to tell zero from absent.
func (r *Result) count() {
	c := &r.Run.Counts
	c.Pages = map[PageStatus]int{Complete: 0, Incomplete: 0, Unreadable: 0, Ignored: 0}
	c.Findings = map[policy.Severity]int{policy.Low: 0, policy.Medium: 0, policy.High: 0, policy.Critical: 0}
	c.Actions = map[ActionStatus]int{Planned: 0, Held: 0, Done: 0, Failed: 0, Unverified: 0}
	c.WithGroups = 0
	c.Assignments, c.New, c.Unchecked, c.Resolved, c.Changes = 0, 0, len(r.Unchecked), len(r.Resolved), len(r.Changes)
	for i := range r.Pages {
		c.Pages[r.Pages[i].Status]++
		c.Assignments += len(r.Pages[i].Access)
		if r.Pages[i].withGroups() {
			c.WithGroups++
		}
	}
	c.Portfolios, c.Accepted = nil, len(r.Accepted)
	for i := range r.Portfolios {
		if i == 0 {
			c.Portfolios = map[PageStatus]int{}
		}
		c.Portfolios[r.Portfolios[i].Status]++
	}
	for i := range r.Findings {
		c.Findings[r.Findings[i].Severity]++
		if r.Findings[i].State == New {
			c.New++
		}
	}
	c.NowAllowed, c.UncheckedFindings, c.Back, c.Overtaken = 0, nil, 0, 0
	for i := range r.Resolved {
		if r.Resolved[i].Resolution == Allowed {
			c.NowAllowed++
		}
	}
	for i := range r.Unchecked {
		if i == 0 {
			c.UncheckedFindings = map[policy.Severity]int{}
		}
		c.UncheckedFindings[r.Unchecked[i].Severity]++
	}
	for i := range r.Actions {
		c.Actions[r.Actions[i].Status]++
		if r.Actions[i].overtakenAtWrite() {
			c.Overtaken++
		}
	}
	for i := range r.Changes {
		if r.Changes[i].RevokedBy != 0 {
			c.Back++
		}
	}
}
