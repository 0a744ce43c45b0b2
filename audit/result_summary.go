package audit

import (
	"fmt"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// NewResult returns a Result of run in which every list is empty.
func NewResult(run Run) *Result {
	run.Problems = append([]string{}, run.Problems...)
	run.Warnings = append([]string{}, run.Warnings...)
	r := &Result{
		Schema: schemaVersion, Run: run,
		Pages: []Page{}, Portfolios: []Portfolio{},
		Findings: []Finding{}, Unchecked: []Finding{}, Accepted: []Finding{}, Resolved: []Finding{},
		Changes: []Change{}, Dropped: []Dropped{}, Unanswered: []Unanswered{},
		Actions: []Action{}, Settled: []Action{}, Exceptions: []Exception{}, Trend: []Point{},
		Evidence: Evidence{Businesses: []Business{}, Requests: []string{}, BlindSpots: []string{}},
	}
	r.count()
	return r
}

// stamp is a time as results show it.
func stamp(t time.Time) time.Time { return t.UTC().Truncate(time.Second) }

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
	c.NowAllowed, c.Cleared, c.UncheckedFindings, c.Back, c.Overtaken = 0, 0, nil, 0, 0
	for i := range r.Resolved {
		if how := r.Resolved[i].Resolution; how == Allowed {
			c.NowAllowed++
		} else if how == Cleared {
			c.Cleared++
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

// Verdict sums the run up in one sentence. It is the only place that may say
// "All clear", and does so only of a complete audit without findings.
func (r *Result) Verdict() string {
	c := r.Run.Counts
	switch {
	case r.Run.Status == RunRunning:
		return "This run has not finished yet."
	case r.Run.Status == RunInterrupted:
		return "This run was interrupted before it recorded a result."
	case r.Offboard != nil:
		return r.Offboard.verdict(r.Run.Complete)
	case r.Run.Kind != KindAudit:
		return r.writesVerdict()
	case r.Run.Status == RunFailed:
		return "The audit failed: no Page was checked."
	}
	whole := c.Pages[Complete]
	pages := text.Count(whole+c.Pages[Incomplete]+c.Pages[Unreadable], "Page")
	if !r.Run.Scope.IsZero() {
		pages += " in this run's scope"
	}
	read := fmt.Sprintf("%d of %s", whole, pages)
	if n := len(r.Portfolios); n > 0 {
		read += fmt.Sprintf(" and %d of %s", c.Portfolios[Complete], text.Count(n, "portfolio"))
		pages += " and " + text.Count(n, "portfolio")
	}
	switch {
	case !r.Run.Complete:
		return fmt.Sprintf("The audit is partial: %s read whole, with %s in what was read.", read, r.findingsPhrase()) + r.worseUnchecked()
	case len(r.Findings) > 0:
		return fmt.Sprintf("The audit of %s has %s.", pages, r.findingsPhrase()) + r.worseUnchecked()
	case c.Unchecked > 0:
		return fmt.Sprintf("No findings on %s, but %s could not be checked again.", pages, text.Count(c.Unchecked, "earlier finding"))
	case c.Undecided > 0 && r.Evidence.Roster != "":
		return fmt.Sprintf("No findings on %s, but the directory or the roster left %s undecided.", pages, text.Count(c.Undecided, "check"))
	case c.Undecided > 0:
		return fmt.Sprintf("No findings on %s, but the directory left %s undecided.", pages, text.Count(c.Undecided, "check"))
	case c.Accepted > 0:
		return fmt.Sprintf("All clear: access to %s matches the policy, which accepts %s for now.",
			pages, text.Count(c.Accepted, "finding"))
	}
	return fmt.Sprintf("All clear: access to %s matches the policy.", pages)
}

// worseUnchecked keeps a verdict from sounding better for what could not be checked.
func (r *Result) worseUnchecked() string {
	for s := policy.Critical; s >= policy.High && r.Run.Counts.Findings[s] == 0; s-- {
		if n := r.Run.Counts.UncheckedFindings[s]; n > 0 {
			return fmt.Sprintf(" %s could not be checked again.", text.Count(n, "earlier "+s.String()+" finding"))
		}
	}
	return ""
}

func (r *Result) findingsPhrase() string {
	if len(r.Findings) == 0 {
		return "no findings"
	}
	var parts []string
	for s := policy.Critical; s >= policy.Low; s-- {
		if n := r.Run.Counts.Findings[s]; n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", n, s))
		}
	}
	phrase := fmt.Sprintf("%s (%s)", text.Count(len(r.Findings), "finding"), strings.Join(parts, ", "))
	fixed := 0
	for i := range r.Findings {
		if r.Findings[i].Fixed {
			fixed++
		}
	}
	if fixed > 0 {
		phrase += fmt.Sprintf(", %d of them fixed by this run", fixed)
	}
	return phrase
}

func (r *Result) writesVerdict() string {
	var parts []string
	for _, s := range []ActionStatus{Done, Planned, Held, Failed, Unverified} {
		if n := r.Run.Counts.Actions[s]; n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", n, s))
		}
	}
	if len(parts) == 0 {
		parts = []string{"nothing to change"}
	}
	if r.Run.Kind == KindOffboard {
		return "Offboarding: " + strings.Join(parts, ", ") + "."
	}
	what := "Restore"
	if r.Run.Kind == KindReview {
		what = "Removals from the review"
	}
	return fmt.Sprintf("%s of run %d: %s.", what, r.Run.Of, strings.Join(parts, ", "))
}
