package report

import (
	"fmt"
	"maps"
	"slices"

	"github.com/xuri/excelize/v2"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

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
