package xlsx

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// MaxRows is how many rows fit under a header. Only tests change it.
var MaxRows = excelize.TotalRows - 1

// MaxLinkRows is how many rows of a table get links. Later rows show the address as
// plain text: excelize takes quadratic time over links, and Excel allows 65,530.
const MaxLinkRows = 1000

// The usual widths at which a column's text starts to wrap, in characters.
const (
	NarrowWidth = 30
	MediumWidth = 40
	WideWidth   = 60
)

const filterButton = 5 // its width, and the indent

// A Table is a sheet of rows under a frozen header.
type Table struct {
	Name    string
	Columns []Column
	// Rows is ranged over more than once. It may reuse the slice it yields; see [Rows].
	Rows iter.Seq[[]Cell]
	// IfEmpty explains a table without rows.
	IfEmpty string

	// The rest is optional.

	Tab Tone
	// Above holds rows over the header. A cell that is alone in its row spans the width of the first.
	Above [][]Cell
	// Frozen counts the columns that stay in view. Such a sheet may print on several pages across.
	Frozen int
}

// A Column is as wide as its content, within limits.
type Column struct {
	Title              string
	MinWidth, MaxWidth int
	// Choices, if any, are offered in a drop-down list.
	Choices []string
	// Tone colours the header.
	Tone Tone
}

// Narrow makes columns for short values.
func Narrow(titles ...string) []Column { return UpTo(NarrowWidth, titles...) }

// Medium makes columns for a phrase.
func Medium(titles ...string) []Column { return UpTo(MediumWidth, titles...) }

// Wide makes columns for a sentence.
func Wide(titles ...string) []Column { return UpTo(WideWidth, titles...) }

// UpTo makes columns whose text wraps at the given width.
func UpTo(width int, titles ...string) []Column {
	columns := make([]Column, len(titles))
	for i, title := range titles {
		columns[i] = Column{Title: title, MaxWidth: width}
	}
	return columns
}

// Fixed makes a column whose title wraps too.
func Fixed(title string, width int) Column {
	return Column{Title: title, MinWidth: width, MaxWidth: width}
}

// Rows makes a row of each item. row appends to the slice it is given, so
// that all rows share one.
func Rows[T any](items iter.Seq[T], row func([]Cell, T) []Cell) iter.Seq[[]Cell] {
	return func(yield func([]Cell) bool) {
		var cells []Cell
		for item := range items {
			if cells = row(cells[:0], item); !yield(cells) {
				return
			}
		}
	}
}

