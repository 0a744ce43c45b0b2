package identity

import (
	"strings"
	"testing"
)

func person(id ID, name string, addresses ...string) Person {
	return Person{Key: Key{Holder: id}, Past: Past{Names: []string{name}, Addresses: addresses}}
}

var people = []Person{
	person("1", "Ada Moss", "a.old@example.com", "ada@example.com"), person("2", "Ada Lind", "lind@example.com"),
	person("3", "Zoë Müller-Lang"), person("4", "Agent 007"),
}

func TestNaming(t *testing.T) {
	for typed, want := range map[string]string{
		"1": "1", " ‘1’ ": "1", "007": "", "ADA@example.com": "1", "mailto:ada@example.com": "1", "a.old@example.com": "1",
		"Ada Moss <ada@example.com>": "1", `"Moss, Ada" <ada@example.com>`: "1", "Somebody Else <lind@example.com>": "2", "Ada Moss (1)": "1",
		"Ada Moss (2)": "", "Ada <ada@example.com> (2)": "2", "Smith,Ada": "",
		"Moss, Ada": "1", "Moss,Ada": "1", "moss ada": "1", "ada": "1 2", "da Mo": "1", "zoe muller": "3", "lang": "3", "Smith, Ada": "",
		"1,2": "1 2", "1, lind@example.com": "1 2", "moss,zoe": "1 3", "A <ada@example.com>, B <lind@example.com>": "1 2", "3,moss": "3 1",
	} {
		queries, err := ParseList(typed)
		var got []string
		for _, q := range queries {
			for _, p := range q.Find(people) {
				got = append(got, string(p.Holder))
			}
		}
		if err != nil || strings.Join(got, " ") != want {
			t.Errorf("%s: %v, %v; want %s", typed, got, err, want)
		}
	}
	if _, err := Parse("Ada <ada@example.com>, lind@example.com"); err == nil {
		t.Error("two people passed for one")
	}
	for _, typed := range []string{"", "1,", " "} {
		if _, err := ParseList(typed); err == nil {
			t.Errorf("%q would widen the scope", typed)
		}
	}
}

func TestNobody(t *testing.T) {
	for typed, want := range map[string]string{
		"Mosss":           `"Mosss" fits nobody; the nearest: Ada Moss <ada@example.com> (1)`,
		"lnid@example.co": `"lnid@example.co" fits nobody; the nearest: Ada Lind <lind@example.com> (2)`,
		"Quentin":         `"Quentin" fits nobody`,
	} {
		if q, _ := Parse(typed); q.Nobody(people) != want {
			t.Errorf("%s: %s", typed, q.Nobody(people))
		}
	}
	for _, p := range people {
		if q, _ := Parse(p.String()); len(q.Find(people)) != 1 {
			t.Errorf("%s is not found as it is shown", p)
		}
	}
}

func TestTheNameThatAnAddressSpells(t *testing.T) {
	kate := person("5", "Kate Byrne")
	kate.Link = "katherine.doyle@example.com"
	all := []Person{kate, person("6", "Jo M", "juergen_mueller+fb@example.com")}
	for typed, want := range map[string]int{"Katherine Doyle": 1, "Doyle, Katherine": 1, "Juergen Mueller": 1, "Katherine Byrne": 0, "doyle": 0, "Katherine Example": 0} {
		if q, _ := Parse(typed); len(q.Find(all)) != want {
			t.Errorf("%s: %v", typed, q.Find(all))
		}
	}
	for typed, want := range map[string]string{"Catherine Doyle": "nearest: Kate Byrne", "Doyle": "nearest: Kate Byrne", "Jürgen Müller": "nearest: Jo M"} {
		if q, _ := Parse(typed); !strings.Contains(q.Nobody(all), want) {
			t.Errorf("%s: %s", typed, q.Nobody(all))
		}
	}
}
