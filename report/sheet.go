package report

import (
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/xuri/excelize/v2"
)

// sheetRows is how many rows fit under a header. Only tests change it.
var sheetRows = excelize.TotalRows - 1

const (
	// excelize takes quadratic time over links, and Excel allows 65,530. Later
	// rows show the address as plain text.
	mostLinks = 1000

	filterButton = 5 // its width, and the indent

	narrow, medium, wide = 30, 40, 60 // the widths at which text starts to wrap
)

// A sheet is a table under a frozen header.
type sheet struct {
	name    string
	columns []column
	// above holds the rows over the header, which most sheets have in row 1. A
	// cell that is alone in its row spans the width of the first.
	above [][]cell
	// frozen counts the columns that stay in view. Such a sheet may print on several pages across.
	frozen int
	// rows can be ranged over more than once. It may reuse the slice it yields.
	rows iter.Seq[[]cell]
	// empty explains a table without rows.
	empty string
	tab   tone
}

// A column is as wide as its content, within limits.
type column struct {
	title       string
	least, most int
	// choices, if any, are offered in a drop-down list.
	choices []string
	// tone colours the header.
	tone tone
}

// fixed makes a column whose title wraps too.
func fixed(title string, width int) column { return column{title: title, least: width, most: width} }

func col(title string, most int) column { return column{title: title, most: most} }

// cols makes columns for short values.
func cols(titles ...string) []column {
	columns := make([]column, len(titles))
	for i, title := range titles {
		columns[i] = col(title, narrow)
	}
	return columns
}

// showLinks turns the addresses in the nth row of a table into what is shown.
func showLinks(cells []cell, n int) {
	for i := range cells {
		switch c := &cells[i]; {
		case c.look.form != asLink:
		case n >= min(mostLinks, sheetRows):
			c.look.form = asText
		case strings.Contains(c.text, "/settings/pages/"):
			c.text = "Page settings"
		default:
			c.text = "Portfolio settings"
		}
	}
}

// A survey is what must be known of a table before its first row is written.
type survey struct {
	rows   int
	widths []int
	links  [][2]string // cell and address
}

// survey also makes the styles that the rows will need, which must exist before
// excelize writes its part of the file.
func (b *book) survey(t *sheet) survey {
	s := survey{widths: make([]int, len(t.columns))}
	for i, c := range t.columns {
		s.widths[i] = c.least
		if titleWraps := c.least == c.most && c.most > 0; !titleWraps {
			s.widths[i] = max(c.least, len(c.title)+filterButton)
		}
	}
	for _, cells := range t.head() {
		for _, c := range cells {
			b.styles.id(c.look)
		}
	}
	for cells := range t.rows {
		for i, c := range cells {
			if c.look.form == asLink && s.rows < min(mostLinks, sheetRows) {
				s.links = append(s.links, [2]string{cellName(i, t.headerRow()+1+s.rows), c.text})
			}
		}
		showLinks(cells, s.rows)
		for i, c := range cells {
			b.styles.id(c.look)
			if s.widths[i] < t.columns[i].most {
				s.widths[i] = max(s.widths[i], min(c.width()+padding, t.columns[i].most))
			}
		}
		s.rows++
	}
	return s
}

// addTable adds t as one sheet, or as "Access", "Access 2" and so on.
func (b *book) addTable(t *sheet) {
	s := b.survey(t)
	for from := 0; from == 0 || from < s.rows; from += sheetRows {
		name := t.name
		if from > 0 {
			name = fmt.Sprint(t.name, " ", from/sheetRows+1)
		}
		b.addPart(t, name, s.widths, from, min(from+sheetRows, s.rows))
	}
	for _, link := range s.links {
		b.check(b.file.SetCellHyperLink(t.name, link[0], link[1], "External"))
	}
	if s.rows == 0 {
		b.explain(t)
	}
}

func (b *book) addPart(t *sheet, name string, widths []int, from, to int) {
	header := t.headerRow()
	last := header + to - from
	end := cellName(len(t.columns)-1, last)
	b.addSheet(name, "A1:"+end, 0, t.part(widths, from, to))
	b.check(b.file.AutoFilter(name, cellName(0, header)+":"+end, nil))
	b.setProperties(name, t.tab) // after the filter, which resets them
	b.pinHead(t, name)
	for i, c := range t.columns {
		b.check(b.file.SetColWidth(name, columnName(i), columnName(i), float64(widths[i])))
		if c.choices != nil && last > header {
			v := excelize.NewDataValidation(true)
			v.Sqref = cellName(i, header+1) + ":" + cellName(i, last)
			v.SetError(excelize.DataValidationErrorStyleWarning, c.title, "Choose "+strings.Join(c.choices, " or ")+".")
			b.check(errors.Join(v.SetDropList(c.choices), b.file.AddDataValidation(name, v)))
		}
	}
}

// part yields the header and the rows from one index up to another.
func (t *sheet) part(widths []int, from, to int) iter.Seq2[[]cell, float64] {
	return func(yield func([]cell, float64) bool) {
		for _, cells := range t.head() {
			if !yield(cells, t.headHeight(cells, widths)) {
				return
			}
		}
		n, known := 0, wrapping{}
		for cells := range t.rows {
			showLinks(cells, n)
			if n >= to || n >= from && !yield(cells, known.rowHeight(cells, widths)) {
				return
			}
			n++
		}
	}
}

// explain floats a text box over an empty table. In a cell, the same words
// would count as a row for filters and scripts.
func (b *book) explain(t *sheet) {
	colours := toneColours[notice]
	if t.tab == alarm {
		colours = toneColours[alarm]
	}
	b.check(b.file.AddShape(t.name, &excelize.Shape{
		Cell: cellName(0, t.headerRow()+2), Type: "rect", Width: 760, Height: 52, Fill: solid(colours.paper),
		Format:    excelize.GraphicOptions{OffsetX: 8, PrintObject: new(true)},
		Line:      excelize.LineOptions{Fill: solid(colours.paper)},
		Paragraph: []excelize.RichTextRun{{Text: t.empty, Font: &excelize.Font{Family: "Calibri", Size: 12, Color: colours.ink}}},
	}))
}
