package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
)

var readingColumns = cols("Pages read whole", "Not read whole", "Ignored", "Findings", "Accepted", "Unchecked", "Undecided")

// readingCells never shows a zero for a run that read nothing.
func readingCells(row []cell, r *audit.Run) []cell {
	if r == nil || !audited(r) {
		return append(row, make([]cell, len(readingColumns))...)
	}
	c, findings := r.Counts, 0
	for _, n := range c.Findings {
		findings += n
	}
	missed := c.Pages[audit.Incomplete] + c.Pages[audit.Unreadable]
	return append(row, number(c.Pages[audit.Complete]), number(missed).in(bad.ifAny(missed)), number(c.Pages[audit.Ignored]), number(findings),
		number(c.Accepted), number(c.Unchecked).in(warning.ifAny(c.Unchecked)), number(c.Undecided).in(warning.ifAny(c.Undecided)))
}

func runCell(id audit.RunID) cell {
	if id == 0 {
		return cell{}
	}
	return number(id)
}

func (a *accounting) daysTable() *sheet {
	return &sheet{
		name:    "Days",
		columns: slices.Concat(cols("Day", "Audit", "Run", "Started (UTC)"), readingColumns, []column{col("Notes", wide)}),
		rows: rowsOf(each(a.Days, nil), func(row []cell, d *audit.PeriodDay) []cell {
			w, run := dayWords[d.Audit], a.runs[d.Run]
			var started cell
			var notes []string
			if w.means != "" {
				notes = append(notes, capital(w.means))
			}
			if run != nil {
				started, notes = instant(run.Started), append(notes, capped(run.Problems, 1, "on the Runs sheet")...)
			}
			if slices.Contains(a.Damaged, d.Run) {
				w.tone, notes = alarm, append(notes, "Its history is damaged, so what it found is left out")
			}
			for _, phrase := range droppedPhrases(d.Dropped) {
				notes = append(notes, "No longer audited: "+phrase)
			}
			row = readingCells(append(row, lastDay(d.Day), words(d.Audit).in(w.tone), runCell(d.Run), started), run)
			return append(row, words(strings.Join(notes, ". ")))
		}),
		tab: alarm.ifAny(len(a.gaps)),
	}
}

func (a *accounting) findingsTable() *sheet {
	t := &sheet{
		name: "Findings",
		columns: slices.Concat(
			cols("At period's end", "Severity", "Rule", "Page", "Holder", "Began (UTC)", "Last seen (UTC)", "Ended (UTC)", "How", "Days to end", "Days open"),
			[]column{col("Finding", medium), col("Course", medium)}, cols("First run", "Ended in run"), idColumns,
		),
		rows: rowsOf(each(a.Findings, nil), func(row []cell, f *audit.PeriodFinding) []cell {
			severity, how := words("not recorded"), words(f.How).in(findingWords[f.How].tone)
			if f.Severity != 0 {
				severity = words(f.Severity.String()).in(severityTones[f.Severity])
			}
			// Two columns, so that no mean of the days to an end takes in what has not ended.
			took, open := number(f.Days), cell{}
			if f.How == "" {
				took, open = open, took
			} else if f.How != f.AtEnd {
				how.text += ", after the period"
			}
			business, page, holder := ids(f.Subject)
			return append(row,
				words(f.AtEnd).in(findingWords[f.AtEnd].tone), severity, words(f.Rule), name(f.PageName, f.Page), name(f.HolderName, f.Holder),
				instant(f.Began.Time), instant(f.LastSeen.Time), instant(f.Ended.Time), how, took, open,
				words(f.Message), words(strings.Join(f.Course, " ")), runCell(f.Began.Run), runCell(f.Ended.Run), business, page, holder)
		}),
		empty: "No audit of the period had a finding, and none was left from before.",
	}
	if len(a.Damaged) > 0 {
		t.empty, t.tab = "No finding could be read, but the history is DAMAGED. See the Summary sheet.", alarm
	} else if a.complete < len(a.Days) {
		t.empty, t.tab = "No finding is on record, but NOT every day had a complete audit. See the Days sheet.", alarm
	}
	return t
}

func (a *accounting) writesTable() *sheet {
	return &sheet{
		name: "Writes",
		columns: slices.Concat(
			cols("Sent (UTC)", "Run", "Command", "Status", "Page", "Holder", "Before", "After"), []column{col("Reason", medium)},
			cols("Read back (UTC)", "Then held", "Settled in run", "Undone in run", "Record"), idColumns,
		),
		rows: rowsOf(each(a.Writes, nil), func(row []cell, w *audit.PeriodWrite) []cell {
			observed, reason := words("not read").in(bad), w.Reason
			if w.Observed != nil {
				observed = words(tasksPhrase(w.Observed))
			}
			if !strings.Contains(reason, w.Why) {
				reason = strings.TrimSpace(w.Why + " " + reason)
			}
			business, page, holder := ids(w.Subject)
			return append(row,
				instant(w.Sent), number(w.Run), words(w.Command), words(w.Status).in(actionTones[w.Status]), name(w.PageName, w.Page), name(w.HolderName, w.Holder),
				words(tasksPhrase(w.Before)), words(tasksPhrase(w.After)), words(reason), instant(w.ReadBack), observed,
				runCell(w.SettledBy), runCell(w.UndoneBy), number(w.Entry), business, page, holder)
		}),
		empty: "The journal has no write in this period.",
	}
}

