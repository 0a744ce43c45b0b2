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
	ids  map[timeline.Key]who.Person // on no Page
	// lookalikes may be the same person, but nothing proves it.
	lookalikes []who.Person
}

func (l leaver) has(k timeline.Key) bool {
	_, has := l.ids[k.Anywhere()]
	return has
}

func (l leaver) subjects() (subjects []Subject) {
	for _, k := range slices.SortedFunc(maps.Keys(l.ids), timeline.Key.Compare) {
		subjects = append(subjects, Subject{Business: k.Business, Holder: k.Holder, HolderName: l.ids[k].Name(), Kind: k.Edge})
	}
	return subjects
}

// A census is everyone whom tonight's reading or the history knows.
type census struct {
	people []who.Person
	// present has the address that Meta gives now, or "", for each who holds anything.
	present map[timeline.Key]string
}

func takeCensus(got reading, past memory) census {
	c, all := census{present: map[timeline.Key]string{}}, &timeline.Timeline{}
	for k, p := range past.timeline.People() {
		all.Recognise(k, p)
	}
	for _, p := range past.pages {
		all.Meet(p.reading())
	}
	for _, p := range (&Result{Pages: got.pages, Portfolios: got.portfolios}).Places() {
		all.Meet(p.reading())
		for i := range p.Access {
			k := p.subject(&p.Access[i]).key().Anywhere()
			c.present[k] = cmp.Or(text.Fold(p.Access[i].Email), c.present[k])
		}
	}
	for k, p := range all.People() {
		if k.Edge != policy.Partner {
			c.people = append(c.people, who.Person{Key: k, Person: p})
		}
	}
	slices.SortFunc(c.people, func(a, b who.Person) int { return a.Key.Compare(b.Key) })
	return c
}

// address is the one that Meta gives now or, for somebody who holds nothing any more, gave last.
func (c census) address(p who.Person) string {
	if now, present := c.present[p.Key]; present {
		return now
	}
	return text.Fold(p.Address())
}

// identify finds out who is meant. A write takes nothing but an ID or a current address.
func identify(q who.Query, got reading, past memory, toWrite bool) (leaver, error) {
	c := takeCensus(got, past)
	found := q.Find(c.people)
	if len(found) == 0 {
		return leaver{}, badInput("%s. No run has seen that person%s", q.Nobody(c.people), unreadHint(got))
	}
	sure := slices.DeleteFunc(slices.Clone(found), func(p who.Person) bool { return !q.Is(p.Holder, c.address(p)) })
	if len(sure) == 0 {
		sure = c.withOthersOf(found[:1], q)
		several := slices.ContainsFunc(found, func(p who.Person) bool {
			return !slices.ContainsFunc(sure, func(s who.Person) bool { return s.Key == p.Key })
		})
		switch {
		case toWrite && q.IsName():
			return leaver{}, badInput("a name is not enough to remove anybody; nothing was changed. Give the ID or address of one of: %s", who.List(found))
		case toWrite:
			return leaver{}, badInput("Meta does not give that address for anybody now; nothing was changed. Give the ID of one of those who had it: %s", who.List(found))
		case several:
			return leaver{}, badInput("%.80q fits several people. Give the ID or address of one of: %s", q.Text, who.List(found))
		}
	}
	return c.leaver(c.withOthersOf(sure, q)), nil
}

// withOthersOf adds who has the same address in another business, or an invitation to it.
func (c census) withOthersOf(sure []who.Person, q who.Query) []who.Person {
	all := slices.Clone(sure)
	for _, p := range c.people {
		same := func(s who.Person) bool {
			return c.address(s) != "" && c.address(s) == c.address(p) && (p.Business != s.Business || p.Edge != s.Edge)
		}
		if slices.ContainsFunc(sure, same) && (q.ID == "" || p.Holder != q.ID) {
			all = append(all, p)
		}
	}
	return all
}

func (c census) leaver(sure []who.Person) leaver {
	l := leaver{ids: map[timeline.Key]who.Person{}}
	for _, p := range sure {
		l.ids[p.Key] = p
	}
	first := slices.MinFunc(sure, func(a, b who.Person) int { return cmp.Compare(a.Edge, b.Edge) })
	l.name = strings.TrimSuffix(first.String(), " ("+string(first.Holder)+")")
	for _, p := range c.people {
		_, holds := c.present[p.Key]
		alike := func(s who.Person) bool {
			return p.Name() != "" && text.Fold(p.Name()) == text.Fold(s.Name()) ||
				slices.ContainsFunc(p.Addresses, func(a string) bool {
					return slices.ContainsFunc(s.Addresses, func(b string) bool { return strings.EqualFold(a, b) })
				})
		}
		if holds && !l.has(p.Key) && slices.ContainsFunc(sure, alike) {
			l.lookalikes = append(l.lookalikes, p)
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
