package alert

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/slack"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// How many lines of a section are worth reading in a chat.
const (
	fewLines  = 5
	someLines = 10
	mostLinks = 10 // in a message
)

const failedTitle = "🚨 Page access audit failed"

// compose words the news. The verdict, counts and digest are those of r.
func compose(r *audit.Result, n news) slack.Message {
	problems := make([]string, len(r.Run.Problems))
	for i, p := range r.Run.Problems {
		problems[i] = slack.Clip(p, maxProblem)
	}
	problemsHeading := "Problems"
	if !n.partialSince.IsZero() {
		problemsHeading = "Reminder: partial since " + stamp(n.partialSince)
	}
	// The verdict and the problems already tell of this run's own trouble.
	earlier := n.Trouble
	if len(earlier.Items) > 0 && earlier.Items[0].Run == r.Run.ID {
		earlier = list{Count: earlier.Count - 1, Items: earlier.Items[1:]}
	}
	fresh := n.New.section("New findings", someLines)
	worse := n.Worse.section("Findings that got worse", someLines)
	open := n.open.section("Reminder: still open", someLines)
	back := n.Back.section("Removed access is back", someLines)
	changed := n.Changed.section("Changes of access", someLines)
	allowed := n.Allowed.section("Now allowed by the policy, not removed", someLines)
	resolved := n.Resolved.section("Resolved", someLines)
	links := mostLinks
	for _, s := range []*section{&fresh, &worse, &back, &changed, &open} {
		links -= s.link(min(links, mostLinks/2))
	}
	for _, s := range []*section{&fresh, &worse, &open} {
		if answer := brief.Answer(r, "`"); s.Count > 0 && answer != "" {
			s.Commands = []string{answer}
			break
		}
	}
	return slack.Message{
		Title:   title(r, n),
		Summary: r.Verdict(),
		Counts:  counts(r.Run),
		Footer:  footer(r.Run, n.From),
		Sections: []slack.Section{
			rollCall("Holders with a critical finding", fresh.critical, worse.critical, open.critical),
			rollCall("Other admins in this message", back.critical, changed.critical, allowed.missed, resolved.missed),
			sectionOf(problemsHeading, problems, fewLines),
			n.Recovered.section("Recovered", fewLines).Section,
			earlier.section("Earlier trouble", fewLines).Section,
			n.Capped.section("Revocation held by a cap", fewLines).Section,
			n.Notices.section("Look into this", fewLines).Section,
			n.Overdue.section("Was due for revocation, and is still there", someLines).Section,
			n.NewPages.section("New Pages", someLines).Section,
			fresh.Section, worse.Section, back.Section,
			n.writes.section(),
			n.Dropped.section("No longer audited", someLines).Section,
			n.Unanswered.section("No longer answered by Meta", fewLines).Section,
			allowed.Section, changed.Section, open.Section, resolved.Section,
			sectionOf("Exceptions that end soon", n.exceptions, someLines),
			sectionOf("Tokens that expire soon", n.tokens, fewLines),
		},
	}
}

func sectionOf(heading string, lines []string, most int) slack.Section {
	return slack.Section{Heading: heading, Count: len(lines), Lines: lines[:min(len(lines), most)]}
}

