package roster

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/table"
	"github.com/pageaudit/pageaudit/internal/text"
)

// A Person is what the roster knows of whoever has one main address.
type Person struct {
	// Address is folded. For a row without a main address it is the first of the others, by which [Roster.Lookup] does not answer.
	Address string
	// Others are their other addresses, folded: a login, aliases, a private one.
	Others []string
	Name   string // in full, or empty
	State  State
}

// People yields everyone who has any address, in the order of the file.
func (r *Roster) People() iter.Seq[Person] {
	return func(yield func(Person) bool) {
		for _, address := range r.order {
			v := cmp.Or(r.index[address], r.unlisted[address])
			others := slices.DeleteFunc(slices.Clone(v.row.others), func(other string) bool { return other == address })
			if !yield(Person{Address: address, Others: others, Name: v.row.name, State: v.state}) {
				return
			}
		}
	}
}

// gather gives the row that speaks for each address what its other rows of the same state know.
func (r *Roster) gather(lists []*list) {
	r.unlisted = map[string]verdict{}
	seen := make(map[string]bool, len(r.index))
	add := func(address string, from *row, to verdict) {
		if !seen[address] {
			seen[address], r.order = true, append(r.order, address)
		}
		if from != to.row && from.state == to.state && len(to.row.others) < mostOthers {
			to.row.others, to.row.name = text.AppendNew(to.row.others, from.others...), cmp.Or(to.row.name, from.name)
		}
	}
	for _, l := range lists {
		for _, row := range l.rows {
			for _, address := range row.addresses {
				add(address, row, r.index[address])
			}
		}
	}
	for _, l := range lists {
		for _, row := range l.unlisted {
			address := row.others[0]
			if v := (verdict{state: row.state, row: row}); v.beats(r.unlisted[address]) {
				r.unlisted[address] = v
			}
			add(address, row, cmp.Or(r.index[address], r.unlisted[address]))
		}
	}
}

// mostOthers bounds the work on a mailbox that thousands of rows share.
const mostOthers = 500

var (
	otherHeader = whole(`(personal|private|home|recovery|alternate|alternative|other|(work|home)?secondary|second|personalcontactpersonal|` +
		`profilesecond|usersecond)e?mails?(address(es)?)?|(e?mail)?alias(es)?[0-9]*|proxyaddresses|userprincipalname|upn|username|` +
		`(user|profile)?login`)
	fullNameHeader  = whole(`(full|display|employee)?name`)
	firstNameHeader = whole(`(user|profile|name)?(first|given)name(required)?`)
	lastNameHeader  = whole(`(user|profile|name)?(last|family|sur)name(required)?`)
)

// nameIn returns the full name, or else both of its parts.
func (l *layout) nameIn(r table.Row) string {
	in := func(h headers) string {
		for _, c := range h {
			if cell := r.Cell(c.number).Text; !table.Blank(cell) && !strings.Contains(cell, "@") {
				return cell
			}
		}
		return ""
	}
	name := in(l.fullNames)
	if first, last := in(l.firstNames), in(l.lastNames); name == "" && first != "" && last != "" {
		name = first + " " + last
	}
	const longest = 200
	return strings.Clone(text.Shorten(text.Line(strings.Join(strings.Fields(name), " ")), longest))
}

// othersIn returns a row's own addresses, but for its main ones.
func (l *layout) othersIn(r table.Row, main []string) (others []string) {
	for _, c := range l.others {
		for _, address := range ownAddresses(r.Cell(c.number).Text) {
			if !slices.Contains(main, address) && !slices.Contains(others, address) {
				others = append(others, strings.Clone(address))
			}
		}
	}
	return others
}
