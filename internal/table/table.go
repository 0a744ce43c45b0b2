// Package table reads a workbook or a CSV file, as people save it, into rows of
// the text that they saw. It knows nothing of what the rows mean.
//
// Start at [ReadFile] and [Open]. Rows are streamed, and numbered as a
// spreadsheet shows them.
package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// A Sheet is a grid of text.
type Sheet struct {
	Name string // empty for a CSV file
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

// A Row holds only the cells with text, so that a far column costs nothing.
type Row struct {
	Number int
	Cells  []Cell
}

// A Cell is the text in one column of a Row.
type Cell struct {
	Column int // from 1
	Text   string
}

// At returns the text in a column.
func (r Row) At(column int) string {
	for _, c := range r.Cells {
		if c.Column == column {
			return c.Text
		}
	}
	return ""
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
