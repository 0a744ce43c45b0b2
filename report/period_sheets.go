package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

var readingColumns = xlsx.Narrow("Pages read whole", "Not read whole", "Ignored", "Findings", "Accepted", "Unchecked", "Undecided")

// readingCells never shows a zero for a run that read nothing.
func readingCells(row []xlsx.Cell, r *audit.Run) []xlsx.Cell {
	if r == nil || !audited(r) {
		return append(row, make([]xlsx.Cell, len(readingColumns))...)
	}
	c, findings := r.Counts, 0
	for _, n := range c.Findings {
		findings += n
	}
	missed := c.Pages[audit.Incomplete] + c.Pages[audit.Unreadable]
	return append(row,
		xlsx.Number(c.Pages[audit.Complete]), flagged(missed, bad), xlsx.Number(c.Pages[audit.Ignored]),
		xlsx.Number(findings), xlsx.Number(c.Accepted), flagged(c.Unchecked, warning), flagged(c.Undecided, warning))
}

func runCell(id audit.RunID) xlsx.Cell {
	if id == 0 {
		return xlsx.Cell{}
	}
	return xlsx.Number(id)
}

func (a *periodSummary) daysTable() *xlsx.Table {
	return &xlsx.Table{
		Name:    "Days",
		Columns: slices.Concat(xlsx.Narrow("Day", "Audit", "Run", "Started (UTC)"), readingColumns, xlsx.Wide("Notes")),
		Rows: xlsx.Rows(each(a.Days, nil), func(row []xlsx.Cell, d *audit.PeriodDay) []xlsx.Cell {
			mood, run := dayTone(d.Audit), a.RunByID[d.Run]
			var started xlsx.Cell
			var notes []string
			if why := brief.WhyNotAudited[d.Audit]; why != "" {
				notes = append(notes, capital(why))
			}
			if run != nil {
				started, notes = xlsx.Time(run.Started), append(notes, capped(run.Problems, 1, "on the Runs sheet")...)
			}
			if slices.Contains(a.Damaged, d.Run) {
				mood, notes = alarm, append(notes, "Its history is damaged, so what it found is left out")
			}
			for _, phrase := range droppedPhrases(d.Dropped) {
				notes = append(notes, "No longer audited: "+phrase)
			}
			row = readingCells(append(row, lastDay(d.Day), xlsx.Text(d.Audit).In(mood), runCell(d.Run), started), run)
			return append(row, xlsx.Text(strings.Join(notes, ". ")))
		}),
		Tab: alarm.IfAny(len(a.Gaps)),
	}
}

func (a *periodSummary) findingsTable() *xlsx.Table {
	t := &xlsx.Table{
		Name: "Findings",
		Columns: slices.Concat(
			xlsx.Narrow("At period's end", "Severity", "Rule", "Page", "Holder"),
			xlsx.Narrow("Began (UTC)", "Last seen (UTC)", "Ended (UTC)", "How", "Days to end", "Days open"),
			xlsx.Medium("Finding", "Course"), xlsx.Narrow("First run", "Ended in run"), idColumns,
		),
		Rows: xlsx.Rows(each(a.Findings, nil), func(row []xlsx.Cell, f *audit.PeriodFinding) []xlsx.Cell {
			severity, how := xlsx.Text("not recorded"), findingLegends.cell(f.How)
			if f.Severity != 0 {
				severity = xlsx.Text(f.Severity.String()).In(severityTones[f.Severity])
			}
			// Two columns, so that no mean of the days to an end takes in what has not ended.
			took, open := xlsx.Number(f.Days), xlsx.Cell{}
			if f.How == "" {
				took, open = open, took
			} else if f.How != f.AtEnd {
				how.Text += ", after the period"
			}
			business, page, holder := ids(f.Subject)
			return append(row,
				findingLegends.cell(f.AtEnd), severity, xlsx.Text(f.Rule),
				name(f.PageName, f.Page), name(f.HolderName, f.Holder),
				xlsx.Time(f.Began.Time), xlsx.Time(f.LastSeen.Time), xlsx.Time(f.Ended.Time), how, took, open,
				xlsx.Text(f.Message), xlsx.Text(strings.Join(f.Course, " ")), runCell(f.Began.Run), runCell(f.Ended.Run),
				business, page, holder)
		}),
	}
	return a.explainEmpty(t, "finding", "No audit of the period had a finding, and none was left from before.")
}

