package roster

import (
	"cmp"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/text"
)

// A Person is what the roster knows of whoever has one main address.
type Person struct {
	// Address is folded. For a row without a main address it is the first of the others, by which [Roster.Lookup] does not answer.
	Address string
	// Others are their other addresses, folded: a login, aliases, a private one.
	Others []string
	Name   string // in full, or empty
	// Names has it too, with the others that their rows have.
	Names []string
	State State
	// Department is as written, if [Spec.Department] asks for it.
	Department string
}

// People yields everyone who has any address, in the order of the file.
func (r *Roster) People() iter.Seq[Person] {
	return func(yield func(Person) bool) {
		for _, rec := range r.records {
			if !yield(rec.person()) {
				return
			}
		}
	}
}

// A record is the rows of one address.
type record struct {
	address string
	rows    []*row
	verdict verdict
}

// mostOthers bounds the work on a mailbox that thousands of rows share.
const mostOthers = 500

func (rec *record) person() Person {
	v := rec.verdict
	p := Person{Address: rec.address, State: v.state, Name: v.row.name(), Department: v.row.department()}
	for _, r := range rec.rows {
		// The address may have passed to somebody else, who must not vouch for the leaver's private one.
		if v.state == Current && r.verdict.state != Current {
			continue
		}
		p.Name, p.Department = cmp.Or(p.Name, r.name()), cmp.Or(p.Department, r.department())
		if len(p.Names) < mostOthers {
			p.Names = text.AppendNew(p.Names, r.names...)
		}
		for _, o := range r.others {
			if o.address != p.Address && len(p.Others) < mostOthers {
				p.Others = text.AppendNew(p.Others, o.address)
			}
		}
	}
	return p
}

// judge gives each row its verdict, and then each address.
func (r *Roster) judge(lists []*list, today time.Time) {
	r.index = make(map[string]*record, len(lists[0].rows))
	add := func(to map[string]*record, address string, row *row) {
		if to[address] == nil {
			to[address] = &record{address: address}
			r.records = append(r.records, to[address])
		}
		to[address].rows = append(to[address].rows, row)
	}
	for _, l := range lists {
		l.judge(today)
		r.LeaversByName = append(r.LeaversByName, l.leaversByName...)
		for _, row := range l.rows {
			for _, address := range row.addresses {
				add(r.index, address, row)
			}
		}
	}
	unlisted := map[string]*record{}
	for _, l := range lists {
		for _, row := range l.unlisted {
			if first := row.others[0].address; r.index[first] == nil {
				add(unlisted, first, row)
			}
		}
	}
	for _, rec := range r.records {
		rec.verdict = joinRows(rec.rows)
	}
	r.doubtSecondAccounts(lists)
	counts := [...]*int{Current: &r.Current, Left: &r.Left, Doubtful: &r.Doubtful}
	for _, rec := range r.index {
		*counts[rec.verdict.state]++
	}
}

func (l *list) judge(today time.Time) {
	for _, c := range l.dates {
		c.settle()
	}
	usual := l.usualFields()
	for _, r := range slices.Concat(l.rows, l.unlisted) {
		if r.fields > usual {
			r.flaw = slid
		}
		r.verdict = r.judge(today)
	}
}

// joinRows returns the verdict on an address. Within a list any current row is a rehire, and a doubtful one may be.
func joinRows(rows []*row) (all verdict) {
	var best verdict
	for i, r := range rows {
		if r.verdict.beats(best) {
			best = r.verdict
		}
		if i+1 == len(rows) || rows[i+1].list != r.list {
			all, best = joinLists(all, best), verdict{}
		}
	}
	return all
}

// blank reports whether the row is current only because nothing in it says otherwise.
func (v verdict) blank() bool {
	return v.state == Current && !v.row.list.hasStatus() && !v.row.hasLastDay()
}

// beats reports whether v counts for more than another row of the same address.
func (v verdict) beats(other verdict) bool {
	weight := [...]int{Left: 1, Doubtful: 2, Current: 3}
	if v.state == Current && other.blank() {
		return !v.blank() || v.row.started().After(other.row.started())
	}
	return weight[v.state] > weight[other.state]
}

// joinLists joins the verdicts of two lists. There a current row proves no rehire,
// as its sheet may be last month's, or a phone list.
func joinLists(a, b verdict) verdict {
	switch {
	case a.state == Absent, a.blank() && b.beats(a), b.state == Doubtful && a.state != Doubtful:
		return b
	case a.state == Left && b.state == Current:
		return a.row.doubt("correct one of them, or hide the sheet that is out of date",
			"%s is current, but another list has %s", b.row.place(), a.cause)
	case a.state == Current && b.state == Left:
		return joinLists(b, a)
	}
	return a
}

// An account is a row, and the column in which it has some address.
type account struct {
	row    *row
	column *column
}

// doubtSecondAccounts holds a leaver whose address stands, in another column, on a row that has not left.
func (r *Roster) doubtSecondAccounts(lists []*list) {
	open := map[string]account{}
	for _, l := range lists {
		for _, row := range slices.Concat(l.rows, l.unlisted) {
			for _, o := range row.others {
				if row.verdict.state != Left {
					open[o.address] = cmp.Or(open[o.address], account{row, o.column})
				}
			}
		}
	}
	// A leaver's recovery address is often a colleague's, so their other addresses count only under the same name.
	byOther := func(closed *row, o otherAddress) (account, bool) {
		a := open[o.address]
		if rec := r.index[o.address]; rec != nil && rec.verdict.row.verdict.state != Left {
			a = account{rec.verdict.row, &rec.verdict.row.list.addresses[0]}
		}
		return a, a.row != nil && a.column.key != o.column.key && mayBeOnePerson(a.row, closed)
	}
	for _, rec := range r.records {
		if rec.verdict.state != Left || r.index[rec.address] != rec {
			continue
		}
		a, found := open[rec.address]
		for _, closed := range rec.rows {
			for _, o := range closed.others {
				if !found {
					if a, found = byOther(closed, o); found {
						closed.list.raisedDoubt(*o.column)
					}
				}
			}
		}
		if found {
			a.row.list.raisedDoubt(*a.column)
			rec.verdict = rec.verdict.row.doubt("take the address off one of them"+orIgnore,
				"the row has %s, but an address of it also stands under %s in %s, which has not left",
				rec.verdict.cause, a.column, a.row.place())
		}
	}
}

func (r *row) name() string {
	if len(r.names) == 0 {
		return ""
	}
	return r.names[0]
}

func mayBeOnePerson(a, b *row) bool {
	// An account may be called "Ada Moss (old)".
	x, y := text.Fold(a.name()), text.Fold(b.name())
	return strings.Contains(x, y) || strings.Contains(y, x)
}

// Identity returns what package identity needs of p.
func (p Person) Identity() identity.Row {
	return identity.Row{Address: p.Address, Others: p.Others, Name: p.Name, OtherNames: p.Names, Current: p.State == Current}
}
