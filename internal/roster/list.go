package roster

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/pageaudit/pageaudit/internal/table"
)

// A list is the rows under one header.
type list struct {
	layout
	sheet table.Sheet
	rows  []*row
	// unlisted are the rows that have no main address, but another.
	unlisted []*row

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
	others    []string
	name      string
	state     State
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
			r.flaw = &flaw{fmt.Sprintf("the cell under %s %s", quote(c.header), found.Doubt.Cause), found.Doubt.Cure}
		}
		return found
	}
	address := cell(l.email)
	if address.Blank() && l.login.number > 0 {
		address = cell(l.login)
	}
	if one, ok := oneAddress(address.Text); ok {
		r.addresses = []string{strings.Clone(guestAddress(one))}
	} else if r.addresses = addressesIn(address.Text); r.addresses != nil {
		r.flaw = notAlone
	} else if r.addresses = l.slidAddresses(from); r.addresses != nil {
		r.flaw = slid
	}
	if r.others = l.othersIn(from, r.addresses); r.addresses == nil && r.others == nil {
		return false
	}
	r.name = l.nameIn(from)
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
	if r.addresses == nil {
		l.unlisted = append(l.unlisted, r)
		return false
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

func (l *list) measure(r table.Row) {
	l.widths[r.Fields]++
	l.last = table.Row{Line: r.Line, Fields: r.Fields, Unended: r.Unended}
	// A footer such as "Total: 12" is short too.
	if len(r.Cells) == 1 && footer.MatchString(r.Cells[0].Text) {
		l.last.Unended = false
	}
}

var footer = regexp.MustCompile(`(?i)^\W*(total|count|end of|generated|exported|printed|report|page \d|\d+ (rows|records))\b`)

// usualFields is more than the header has where a program ends each row with a separator.
func (l *list) usualFields() int {
	usual := l.fields
	for fields, n := range l.widths {
		if fields > l.fields && 2*n > len(l.rows) && n > 1 {
			usual = max(usual, fields)
		}
	}
	return usual
}

// checkEnd refuses a file that stops in mid-row, since what is lost may be a
// rehire. Some programs leave out empty cells at the end of every row.
func (l *list) checkEnd() error {
	short := 0
	for _, r := range l.rows {
		if r.fields < l.fields && r.number != l.last.Line {
			short++
		}
	}
	if l.last.Unended && l.last.Fields < l.fields && short == 0 {
		return fmt.Errorf("the file stops in the middle of line %d, so it was cut off; "+
			"export or copy it again, or end that line if it is whole", l.last.Line)
	}
	return nil
}

// checkStatusless keeps a status under an unknown header from passing for a list
// of current staff. Beside a last day, such a word is only the reason for leaving.
func (l *list) checkStatusless(r table.Row, spec Spec) error {
	statusSettled := l.status.number > 0 || spec.Status != ""
	hasLastDay := !l.rows[len(l.rows)-1].lastDay.none
	if statusSettled || hasLastDay {
		return nil
	}
	for _, c := range r.Cells {
		if len(c.Text) > 100 {
			continue
		}
		if key := wordKey(c.Text); leavingWords[key] != gone && l.words[key] != gone {
			continue
		}
		name := fmt.Sprint("number ", c.Column)
		for _, h := range l.headers {
			if h.number == c.Column {
				name = quote(h.header)
			}
		}
		return fmt.Errorf("the column %s seems to say who has left, but is not recognised; %s. The headers are %s",
			name, nameStatus, l.headers)
	}
	return nil
}

// beyondASCII reports whether the code page matters. Mostly only names depend on it.
func (l *list) beyondASCII() bool {
	beyond := func(s string) bool { return utf8.RuneCountInString(s) < len(s) }
	inRow := func(r *row) bool {
		return slices.ContainsFunc(r.addresses, beyond) || beyond(r.status.text) || beyond(r.lastDay.text) || r.flaw == notAlone
	}
	// A garbled header may be the status that seems to be missing.
	inHeader := !l.tellsWhoLeft() && slices.ContainsFunc(l.headers, func(c column) bool { return beyond(c.header) })
	return inHeader || slices.ContainsFunc(l.rows, inRow)
}
