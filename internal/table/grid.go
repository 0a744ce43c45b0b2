package table

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// cellText joins the runs of a cell's text.
type cellText struct {
	text             []byte
	inside, phonetic bool
}

func (c *cellText) take(t token) error {
	switch {
	case t.opens == "rPh", t.closes == "rPh": // a reading aid that Japanese Excel adds
		c.phonetic = t.opens != ""
	case t.opens == "t", t.opens == "v", t.closes == "t", t.closes == "v":
		c.inside = t.opens != ""
	case c.inside && !c.phonetic:
		if c.text = append(c.text, t.text...); len(c.text) > longestToken {
			return damaged(errors.New("a cell is longer than a spreadsheet allows"))
		}
	}
	return nil
}

func (c *cellText) finish() string {
	s := unescape(string(c.text))
	c.text = c.text[:0]
	return s
}

var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func unescape(s string) string {
	if !strings.Contains(s, "_x") {
		return s
	}
	return escaped.ReplaceAllStringFunc(s, func(m string) string {
		code, _ := strconv.ParseUint(m[2:6], 16, 16) // the pattern admits only four hex digits
		return string(rune(code))
	})
}

// A grid turns a sheet's XML into rows.
type grid struct {
	*archive
	visit func(Row) error

	row          Row
	column, size int
	isShared     bool
	value        cellText
}

func (g *grid) take(t token) error {
	switch {
	case t.opens == "row":
		return g.startRow(t.attr("r"))
	case t.opens == "c":
		g.isShared, g.value = t.attr("t") == "s", cellText{text: g.value.text[:0]}
		return g.startCell(t.attr("r"))
	case t.closes == "c":
		return g.endCell()
	case t.closes == "row" && len(g.row.Cells) > 0:
		return g.visit(g.row)
	}
	return g.value.take(t)
}

// startRow and startCell count on where the optional position is left out.
func (g *grid) startRow(position string) (err error) {
	n := g.row.Number + 1
	if position != "" {
		n, err = strconv.Atoi(position)
	}
	if err != nil || n <= g.row.Number || n > excelize.TotalRows {
		return damaged(fmt.Errorf("row %d is followed by an impossible row number", g.row.Number))
	}
	g.row, g.column, g.size = Row{n, g.row.Cells[:0]}, 0, 0
	return nil
}

func (g *grid) startCell(position string) (err error) {
	n := g.column + 1
	if letters := strings.TrimRight(position, "0123456789"); letters != "" {
		n, err = excelize.ColumnNameToNumber(letters[:min(len(letters), len("XFD")+1)])
	}
	if err != nil || n <= g.column || n > mostColumns {
		return damaged(fmt.Errorf("row %d has a cell in an impossible column", g.row.Number))
	}
	g.column = n
	return nil
}

func (g *grid) endCell() error {
	s := g.value.finish()
	if g.isShared && s != "" {
		i, err := strconv.Atoi(strings.TrimSpace(s))
		if err != nil || i < 0 || i >= len(g.shared) {
			return damaged(fmt.Errorf("row %d refers to text that is not there", g.row.Number))
		}
		s = g.shared[i]
	}
	if g.looked += int64(len(s)); g.looked > 2*g.limits.Unzipped { // a sheet is scanned at most twice
		return g.tooLarge()
	}
	if g.size += len(s); g.size > longestToken {
		return fmt.Errorf("row %d holds more than %d MB of text; shorten it", g.row.Number, longestToken/mb)
	}
	if s != "" {
		g.row.Cells = append(g.row.Cells, Cell{g.column, s})
	}
	return nil
}
