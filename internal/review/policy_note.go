package review

import (
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// PolicyNote names what to change where today's policy would undo a choice. remaining is what a trim leaves.
func PolicyNote(pol *policy.Policy, at place.Place, holder policy.Holder, choice string, remaining []policy.Task, now time.Time) string {
	if choice == trim {
		allowed := place.Tasks(holder.Tasks).Without(remaining)
		for _, v := range at.Judge(pol, []policy.Holder{holder}, false, now).Violations {
			allowed = allowed.Without(v.Tasks)
		}
		if len(allowed) > 0 {
			return fmt.Sprintf("%s allows %s today, which this trim takes away: narrow the holder's rule, or decide keep",
				pol.Name, text.Join(allowed))
		}
		holder.Tasks = remaining // which are kept
	}
	lines := func(numbers []int) string {
		places := make([]string, len(numbers))
		for i, n := range numbers {
			places[i] = fmt.Sprintf("%s:%d", pol.Name, n)
		}
		return text.Join(places)
	}
	v := at.Judge(pol, []policy.Holder{holder}, false, now)
	if choice == revoke && len(v.AllowedBy[0]) > 0 {
		if len(at.Judge(withoutRosterGroups(pol), []policy.Holder{holder}, false, now).AllowedBy[0]) == 0 {
			return lines(v.AllowedBy[0]) + " still allows this access through a roster group, which cannot leave out one person: " +
				"have their row in the roster corrected, narrow the rule, or name those who need it in place of the group"
		}
		return lines(v.AllowedBy[0]) + " still allows this access: take the holder out of that rule or its group"
	}
	i := slices.IndexFunc(v.Violations, func(v policy.Violation) bool { return rule.Of(v.Rule).AboutAccess() })
	if choice == revoke || i < 0 {
		return ""
	}
	if rule.Of(v.Violations[i].Rule).ForbidsAllAccess() {
		return fmt.Sprintf("%s: the holder %s", pol.Name, v.Violations[i].Message)
	}
	if at.IsPortfolio() {
		return pol.Name + ": the holder is not among the business's admins: add them, or the finding stays"
	}
	lacks := text.Join(v.Violations[i].Tasks)
	if named := v.Violations[i].Lines; len(named) > 0 {
		return fmt.Sprintf("%s does not allow %s today: allow it with audit allow --review, or a run may revoke it", lines(named), lacks)
	}
	if page, listed := pol.Page(at.Business, at.Page); listed {
		return fmt.Sprintf("%s: no rule on this Page allows %s: add one with audit allow --review, or a run may revoke it",
			lines([]int{page.Line}), lacks)
	}
	return fmt.Sprintf("%s: no rule allows %s: add one with audit allow --review", pol.Name, lacks)
}

// withoutRosterGroups returns pol with a roster that puts nobody into a group.
func withoutRosterGroups(pol *policy.Policy) *policy.Policy {
	return pol.WithRoster(func(address string) policy.Employment {
		e, _ := pol.Employment(address)
		e.Membership = nil
		return e
	})
}
