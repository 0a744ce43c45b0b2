package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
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
	t.list(alarm, "Pages not read whole", unreadPhrases(r.Pages))
	t.list(warning, "Warnings", r.Run.Warnings)
	t.list(warning, "No longer audited", droppedPhrases(r.Dropped))
	t.findings("Findings", r.Findings)
	t.findings("Still open, but not checked again", r.Unchecked)
	if r.Offboard == nil { // its holdings say what became of each action
		t.actions("Actions", r.Actions)
	}
	if t.actions("Earlier writes, now settled", r.Settled); r.Offboard != nil {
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

func (t *terminal) findings(title string, findings []audit.Finding) {
	if len(findings) == 0 {
		return
	}
	t.heading(neutral, title)
	for i := range min(len(findings), mostRows) {
		f := &findings[i]
		t.item(severityTones[f.Severity], f.Severity.String(),
			fmt.Sprintf("%s: %s, %s", text.Named(f.PageName, f.Page), f.Rule, statePhrase(f)))
		t.detail(f.Message)
	}
	t.more(len(findings))
}

func (t *terminal) actions(title string, actions []audit.Action) {
	if len(actions) == 0 {
		return
	}
	var counts []string
	var first []*audit.Action
	for _, status := range actionStatuses {
		n := 0
		for i := range actions {
			if actions[i].Status == status {
				first = append(first, &actions[i])
				n++
			}
		}
		if n > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", n, status))
		}
	}
	t.heading(neutral, title+": "+strings.Join(counts, ", "))
	for _, a := range first[:min(len(first), mostRows)] {
		t.item(actionTones[a.Status], string(a.Status),
			fmt.Sprintf("%s: %s -> %s", subjectPhrase(a.Subject), tasksPhrase(a.Before), tasksPhrase(a.After)))
		t.detail(a.Reason)
	}
	t.more(len(actions))
}