// explainEmpty words an empty table so that it claims no more than the audits showed.
func (a *periodSummary) explainEmpty(t *xlsx.Table, noun, none string) *xlsx.Table {
	switch {
	case len(a.Damaged) > 0:
		t.IfEmpty, t.Tab = "No "+noun+" could be read, but the history is DAMAGED. See the Summary sheet.", alarm
	case a.Complete < len(a.Days):
		t.IfEmpty, t.Tab = "No "+noun+" is on record, but NOT every day had a complete audit. See the Days sheet.", alarm
	default:
		t.IfEmpty = none
	}
	return t
}

func (a *periodSummary) writesTable() *xlsx.Table {
	return &xlsx.Table{
		Name: "Writes",
		Columns: slices.Concat(
			xlsx.Narrow("Sent (UTC)", "Run", "Command", "Status", "Page", "Holder", "Before", "After"), xlsx.Medium("Reason"),
			xlsx.Narrow("Read back (UTC)", "Then held", "Settled in run", "Undone in run", "Record"), idColumns,
		),
		Rows: xlsx.Rows(each(a.Writes, nil), func(row []xlsx.Cell, w *audit.PeriodWrite) []xlsx.Cell {
			observed := xlsx.Text("not read").In(bad)
			if w.Observed != nil {
				observed = xlsx.Text(tasksPhrase(w.Observed))
			}
			business, page, holder := ids(w.Subject)
			return append(row,
				xlsx.Time(w.Sent), xlsx.Number(w.Run), xlsx.Text(w.Command), xlsx.Text(w.Status).In(actionTones[w.Status]),
				name(w.PageName, w.Page), name(w.HolderName, w.Holder),
				xlsx.Text(tasksPhrase(w.Before)), xlsx.Text(tasksPhrase(w.After)), xlsx.Text(writeReason(&w.Action)),
				xlsx.Time(w.ReadBack), observed, runCell(w.SettledBy), runCell(w.UndoneBy), xlsx.Number(w.Entry),
				business, page, holder)
		}),
		IfEmpty: "The journal has no write in this period.",
	}
}

// writeReason says why a write was sent, and what came of it. Reason has both,
// except for a failure that the write's own run read back.
func writeReason(a *audit.Action) string {
	if a.Status == audit.Failed && a.SettledBy == 0 && a.Why != "" {
		return strings.TrimSpace(a.Why + " " + a.Reason)
	}
	return a.Reason
}

func (a *periodSummary) reviewsTable() *xlsx.Table {
	return &xlsx.Table{
		Name: "Reviews",
		Columns: slices.Concat(
			xlsx.Narrow("Recorded (UTC)", "Reviewed run", "That run was", "File", "Reviewers", "Decisions"),
			xlsx.Narrow("Rows of the run", "Still undecided"),
			xlsx.Medium("File SHA-256", "Digest"),
		),
		Rows: xlsx.Rows(each(a.Reviews, nil), func(row []xlsx.Cell, r *audit.PeriodReview) []xlsx.Cell {
			reviewers, choices := map[string]bool{}, map[audit.Choice]int{}
			for _, d := range r.Decisions {
				reviewers[d.Reviewer] = true
				choices[d.Choice]++
			}
			var decisions []string
			for _, choice := range slices.Sorted(maps.Keys(choices)) {
				decisions = append(decisions, fmt.Sprint(choices[choice], " ", choice))
			}
			status, left := xlsx.Text("complete"), r.Rows-r.Decided
			if !r.RunComplete {
				status = xlsx.Text("NOT complete").In(alarm)
			} else if !r.Scope.IsZero() {
				status = xlsx.Text("scoped: " + scopePhrase(r.Scope)).In(warning)
			}
			return append(row,
				xlsx.Time(r.Recorded), xlsx.Number(r.Run), status, xlsx.Text(r.File),
				list(slices.Sorted(maps.Keys(reviewers))), xlsx.Text(cmp.Or(text.Join(decisions), "none")),
				xlsx.Number(r.Rows), flagged(left, warning), xlsx.Text(r.SHA256), xlsx.Text(r.Digest))
		}),
		IfEmpty: "No review was recorded in this period.",
	}
}

