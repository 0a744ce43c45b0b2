package identity

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/text"
)

// A Census is everyone whom tonight's reading or the history knows. It finds the one person whom an offboarding is about.
type Census struct {
	// Offboarded holds, for each earlier offboarding, the IDs that it found to be one person's.
	Offboarded [][]Key

	people []Person
	// present has the address that Meta gives now, or "", for each who holds anything.
	present map[Key]string
	// silent holds the people in a business of whom some row has no address.
	silent map[Key]bool
}

// ErrNeverSeen ends the error for a query that names nobody.
var ErrNeverSeen = errors.New("No run has seen that person") //nolint:staticcheck // It is a sentence of its own.

// A Sighting is one of tonight's rows.
type Sighting struct {
	Key
	Address    string
	SystemUser bool
}

// NewCensus takes everyone who is known, tonight's holders among them.
func NewCensus(known iter.Seq2[Key, Past], tonight []Sighting) *Census {
	c := &Census{present: map[Key]string{}, silent: map[Key]bool{}}
	for _, row := range tonight {
		k := row.Key
		c.present[k] = cmp.Or(text.Fold(row.Address), c.present[k])
		c.silent[k] = c.silent[k] || row.Address == "" && k.Edge == Member && !row.SystemUser
	}
	for k, p := range known {
		if k.Edge != Partner {
			c.people = append(c.people, Person{k, p})
		}
	}
	slices.SortFunc(c.people, func(a, b Person) int { return a.Compare(b.Key) })
	return c
}

// A Match is one person, who has an ID of their own in each business.
type Match struct {
	Name string
	IDs  map[Key]Person
	// Lookalikes may be the same person, but nothing proves it.
	Lookalikes []Person
	// Unmatched have no address at Meta, in a business where the person was not found.
	Unmatched []Person
}

// Has reports whether a holder is the person.
func (m Match) Has(k Key) bool {
	_, is := m.IDs[k]
	return is
}

// Identify finds out who is meant. A write takes nothing but an ID or a current address.
func (c *Census) Identify(q Query, toWrite bool) (Match, error) {
	found := q.Find(c.people)
	if len(found) == 0 {
		return Match{}, fmt.Errorf("%s. %w", q.Nobody(c.people), ErrNeverSeen)
	}
	sure := only(found, func(p Person) bool { return q.Is(p.Holder, c.address(p)) })
	if here := only(sure, c.holds); len(here) > 0 {
		sure = here // an address is theirs who has it now
	}
	switch {
	case sharing(sure):
		return Match{}, fmt.Errorf("several people have that address; nothing was changed. Give the ID of one of: %s", List(sure))
	case len(sure) > 0:
		return c.match(c.withOthersOf(sure)), nil
	case toWrite && q.Address == "":
		return Match{}, fmt.Errorf("a name is not enough to remove anybody; nothing was changed. Give the ID or address of one of: %s",
			List(found))
	case toWrite:
		return Match{}, fmt.Errorf("nobody has that address at Meta now; nothing was changed. "+
			"Give the ID of one of those who had it: %s", List(found))
	}
	first := max(slices.IndexFunc(found, c.holds), 0)
	m := c.match(c.withOthersOf(found[first : first+1]))
	if slices.ContainsFunc(found, func(p Person) bool { return !m.Has(p.Key) }) {
		return Match{}, fmt.Errorf("%.80q fits several people. Give the ID or address of one of: %s", q.Text, List(found))
	}
	return m, nil
}

// sharing reports whether two of the people are members of one business, and so are not one person.
// They must be in the order of their businesses.
func sharing(people []Person) bool {
	members := only(people, func(p Person) bool { return p.Edge == "" })
	onePerBusiness := slices.CompactFunc(members, func(a, b Person) bool { return a.Business == b.Business })
	return len(onePerBusiness) < len(members)
}

// withOthersOf adds the same person's other IDs: those that an earlier offboarding
// found, and those with the same address in another business or on an invitation.
func (c *Census) withOthersOf(sure []Person) []Person {
	known := map[Key]bool{}
	for _, ids := range c.Offboarded {
		if slices.ContainsFunc(sure, func(s Person) bool { return slices.Contains(ids, s.Key) }) {
			for _, id := range ids {
				known[id] = true
			}
		}
	}
	same := only(c.people, func(p Person) bool {
		return slices.ContainsFunc(sure, func(s Person) bool {
			// The address of somebody who is gone may have been given to somebody else.
			goneNamesake := text.Fold(s.Name()) == text.Fold(p.Name()) && !c.holds(p)
			vouched := c.holds(s) && c.holds(p) || goneNamesake || p.Edge == Invitation
			sameAddress := c.address(s) != "" && c.address(s) == c.address(p)
			return vouched && sameAddress && (p.Business != s.Business || p.Edge != s.Edge)
		})
	})
	unique := only(same, func(p Person) bool {
		return !sharing(only(same, func(o Person) bool { return o.Business == p.Business && c.holds(o) }))
	})
	return slices.Concat(sure, unique, only(c.people, func(p Person) bool { return known[p.Key] }))
}

func (c *Census) match(sure []Person) Match {
	m := Match{IDs: map[Key]Person{}}
	for _, p := range sure {
		m.IDs[p.Key] = p
	}
	first := slices.MinFunc(sure, func(a, b Person) int { return cmp.Compare(a.Edge, b.Edge) })
	m.Name = strings.TrimSuffix(first.String(), " ("+string(first.Holder)+")")
	for _, p := range c.people {
		alike := func(s Person) bool {
			return p.Name() != "" && text.Fold(p.Name()) == text.Fold(s.Name()) ||
				slices.ContainsFunc(p.Addresses, func(a string) bool {
					return slices.ContainsFunc(s.Addresses, func(b string) bool { return strings.EqualFold(a, b) })
				})
		}
		foundThere := slices.ContainsFunc(sure, func(s Person) bool { return s.Business == p.Business && s.Edge == "" })
		if c.holds(p) && !m.Has(p.Key) && slices.ContainsFunc(sure, alike) {
			m.Lookalikes = append(m.Lookalikes, p)
		} else if c.silent[p.Key] && c.address(p) == "" && !foundThere {
			m.Unmatched = append(m.Unmatched, p)
		}
	}
	return m
}

// address is the one that Meta gives now or, for somebody who holds nothing any more, gave last.
func (c *Census) address(p Person) string {
	if now, present := c.present[p.Key]; present {
		return now
	}
	return text.Fold(p.Address())
}

func only(people []Person, keep func(Person) bool) []Person {
	return slices.DeleteFunc(slices.Clone(people), func(p Person) bool { return !keep(p) })
}

func (c *Census) holds(p Person) bool {
	_, present := c.present[p.Key]
	return present
}