// showLinks turns the addresses in the nth row of a table into what is shown.
func (t *Table) showLinks(cells []Cell, n int) {
	for i := range cells {
		switch c := &cells[i]; {
		case c.look.style != asLink:
		case n >= min(MaxLinkRows, MaxRows):
			c.look.style = asText
		default:
			c.Text = c.label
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
func (b *Book) survey(t *Table) survey {
	s := survey{widths: make([]int, len(t.Columns))}
	for i, c := range t.Columns {
		s.widths[i] = c.MinWidth
		if titleWraps := c.MinWidth == c.MaxWidth && c.MaxWidth > 0; !titleWraps {
			s.widths[i] = max(c.MinWidth, len(c.Title)+filterButton)
		}
	}
	for _, cells := range t.head() {
		for _, c := range cells {
			b.styles.id(c.look)
		}
	}
	for cells := range t.Rows {
		for i, c := range cells {
			if c.look.style == asLink && s.rows < min(MaxLinkRows, MaxRows) {
				s.links = append(s.links, [2]string{cellName(i, t.headerRow()+1+s.rows), c.Text})
			}
		}
		t.showLinks(cells, s.rows)
		for i, c := range cells {
			b.styles.id(c.look)
			if s.widths[i] < t.Columns[i].MaxWidth {
				s.widths[i] = max(s.widths[i], min(c.width()+padding, t.Columns[i].MaxWidth))
			}
		}
		s.rows++
	}
	return s
}

// AddTable adds t as one sheet, or as "Access", "Access 2" and so on.
func (b *Book) AddTable(t *Table) {
	s := b.survey(t)
	for from := 0; from == 0 || from < s.rows; from += MaxRows {
		name := t.Name
		if from > 0 {
			name = fmt.Sprint(t.Name, " ", from/MaxRows+1)
		}
		b.addPart(t, name, s.widths, from, min(from+MaxRows, s.rows))
	}
	for _, link := range s.links {
		b.check(b.file.SetCellHyperLink(t.Name, link[0], link[1], "External"))
	}
	if s.rows == 0 {
		b.explain(t)
	}
}

func (b *Book) addPart(t *Table, name string, widths []int, from, to int) {
	header := t.headerRow()
	last := header + to - from
	end := cellName(len(t.Columns)-1, last)
	b.addSheet(name, "A1:"+end, 0, t.part(widths, from, to))
	b.check(b.file.AutoFilter(name, cellName(0, header)+":"+end, nil))
	b.setProperties(name, t.Tab) // after the filter, which resets them
	b.pinHead(t, name)
	for i, c := range t.Columns {
		b.check(b.file.SetColWidth(name, columnName(i), columnName(i), float64(widths[i])))
		if c.Choices != nil && last > header {
			v := excelize.NewDataValidation(true)
			v.Sqref = cellName(i, header+1) + ":" + cellName(i, last)
			v.SetError(excelize.DataValidationErrorStyleWarning, c.Title, "Choose "+strings.Join(c.Choices, " or ")+".")
			b.check(errors.Join(v.SetDropList(c.Choices), b.file.AddDataValidation(name, v)))
		}
	}
}

// part yields the header and the rows from one index up to another.
func (t *Table) part(widths []int, from, to int) iter.Seq2[[]Cell, float64] {
	return func(yield func([]Cell, float64) bool) {
		for _, cells := range t.head() {
			if !yield(cells, t.headHeight(cells, widths)) {
				return
			}
		}
		n, known := 0, lineCounts{}
		for cells := range t.Rows {
			t.showLinks(cells, n)
			if n >= to {
				return
			}
			if n >= from && !yield(cells, known.rowHeight(cells, widths)) {
				return
			}
			n++
		}
	}
}

// explain floats a text box over an empty table. In a cell, the same words
// would count as a row for filters and scripts.
func (b *Book) explain(t *Table) {
	colours := toneColours[Notice]
	if t.Tab == Alarm {
		colours = toneColours[Alarm]
	}
	b.check(b.file.AddShape(t.Name, &excelize.Shape{
		Cell: cellName(0, t.headerRow()+2), Type: "rect", Width: 760, Height: 52, Fill: solid(colours.paper),
		Format:    excelize.GraphicOptions{OffsetX: 8, PrintObject: new(true)},
		Line:      excelize.LineOptions{Fill: solid(colours.paper)},
		Paragraph: []excelize.RichTextRun{{Text: t.IfEmpty, Font: &excelize.Font{Family: "Calibri", Size: 12, Color: colours.ink}}},
	}))
}

func (t *Table) headerRow() int { return len(t.Above) + 1 }

// head returns the rows down to the header.
func (t *Table) head() [][]Cell {
	var header []Cell
	for _, c := range t.Columns {
		header = append(header, Text(c.Title).As(asHeader).In(c.Tone))
	}
	return append(slices.Clone(t.Above), header)
}

// FirstRow returns the text of the first row.
func (t *Table) FirstRow() []string {
	var titles []string
	for _, c := range t.head()[0] {
		titles = append(titles, c.Text)
	}
	return titles
}

// span is how many columns a lone cell above the header takes.
func (t *Table) span() int { return min(len(t.Above[0]), len(t.Columns)) }

func (t *Table) headHeight(cells []Cell, widths []int) float64 {
	const margin = 7
	lines := 1
	for i, c := range cells[:min(len(cells), len(widths))] {
		room := widths[i]
		if len(cells) == 1 && t.Above != nil {
			for _, w := range widths[1:t.span()] {
				room += w
			}
		}
		lines = max(lines, c.lines(room))
	}
	return float64(lines*lineHeight + margin)
}

// pinHead keeps the head and the frozen columns in view, on the screen and on every printed page.
func (b *Book) pinHead(t *Table, name string) {
	const columnsOnPaper = 14
	header := t.headerRow()
	firstFree := cellName(t.Frozen, header+1)
	panes := &excelize.Panes{Freeze: true, XSplit: t.Frozen, YSplit: header, TopLeftCell: firstFree, ActivePane: "bottomLeft"}
	repeated := fmt.Sprint("$1:$", header)
	if t.Frozen > 0 {
		panes.ActivePane = "bottomRight"
		repeated = fmt.Sprintf("$A:$%s,'%s'!%s", columnName(t.Frozen-1), name, repeated)
		b.check(b.file.SetPageLayout(name, &excelize.PageLayoutOptions{FitToWidth: new(max(1, len(t.Columns)/columnsOnPaper))}))
	}
	b.check(b.file.SetPanes(name, panes))
	b.defineName(name, "_xlnm.Print_Titles", repeated)
	for i, cells := range t.Above {
		if len(cells) == 1 {
			b.check(b.file.MergeCell(name, cellName(0, i+1), cellName(t.span()-1, i+1)))
		}
	}
}
