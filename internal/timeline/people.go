package timeline

import (
	"iter"
	"slices"
	"strings"
)

// A Person is what one holder has been called, on any Page of their business.
// The newest name and address come last.
type Person struct {
	Names     []string `json:"names,omitempty"`
	Addresses []string `json:"addresses,omitempty"`
}

// Person returns what is known of a holder's names and addresses. Unlike tracks, these are kept for everyone.
func (t *Timeline) Person(k PersonKey) Person {
	if p := t.people[k]; p != nil {
		return *p
	}
	return Person{}
}

// Name returns the newest name, or "".
func (p Person) Name() string { return newest(p.Names) }

// Address returns the newest address, or "".
func (p Person) Address() string { return newest(p.Addresses) }

func newest(names []string) string {
	if len(names) == 0 {
		return ""
	}
	return names[len(names)-1]
}

func (t *Timeline) person(k PersonKey) *Person {
	p := t.people[k]
	if p == nil {
		if t.people == nil {
			t.people = map[PersonKey]*Person{}
		}
		p = &Person{}
		t.people[k] = p
	}
	return p
}

func (t *Timeline) recordIdentity(s Subject, address string) {
	p := t.person(s.Key().Person())
	p.Names, p.Addresses = renamed(p.Names, s.HolderName), renamed(p.Addresses, address)
}

// SetPerson takes in what a holder was called before anything that is read after it.
func (t *Timeline) SetPerson(k PersonKey, p Person) { *t.person(k) = p }

// People yields each holder who was ever seen, in no order.
func (t *Timeline) People() iter.Seq2[PersonKey, Person] {
	return func(yield func(PersonKey, Person) bool) {
		for k, p := range t.people {
			if !yield(k, *p) {
				return
			}
		}
	}
}

// renamed makes newest the last of the names.
func renamed(names []string, newest string) []string {
	if newest == "" || len(names) > 0 && names[len(names)-1] == newest {
		return names
	}
	return append(slices.DeleteFunc(slices.Clone(names), func(name string) bool { return strings.EqualFold(name, newest) }), newest)
}
