package report

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
)

const (
	cellLimit = 32767 // characters; Excel calls a file with a longer cell damaged
	letters   = 26
)

// A cell is text or a number. There is no way to make it a formula.
type cell struct {
	text    string
	number  float64
	numeric bool
	look    look
}

func words[S ~string](s S) cell { return cell{text: string(s)} }

func list[S ~string](items []S) cell { return words(text.Join(items)) }

func number[N ~int | ~int64](n N) cell {
	return cell{number: float64(n), numeric: true, look: look{form: asNumber}}
}

// instant is a real date in UTC, or empty for the zero time.
func instant(t time.Time) cell {
	if t.IsZero() {
		return cell{}
	}
	const day, unixEpoch = 24 * 60 * 60, 25569 // Excel counts days from 1899-12-30
	return cell{number: unixEpoch + float64(t.Unix())/day, numeric: true, look: look{form: asTime}}
}

func (c cell) in(t tone) cell {
	c.look.tone = t
	return c
}

func (c cell) as(f form) cell {
	c.look.form = f
	return c
}

// appendRow encodes one row of a sheet; a height of 0 is the default.
func (s *styles) appendRow(b []byte, row int, height float64, cells []cell) []byte {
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
		case c.text == "":
			b = append(b, `"/>`...)
		default:
			b = append(appendText(append(b, `" t="inlineStr"><is>`...), c.text), `</is></c>`...)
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
	s = text.Shorten(text.Line(s), cellLimit)
	if strings.HasPrefix(s, " ") || strings.HasSuffix(s, " ") {
		b = append(b, `<t xml:space="preserve">`...)
	} else {
		b = append(b, `<t>`...)
	}
	if strings.IndexByte(s, '&') < 0 && strings.IndexByte(s, '<') < 0 && strings.IndexByte(s, '>') < 0 && !strings.Contains(s, "_x") {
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
