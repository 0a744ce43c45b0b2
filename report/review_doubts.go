package report

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/table"
)

var (
	errSharedRef  = errors.New("is merged with the Ref above, which names another row; unmerge them, and copy the row's Ref from the original workbook")
	errHidden     = errors.New("holds a decision in a hidden column or sheet; unhide it, and check or delete the decisions there")
	errWideHeader = errors.New("shares a merged header with the column to its left; unmerge the header, and give each column its own")
)

// isAside reports a row that is about nobody and decides nothing, such as a
// heading merged across the table or a formula filled down too far.
func isAside(r table.Row, ref, decision table.Cell) bool {
	heading := ref.FromLeft || ref.Column < decision.Column && decision.Column <= ref.Last
	return table.Blank(decision.Text) && (ref.Blank() || heading) && !hasRef(r)
}

// doubt returns the first cell that keeps a row from counting as the reviewer's
// word, and why. A row that decides nothing may hold anything.
func (l layout) doubt(r table.Row) (column int, cause error) {
	ref, decision := r.Cell(l.ref), r.Cell(l.decision)
	for _, header := range l.wide {
		for _, c := range r.Cells {
			if c.Column > header.Column && c.Column <= header.Last && !c.Blank() {
				return c.Column, errWideHeader
			}
		}
	}
	switch {
	case decision.Blank():
		return 0, nil
	case ref.FromAbove:
		return l.ref, errSharedRef
	case decision.Hidden:
		return l.decision, errHidden
	}
	for _, column := range [...]int{l.decision, l.ref, l.reviewer, l.comment} {
		if c := r.Cell(column); c.Doubt != nil {
			return column, c.Doubt
		}
	}
	return 0, nil
}

// doubts is the error for the cells in doubt, so that one round of mending will do.
type doubts struct {
	first []string
	more  int
}

func (d *doubts) add(err error) {
	if len(d.first) < mostRows {
		d.first = append(d.first, err.Error())
	} else {
		d.more++
	}
}

func (d *doubts) lines() []string {
	if d.more == 0 {
		return d.first
	}
	return append(slices.Clip(d.first), fmt.Sprintf("and %d more", d.more))
}

func (d *doubts) Error() string { return strings.Join(d.lines(), "\n") }
