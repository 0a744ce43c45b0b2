package propose

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/amend"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/query"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// aboutTasks reports whether a rule objects to what somebody holds.
func aboutTasks(r policy.Rule) bool {
	return rule.Of(r).AboutAccess() || rule.Of(r).Class == rule.Vocabulary
}

// A claim is some tasks of a seat, which are said to be fine.
type claim struct {
	seat
	// seen is a run that showed the holder there.
	seen   audit.RunID
	reason string
	// objection, if set, is why it must not be allowed all the same.
	objection string
}

// allow proposes rules for what today's policy forbids of the claims. It also returns the lines that allow the others.
func (p *Proposer) allow(claims []claim, until string) (proposal *Proposal, allowedBy []int, err error) {
	latest, err := p.latestAccess(claims)
	if err != nil {
		return nil, nil, err
	}
	proposal = newProposal()
	var granted []claim
	for _, c := range claims {
		verdict := p.judge(c.seat)
		violations := slices.DeleteFunc(verdict.Violations, func(v policy.Violation) bool { return !aboutTasks(v.Rule) })
		violations = append(violations, p.endingBefore(until, c.seat)...)
		switch {
		case len(violations) == 0:
			allowedBy = append(allowedBy, verdict.AllowedBy[0]...)
		case c.objection != "":
			proposal.skip(c.Subject, "%s", c.objection)
		case keyOf(c.Subject).IsPortfolio():
			proposal.skip(c.Subject, "%s", wayOutOfPortfolio(c.seat, violations[0].Rule))
		default:
			if tasks, some := p.tasksToAllow(proposal, c, violations, latest[keyOf(c.Subject)]); some {
				c.holder.Tasks = tasks
				granted, proposal.about[c.Holder] = append(granted, c), true
			}
		}
	}
	for _, r := range rulesFor(granted, until) {
		proposal.Entries = append(proposal.Entries, r)
		if slices.Equal(r.Tasks, fullControl) {
			p.warnf("this allows %s full control of %s, and so every task", text.Named(r.Name, r.Who), text.Count(len(r.Pages), "Page"))
		}
	}
	if until == "" && slices.ContainsFunc(granted, func(c claim) bool { return p.findingOf(c.Subject, policy.Expired) != nil }) {
		p.warnf("this takes the place of a rule that has ended, and has no end itself; to give it one, add --until DATE")
	}
	slices.Sort(allowedBy)
	return proposal, slices.Compact(allowedBy), nil
}

// endingBefore returns what the rules would no longer allow a seat on a last day, if one is given.
func (p *Proposer) endingBefore(until string, s seat) []policy.Violation {
	day, err := time.ParseInLocation(time.DateOnly, until, p.now.Location())
	if err != nil {
		return nil
	}
	then := keyOf(s.Subject).Judge(p.pol, []policy.Holder{s.holder}, false, day.Add(12*time.Hour))
	return slices.DeleteFunc(then.Violations, func(v policy.Violation) bool {
		return !aboutTasks(v.Rule) || rule.Of(v.Rule).ForbidsAllAccess()
	})
}

func wayOutOfPortfolio(s seat, r policy.Rule) string {
	const why = "A rule allows nothing in the portfolio. "
	if r == policy.IdentityUnknown {
		return why + "Name their ID under the business's admins, or: audit link " + string(s.Holder) + " ADDRESS"
	}
	return why + "Name them under the business's admins or, for a time: " + acceptCommand(string(s.Holder), r)
}

var fullControl = []policy.Task{"MANAGE"}

// tasksToAllow returns the offending tasks that the holder still has and that a rule can name. It tells the proposal of the others.
// A holder without any task needs a rule too.
func (p *Proposer) tasksToAllow(
	proposal *Proposal, c claim, violations []policy.Violation, latest *audit.Stretch,
) (tasks place.Tasks, some bool) {
	for _, v := range violations {
		tasks = tasks.With(v.Tasks)
	}
	if left, why := stillHeld(tasks, c.seen, latest); why != "" {
		proposal.skip(c.Subject, "%s", why)
		if tasks = left; len(tasks) == 0 {
			return nil, false
		}
	}
	if text.IsFullControl(tasks) {
		return fullControl, true
	}
	unknown := slices.DeleteFunc(slices.Clone(tasks), p.pol.Knows)
	if len(unknown) > 0 {
		// Listing it here would make it removable from everybody else who has it.
		proposal.skip(c.Subject, "This release does not know %s. Look it up, list it under extra_tasks, then run this again.",
			text.Join(unknown))
	}
	return tasks.Without(unknown), len(unknown) == 0 || len(unknown) < len(tasks)
}

