package identity

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/text"
)

// A Census is everyone whom tonight's reading or the history knows. It finds the one person whom an offboarding is about.
type Census struct {
	// People are in the order of their keys.
	People []Person
	// Present has those who hold anything tonight, and Programs those of them who are system users.
	Present, Programs map[Key]bool
	// Staff is nil without a roster.
	Staff *Staff
}

// ErrNeverSeen ends the error for a query that names nobody.
var ErrNeverSeen = errors.New( //nolint:staticcheck // It is a sentence of its own.
	"No run has seen anybody who is known by that. They may still hold access under another name or address")

// A Match is one person, who has an ID of their own in each business.
type Match struct {
	Name string
	// IDs are all that is listed as theirs, with the invitations to their address.
	IDs []Person
	// Sure has those of them that a write may go by: the ID that was asked for, and who has its address tonight.
	Sure map[Key]bool
	// Lookalikes may be the same person, but nothing proves it. Suspects are so alike that there is no proof without them.
	Lookalikes, Suspects []Person
	// Unmatched have neither an address nor a link, in a business where the person was not found.
	Unmatched []Person
}

// Has reports whether a holder is listed as the person.
func (m Match) Has(k Key) bool {
	_, has := slices.BinarySearchFunc(m.IDs, k, func(p Person, k Key) int { return p.Compare(k) })
	return has
}

// Found reports whether anybody but an invitation is listed, since an invitation is never the person.
func (m Match) Found() bool { return slices.ContainsFunc(m.IDs, isHolder) }

func isHolder(p Person) bool { return p.Edge != Invitation }

// Identify finds out who is meant. A write takes nothing but an ID or an address that still counts.
// With ErrNeverSeen comes the Match of somebody whom Meta hides.
func (c Census) Identify(q Query, toWrite bool) (Match, error) {
	found := q.Find(c.People)
	holders := only(found, isHolder)
	named := only(holders, func(p Person) bool { return q.Is(p.Holder, p.Counted()...) })
	switch {
	case len(found) == 0:
		return c.match(q, nil, nil), fmt.Errorf("%s. %w", q.Nobody(c.People), ErrNeverSeen)
	case len(holders) == 0:
		return c.match(q, nil, found), nil
	case c.shared(q.Address):
		return Match{}, fmt.Errorf("several people have that address; nothing was changed. Give the ID of one of: %s", List(named))
	case len(named) > 0:
		return c.match(q, c.likeliest(q, named), nil), nil
	case toWrite && q.Address == "":
		return Match{}, fmt.Errorf("a name is not enough to remove anybody; nothing was changed. Give the ID or address of one of: %s",
			List(holders))
	case toWrite:
		return Match{}, fmt.Errorf("nobody has that address at Meta now; nothing was changed. "+
			"Give the ID of one of those who had it: %s", List(holders))
	}
	first := holders[max(slices.IndexFunc(holders, c.holds), 0)]
	m := c.match(Query{ID: first.Holder}, []Person{first}, nil)
	if slices.ContainsFunc(holders, func(p Person) bool { return !m.Has(p.Key) }) {
		return Match{}, fmt.Errorf("%.80q fits several people. Give the ID or address of one of: %s", q.Text, List(holders))
	}
	return m, nil
}

// likeliest leaves out those who were only last seen with an address that somebody has tonight.
func (c Census) likeliest(q Query, named []Person) []Person {
	if tonight := only(named, func(p Person) bool { return c.hasTonight(p, q.Address) }); len(tonight) > 0 {
		return tonight
	}
	return named
}

// hasTonight reports whether p is there, with one of the addresses by Meta's word or the policy's.
func (c Census) hasTonight(p Person, addresses ...string) bool {
	return c.holds(p) && overlap(p.Confirmed(), addresses)
}

// shared reports whether an address is that of several people who are there: two members of one
// business, unless a link joins accounts of one name, or any two whom the policy links to different addresses.
func (c Census) shared(address string) bool {
	having := only(c.People, func(p Person) bool { return isHolder(p) && c.holds(p) && slices.Contains(p.Counted(), address) })
	for i, a := range having {
		for _, b := range having[:i] {
			joined := sameName(a, b) && (a.Link == address || b.Link == address)
			linkedApart := a.Link != "" && b.Link != "" && a.Link != b.Link
			if linkedApart || a.Business == b.Business && a.Edge == Member && b.Edge == Member && !joined {
				return true
			}
		}
	}
	return false
}

