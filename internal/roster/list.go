package roster

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/table"
)

// A list is the rows under one header.
type list struct {
	layout
	sheet table.Sheet
	rows  []*row

	statuses   map[string]*status
	lastDays   *dateColumn
	startDates []*dateColumn

	// These count fields, which only a text file has.
	fields int         // of the header
	widths map[int]int // how many rows have so many
	last   table.Row
}

type status struct {
	text    string
	meaning meaning
}

// A row keeps what is needed of one person's row.
type row struct {
	list      *list
	number    int // the line, in a text file
	fields    int
	addresses []string
	status    *status
	lastDay   *date
	starts    []*date
	former    bool  // it stands under a title such as Leavers
	flaw      *flaw // keeps the row from saying anything
}

type flaw struct{ cause, cure string }

var (
	notAlone = &flaw{"the cell with this address holds more than one address and a name", "leave only the person's own address in it"}
	slid     = &flaw{"the row has more cells than the header, so they may have slid", "put quotes around a cell that holds the separator"}
	cutDate  = &flaw{"the file ends in a date that may be cut off", "export it again, or end its last line"}
)

func (r *row) place() string {
	if r.list.sheet.Name == "" {
		return fmt.Sprintf("line %d", r.number)
	}
	return r.list.sheet.Place(r.number)
}

func newList(layout layout, s table.Sheet, fields int, now time.Time) *list {
	l := &list{
		layout: layout, sheet: table.Sheet{Name: s.Name}, fields: fields,
		statuses: map[string]*status{}, widths: map[int]int{}, lastDays: newDateColumn(now),
	}
	for range l.starts {
		l.startDates = append(l.startDates, newDateColumn(now))
	}
	return l
}

// cutShort matches 2026-12-2 for the 25th, and 25/12/20 for 2026.
var cutShort = regexp.MustCompile(`^\d{4}\D\d\d?\D[0-3]$|[^\d:]20$`)

// add reports whether the row has an address.
func (l *list) add(from table.Row, former bool) bool {
	r := &row{list: l, number: cmp.Or(from.Line, from.Number), fields: from.Fields, former: former}
	cell := func(c column) table.Cell {
		if c.number == 0 {
			return table.Cell{}
		}
		found := from.Cell(c.number)
		if found.Doubt != nil && r.flaw == nil {
			cause, cure, _ := strings.Cut(found.Doubt.Error(), "; ")
			r.flaw = &flaw{fmt.Sprintf("the cell under %s %s", quote(c.header), cause), cure}
		}
		return found
	}
	address := cell(l.email)
	if address.Blank() && l.login.number > 0 {
		address = cell(l.login)
	}
	if one, ok := oneAddress(address.Text); ok {
		r.addresses = []string{one}
	} else if r.addresses = addressesIn(address.Text); r.addresses != nil {
		r.flaw = notAlone
	} else if r.addresses = l.slidAddresses(from); r.addresses != nil {
		r.flaw = slid
	} else {
		return false
	}
	r.status = l.statusOf(cell(l.status).Text)
	lastDay := cell(l.lastDay)
	r.lastDay = l.lastDays.add(lastDay)
	for i, c := range l.starts {
		r.starts = append(r.starts, l.startDates[i].add(from.Cell(c.number)))
	}
	switch end := from.Cells[len(from.Cells)-1]; {
	case l.fields > 0 && end.Column > l.fields && !end.Blank():
		r.flaw = slid
	case from.Unended && l.lastDay.number == from.Fields && cutShort.MatchString(lastDay.Text):
		r.flaw = cutDate
	}
	l.measure(from)
	l.rows = append(l.rows, r)
	return true
}

// slidAddresses looks as far to the right as stray separators can have pushed the address.
func (l *list) slidAddresses(r table.Row) (found []string) {
	home := cmp.Or(l.email.number, l.login.number)
	for _, c := range r.Cells {
		if c.Column > home && c.Column <= home+r.Fields-l.fields {
			found = append(found, addressesIn(c.Text)...)
		}
	}
	return found
}

func (l *list) statusOf(word string) *status {
	s := l.statuses[word]
	if s == nil {
		s = &status{strings.Clone(word), noColumn}
		if l.status.number > 0 {
			s.meaning = l.words[wordKey(word)]
		}
		l.statuses[s.text] = s
	}
	return s
}
