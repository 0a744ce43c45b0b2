package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

func summary(r *audit.Result) *cover {
	c := &cover{name: "Summary"}
	c.head(auditTitle, businessesPhrase(&r.Evidence)+runPhrase(&r.Run)+". Scope: "+scopePhrase(r.Run.Scope)+".", r.Verdict(), runTone(r))
	c.completeness("This run", &r.Run, r.Pages, "on the Pages sheet")
	c.list("Warnings", warning, r.Run.Warnings, "on the Evidence sheet")
	c.list("No longer audited", warning, droppedPhrases(r.Dropped), "on the Changes sheet")
	if audited(&r.Run) {
		c.counts(&r.Run)
	}
	if len(r.Actions) > 0 {
		c.heading("Actions")
		var figures []figure
		for _, s := range actionStatuses {
			figures = append(figures, figure{capital(s), r.Run.Counts.Actions[s], actionTones[s]})
		}
		c.figures(figures...)
		if r.Run.Counts.Actions[audit.Held] > 0 {
			c.paragraph(words("Held means that a guard stopped the change. The Actions sheet says why, and what to do.").as(asNote))
		}
	}
	if undo := undoCommand(&r.Run, r.Actions); undo != "" {
		c.paragraph(words("To undo this run's writes: " + undo).as(asNote))
	}
	if !fitsMatrix(r) {
		c.paragraph(words(fmt.Sprintf("There is no Matrix sheet, since this run has more than %d Pages. To get one, narrow a run with --business, --tag or --page.", matrixPages)).as(asNote))
	}
	if audited(&r.Run) {
		c.plot(r)
	}
	return c
}

func businessesPhrase(e *audit.Evidence) string {
	var names []string
	for _, b := range e.Businesses {
		names = append(names, cmp.Or(b.Name, string(b.ID)))
	}
	if names == nil {
		return ""
	}
	return text.Join(capped(names, 5, "businesses")) + ". "
}

func capital[S ~string](word S) string { return strings.ToUpper(string(word[:1])) + string(word[1:]) }

// completeness says whether the run read all it should, and if not, what it missed.
func (c *cover) completeness(subject string, run *audit.Run, pages []audit.Page, where string) {
	if whole(run) {
		c.paragraph(words(subject + " is complete."))
	} else {
		c.paragraph(words(subject + " is NOT complete. What was not read has not been checked, and must not be taken as compliant.").in(bad))
	}
	c.list("Problems", bad, run.Problems, "on the Evidence sheet")
	c.list(text.Count(count(pages, unread), "Page")+" not read whole", bad, unreadPhrases(pages), where)
}

func (c *cover) counts(run *audit.Run) {
	n := run.Counts
	var findings []figure
	for _, s := range severities {
		findings = append(findings, figure{capital(s.String()) + " findings", n.Findings[s], severityTones[s]})
	}
	c.heading("In figures")
	c.figures(append(findings,
		figure{"Pages read whole", n.Pages[audit.Complete], neutral},
		figure{"Pages not read whole", n.Pages[audit.Incomplete] + n.Pages[audit.Unreadable], alarm},
		figure{"Pages ignored", n.Pages[audit.Ignored], neutral},
		figure{"Rows of access", n.Assignments, neutral},
	)...)
	if run.Baseline {
		c.paragraph(words(baselinePhrase).as(asNote))
		return
	}
	c.heading("Since the last run")
	c.figures(
		figure{"New findings", n.New, warning}, figure{"Resolved findings", n.Resolved, neutral}, figure{"Of those, now allowed", n.NowAllowed, warning},
		figure{"Not checked again", n.Unchecked, warning}, figure{"Changes of access", n.Changes, neutral},
	)
	if run.PolicyChanged {
		c.paragraph(words(policyPhrase).as(asNote))
	}
}

// A series is a row of a chart's table: a label and its findings by severity.
type series struct {
	label  string
	counts map[policy.Severity]int
}

