package table

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// A grid turns a sheet's XML into rows.
type grid struct {
	*workbook
	tab     tab
	overlay overlay
	visit   func(Row) error

	hiddenColumns map[int]bool
	listedColumns int
	inData        bool // drawings have elements named row too
	inRow, inCell bool
	row           Row
	hiddenRow     bool
	column, size  int
	value         value
}

func (g *grid) take(t token) error {
	switch {
	case t.opens == "sheetData", t.closes == "sheetData":
		g.inData = t.opens != ""
	case t.opens == "col":
		return g.hideColumns(t)
	case !g.inData:
	case !g.nests(t):
		return damaged(fmt.Errorf("rows and cells do not open and close in turn, at row %d", g.row.Number))
	case t.opens == "row":
		return g.startRow(t)
	case t.opens == "c":
		return g.startCell(t)
	case t.closes == "c":
		return g.endCell()
	case t.closes == "row":
		return g.endRow()
	default:
		return g.value.take(t)
	}
	return nil
}

// nests checks the order of tags, which raw tokens leave to their reader.
func (g *grid) nests(t token) (ok bool) {
	switch opens := t.opens != ""; cmp.Or(t.opens, t.closes) {
	case "row":
		ok, g.inRow = g.inRow != opens && !g.inCell, opens
	case "c":
		ok, g.inCell = g.inCell != opens && g.inRow, opens
	default:
		ok = true
	}
	return ok
}

// isHidden knows a row or column that is hidden, or dragged down to nothing.
func isHidden(t token, measure string) bool {
	if size := t.attr(measure); size != "" {
		if n, err := strconv.ParseFloat(size, 64); err == nil && n == 0 {
			return true
		}
	}
	return t.flag("hidden")
}

func (g *grid) hideColumns(t token) error {
	if !isHidden(t, "width") {
		return nil
	}
	if g.hiddenColumns == nil {
		g.hiddenColumns = map[int]bool{}
	}
	for c := max(1, t.number("min")); c <= min(t.number("max"), mostColumns); c++ {
		if g.listedColumns++; g.listedColumns > 16*mostColumns {
			return damaged(errors.New("it lists the same columns over and over"))
		}
		g.hiddenColumns[c] = true
	}
	return nil
}

// startRow and startCell count on where the optional position is left out.
func (g *grid) startRow(t token) (err error) {
	n := g.row.Number + 1
	if position := t.attr("r"); position != "" {
		n, err = strconv.Atoi(position)
	}
	if err != nil || n <= g.row.Number || n > excelize.TotalRows {
		return damaged(fmt.Errorf("row %d is followed by an impossible row number", g.row.Number))
	}
	g.row, g.hiddenRow, g.column, g.size = Row{Number: n, Cells: g.row.Cells[:0]}, isHidden(t, "ht"), 0, 0
	return nil
}

func (g *grid) startCell(t token) (err error) {
	position := t.attr("r")
	n, letters := g.column+1, strings.TrimRight(position, "0123456789")
	if letters != "" {
		n, err = excelize.ColumnNameToNumber(letters[:min(len(letters), len("XFD")+1)])
	}
	if err != nil || n <= g.column || n > mostColumns {
		return damaged(fmt.Errorf("row %d has a cell in an impossible column", g.row.Number))
	}
	if digits := position[len(letters):]; digits != "" {
		// A spreadsheet would show the cell in that row, beside somebody else.
		if row, _ := strconv.Atoi(digits); row != g.row.Number {
			if err := g.moveTo(row); err != nil {
				return err
			}
		}
	}
	g.column = n
	g.value = value{
		kind: t.attr("t"), style: g.style(t.attr("s")),
		stored: cellText{text: g.value.stored.text[:0]}, inline: cellText{text: g.value.inline.text[:0]},
	}
	return nil
}

// moveTo lets the first cell of a row say which row it is.
func (g *grid) moveTo(row int) error {
	if g.column > 0 || row < g.row.Number || row > excelize.TotalRows {
		return damaged(fmt.Errorf("row %d holds a cell of row %d", g.row.Number, row))
	}
	g.row.Number = row
	return nil
}

func (g *grid) endCell() error {
	c, ok := g.shown(g.column, &g.value)
	if !ok {
		return damaged(fmt.Errorf("row %d refers to text that is not there", g.row.Number))
	}
	// The other cells of such a formula look empty, so no doubt could stick to them.
	if c.Doubt == errNoResult && g.value.fills != "" {
		if a, ok := parseArea(g.value.fills); ok && !a.single() {
			return Sheet{Name: g.tab.name}.Fault(g.row.Number, g.column, errNoResult)
		}
	}
	if g.size += len(c.Text); g.size > longestToken {
		return fmt.Errorf("row %d holds more than %d MB of text; shorten it", g.row.Number, longestToken/mb)
	}
	if !c.Empty() {
		c.Hidden = g.tab.hidden || g.hiddenColumns[g.column]
		g.row.Cells = append(g.row.Cells, c)
	}
	return nil
}

func (g *grid) endRow() error {
	cells, err := g.overlay.cover(g.row, g.hiddenRow)
	if err != nil {
		return err
	}
	own := false
	g.visitedBytes += int64(g.size + len(g.overlay.open)*len("<c></c>"))
	for _, c := range cells {
		own = own || !c.FromAbove
		if c.FromAbove {
			g.visitedBytes += int64(len(c.Text))
		}
	}
	if g.visitedBytes > 2*g.limits.Unzipped { // a sheet is scanned at most twice
		return g.tooLarge()
	}
	if !own {
		return nil // it only makes the merged cells above it taller
	}
	return g.visit(Row{Number: g.row.Number, Cells: cells})
}
