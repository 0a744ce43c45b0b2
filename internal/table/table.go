// Package table reads a workbook or a CSV file, as people save it, into rows of
// the text that they saw. It knows nothing of what the rows mean.
//
// Start at [ReadFile] and [Open]. Rows are streamed, and numbered as a
// spreadsheet shows them. Where the file does not settle what was seen, the cell
// carries a doubt, which matters only if the caller needs that cell: see [Row.Cell].
//
// Workbooks are read with encoding/xml, because excelize takes broken XML for the end of a sheet, and would drop rows silently.
package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/xuri/excelize/v2"
)

// A Sheet is a grid of text.
type Sheet struct {
	Name   string // empty for a CSV file
	Hidden bool
	// Garbled says why the letters beyond ASCII cannot be relied on; see [Shape.AnyCodePage].
	Garbled error
	// Scan visits the rows from the top, until visit returns an error. It can be
	// called again. The Row is valid only during the visit.
	Scan func(visit func(Row) error) error
}

// ErrStop is for a visitor that has seen enough.
var ErrStop = errors.New("stop scanning")

// Place locates a row for an error message.
func (s Sheet) Place(row int) string {
	if s.Name == "" {
		return fmt.Sprintf("row %d", row)
	}
	return fmt.Sprintf("sheet %q, row %d", s.Name, row)
}

// Fault is the error for one cell. The cause continues the sentence "cell I2 ...".
func (s Sheet) Fault(row, column int, cause error) error {
	return fmt.Errorf("%s: cell %s %w", s.Place(row), cellName(column, row), cause)
}

func cellName(column, row int) string {
	letters, _ := excelize.ColumnNumberToName(column) // no reader passes mostColumns
	return fmt.Sprint(letters, row)
}

// A Row holds only the cells that are not empty, from the left, so that a far
// column costs nothing.
type Row struct {
	Number int
	Cells  []Cell

	// The rest is known only for a text file.

	Line   int // on which the row starts; a cell can hold several lines
	Fields int // empty ones too
	// Unended is set where the file stops without a line end, as one that is cut off does.
	Unended bool
}

// A Cell is what a Row shows in one column, or in several that are merged.
type Cell struct {
	Column, Last int // from 1
	// Text has a date as 2006-01-02, a time as 15:04:05, and a switch as TRUE or FALSE.
	Text string
	// Doubt says why Text cannot be relied on, as the cause for [Sheet.Fault].
	Doubt *Doubt
	// Date is set where a workbook stores a date, and not text that spells one.
	Date bool
	// FromAbove is set in the lower rows of a merged cell, which all show its text.
	FromAbove bool
	// FromLeft is set by [Row.Cell] in the later columns of a merged cell.
	FromLeft bool
	// Hidden is set in a hidden column or sheet, but not in a hidden row: filtering
	// is how people work through a list.
	Hidden bool
}

// A Doubt is why a cell's text may not be what its author saw or meant.
type Doubt struct {
	Cause string // continues the sentence "cell I2 ..."
	Cure  string
}

func (d *Doubt) Error() string { return d.Cause + "; " + d.Cure }

// Empty reports whether the cell is known to hold nothing.
func (c Cell) Empty() bool { return c.Text == "" && c.Doubt == nil }

// Blank reports whether the cell is known to show nothing.
func (c Cell) Blank() bool { return Blank(c.Text) && c.Doubt == nil }

var errMergedAcross = &Doubt{
	"is merged with the cell to its left, so that its text is under two headers",
	"unmerge them, and fill in each",
}

// Cell returns what the row shows in a column. The text of a cell that is merged
// across columns belongs to the first; in the others there is only a doubt.
func (r Row) Cell(column int) Cell {
	i, _ := slices.BinarySearchFunc(r.Cells, column, func(c Cell, column int) int { return c.Last - column })
	switch {
	case i == len(r.Cells) || r.Cells[i].Column > column:
	case r.Cells[i].Column == column:
		return r.Cells[i]
	case !r.Cells[i].Blank():
		return Cell{Column: column, Last: column, Doubt: errMergedAcross, FromLeft: true}
	}
	return Cell{Column: column, Last: column}
}

// Blank reports whether nothing of s can be seen.
func Blank(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return !unicode.IsSpace(r) && !unicode.Is(unicode.Cf, r) })
}

// SameTitle ignores case, and all but letters and digits.
func SameTitle(text, title string) bool {
	for _, r := range text {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			continue
		}
		title = strings.TrimLeft(title, " -()'_")
		if title == "" || unicode.ToLower(r) != unicode.ToLower(rune(title[0])) {
			return false
		}
		title = title[1:]
	}
	return strings.Trim(title, ")") == ""
}

// Has reports whether the row holds all the titles.
func (r Row) Has(titles ...string) bool {
	for _, title := range titles {
		if !slices.ContainsFunc(r.Cells, func(c Cell) bool { return SameTitle(c.Text, title) }) {
			return false
		}
	}
	return true
}