// plot leaves room for the charts side by side, and puts their tables below.
func (c *cover) plot(r *audit.Result) {
	const chartRows = 15
	top := c.add(lineHeight) + 1
	for range chartRows {
		c.printed = c.add(lineHeight)
	}
	column := 0
	for _, p := range []struct {
		title, label string
		kind         excelize.ChartType
		rows         []series
	}{
		{"Findings by rule", "Rule", excelize.BarStacked, byRule(r.Findings)},
		{"Findings over past runs", "Run (UTC)", excelize.ColStacked, byRun(r.Trend)},
	} {
		if len(p.rows) > 0 {
			c.heading(p.title)
			chart := newChart(p.title, p.kind, chartRows, p.rows)
			chart.Series = c.seriesTable(p.label, p.rows)
			c.charts = append(c.charts, placedChart{cellName(column, top), chart})
			column += coverColumns / 2
		}
	}
}

func byRule(findings []audit.Finding) []series {
	counts := map[policy.Rule]map[policy.Severity]int{}
	for i := range findings {
		f := &findings[i]
		if counts[f.Rule] == nil {
			counts[f.Rule] = map[policy.Severity]int{}
		}
		counts[f.Rule][f.Severity]++
	}
	var rows []series
	for _, rule := range slices.Sorted(maps.Keys(counts)) {
		rows = append(rows, series{string(rule), counts[rule]})
	}
	slices.SortStableFunc(rows, func(a, b series) int { return b.total() - a.total() })
	return rows
}

func byRun(trend []audit.Point) []series {
	var rows []series
	for _, p := range trend {
		label := fmt.Sprintf("#%d, %s", p.Run, p.Started.UTC().Format("2 Jan"))
		if !p.Complete {
			label += " (partial)" // or its low bar would pass for progress
		}
		rows = append(rows, series{label, p.Findings})
	}
	return rows
}

func (s series) total() (n int) {
	for _, count := range s.counts {
		n += count
	}
	return n
}

var barColours = map[policy.Severity]string{
	policy.Critical: "B71C1C", policy.High: "EE7B6B", policy.Medium: "F5C451", policy.Low: "8DB4DC",
}

func (c *cover) seriesTable(label string, rows []series) []excelize.ChartSeries {
	var titles []string
	for _, s := range severities {
		titles = append(titles, capital(s.String()))
	}
	header := c.header(label, append(titles, "Total")...)
	for _, row := range rows {
		var cells []cell
		for _, s := range severities {
			cells = append(cells, number(row.counts[s]))
		}
		c.across(2, lineHeight, words(row.label), append(cells, number(row.total()))...)
	}
	var all []excelize.ChartSeries
	for i, s := range severities {
		all = append(all, excelize.ChartSeries{
			Name:       c.area(2+i, header, header),
			Categories: c.area(0, header+1, len(c.rows)),
			Values:     c.area(2+i, header+1, len(c.rows)),
			Fill:       solid(barColours[s]),
		})
	}
	return all
}

func newChart(title string, kind excelize.ChartType, rowsTall uint, rows []series) *excelize.Chart {
	const rowPixels, gridLines = 18, 6
	highest := 1
	for _, row := range rows {
		highest = max(highest, row.total())
	}
	font := excelize.Font{Family: "Calibri", Size: 9, Color: grey}
	values := excelize.ChartAxis{Font: font, MajorGridLines: true, Minimum: new(0.0)}
	if highest <= gridLines {
		values.MajorUnit = 1 // there are no half findings
	}
	labels := excelize.ChartAxis{Font: font}
	if kind == excelize.BarStacked {
		labels.ReverseOrder, labels.TickLabelSkip = true, 1 // a bar without its rule says nothing
	}
	return &excelize.Chart{
		Type:       kind,
		Dimension:  excelize.ChartDimension{Width: coverPixels*coverColumns/2 - 12, Height: rowsTall*rowPixels - 10},
		Format:     excelize.GraphicOptions{AltText: title, PrintObject: new(true)},
		Title:      excelize.ChartTitle{Paragraph: []excelize.RichTextRun{{Text: title, Font: &excelize.Font{Family: "Calibri", Size: 12, Bold: true, Color: navy}}}},
		Legend:     excelize.ChartLegend{Position: "bottom", Font: &font},
		XAxis:      labels,
		YAxis:      values,
		VaryColors: new(false),
		GapWidth:   new(uint(60)),
	}
}