// latestAccess returns the last stretch of each holder on the claims' Pages.
// A write, a review or an offboarding may be newer than any audit.
func (p *Proposer) latestAccess(claims []claim) (map[timeline.Key]*audit.Stretch, error) {
	var pages []policy.ID
	for _, c := range claims {
		if !keyOf(c.Subject).IsPortfolio() {
			pages = append(pages, c.Page)
		}
	}
	if slices.Sort(pages); len(pages) == 0 {
		return nil, nil
	}
	history, err := p.folder.History(query.HistoryFilter{Pages: slices.Compact(pages)})
	latest := map[timeline.Key]*audit.Stretch{}
	for i := range history.Access {
		latest[keyOf(history.Access[i].Subject)] = &history.Access[i]
	}
	return latest, err
}

// stillHeld returns those of the tasks that a holder's latest stretch leaves them, and why if that is not all.
// A rule for the others would let them come back unnoticed.
func stillHeld(tasks place.Tasks, seen audit.RunID, latest *audit.Stretch) (left place.Tasks, why string) {
	if latest == nil {
		return tasks, ""
	}
	change, ended := cmp.Or(latest.Until, latest.From), latest.Until.Run != 0
	gone := tasks.Without(latest.Tasks)
	if ended {
		gone = tasks
	}
	what := cmp.Or(text.Tasks(gone), "the access")
	switch {
	case change.Run < seen, change.Run == seen && !change.ReadBack, len(gone) == 0 && !ended:
		return tasks, ""
	case change.ReadBack:
		why = fmt.Sprintf("Run %d has taken %s away. To put it back first: audit restore %[1]d --user %[3]s",
			change.Run, what, latest.Holder)
	case !ended && text.IsFullControl(latest.Tasks):
		why = fmt.Sprintf("Run %d showed full control in place of %s. Take that back, or allow it on its own.", change.Run, what)
	default:
		why = fmt.Sprintf("Run %d no longer showed %s. If it is granted again, run an audit and then this.", change.Run, what)
	}
	return tasks.Without(gone), why
}

// rulesFor makes one rule for each holder, reason and set of tasks.
func rulesFor(granted []claim, until string) (rules []amend.Rule) {
	// A Page can be seen through two businesses, and have two findings.
	type onPage struct {
		holder, page policy.ID
		reason       string
	}
	merged := map[onPage]claim{}
	for _, c := range granted {
		k := onPage{c.Holder, c.Page, c.reason}
		c.holder.Tasks = place.Tasks(merged[k].holder.Tasks).With(c.holder.Tasks)
		merged[k] = c
	}
	byHolderAndPage := func(a, b onPage) int {
		return cmp.Or(place.CompareIDs(a.holder, b.holder), cmp.Compare(a.page, b.page), cmp.Compare(a.reason, b.reason))
	}
	index := map[[3]string]int{}
	for _, k := range slices.SortedFunc(maps.Keys(merged), byHolderAndPage) {
		c := merged[k]
		tasks := canonical(c.holder.Tasks)
		same := [3]string{string(c.Holder), c.reason, text.Join(tasks)}
		if _, started := index[same]; !started {
			terms := amend.Terms{Who: string(c.Holder), Holder: holderOf(c.Subject), Until: until, Reason: c.reason}
			index[same], rules = len(rules), append(rules, amend.Rule{Terms: terms, Tasks: tasks})
		}
		r := &rules[index[same]]
		r.Pages, r.PageNames = append(r.Pages, c.Page), append(r.PageNames, c.PageName)
	}
	return rules
}

func canonical(tasks []policy.Task) []policy.Task {
	if text.IsFullControl(tasks) {
		return fullControl
	}
	names := make([]policy.Task, len(tasks))
	for i, t := range tasks {
		names[i] = t.Canonical()
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func holderOf(s audit.Subject) amend.Holder { return amend.Holder{Name: s.HolderName, Kind: s.Kind} }
