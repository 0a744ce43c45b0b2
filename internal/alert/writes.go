package alert

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/slack"
	"github.com/pageaudit/pageaudit/internal/text"
)

// writes is the part of the journal that Slack has not heard.
type writes struct {
	lines []brief.Line
	count int
	// undo holds the runs that `audit restore` would undo, newest first, which
	// is the order in which to undo them.
	undo  []audit.RunID
	marks map[audit.RunID]string
	// cursor is the journal's last record.
	cursor int64
}

func unheardWrites(journal []audit.Action, cursor int64) writes {
	w := writes{cursor: cursor}
	var unheard []audit.Action
	for _, a := range journal {
		w.cursor = max(w.cursor, a.Record)
		stillOpen := a.Entry <= cursor && a.Status == audit.Unverified
		if a.Record > cursor && !stillOpen {
			unheard = append(unheard, a)
		}
	}
	// Those that need someone's attention come first, so that they are not cut.
	rank := map[audit.ActionStatus]int{audit.Unverified: -2, audit.Failed: -1}
	slices.SortStableFunc(unheard, func(a, b audit.Action) int {
		return cmp.Or(cmp.Compare(rank[a.Status], rank[b.Status]), cmp.Compare(b.Run, a.Run))
	})
	var folder brief.Folder
	for _, a := range unheard {
		folder.Add(writeLine(a, a.Entry <= cursor))
		if a.Undoes == 0 {
			w.undo = append(w.undo, a.Run)
		}
	}
	w.lines, w.count = folder.Lines(), len(unheard)
	slices.Sort(w.undo)
	slices.Reverse(w.undo)
	w.undo = slices.Compact(w.undo)
	return w
}

func marksOf(h History, undo []audit.RunID) (map[audit.RunID]string, error) {
	if len(undo) == 0 {
		return nil, nil
	}
	runs, err := h.Runs()
	marks := map[audit.RunID]string{}
	for _, r := range runs {
		marks[r.ID] = r.Mark
	}
	return marks, err
}

// writesOf returns the writes that a run has sent, by its own account.
func writesOf(r *audit.Result) writes {
	w := unheardWrites(r.Actions, 0)
	w.marks = map[audit.RunID]string{r.Run.ID: r.Run.Mark}
	return w
}

// Writes words the writes that a run has sent, and their undo, for a terminal.
func Writes(r *audit.Result) string {
	w := writesOf(r)
	lines := []string{fmt.Sprintf("Run %d had sent %s by then:", r.Run.ID, text.Count(w.count, "write"))}
	for _, l := range w.lines {
		lines = append(lines, capital(l.Label)+" · "+l.String())
	}
	if len(w.undo) > 0 {
		lines = append(lines, "To undo, once the data folder can be written: "+text.Undo(r.Run.ID, r.Run.Mark))
	}
	return strings.Join(lines, "\n")
}

func (w writes) section() slack.Section {
	s := section{Section: slack.Section{Heading: "Writes to Meta", Count: w.count, Commands: w.undoLines()}}
	s.tell(w.lines, maxKept)
	return s.Section
}

func writeLine(a audit.Action, settled bool) brief.Line {
	l := brief.OfAction(&a)
	l.Says += fmt.Sprintf(" (run %d)", a.Run)
	if settled {
		l.Label, l.Group = "now known: "+l.Label, l.Group+" settled"
	}
	if a.Status != audit.Done {
		l = l.Noting(slack.Clip(a.Reason, maxSentence))
	}
	if a.Undoes != 0 && a.Status != audit.Failed && !a.Due.IsZero() {
		l = l.Noting("It is left alone for 7 days. Unless the policy allows it, it can be revoked again after " + stamp(a.Due) + ".")
	}
	return l
}

// maxUndo is how many commands a message spells out. Only months without Slack
// get there, and the rest are then given as one command for a range of runs.
const maxUndo = 100

// undoLines is mrkdwn, and holds nobody else's text.
func (w writes) undoLines() []string {
	runs := w.undo
	var lines []string
	for _, run := range runs[:min(len(runs), maxUndo)] {
		lines = append(lines, "`"+text.Undo(run, w.marks[run])+"`")
	}
	if len(runs) > maxUndo {
		lines = append(lines, fmt.Sprintf("and `audit restore RUN --yes` for %s between %d and %d, which `audit runs` lists",
			text.Count(len(runs)-maxUndo, "more run"), runs[len(runs)-1], runs[maxUndo]))
	}
	if len(lines) > 0 {
		lines[0] = "To undo: " + lines[0]
	}
	return lines
}
