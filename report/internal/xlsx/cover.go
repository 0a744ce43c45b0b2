package xlsx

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
	maxParagraph = 600 // characters, so that one name cannot fill the page
)

// A Cover is the first sheet of a workbook, laid out from top to bottom.
type Cover struct {
	name    string
	rows    [][]Cell
	heights []float64
	merges  [][2]string
	charts  []placedChart
	plotted map[string][]Cell
	// printed is the last row that goes on paper; 0 means all.
	printed int
}

type placedChart struct {
	anchor string
	chart  *excelize.Chart
}

// NewCover starts a sheet for [Book.AddCover].
func NewCover(name string) *Cover { return &Cover{name: name} }

// A Figure is a count shown large.
type Figure struct{ label, count Cell }

// NewFigure makes a figure, which has its tone only above zero.
func NewFigure(label string, n int, t Tone) Figure {
	return Figure{Text(label).As(asLabel).In(t.IfAny(n)), Number(n).As(asFigure).In(t.IfAny(n))}
}

// add appends a row and returns its number.
func (c *Cover) add(height float64, cells ...Cell) int {
	c.rows, c.heights = append(c.rows, cells), append(c.heights, height)
	return len(c.rows)
}

// across appends a row whose first cell spans the given number of columns.
func (c *Cover) across(span int, height float64, first Cell, rest ...Cell) {
	cells := []Cell{first}
	for len(cells) < span {
		cells = append(cells, Cell{look: first.look})
	}
	row := c.add(height, append(cells, rest...)...)
	c.merges = append(c.merges, [2]string{cellName(0, row), cellName(span-1, row)})
}

// Paragraph adds a cell across the whole sheet.
func (c *Cover) Paragraph(p Cell) {
	p.Text = text.Shorten(p.Text, maxParagraph)
	c.across(coverColumns, float64(lineHeight*p.lines(coverColumns*coverWidth)+5), p)
}

// Note adds a paragraph in grey.
func (c *Cover) Note(s string) { c.Paragraph(Text(s).As(AsNote)) }

// Head adds the title, a note below it, and the verdict as a banner.
func (c *Cover) Head(title, subtitle, verdict string, t Tone) {
	c.across(coverColumns, 30, Text(title).As(asTitle))
	c.Note(subtitle)
	// The banner's letters are wider by a quarter, and its lines higher.
	banner := Text(verdict).As(asBanner).In(t)
	lines := min(max(2, banner.lines(coverColumns*coverWidth*4/5)), 20)
	c.across(coverColumns, float64(20*lines+6), banner)
}

// Heading starts a section.
func (c *Cover) Heading(title string) { c.across(coverColumns, 28, Text(title).As(asHeading)) }

// Figures adds up to eight figures side by side.
func (c *Cover) Figures(figures ...Figure) {
	var labels, counts []Cell
	for _, f := range figures {
		labels = append(labels, f.label)
		counts = append(counts, f.count)
	}
	c.add(20, labels...)
	c.add(29, counts...)
}

// TableHeader starts a small table whose first column is two wide.
func (c *Cover) TableHeader(first string, rest ...string) {
	var cells []Cell
	for _, title := range rest {
		cells = append(cells, Text(title).As(asHeader))
	}
	c.across(2, 20, Text(first).As(asHeader), cells...)
}

// TableRow adds a row under a [Cover.TableHeader].
func (c *Cover) TableRow(first string, rest ...Cell) {
	label := Text(first)
	c.across(2, lineCounts{}.rowHeight([]Cell{label}, []int{2 * coverWidth}), label, rest...)
}

// Definition adds a row of a term, its count, and what it means.
func (c *Cover) Definition(term Cell, n int, meaning string) {
	cells := make([]Cell, coverColumns)
	cells[0], cells[1], cells[2] = term, Number(n), Text(meaning)
	row := c.add(lineHeight+5, cells...)
	c.merges = append(c.merges, [2]string{cellName(2, row), cellName(coverColumns-1, row)})
}

// AddCover adds c as the next sheet.
func (b *Book) AddCover(c *Cover, tab Tone) {
	for _, cells := range c.rows {
		for i := range cells {
			b.styles.id(cells[i].look)
		}
	}
	last, pagesTall := columnName(coverColumns-1), 0
	if c.printed > 0 {
		pagesTall = 1 // or a page would end in the middle of the charts
	}
	b.addSheet(c.name, fmt.Sprint("A1:", last, len(c.rows)), pagesTall, func(yield func([]Cell, float64) bool) {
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
		b.check(b.file.AddChart(c.name, p.anchor, p.chart))
	}
	if c.printed > 0 {
		b.defineName(c.name, "_xlnm.Print_Area", fmt.Sprintf("$A$1:$%s$%d", last, c.printed))
	}
}
