package roster

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pageaudit/pageaudit/internal/table"
	"github.com/pageaudit/pageaudit/internal/text"
)

// A list is the rows under one header.
type list struct {
	layout
	sheet table.Sheet
	rows  []*row
	// unlisted are the rows that have no main address, but another.
	unlisted []*row
	// leaversByName are of the rows that have no address at all, and a status that says left.
	leaversByName []string
	// filled counts, by column number, the rows that say something there.
	filled   map[int]int
	profiles map[string]*profile
	// doubting are the other columns that kept somebody from being a leaver.
	doubting headers

	// These count fields, which only a text file has.
	fields int         // of the header
	widths map[int]int // how many rows have so many
	last   table.Row
}

// A row keeps what is needed of one person's row.
type row struct {
	list      *list
	number    int // the line, in a text file
	fields    int
	addresses []string // the main one; there are several only with a flaw
	others    []otherAddress
	names     []string
	profile   *profile
	statuses  []*status
	dates     []*date // as in layout.dates
	former    bool    // it stands under a title such as Leavers
	flaw      *flaw   // keeps the row from saying anything
	// objection is a cell elsewhere that speaks against having left.
	objection *objection
	verdict   verdict
}

type otherAddress struct {
	address string
	column  *column
}

type objection struct {
	column column
	says   string // continues "the cell under Notes ..."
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

func newList(layout layout, s table.Sheet, fields int) *list {
	return &list{
		layout: layout, sheet: table.Sheet{Name: s.Name}, fields: fields,
		widths: map[int]int{}, filled: map[int]int{}, profiles: map[string]*profile{},
	}
}

func (r *row) lastDays() []*date { return r.dates[:len(r.list.lastDays)] }
func (r *row) starts() []*date   { return r.dates[len(r.list.lastDays):][:len(r.list.starts)] }
func (r *row) expiries() []*date { return r.dates[len(r.dates)-len(r.list.expiries):] }

// cutShort matches 2026-12-2 for the 25th, and 25/12/20 for 2026.
var cutShort = regexp.MustCompile(`^\d{4}\D\d\d?\D[0-3]$|[^\d:]20$`)

// add reports whether the row has a main address.
func (l *list) add(from table.Row, former bool) bool {
	r := &row{list: l, number: cmp.Or(from.Line, from.Number), fields: from.Fields, former: former}
	r.readAddresses(from)
	if r.names = l.namesIn(from); r.addresses == nil && r.others == nil {
		if r.names != nil && slices.ContainsFunc(l.statuses, func(c *statusColumn) bool { return c.saysGone(from.Cell(c.number).Text) }) {
			l.leaversByName = append(l.leaversByName, r.names...)
		}
		return false
	}
	r.profile = l.profileOf(from)
	r.readEmployment(from)
	if end := from.Cells[len(from.Cells)-1]; l.fields > 0 && end.Column > l.fields && !end.Blank() {
		r.flaw = slid
	}
	for _, c := range from.Cells {
		isNoDate := func(d *date) bool { return d.none && d.column.number == c.Column }
		if !table.Blank(c.Text) && !slices.ContainsFunc(r.dates, isNoDate) {
			l.filled[c.Column]++
		}
	}
	if r.addresses == nil {
		l.unlisted = append(l.unlisted, r)
		return false
	}
	l.measure(from)
	l.rows = append(l.rows, r)
	return true
}

// cell returns what the row has in a column, and takes note if that cannot be relied on.
func (r *row) cell(from table.Row, c column, second bool) table.Cell {
	found := from.Cell(c.number)
	switch {
	case found.Doubt == nil:
	case second:
		r.objection = &objection{c, found.Doubt.Cause}
	case r.flaw == nil:
		r.flaw = &flaw{fmt.Sprintf("the cell under %s %s", c, found.Doubt.Cause), found.Doubt.Cure}
	}
	return found
}

func (r *row) readAddresses(from table.Row) {
	l := r.list
	var main table.Cell
	for _, c := range l.addresses {
		if main = r.cell(from, c, false); !main.Blank() {
			break
		}
	}
	if one, ok := oneAddress(main.Text); ok {
		r.addresses = []string{strings.Clone(guestAddress(one))}
	} else if r.addresses = addressesIn(main.Text); r.addresses != nil {
		r.flaw = notAlone
	} else if r.addresses = l.slidAddresses(from); r.addresses != nil {
		r.flaw = slid
	}
	for i, c := range l.others {
		for _, address := range ownAddresses(from.Cell(c.number).Text) {
			known := func(o otherAddress) bool { return o.address == address }
			if len(r.others) < mostOthers && !slices.Contains(r.addresses, address) && !slices.ContainsFunc(r.others, known) {
				r.others = append(r.others, otherAddress{strings.Clone(address), &l.others[i]})
			}
		}
	}
}

func (r *row) readEmployment(from table.Row) {
	l, mayHaveLeft := r.list, false
	r.statuses, r.dates = make([]*status, len(l.statuses)), make([]*date, len(l.dates))
	for i, c := range l.statuses {
		r.statuses[i] = c.add(r.cell(from, c.column, c.second).Text)
		mayHaveLeft = mayHaveLeft || r.statuses[i].meaning >= leaving
	}
	for i, c := range l.dates {
		if slices.Contains(l.starts, c) {
			r.dates[i] = c.add(from.Cell(c.number))
			continue
		}
		r.dates[i] = c.add(r.cell(from, c.column, c.second))
		mayHaveLeft = mayHaveLeft || !r.dates[i].none
		if from.Unended && c.number == from.Fields && cutShort.MatchString(r.dates[i].text) {
			r.flaw = cutDate
		}
	}
	if mayHaveLeft {
		r.objection = cmp.Or(l.leaveIn(from), r.objection)
	}
}

// leaveIn finds a cell that says Parental leave or the like, under whatever header.
func (l *list) leaveIn(r table.Row) *objection {
	for _, c := range r.Cells {
		said := leaveWords(c.Text)
		if said != "" && l.words[wordKey(c.Text)] != gone && !slices.Contains(l.ignored, l.headers.at(c.Column)) {
			return &objection{l.headers.at(c.Column), "says " + quote(said)} // and no more, since a note can be private
		}
	}
	return nil
}

// withSurname makes full names of those that somebody prefers, each of which may be a first name or a full one.
func withSurname(nicknames, lastNames []string, full string) (names []string) {
	full = strings.TrimSpace(full)
	surname, _, inverted := strings.Cut(full, ",")
	if len(lastNames) > 0 {
		surname = lastNames[0]
	} else if !inverted {
		surname = full[strings.LastIndex(full, " ")+1:]
	}
	for _, name := range nicknames {
		if names = append(names, name+" "+surname); len(strings.Fields(name)) > 1 {
			names = append(names, name)
		}
	}
	return names
}

// namesIn returns each of a row's full names once. The first is the best: its two parts beat one such as "Moss, Ada".
func (l *list) namesIn(r table.Row) (names []string) {
	in := func(h headers) (cells []string) {
		for _, c := range h {
			if cell := r.Cell(c.number).Text; !table.Blank(cell) && !strings.Contains(cell, "@") {
				cells = append(cells, cell)
			}
		}
		return cells
	}
	all, first, last := in(l.fullNames), in(l.firstNames), in(l.lastNames)
	if len(first) > 0 && len(last) > 0 {
		if all = append(all, first[0]+" "+last[0]); strings.Contains(all[0], ",") {
			slices.Reverse(all)
		}
	}
	if len(all) > 0 {
		all = append(all, withSurname(in(l.nicknames), last, all[0])...)
	}
	const longest = 200
	for _, name := range all {
		names = text.AppendNew(names, strings.Clone(text.Shorten(text.Line(strings.Join(strings.Fields(name), " ")), longest)))
	}
	return names
}

// slidAddresses looks as far to the right as stray separators can have pushed the address.
func (l *list) slidAddresses(r table.Row) (found []string) {
	home := l.addresses[0].number
	for _, c := range r.Cells {
		if c.Column > home && c.Column <= home+r.Fields-l.fields {
			found = append(found, addressesIn(c.Text)...)
		}
	}
	return found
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
	if l.hasStatus() || spec.Status != "" || l.rows[len(l.rows)-1].hasLastDay() {
		return nil
	}
	for _, c := range r.Cells {
		if len(c.Text) > 100 {
			continue
		}
		if key := wordKey(c.Text); leavingWords[key] != gone && l.words[key] != gone {
			continue
		}
		if at := l.headers.at(c.Column); !slices.Contains(l.ignored, at) {
			return fmt.Errorf("the column %s seems to say who has left, but is not recognised; %s. The headers are %s",
				at, nameStatus, l.headers)
		}
	}
	return nil
}

// beyondASCII reports whether the code page matters. Mostly only names depend on it.
func (l *list) beyondASCII() bool {
	beyond := func(s string) bool { return utf8.RuneCountInString(s) < len(s) }
	inRow := func(r *row) bool {
		return r.flaw == notAlone || slices.ContainsFunc(r.addresses, beyond) || slices.ContainsFunc(r.profile.cells, beyond) ||
			slices.ContainsFunc(r.statuses, func(s *status) bool { return !s.column.second && beyond(s.text) }) ||
			slices.ContainsFunc(r.lastDays(), func(d *date) bool { return !d.column.second && beyond(d.text) })
	}
	// A garbled header may be the status that seems to be missing.
	inHeader := !l.speaksOfLeaving() && slices.ContainsFunc(l.headers, func(c column) bool { return beyond(c.header) })
	return inHeader || slices.ContainsFunc(l.rows, inRow)
}
