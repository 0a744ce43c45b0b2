package audit

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/internal/who"
	"github.com/pageaudit/pageaudit/policy"
)

// A leaver is one person, who has an ID of their own in each business.
type leaver struct {
	name string
	ids  map[timeline.PersonKey]who.Person
	// lookalikes may be the same person, but nothing proves it.
	lookalikes []who.Person
	// unmatched have no address at Meta, in a business where the person was not found.
	unmatched []who.Person
}

func (l leaver) has(k timeline.Key) bool { return l.is(k.Person()) }

func (l leaver) is(k timeline.PersonKey) bool {
	_, is := l.ids[k]
	return is
}

func (l leaver) subjects() (subjects []Subject) {
	for _, k := range slices.SortedFunc(maps.Keys(l.ids), timeline.PersonKey.Compare) {
		subjects = append(subjects, Subject{Business: k.Business, Holder: k.Holder, HolderName: l.ids[k].Name(), Kind: k.Edge})
	}
	return subjects
}

// identify finds out who is meant. A write takes nothing but an ID or a current address.
func identify(q who.Query, got reading, past baseline, toWrite bool) (leaver, error) {
	c := takeCensus(got, past)
	found := q.Find(c.people)
	if len(found) == 0 {
		return leaver{}, badInput("%s. No run has seen that person%s", q.Nobody(c.people), unreadHint(got))
	}
	sure := only(found, func(p who.Person) bool { return q.Is(p.Holder, c.address(p)) })
	if here := only(sure, c.holds); len(here) > 0 {
		sure = here // an address is theirs who has it now
	}
	switch {
	case sharing(sure):
		return leaver{}, badInput("several people have that address; nothing was changed. Give the ID of one of: %s", who.List(sure))
	case len(sure) > 0:
		return c.leaver(c.withOthersOf(sure, past.runs)), nil
	case toWrite && q.Address == "":
		return leaver{}, badInput("a name is not enough to remove anybody; nothing was changed. Give the ID or address of one of: %s",
			who.List(found))
	case toWrite:
		return leaver{}, badInput("Meta does not give that address for anybody now; nothing was changed. "+
			"Give the ID of one of those who had it: %s", who.List(found))
	}
	first := max(slices.IndexFunc(found, c.holds), 0)
	l := c.leaver(c.withOthersOf(found[first:first+1], past.runs))
	if slices.ContainsFunc(found, func(p who.Person) bool { return !l.is(p.PersonKey) }) {
		return leaver{}, badInput("%.80q fits several people. Give the ID or address of one of: %s", q.Text, who.List(found))
	}
	return l, nil
}

// sharing reports whether two of the people are members of one business, and so are not one person.
// They must be in the order of their businesses.
func sharing(people []who.Person) bool {
	members := only(people, func(p who.Person) bool { return p.Edge == "" })
	onePerBusiness := slices.CompactFunc(members, func(a, b who.Person) bool { return a.Business == b.Business })
	return len(onePerBusiness) < len(members)
}

// withOthersOf adds the same person's other IDs: those that an earlier offboarding
// found, and those with the same address in another business or on an invitation.
func (c census) withOthersOf(sure []who.Person, runs []Run) []who.Person {
	known := map[timeline.PersonKey]bool{}
	for _, r := range runs {
		if slices.ContainsFunc(r.Holders, func(h Subject) bool {
			return slices.ContainsFunc(sure, func(s who.Person) bool { return s.PersonKey == h.person() })
		}) {
			for _, h := range r.Holders {
				known[h.person()] = true
			}
		}
	}
	same := only(c.people, func(p who.Person) bool {
		return slices.ContainsFunc(sure, func(s who.Person) bool {
			// The address of somebody who is gone may have been given to somebody else.
			goneNamesake := text.Fold(s.Name()) == text.Fold(p.Name()) && !c.holds(p)
			vouched := c.holds(s) && c.holds(p) || goneNamesake || p.Edge == policy.Invitee
			sameAddress := c.address(s) != "" && c.address(s) == c.address(p)
			return vouched && sameAddress && (p.Business != s.Business || p.Edge != s.Edge)
		})
	})
	unique := only(same, func(p who.Person) bool {
		return !sharing(only(same, func(o who.Person) bool { return o.Business == p.Business && c.holds(o) }))
	})
	return slices.Concat(sure, unique, only(c.people, func(p who.Person) bool { return known[p.PersonKey] }))
}

func (c census) leaver(sure []who.Person) leaver {
	l := leaver{ids: map[timeline.PersonKey]who.Person{}}
	for _, p := range sure {
		l.ids[p.PersonKey] = p
	}
	first := slices.MinFunc(sure, func(a, b who.Person) int { return cmp.Compare(a.Edge, b.Edge) })
	l.name = strings.TrimSuffix(first.String(), " ("+string(first.Holder)+")")
	for _, p := range c.people {
		alike := func(s who.Person) bool {
			return p.Name() != "" && text.Fold(p.Name()) == text.Fold(s.Name()) ||
				slices.ContainsFunc(p.Addresses, func(a string) bool {
					return slices.ContainsFunc(s.Addresses, func(b string) bool { return strings.EqualFold(a, b) })
				})
		}
		foundThere := slices.ContainsFunc(sure, func(s who.Person) bool { return s.Business == p.Business && s.Edge == "" })
		if c.holds(p) && !l.is(p.PersonKey) && slices.ContainsFunc(sure, alike) {
			l.lookalikes = append(l.lookalikes, p)
		} else if c.silent[p.PersonKey] && c.address(p) == "" && !foundThere {
			l.unmatched = append(l.unmatched, p)
		}
	}
	return l
}

func unreadHint(got reading) string {
	if got.complete() {
		return ""
	}
	return fmt.Sprintf(", but not everything could be read now: %s", got.problems[0])
}

// A census is everyone whom tonight's reading or the history knows.
type census struct {
	people []who.Person
	// present has the address that Meta gives now, or "", for each who holds anything.
	present map[timeline.PersonKey]string
	// silent holds the people in a business of whom some row has no address.
	silent map[timeline.PersonKey]bool
}

func takeCensus(got reading, past baseline) census {
	c, all := census{present: map[timeline.PersonKey]string{}, silent: map[timeline.PersonKey]bool{}}, &timeline.Timeline{}
	for k, p := range past.timeline.People() {
		all.SetPerson(k, p)
	}
	for _, p := range past.pages {
		all.RecordIdentities(p.reading())
	}
	for _, p := range got.places {
		all.RecordIdentities(p.reading())
		for i := range p.Access {
			k := p.subject(&p.Access[i]).person()
			c.present[k] = cmp.Or(text.Fold(p.Access[i].Email), c.present[k])
			if a := &p.Access[i]; a.Email == "" && k.Edge == "" && a.mayBePerson() {
				c.silent[k] = true
			}
		}
	}
	for k, p := range all.People() {
		if k.Edge != policy.Partner {
			c.people = append(c.people, who.Person{PersonKey: k, Person: p})
		}
	}
	slices.SortFunc(c.people, func(a, b who.Person) int { return a.Compare(b.PersonKey) })
	return c
}

// address is the one that Meta gives now or, for somebody who holds nothing any more, gave last.
func (c census) address(p who.Person) string {
	if now, present := c.present[p.PersonKey]; present {
		return now
	}
	return text.Fold(p.Address())
}

func only(people []who.Person, keep func(who.Person) bool) []who.Person {
	return slices.DeleteFunc(slices.Clone(people), func(p who.Person) bool { return !keep(p) })
}

func (c census) holds(p who.Person) bool {
	_, present := c.present[p.PersonKey]
	return present
}
