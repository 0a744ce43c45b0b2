package xlsx

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
)

// MaxText is how many characters a cell keeps. Excel calls a file with a longer cell damaged.
const MaxText = 32767

const letters = 26

// A Cell is text or a number. The zero Cell is empty.
type Cell struct {
	Text    string
	number  float64
	numeric bool
	look    look
	// label is what a link shows in place of its address.
	label string
}

// Link makes a cell that opens an address. Past the rows that can have links, it shows the address instead of the label.
func Link(address, label string) Cell {
	return Cell{Text: address, label: label, look: look{style: asLink}}
}

// Text makes a cell of any text.
func Text[S ~string](s S) Cell { return Cell{Text: string(s)} }

// Number makes a cell of a whole number.
func Number[N ~int | ~int64](n N) Cell {
	return Cell{number: float64(n), numeric: true, look: look{style: asNumber}}
}

// Time is a real date in UTC, or empty for the zero time.
func Time(t time.Time) Cell {
	if t.IsZero() {
		return Cell{}
	}
	const day, unixEpoch = 24 * 60 * 60, 25569 // Excel counts days from 1899-12-30
	return Cell{number: unixEpoch + float64(t.Unix())/day, numeric: true, look: look{style: asTime}}
}

// IsEmpty reports whether the cell has neither text nor a number.
func (c Cell) IsEmpty() bool { return !c.numeric && c.Text == "" }

// Style returns what [Cell.As] has set.
func (c Cell) Style() Style { return c.look.style }

// In returns the cell in the colours of a tone.
func (c Cell) In(t Tone) Cell {
	c.look.tone = t
	return c
}

// As returns the cell in a style.
func (c Cell) As(s Style) Cell {
	c.look.style = s
	return c
}

// appendRow encodes one row of a sheet; a height of 0 is the default.
func (s *styles) appendRow(b []byte, row int, height float64, cells []Cell) []byte {
	name := strconv.AppendInt(make([]byte, 0, 8), int64(row), 10)
	b = append(append(b, `<row r="`...), name...)
	if height > 0 {
		b = strconv.AppendFloat(append(b, `" customHeight="1" ht="`...), height, 'f', -1, 64)
	}
	b = append(b, `">`...)
	for i, c := range cells {
		b = append(appendColumn(append(b, `<c r="`...), i), name...)
		b = strconv.AppendInt(append(b, `" s="`...), int64(s.id(c.look)), 10)
		switch {
		case c.numeric:
			b = append(strconv.AppendFloat(append(b, `"><v>`...), c.number, 'f', -1, 64), `</v></c>`...)
		case c.Text == "":
			b = append(b, `"/>`...)
		default:
			b = append(appendText(append(b, `" t="inlineStr"><is>`...), c.Text), `</is></c>`...)
		}
	}
	return append(b, `</row>`...)
}

// appendColumn appends a column's letters, up to ZZ. It is small enough to be inlined.
func appendColumn(b []byte, i int) []byte {
	if i >= letters {
		b = append(b, 'A'+byte(i/letters-1))
		i %= letters
	}
	return append(b, 'A'+byte(i))
}

func columnName(i int) string { return string(appendColumn(nil, i)) }

func cellName(column, row int) string { return columnName(column) + strconv.Itoa(row) }

// Spreadsheets decode _x0020_ as a space. LibreOffice takes fewer digits too.
var looksEscaped = regexp.MustCompile(`^_x[0-9A-Fa-f]{1,4}_`)

func appendText(b []byte, s string) []byte {
	s = text.Shorten(text.Line(s), MaxText)
	if strings.HasPrefix(s, " ") || strings.HasSuffix(s, " ") {
		b = append(b, `<t xml:space="preserve">`...)
	} else {
		b = append(b, `<t>`...)
	}
	hasMarkup := strings.IndexByte(s, '&') >= 0 || strings.IndexByte(s, '<') >= 0 || strings.IndexByte(s, '>') >= 0
	if !hasMarkup && !strings.Contains(s, "_x") {
		return append(append(b, s...), `</t>`...)
	}
	for i := range len(s) {
		switch c := s[i]; {
		case c == '&':
			b = append(b, "&amp;"...)
		case c == '<':
			b = append(b, "&lt;"...)
		case c == '>':
			b = append(b, "&gt;"...)
		case c == '_' && strings.HasPrefix(s[i:], "_x") && looksEscaped.MatchString(s[i:]):
			b = append(b, "_x005F_"...)
		default:
			b = append(b, c)
		}
	}
	return append(b, `</t>`...)
}