func (a *accounting) reviewsTable() *sheet {
	return &sheet{
		name: "Reviews",
		columns: slices.Concat(
			cols("Recorded (UTC)", "Reviewed run", "That run was", "File", "Reviewers", "Decisions", "Rows of the run", "Still undecided"),
			[]column{col("File SHA-256", medium), col("Digest", medium)},
		),
		rows: rowsOf(each(a.Reviews, nil), func(row []cell, r *audit.PeriodReview) []cell {
			reviewers, choices := map[string]bool{}, map[audit.Choice]int{}
			for _, d := range r.Decisions {
				reviewers[d.Reviewer] = true
				choices[d.Choice]++
			}
			var decisions []string
			for _, choice := range slices.Sorted(maps.Keys(choices)) {
				decisions = append(decisions, fmt.Sprint(choices[choice], " ", choice))
			}
			status, left := words("complete"), r.Rows-r.Decided
			if !r.RunComplete {
				status = words("NOT complete").in(alarm)
			} else if !r.Scope.IsZero() {
				status = words("scoped: " + scopePhrase(r.Scope)).in(warning)
			}
			return append(row,
				instant(r.Recorded), number(r.Run), status, words(r.File), list(slices.Sorted(maps.Keys(reviewers))), words(cmp.Or(text.Join(decisions), "none")),
				number(r.Rows), number(left).in(warning.ifAny(left)), words(r.SHA256), words(r.Digest))
		}),
		empty: "No review was recorded in this period.",
	}
}

func (a *accounting) policiesTable() *sheet {
	return &sheet{
		name:    "Policies",
		columns: slices.Concat([]column{col("SHA-256", 2*medium)}, cols("File", "First used (UTC)", "Last used (UTC)", "First run", "Last run", "Runs in period"), []column{col("To print it", medium)}),
		rows: rowsOf(each(a.Policies, nil), func(row []cell, v *audit.PeriodPolicy) []cell {
			return append(row, words(v.SHA256), words(v.File), instant(v.First.Time), instant(v.Last.Time), number(v.First.Run), number(v.Last.Run), number(v.Runs),
				words(fmt.Sprintf("audit report %d --format policy", v.Last.Run)))
		}),
		empty: "No run of this period recorded a policy.",
	}
}

func (a *accounting) runsTable() *sheet {
	return &sheet{
		name:    "Runs",
		columns: slices.Concat(cols("Run", "Started (UTC)", "Kind", "Status", "Scope"), readingColumns, []column{col("Problems", wide), col("Digest", medium)}),
		rows: rowsOf(each(a.Runs, nil), func(row []cell, r *audit.Run) []cell {
			status, scope := words(r.Status), cell{}
			if !whole(r) {
				status = status.in(alarm)
			}
			if r.Kind == audit.KindAudit {
				scope = words(scopePhrase(r.Scope))
			} else if r.Of != 0 {
				scope = words(fmt.Sprint("run ", r.Of))
			}
			row = readingCells(append(row, number(r.ID), instant(r.Started), words(r.Kind), status, scope), r)
			return append(row, words(strings.Join(r.Problems, ". ")), words(r.Digest))
		}),
		empty: "No run started in this period.",
	}
}

func (a *accounting) evidence() (f facts) {
	f.add("First day", lastDay(a.From))
	f.add("Last day", lastDay(a.To))
	f.add("Time zone of the days", words(a.Timezone))
	f.add("As known at (UTC)", instant(a.Created))
	f.add("Database", words(a.Database))
	f.add("Last digest", words(a.Head))
	for _, r := range slices.Backward(a.Runs) {
		if r.Digest != "" {
			f.add("Last finished run of the period", number(r.ID))
			f.add("Its digest", words(r.Digest))
			break
		}
	}
	f.addAll("How to read this", neutral, []string{
		"Runs are numbered without gaps, and the Runs sheet has every run that started in the period, of any kind and outcome.",
		"A day has the best audit that started on it. Complete means that it read all that the policy named then, not that it found nothing.",
		"A finding began when it was first seen, and may be older. It ended between Last seen and Ended, both of which can lie after the period.",
		"Days to end counts the midnights from Began to Ended. Days open counts those of a finding that has not ended, up to the period's end or today.",
		"The Reviews sheet tells what was decided. The sign-off workbook of each review tells whether it was carried out.",
	})
	f.addAll("Blind spot", neutral, a.BlindSpots)
	f.add("To check this file", words("Run audit verify FILE where the data folder is. It knows the file only as long as nobody saves it again."))
	return f
}
