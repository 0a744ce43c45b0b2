package infer

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const content, ads Tasks = 1 << 2, 1 << 3

// A letter is what somebody holds on the Page at that position: i is for Insights, e for an editor, l for a lead and A for an admin.
var letters = map[rune]Tasks{'i': Insights, 'e': Insights | content, 'l': Insights | content | ads, 'A': FullControl}

// Each person is their department, its size and their seats. A grant is a department, or a person's position.
func TestGrants(t *testing.T) {
	for name, c := range map[string]struct{ people, want string }{
		"a team gets the Pages that it shares, and not a stray one": {
			"a 4 eeee.., a 4 eee..., a 4 .eee.e", "a eeee..",
		},
		"a task or an admin on one Page is unusual": {
			"a 3 eeel, a 3 eAee, a 3 eeee", "a eeee",
		},
		"a Page on which all hold less differs": {
			"a 2 eeei, a 2 eeei", "a eee., a ...i",
		},
		"a lead is named for the whole area": {
			"a 3 eeeee..., a 3 eeeee..., a 3 ll.ll...", "a eeeee..., 2 lllll...",
		},
		"but is made no admin where they are none": {
			"a 3 eeeee..., a 3 eeeee..., a 3 AA.AA...", "a eeeee..., 2 AA.AA...",
		},
		"admins are named, however many they are": {
			"a 2 AA.., a 2 AA..", "0 AA.., 1 AA..",
		},
		"a stray among admins is not their colleague": {
			"a 3 AAAAA, a 3 AAAAA, a 3 ..e..", "0 AAAAA, 1 AAAAA",
		},
		"a mover keeps nothing of the old team's": {
			"a 2 eee..., a 2 eee..., b 3 ...eee, b 3 ...eee, b 3 eeeeee", "a eee..., b ...eee",
		},
		"nor anything else where their department does not work": {
			"a 2 eee..., a 2 eee..., b 2 ...eee, b 2 llleee", "a eee..., b ...eee",
		},
		"whoever only reads is no mover": {
			"a 2 iii, a 2 iii, b 9 iii", "a iii, 2 iii",
		},
		"a team may share its Pages out": {
			"a 3 ee....ee.ee., a 3 ..ee..eee..e, a 3 ....ee..eeee", "a eeeeeeeeeeee",
		},
		"those who share no Page keep to their own": {
			"a 3 ee...., a 3 ..ee.., a 3 ....ee", "0 ee...., 1 ..ee.., 2 ....ee",
		},
		"a clerk gets no other clerk's shop, with a head on all too": {
			"a 6 ee..., a 6 .e..., a 6 ..e.., a 6 ...e., a 6 ....e, a 6 AAAAA", "0 e...., 1 .e..., 2 ..e.., 3 ...e., 4 ....e, 5 AAAAA",
		},
		"a stray Page each is no way of working": {
			"a 5 eeeee...., a 5 eeee.e..., a 5 eeee..e.., a 5 eeee...e., a 5 eeee....e", "a eeee.....",
		},
		"two of five make no Page the team's": {
			"a 5 eeee, a 5 eeei, a 5 eee., a 5 eee., a 5 eee.", "a eee.",
		},
		"strays in an office share nothing out": {
			"a 6 e..., a 6 .e.., a 6 ..e.", "",
		},
		"a few of a large department are named": {
			"a 20 ee.., a 20 ee..", "0 ee.., 1 ee..",
		},
		"but one who is everywhere vouches for no colleague": {
			"a 5 iiiiii, a 5 ..e...", "0 iiiiii",
		},
		"nor do two admins of one Page for each other": {
			"a 3 e., a 3 A., a 3 A.", "0 e.",
		},
		"a department of one gets nothing for being one": {
			"a 1 ee..., b 1 A...A", "",
		},
		"unless it does the same on five Pages, and is no admin": {
			"a 1 eeeeei......, b 1 AAAAA.......", "0 eeeee.......",
		},
		"but is named for all the Pages of another": {
			"a 2 eee..., a 2 eee..., b 1 iii..i", "a eee..., 2 iii...",
		},
		"crews keep to their own clients": {
			"a 6 ee...., a 6 ee...e, a 6 ..ee.., a 6 ..ee.., a 6 ....ee, a 6 ....ee", "0 ee...., 1 ee...., 2 ..ee.., 3 ..ee.., 4 ....ee, 5 ....ee",
		},
		"an owner's store is theirs, and another's is not": {
			"a 4 A......, a 4 .AA...., a 4 ...AA.., a 4 A....AA", "0 A......, 1 .AA...., 2 ...AA.., 3 .....AA",
		},
	} {
		t.Run(name, func(t *testing.T) {
			var people []Person
			var all []int
			byName, nameOf := map[string]*Department{}, map[*Department]string{}
			for row := range strings.SplitSeq(c.people, ", ") {
				var name, seats string
				var d Department
				if _, err := fmt.Sscan(row, &name, &d.Size, &seats); err != nil {
					t.Fatal(err)
				}
				if byName[name] == nil {
					byName[name], nameOf[&d] = &d, name
				}
				p := Person{Department: byName[name]}
				all = nil
				for page, letter := range seats {
					if all = append(all, page); letter != '.' {
						p.Seats = append(p.Seats, Seat{page, letters[letter]})
					}
				}
				people = append(people, p)
			}
			var got []string
			for _, g := range Grants(people, [][]int{all}) {
				who, seats := fmt.Sprint(g.Person), []rune(strings.Repeat(".", len(all)))
				if g.Department != nil {
					who = nameOf[g.Department]
				}
				for letter, tasks := range letters {
					for _, page := range g.Pages {
						if tasks == g.Tasks {
							seats[page] = letter
						}
					}
				}
				got = append(got, who+" "+string(seats))
			}
			if diff := cmp.Diff(c.want, strings.Join(got, ", ")); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}
