package report

import (
	"fmt"
	"maps"

	"github.com/xuri/excelize/v2"

	"github.com/pageaudit/pageaudit/internal/text"
)

const (
	coverColumns = 8
	coverWidth   = 18  // of each column, in characters
	coverPixels  = 144 // the same as excelize reckons it
)

// A cover is the first sheet of a workbook, laid out from top to bottom.
type cover struct {
	name    string
	rows    [][]cell
	heights []float64
	merges  [][2]string
	charts  []placedChart
	plotted map[string][]cell
	// printed is the last row that goes on paper; 0 means all.
	printed int
}

type placedChart struct {
	cell  string
	chart *excelize.Chart
}

// A figure is a count shown large.
type figure struct {
	label string
	n     int
	tone  tone // applies above zero
}

// add appends a row and returns its number.
func (c *cover) add(height float64, cells ...cell) int {
	c.rows, c.heights = append(c.rows, cells), append(c.heights, height)
	return len(c.rows)
}

// across appends a row whose first cell spans the given number of columns.
func (c *cover) across(span int, height float64, first cell, rest ...cell) int {
	cells := []cell{first}
	for len(cells) < span {
		cells = append(cells, cell{look: first.look})
	}
	row := c.add(height, append(cells, rest...)...)
	c.merges = append(c.merges, [2]string{cellName(0, row), cellName(span-1, row)})
	return row
}

func (c *cover) paragraph(p cell) {
	p.text = text.Shorten(p.text, longest)
	c.across(coverColumns, float64(lineHeight*p.lines(coverColumns*coverWidth)+5), p)
}

func (c *cover) head(title, subtitle, verdict string, t tone) {
	c.across(coverColumns, 30, words(title).as(asTitle))
	c.paragraph(words(subtitle).as(asNote))
	// The banner's letters are wider by a quarter, and its lines higher.
	banner := words(verdict).as(asBanner).in(t)
	c.across(coverColumns, float64(20*min(max(2, banner.lines(coverColumns*coverWidth*4/5)), 20)+6), banner)
}

func (c *cover) heading(title string) { c.across(coverColumns, 28, words(title).as(asHeading)) }

func (c *cover) list(title string, t tone, items []string, where string) {
	if len(items) > 0 {
		c.heading(title)
	}
	for _, item := range capped(items, mostNotes, where) {
		c.paragraph(words(item).in(t))
	}
}

func (c *cover) figures(figures ...figure) {
	var labels, counts []cell
	for _, f := range figures {
		labels = append(labels, words(f.label).as(asLabel).in(f.tone.ifAny(f.n)))
		counts = append(counts, number(f.n).as(asFigure).in(f.tone.ifAny(f.n)))
	}
	c.add(20, labels...)
	c.add(29, counts...)
}

// header starts a small table whose first column is two wide.
func (c *cover) header(first string, rest ...string) int {
	var cells []cell
	for _, title := range rest {
		cells = append(cells, words(title).as(asHeader))
	}
	return c.across(2, 20, words(first).as(asHeader), cells...)
}

// area gives a chart one column of the rows from first to last.
func (c *cover) area(column, first, last int) string {
	ref := fmt.Sprintf("'%s'!$%s$%d:$%[2]s$%[4]d", c.name, columnName(column), first, last)
	var cells []cell
	for _, row := range c.rows[first-1 : last] {
		cells = append(cells, row[column])
	}
	if c.plotted == nil {
		c.plotted = map[string][]cell{}
	}
	c.plotted[ref] = cells
	return ref
}

func (b *book) addCover(c *cover, tab tone) {
	for _, cells := range c.rows {
		for _, cell := range cells {
			b.styles.id(cell.look)
		}
	}
	last, pagesTall := columnName(coverColumns-1), 0
	if c.printed > 0 {
		pagesTall = 1 // or a page would end in the middle of the charts
	}
	b.addSheet(c.name, fmt.Sprint("A1:", last, len(c.rows)), pagesTall, func(yield func([]cell, float64) bool) {
		for i, cells := range c.rows {
			if !yield(cells, c.heights[i]) {
				return
			}
		}
	})
	b.setProperties(c.name, tab)
	b.check(b.file.SetColWidth(c.name, "A", last, coverWidth))
	for _, m := range c.merges {
		b.check(b.file.MergeCell(c.name, m[0], m[1]))
	}
	maps.Copy(b.plotted, c.plotted)
	for _, p := range c.charts {
		b.check(b.file.AddChart(c.name, p.cell, p.chart))
	}
	if c.printed > 0 {
		b.defineName(c.name, "_xlnm.Print_Area", fmt.Sprintf("$A$1:$%s$%d", last, c.printed))
	}
}
