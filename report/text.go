package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// Text writes a short summary of r for a terminal: the verdict, what could not
// be read, the worst findings and the actions. With colour it uses ANSI escapes.
func Text(w io.Writer, r *audit.Result, colour bool) error {
	t := &terminal{colour: colour}
	t.line(runTone(r), "%s", r.Verdict())
	t.line(neutral, "%s", runPhrase(&r.Run))
	if !r.Run.Scope.IsZero() {
		t.line(neutral, "Scope: %s", scopePhrase(r.Run.Scope))
	}
	if audited(&r.Run) {
		t.counts(&r.Run)
	}
	t.list(alarm, "Problems", r.Run.Problems)
	t.list(alarm, "Pages not read whole", unreadPhrases(r.Pages, r.Run.Problems...))
	t.list(warning, "Warnings", r.Run.Warnings)
	t.list(warning, "No longer audited", droppedPhrases(r.Dropped))
	t.list(notice, "New Pages", brief.NewPages(r))
	t.findings("Findings", r.Findings)
	t.findings("Still open, but not checked again", r.Unchecked)
	if r.Offboard == nil { // its holdings say what became of each action
		t.actions("Actions", r.Actions, r.Run.Kind == audit.KindReview)
	}
	t.actions("Earlier writes, now settled", r.Settled, false)
	if r.Offboard != nil {
		t.offboarding(r)
	}

	var apply string
	if r.Run.Kind == audit.KindRestore && r.Run.Counts.Actions[audit.Planned] > 0 {
		apply = "run the same command again with --yes" // spelt out, it would lose --user and --page
	}
	t.footer(
		[2]string{"To apply", apply}, [2]string{"To undo", undoCommand(&r.Run, r.Actions)},
		[2]string{"Workbook", r.Run.Report}, [2]string{"Digest", r.Run.Digest},
	)
	return t.writeTo(w)
}

func (t *terminal) counts(run *audit.Run) {
	c := run.Counts
	pages := fmt.Sprintf("%d read whole", c.Pages[audit.Complete])
	for _, s := range []audit.PageStatus{audit.Incomplete, audit.Unreadable, audit.Ignored} {
		if n := c.Pages[s]; n > 0 {
			pages += fmt.Sprintf(", %d %s", n, s)
		}
	}
	t.line(neutral, "Pages: %s; %s of access", pages, text.Count(c.Assignments, "row"))
	if run.Baseline {
		t.line(neutral, "%s", baselinePhrase)
	} else {
		t.line(neutral, "Since the last run: %s, %s, %s of access",
			text.Count(c.New, "new finding"), resolvedPhrase(c), text.Count(c.Changes, "change"))
	}
	if run.PolicyChanged {
		t.line(notice, "%s", policyPhrase)
	}
	if c.Accepted > 0 {
		t.line(notice, "The policy accepts %s for now; see the Exceptions sheet.", text.Count(c.Accepted, "finding"))
	}
	if c.Unchecked > 0 {
		t.line(warning, "%s could not be checked again.", text.Count(c.Unchecked, "earlier finding"))
	}
}

// findings has a line for each holder and rule.
func (t *terminal) findings(title string, findings []audit.Finding) {
	if len(findings) == 0 {
		return
	}
	t.heading(neutral, title)
	var folder brief.Folder
	for f := range each(findings, nil) {
		l := brief.OfFinding(f, "")
		l.Label = string(f.Rule)
		if f.Fixed || f.Worse || f.State == audit.New {
			l = l.Noting(capital(statePhrase(f)) + ".")
		}
		folder.Add(l.Noting(text.Line(f.WhyUnchecked)))
	}
	lines := folder.Lines()
	shown := 0
	t.criticalHolders(lines)
	for _, l := range lines[:min(len(lines), mostRows)] {
		t.item(severityTones[l.Severity], l.Severity.String(), l.String()+" ["+l.Label+"]")
		shown += l.Count
	}
	t.rest(len(findings) - shown)
}

// criticalHolders names the holders with a critical finding, where they are too many for a line each.
func (t *terminal) criticalHolders(lines []brief.Line) {
	const mostNames, perLine = 200, 5
	var holders []string
	critical, named := 0, map[string]bool{}
	for _, l := range lines {
		if l.Severity == policy.Critical {
			critical++
			if l.Who != "" && !named[l.Who] {
				named[l.Who] = true
				holders = append(holders, l.Who)
			}
		}
	}
	if critical <= mostRows {
		return
	}
	t.item(alarm, policy.Critical.String(), text.Count(len(holders), "holder")+":")
	for some := range slices.Chunk(capped(holders, mostNames, inFull), perLine) {
		t.detail(text.Join(some))
	}
}

// actions has a line for each holder and kind of write, and gives a reason once for all that share it.
// Those that reviewers decided have a line for each reviewer, whom the reason names.
func (t *terminal) actions(title string, actions []audit.Action, decided bool) {
	if len(actions) == 0 {
		return
	}
	var counts []string
	var lines []brief.Line
	guards := map[string]audit.Guard{} // by a line's Group, whose actions all have the same
	for _, status := range actionStatuses {
		var folder brief.Folder
		n := 0
		for a := range each(actions, func(a *audit.Action) bool { return a.Status == status }) {
			l := brief.OfAction(a)
			if decided && status != audit.Held {
				l.Group += a.Reason
			}
			guards[l.Group] = a.Guard
			n++
			findingSaysWhy := a.Rule != "" && (a.Status == audit.Done || a.Status == audit.Planned) && a.Due.IsZero()
			if decided || !findingSaysWhy {
				l = l.Noting(a.Reason)
			}
			folder.Add(l)
		}
		lines = append(lines, folder.Lines()...)
		if n > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", n, status))
		}
	}
	t.heading(neutral, title+": "+strings.Join(counts, ", "))
	shown, said, lastReason := 0, map[string]bool{}, map[audit.Guard]string{}
	for _, l := range lines[:min(len(lines), mostRows)] {
		t.item(actionTones[audit.ActionStatus(l.Label)], l.Label, l.Sentence())
		held, guard := l.Label == string(audit.Held), guards[l.Group]
		for _, why := range l.Notes[:min(len(l.Notes), 2)] {
			if held && lastReason[guard] == why.Text {
				t.detail(string(guard) + ": as above")
			} else if held || decided || !said[why.Text] {
				t.detail(why.Text)
			}
			said[why.Text], lastReason[guard] = true, why.Text
		}
		shown += l.Count
	}
	t.rest(len(actions) - shown)
}
