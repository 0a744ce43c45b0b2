package timeline

import (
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
func (t *Timeline) Person(k Key) Person {
	if p := t.people[k.Anywhere()]; p != nil {
		return *p
	}
	return Person{}
}

// Address returns the newest address, or "".
func (p Person) Address() string {
	if len(p.Addresses) == 0 {
		return ""
	}
	return p.Addresses[len(p.Addresses)-1]
}

func (t *Timeline) person(k Key) *Person {
	p := t.people[k]
	if p == nil {
		if t.people == nil {
			t.people = map[Key]*Person{}
		}
		p = &Person{}
		t.people[k] = p
	}
	return p
}

func (t *Timeline) meet(s Subject, address string) {
	p := t.person(s.Key().Anywhere())
	p.Names, p.Addresses = renamed(p.Names, s.HolderName), renamed(p.Addresses, address)
}

// renamed makes newest the last of the names.
func renamed(names []string, newest string) []string {
	if newest == "" || len(names) > 0 && names[len(names)-1] == newest {
		return names
	}
	return append(slices.DeleteFunc(slices.Clone(names), func(name string) bool { return strings.EqualFold(name, newest) }), newest)
}
