package audit

import (
	"cmp"
	"slices"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/internal/who"
	"github.com/pageaudit/pageaudit/policy"
)

// A census is everyone whom tonight's reading or the history knows.
type census struct {
	people []who.Person
	// present has the address that Meta gives now, or "", for each who holds anything.
	present map[timeline.PersonKey]string
	// silent holds the people in a business of whom some row has no address.
	silent map[timeline.PersonKey]bool
}

func takeCensus(got reading, past memory) census {
	c, all := census{present: map[timeline.PersonKey]string{}, silent: map[timeline.PersonKey]bool{}}, &timeline.Timeline{}
	for k, p := range past.timeline.People() {
		all.SetPerson(k, p)
	}
	for _, p := range past.pages {
		all.RecordIdentities(p.reading())
	}
	for _, p := range (&Result{Pages: got.pages, Portfolios: got.portfolios}).Places() {
		all.RecordIdentities(p.reading())
		for i := range p.Access {
			k := p.subject(&p.Access[i]).key().Person()
			c.present[k] = cmp.Or(text.Fold(p.Access[i].Email), c.present[k])
			if a := &p.Access[i]; a.Email == "" && k.Edge == "" && mayBePerson(a) {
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