// title names the weightiest news.
func title(r *audit.Result, n news) string {
	const name = " Page access audit: "
	run := r.Run
	// The verdict below counts only this run's findings, and news that has waited may be of others.
	beyondVerdict := run.Kind == audit.KindAudit && n.From < run.ID && n.New.Count+n.Worse.Count > len(r.Findings)
	switch {
	case run.Kind == audit.KindAudit && auditedNothing(run):
		return failedTitle
	case run.Kind == audit.KindAudit && run.Status == audit.RunPartial:
		return "⚠️ Page access audit is partial" + n.criticalPhrase()
	case beyondVerdict:
		return fmt.Sprintf("🔔%snews since run %d%s", name, n.From, n.criticalPhrase())
	case n.New.Count > 0:
		return "🔔" + name + text.Count(n.New.Count, "new finding")
	case n.Worse.Count > 0:
		return "🔔" + name + text.Count(n.Worse.Count, "finding") + " got worse"
	case n.Back.Count > 0:
		return "🔔" + name + "removed access is back"
	case n.writes.count > 0:
		return "🔑" + name + text.Count(n.writes.count, "write") + " to Meta"
	case n.Overdue.Count > 0:
		return "⚠️" + name + text.Count(n.Overdue.Count, "revocation") + " not made"
	case n.Notices.Count > 0:
		return "⚠️" + name + "something to look into"
	case n.NewPages.Count > 0:
		return "🔔" + name + text.Count(n.NewPages.Count, "new Page")
	case n.Dropped.Count > 0:
		return "⚠️" + name + "the policy now covers less"
	case n.Unanswered.Count > 0:
		return "⚠️" + name + "Meta no longer answers a check"
	case n.Allowed.Count > 0:
		return "🔔" + name + text.Count(n.Allowed.Count, "finding") + " now allowed by the policy"
	case n.Changed.Count > 0:
		return "🔔" + name + text.Count(n.Changed.Count, "change") + " of access"
	case n.Capped.Count > 0:
		return "⚠️" + name + "revocation held by a cap"
	case slices.ContainsFunc(n.Recovered.Items, func(it item) bool { return it.Key == "" }):
		return "Page access audit has recovered"
	case n.Trouble.Count > 0:
		return "⚠️" + name + "trouble in an earlier run"
	case n.Resolved.Count > 0:
		return "Page access audit: " + text.Count(n.Resolved.Count, "finding") + " resolved"
	case n.reminder:
		return "⏰" + name + "findings still open"
	case len(n.tokens) > 0:
		return "⏰" + name + "a token expires soon"
	case len(n.exceptions) > 0:
		return "⏰" + name + "access ends soon"
	}
	return "Page access audit of a scope has recovered"
}

// criticalPhrase keeps a run's trouble from hiding an intruder in the one line that a notification shows.
func (n news) criticalPhrase() string {
	critical, lines := 0, 0
	for _, it := range slices.Concat(n.New.Items, n.Worse.Items) {
		if it.Severity == policy.Critical {
			critical, lines = critical+it.weight(), lines+1
		}
	}
	switch {
	case critical == 0:
		return ""
	case lines >= maxCritical:
		return fmt.Sprintf(", with %d or more new critical findings", critical)
	}
	return ", with " + text.Count(critical, "new critical finding")
}

func counts(run audit.Run) string {
	var parts []string
	add := func(n int, phrase string) {
		if n > 0 {
			parts = append(parts, phrase)
		}
	}
	c := run.Counts
	add(c.Pages[audit.Complete], text.Count(c.Pages[audit.Complete], "Page")+" read whole")
	for _, s := range []audit.PageStatus{audit.Incomplete, audit.Unreadable, audit.Ignored} {
		add(c.Pages[s], fmt.Sprintf("%d %s", c.Pages[s], s))
	}
	add(c.Assignments, text.Count(c.Assignments, "assignment"))
	add(c.Unchecked, text.Count(c.Unchecked, "earlier finding")+" unchecked")
	for _, s := range []audit.ActionStatus{audit.Planned, audit.Held} {
		add(c.Actions[s], text.Count(c.Actions[s], "change")+" "+string(s))
	}
	if run.PolicyChanged {
		parts = append(parts, "the policy has changed")
	}
	return strings.Join(parts, " · ")
}

func footer(run audit.Run, from audit.RunID) string {
	text := runName(run)
	if 0 < from && from < run.ID {
		text += fmt.Sprintf(", with news since run %d", from)
	}
	text += fmt.Sprintf(" · details: audit report %d", run.ID)
	if run.Digest != "" {
		text += " · digest " + run.Digest
	}
	return text
}