// match goes from those whom q names to their other IDs. Nothing is kept of it, so only tonight ties two holders for a write.
func (c Census) match(q Query, named, invitations []Person) Match {
	m := Match{Name: q.Text, Sure: map[Key]bool{}}
	confirmed, counted := text.AppendNew(nil, q.Address), text.AppendNew(nil, q.Address)
	for _, p := range named {
		m.Sure[p.Key] = q.ID != "" || c.hasTonight(p, q.Address)
		if counted = append(counted, p.Counted()...); m.Sure[p.Key] && c.holds(p) {
			confirmed = append(confirmed, p.Confirmed()...)
		}
	}
	confirmed, counted = slices.DeleteFunc(confirmed, c.shared), slices.DeleteFunc(counted, c.shared)
	for _, p := range c.People {
		_, isNamed := m.Sure[p.Key]
		if isHolder(p) && c.hasTonight(p, confirmed...) {
			m.Sure[p.Key] = true
		}
		invited := slices.ContainsFunc(invitations, func(i Person) bool { return i.Key == p.Key })
		if isNamed || invited || m.Sure[p.Key] || overlap(p.Counted(), counted) && !c.besideNamed(p, named) {
			m.IDs = append(m.IDs, p)
		}
	}
	if len(named) > 0 {
		first := slices.MinFunc(named, func(a, b Person) int { return cmp.Compare(a.Edge, b.Edge) })
		m.Name = strings.TrimSuffix(first.String(), " ("+string(first.Holder)+")")
	}
	c.addOthers(&m, q)
	return m
}

// besideNamed reports whether p is another member, by another name, of a business in which the person was found.
func (c Census) besideNamed(p Person, named []Person) bool {
	return p.Edge == Member && c.holds(p) && slices.ContainsFunc(named, func(n Person) bool {
		return n.Business == p.Business && n.Edge == Member && !sameName(n, p)
	})
}

// addOthers fills in those who are not listed as the person, but may be.
func (c Census) addOthers(m *Match, q Query) {
	theirs, addresses := only(m.IDs, isHolder), text.AppendNew(nil, q.Address)
	var names []string
	for _, s := range theirs {
		addresses, names = append(addresses, s.Counted()...), text.AppendNew(names, fullName(s.Name()))
	}
	rows := c.Staff.rowsOf(addresses)
	for _, row := range rows {
		addresses = append(addresses, row.Others...)
		for _, name := range append([]string{row.Name}, row.OtherNames...) {
			names = text.AppendNew(names, fullName(name))
		}
	}
	for _, p := range only(c.People, func(p Person) bool { return isHolder(p) && c.holds(p) && !m.Has(p.Key) && !c.Programs[p.Key] }) {
		byName, byAddress := slices.Contains(names, fullName(p.Name())), overlap(mailboxes(p.Counted()), mailboxes(addresses))
		earlier := slices.ContainsFunc(theirs, func(s Person) bool { return overlap(mailboxes(p.All()), mailboxes(s.All())) })
		row := c.Staff.CurrentRow(p.AtMeta())
		somebodyElse := p.Link != "" || row != "" && !slices.Contains(addresses, row)
		// A namesake with a current row is a colleague, unless the person has no address, so that the row may be theirs.
		if own := cmp.Or(c.Staff.CurrentRow(p.Link), row); own != "" && len(addresses) > 0 && !slices.Contains(addresses, own) {
			byName = false
		}
		// Only a roster can tell a namesake with an address from the person's private account.
		likely := byAddress && !slices.ContainsFunc(p.Counted(), c.shared) || byName && (earlier || p.Anonymous() || len(rows) > 0)
		if likely && !somebodyElse {
			m.Suspects = append(m.Suspects, p)
		} else if byName || byAddress || earlier {
			m.Lookalikes = append(m.Lookalikes, p)
		}
		foundThere := func(s Person) bool {
			return s.Business == p.Business && s.Edge == Member && (s.Holder == q.ID || m.Sure[s.Key] && c.holds(s))
		}
		if p.Edge == Member && p.Anonymous() && !slices.ContainsFunc(theirs, foundThere) {
			m.Unmatched = append(m.Unmatched, p)
		}
	}
}

func sameName(a, b Person) bool {
	return fullName(a.Name()) != "" && fullName(a.Name()) == fullName(b.Name())
}

func mailboxes(addresses []string) (list []string) {
	for _, address := range addresses {
		list = append(list, mailbox(address))
	}
	return list
}

func overlap(a, b []string) bool {
	return slices.ContainsFunc(a, func(s string) bool { return slices.Contains(b, s) })
}

func only(people []Person, keep func(Person) bool) (kept []Person) {
	for _, p := range people {
		if keep(p) {
			kept = append(kept, p)
		}
	}
	return kept
}

func (c Census) holds(p Person) bool { return c.Present[p.Key] }
