package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

const mostMerges = 2_000_000

var errMergedUnseen = &Doubt{
	"is merged over a hidden row, for which it may not be meant",
	"show all rows, unmerge it, and fill in each row",
}

// An area is a range of cells.
type area struct{ top, left, bottom, right int }

func parseArea(reference string) (area, bool) {
	from, to, _ := strings.Cut(reference, ":")
	left, top, err1 := excelize.CellNameToCoordinates(from)
	right, bottom, err2 := excelize.CellNameToCoordinates(cmp.Or(to, from))
	return area{min(top, bottom), min(left, right), max(top, bottom), max(left, right)}, err1 == nil && err2 == nil
}

func (a area) single() bool { return a.top == a.bottom && a.left == a.right }

// readMerges returns a sheet's merged areas from the top left. A sheet lists them
// after its rows, so they take a pass of their own. Most sheets have none, which
// a search shows in a fraction of the time.
func (w *workbook) readMerges(part string) (areas []area, err error) {
	if n, err := w.count(part, "mergeCell", 1); n == 0 {
		return nil, err
	}
	err = w.walk(part, func(t token) error {
		if t.opens != "mergeCell" {
			return nil
		}
		a, ok := parseArea(t.name("ref"))
		if !ok {
			return damaged(fmt.Errorf("it merges the impossible cells %q", t.name("ref")))
		}
		if w.merges++; w.merges > mostMerges {
			return fmt.Errorf("the workbook has more than %d merged cells; unmerge them", mostMerges)
		}
		if !a.single() {
			areas = append(areas, a)
		}
		return nil
	})
	slices.SortFunc(areas, func(a, b area) int { return cmp.Or(a.top-b.top, a.left-b.left) })
	return slices.Compact(areas), err
}

// An overlay lays merged areas over the rows as they pass. An area shows its top
// left cell. The cells that it covers can keep old values, which nobody sees.
type overlay struct {
	waiting []area
	open    []merge // those that reach the current row, from the left
	spare   []Cell
}

type merge struct {
	area
	shown Cell
}

// advance moves on to a row.
func (o *overlay) advance(r Row) error {
	o.open = slices.DeleteFunc(o.open, func(m merge) bool { return m.bottom < r.Number })
	before := len(o.open)
	for ; len(o.waiting) > 0 && o.waiting[0].top <= r.Number; o.waiting = o.waiting[1:] {
		m := merge{area: o.waiting[0]}
		if m.top == r.Number {
			m.shown = r.Cell(m.left)
		}
		if m.bottom >= r.Number {
			o.open = append(o.open, m)
		}
	}
	if len(o.open) == before {
		return nil
	}
	slices.SortFunc(o.open, func(a, b merge) int { return a.left - b.left })
	for i, m := range o.open[1:] {
		if m.left <= o.open[i].right {
			return damaged(fmt.Errorf("merged cells overlap at %s", cellName(m.left, r.Number)))
		}
	}
	return nil
}

// cover returns the cells that a row shows.
func (o *overlay) cover(r Row, hidden bool) ([]Cell, error) {
	if err := o.advance(r); err != nil || len(o.open) == 0 {
		return r.Cells, err
	}
	shown, stored := o.spare[:0], r.Cells
	for _, m := range o.open {
		for ; len(stored) > 0 && stored[0].Column <= m.right; stored = stored[1:] {
			if stored[0].Column < m.left {
				shown = append(shown, stored[0])
			}
		}
		c := m.shown
		if c.Empty() {
			continue
		}
		c.Last, c.FromAbove = m.right, r.Number > m.top
		// Merging two rows that a filter shows also takes in those between them.
		if hidden && m.top < m.bottom {
			c.Doubt = cmp.Or(c.Doubt, errMergedUnseen)
		}
		shown = append(shown, c)
	}
	shown = append(shown, stored...)
	o.spare = shown
	return shown, nil
}
