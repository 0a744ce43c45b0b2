package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

const mostColumns = 16384 // as in a spreadsheet

var separatorLine = regexp.MustCompile(`^(?i)"?sep=([^\r\n"])"?[,;\t| ]*(\r\n|\r|\n)`)

// openDelimited reads CSV and its kin. The separator is the one with which a
// header appears, since commas are common within cells.
func openDelimited(data []byte, shape Shape) ([]Sheet, error) {
	content, garbled, err := decode(data)
	if err != nil {
		return nil, err
	}
	if garbled != nil && !shape.AnyCodePage {
		return nil, garbled
	}
	separators, line := ",;\t|", 1
	if m := separatorLine.FindStringSubmatch(content); m != nil && len(m[1]) == 1 {
		separators, content, line = m[1], content[len(m[0]):], 2 // spreadsheets neither show nor count this line
	}
	likeliest, most := Sheet{}, -1
	for i := range len(separators) {
		s := Sheet{Garbled: garbled, Scan: delimited{content, separators[i], shape.IsKey, line}.scan}
		err := s.Scan(func(r Row) error {
			if shape.IsHeader(r) {
				return ErrStop
			}
			return nil
		})
		if errors.Is(err, ErrStop) {
			return []Sheet{s}, nil
		}
		// Without a header, the likeliest separator gives the most telling error.
		if n := strings.Count(content, separators[i:i+1]); n > most {
			likeliest, most = s, n
		}
	}
	return []Sheet{likeliest}, nil
}

// delimited splits text as a spreadsheet does, which encoding/csv cannot: it
// drops empty lines, so that rows are misnumbered; it does not end a line at a
// lone CR; and it either refuses 5" in a comment or lets an open quote swallow
// the rest of the file.
type delimited struct {
	rest      string
	separator byte
	isKey     func(string) bool
	line      int
}

func (d delimited) scan(visit func(Row) error) error {
	for r := (Row{Number: 1}); d.rest != ""; r = (Row{Number: r.Number + 1, Cells: r.Cells[:0]}) {
		r.Line = d.line
		for column, last := 1, false; !last; column++ {
			text, ok := d.field()
			if !ok {
				return fmt.Errorf(`row %d: a quote (") opens a cell and is not closed, `+
					`which would swallow the rows below; close or remove it`, r.Number)
			}
			if text != "" {
				r.Cells = append(r.Cells, textCell(column, text))
			}
			r.Fields, r.Unended = column, d.rest == ""
			last = d.endField()
			if column > mostColumns {
				return fmt.Errorf("row %d has more than %d columns; %s", r.Number, mostColumns, saveCure)
			}
		}
		if len(r.Cells) > 0 {
			if err := visit(r); err != nil {
				return err
			}
		}
	}
	return nil
}

// bare takes the text up to the next separator or line end.
func (d *delimited) bare() string {
	i := 0
	for i < len(d.rest) && d.rest[i] != d.separator && d.rest[i] != '\n' && d.rest[i] != '\r' {
		i++
	}
	text := d.rest[:i]
	d.rest = d.rest[i:]
	return text
}

func (d *delimited) field() (text string, ok bool) {
	body, quoted := strings.CutPrefix(strings.TrimLeft(d.rest, " "), `"`)
	if !quoted {
		return d.bare(), true
	}
	end := 0
	for {
		i := strings.IndexByte(body[end:], '"')
		if i < 0 {
			return "", false
		}
		if end += i; !strings.HasPrefix(body[end:], `""`) {
			break
		}
		end += 2
	}
	text, d.rest = strings.ReplaceAll(body[:end], `""`, `"`), body[end+1:]
	tail := d.bare()
	if Blank(tail) {
		tail = ""
	}
	// A cell of several lines is sound only if it ends at its quote and holds no
	// row. Otherwise a later quote has closed a stray one.
	if i := strings.IndexAny(text, "\r\n"); i >= 0 {
		if tail != "" || d.holdsRow(text[i:]) {
			return "", false
		}
		d.line += lineAfter([]byte(text)) - 1
	}
	return text + tail, true
}

func (d *delimited) holdsRow(text string) bool {
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\r' || r == '\n' }) {
		cells := strings.SplitN(line, string(d.separator), mostColumns)
		if len(cells) > 1 && slices.ContainsFunc(cells, func(s string) bool { return d.isKey(strings.Trim(s, `"`)) }) {
			return true
		}
	}
	return false
}

// endField takes what ends a field, and reports whether that ends the row too.
func (d *delimited) endField() (last bool) {
	if d.rest == "" {
		return true
	}
	if last = d.rest[0] != d.separator; last {
		d.line++
	}
	if strings.HasPrefix(d.rest, "\r\n") {
		d.rest = d.rest[1:]
	}
	d.rest = d.rest[1:]
	return last
}
