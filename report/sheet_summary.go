package report

import (
	"fmt"
	"maps"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

// A cover is the first sheet of a workbook. Its methods add the sections that several covers share.
type cover struct{ *xlsx.Cover }

func newCover(name string) *cover { return &cover{xlsx.NewCover(name)} }

func (c *cover) list(title string, t tone, items []string, where string) {
	if len(items) > 0 {
		c.Heading(title)
	}
	for _, item := range capped(items, mostNotes, where) {
		c.Paragraph(xlsx.Text(item).In(t))
	}
}

func summary(r *audit.Result) *cover {
	c := newCover("Summary")
	subtitle := businessesPhrase(&r.Evidence) + runPhrase(&r.Run) + ". Scope: " + scopePhrase(r.Run.Scope) + "."
	c.Head(auditTitle, subtitle, r.Verdict(), runTone(r))
	c.completeness("This run", &r.Run, r.Pages, "on the Pages sheet")
	c.list("Warnings", warning, r.Run.Warnings, "on the Evidence sheet")
	c.list("No longer audited", warning, droppedPhrases(r.Dropped), "on the Changes sheet")
	if audited(&r.Run) {
		c.counts(&r.Run)
	}
	if len(r.Actions) > 0 {
		c.Heading("Actions")
		var figures []xlsx.Figure
		for _, s := range actionStatuses {
			figures = append(figures, xlsx.NewFigure(capital(s), r.Run.Counts.Actions[s], actionTones[s]))
		}
		c.Figures(figures...)
		if r.Run.Counts.Actions[audit.Held] > 0 {
			c.Note("Held means that a guard stopped the change. The Actions sheet says why, and what to do.")
		}
	}
	c.undo(r)
	if !fitsMatrix(r) {
		c.Note(fmt.Sprintf("There is no Matrix sheet, since this run has more than %d Pages. "+
			"To get one, narrow a run with --business, --tag or --page.", matrixPages))
	}
	if audited(&r.Run) {
		c.charts(r)
	}
	return c
}

// completeness says whether the run read all it should, and if not, what it missed.
func (c *cover) completeness(subject string, run *audit.Run, pages []audit.Page, where string) {
	if isComplete(run) {
		c.Paragraph(xlsx.Text(subject + " is complete."))
	} else {
		const caution = " is NOT complete. What was not read has not been checked, and must not be taken as compliant."
		c.Paragraph(xlsx.Text(subject + caution).In(bad))
	}
	c.list("Problems", bad, run.Problems, "on the Evidence sheet")
	c.list(text.Count(count(pages, unread), "Page")+" not read whole", bad, unreadPhrases(pages), where)
}

func (c *cover) counts(run *audit.Run) {
	n := run.Counts
	var findings []xlsx.Figure
	for _, s := range severities {
		findings = append(findings, xlsx.NewFigure(capital(s.String())+" findings", n.Findings[s], severityTones[s]))
	}
	c.Heading("In figures")
	c.Figures(append(findings,
		xlsx.NewFigure("Pages read whole", n.Pages[audit.Complete], neutral),
		xlsx.NewFigure("Pages not read whole", n.Pages[audit.Incomplete]+n.Pages[audit.Unreadable], alarm),
		xlsx.NewFigure("Pages ignored", n.Pages[audit.Ignored], neutral),
		xlsx.NewFigure("Rows of access", n.Assignments, neutral),
	)...)
	if run.Baseline {
		c.Note(baselinePhrase)
		return
	}
	c.Heading("Since the last run")
	c.Figures(
		xlsx.NewFigure("New findings", n.New, warning),
		xlsx.NewFigure("Resolved findings", n.Resolved, neutral),
		xlsx.NewFigure("Of those, now allowed", n.NowAllowed, warning),
		xlsx.NewFigure("Not checked again", n.Unchecked, warning),
		xlsx.NewFigure("Changes of access", n.Changes, neutral),
	)
	if run.PolicyChanged {
		c.Note(policyPhrase)
	}
}

func (c *cover) undo(r *audit.Result) {
	if command := undoCommand(&r.Run, r.Actions); command != "" {
		c.Note("To undo this run's writes: " + command)
	}
}

var barColours = map[policy.Severity]string{
	policy.Critical: "B71C1C", policy.High: "EE7B6B", policy.Medium: "F5C451", policy.Low: "8DB4DC",
}

func (c *cover) charts(r *audit.Result) {
	var series []xlsx.Series
	for _, s := range severities {
		series = append(series, xlsx.Series{Name: capital(s.String()), Colour: barColours[s]})
	}
	c.Charts(
		xlsx.Chart{Title: "Findings by rule", CategoryTitle: "Rule", Horizontal: true, Series: series, Categories: byRule(r.Findings)},
		xlsx.Chart{Title: "Findings over past runs", CategoryTitle: "Run (UTC)", Series: series, Categories: byRun(r.Trend)},
	)
}

func bar(label string, findings map[policy.Severity]int) xlsx.Category {
	c := xlsx.Category{Label: label}
	for _, s := range severities {
		c.Counts = append(c.Counts, findings[s])
	}
	return c
}

func byRule(findings []audit.Finding) (bars []xlsx.Category) {
	counts := map[policy.Rule]map[policy.Severity]int{}
	for f := range each(findings, nil) {
		if counts[f.Rule] == nil {
			counts[f.Rule] = map[policy.Severity]int{}
		}
		counts[f.Rule][f.Severity]++
	}
	for _, rule := range slices.Sorted(maps.Keys(counts)) {
		bars = append(bars, bar(string(rule), counts[rule]))
	}
	slices.SortStableFunc(bars, func(a, b xlsx.Category) int { return b.Total() - a.Total() })
	return bars
}

func byRun(trend []audit.Point) (bars []xlsx.Category) {
	for _, p := range trend {
		label := fmt.Sprintf("#%d, %s", p.Run, p.Started.UTC().Format("2 Jan"))
		if !p.Complete {
			label += " (partial)" // or its low bar would pass for progress
		}
		bars = append(bars, bar(label, p.Findings))
	}
	return bars
}