func (a *periodSummary) policiesTable() *xlsx.Table {
	return &xlsx.Table{
		Name: "Policies",
		Columns: slices.Concat(
			xlsx.UpTo(2*xlsx.MediumWidth, "SHA-256"),
			xlsx.Narrow("File", "First used (UTC)", "Last used (UTC)", "First run", "Last run", "Runs in period"),
			xlsx.Medium("To print it"),
		),
		Rows: xlsx.Rows(each(a.Policies, nil), func(row []xlsx.Cell, v *audit.PeriodPolicy) []xlsx.Cell {
			return append(row,
				xlsx.Text(v.SHA256), xlsx.Text(v.File), xlsx.Time(v.First.Time), xlsx.Time(v.Last.Time),
				xlsx.Number(v.First.Run), xlsx.Number(v.Last.Run), xlsx.Number(v.Runs),
				xlsx.Text(fmt.Sprintf("audit report %d --format policy", v.Last.Run)))
		}),
		IfEmpty: "No run of this period recorded a policy.",
	}
}

func (a *periodSummary) runsTable() *xlsx.Table {
	return &xlsx.Table{
		Name: "Runs",
		Columns: slices.Concat(
			xlsx.Narrow("Run", "Started (UTC)", "Kind", "Status", "Scope"), readingColumns,
			xlsx.Wide("Problems"), xlsx.Medium("Digest"),
		),
		Rows: xlsx.Rows(each(a.Runs, nil), func(row []xlsx.Cell, r *audit.Run) []xlsx.Cell {
			status, scope := xlsx.Text(r.Status), xlsx.Cell{}
			if !isComplete(r) {
				status = status.In(alarm)
			}
			if r.Kind == audit.KindAudit {
				scope = xlsx.Text(scopePhrase(r.Scope))
			} else if r.Of != 0 {
				scope = xlsx.Text(fmt.Sprint("run ", r.Of))
			}
			row = readingCells(append(row, xlsx.Number(r.ID), xlsx.Time(r.Started), xlsx.Text(r.Kind), status, scope), r)
			return append(row, xlsx.Text(strings.Join(r.Problems, ". ")), xlsx.Text(r.Digest))
		}),
		IfEmpty: "No run started in this period.",
	}
}

func (a *periodSummary) evidence() (f facts) {
	f.add("First day", lastDay(a.From))
	f.add("Last day", lastDay(a.To))
	f.add("Time zone of the days", xlsx.Text(a.Timezone))
	f.add("As known at (UTC)", xlsx.Time(a.Created))
	f.add("Database", xlsx.Text(a.Database))
	f.add("Last digest", xlsx.Text(a.Head))
	for _, r := range slices.Backward(a.Runs) {
		if r.Digest != "" {
			f.add("Last finished run of the period", xlsx.Number(r.ID))
			f.add("Its digest", xlsx.Text(r.Digest))
			break
		}
	}
	f.addAll("How to read this", neutral, []string{
		"Runs are numbered without gaps, and the Runs sheet has every run that started in the period, of any kind and outcome.",
		"A day has the best audit that started on it. " +
			"Complete means that it read all that the policy named then, not that it found nothing.",
		"A finding began when it was first seen, and may be older. " +
			"It ended between Last seen and Ended, both of which can lie after the period.",
		"Days to end counts the midnights from Began to Ended. " +
			"Days open counts those of a finding that has not ended, up to the period's end or today.",
		"A leaver's access went some time before Seen gone, which can lie after the period. " +
			"The days count midnights up to it, and are 0 if it came first.",
		"The Reviews sheet tells what was decided. The sign-off workbook of each review tells whether it was carried out.",
	})
	f.addAll("Blind spot", neutral, slices.Concat(a.BlindSpots, a.LeaverGaps()))
	f.add("To check this file", xlsx.Text("Run audit verify FILE where the data folder is. "+
		"It knows the file only as long as nobody saves it again."))
	return f
}
