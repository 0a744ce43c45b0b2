// Package infer works out, from who holds what today, the access that a company seems to mean.
// It does no I/O, and knows nothing of policies. Start at [Grants].
//
// It goes by repetition: what colleagues share, or what one person holds on Page after Page,
// was probably decided. Anything else gets no grant, so that somebody looks at it.
package infer

import (
	"cmp"
	"slices"
)

// Tasks is a set of tasks, a bit each. The caller chooses the bits but for these.
type Tasks uint64

// The tasks that mean something here.
const (
	Admin Tasks = 1 << iota
	Insights
	FullControl = ^Tasks(0)
)

func (t Tasks) within(other Tasks) bool { return t&^other == 0 }

// standFor allows for a task that somebody forgot to give, but nothing less stands for an admin's.
func (t Tasks) standFor(other Tasks) bool { return t == other || other&Admin == 0 && t.within(other) }

// A Seat is what somebody holds on one Page. Pages are numbered from 0.
type Seat struct {
	Page  int
	Tasks Tasks
}

// A Person is a current member of staff who holds something.
type Person struct {
	// Department is nil if the staff list leaves it blank.
	Department *Department
	// Seats are at least one, sorted by Page, and have no Page twice.
	Seats []Seat
}

// A Department is known by its address in memory.
type Department struct {
	// Size counts its current staff, with access or without.
	Size int
}

// A Grant allows tasks to a whole department, or to one person.
type Grant struct {
	// Person is an index into the people, and counts only where Department is nil.
	Department *Department
	Person     int
	Tasks      Tasks
	// Pages are sorted.
	Pages []int
}

// Grants returns the departments' grants, and then the people's. Regions are sorted sets of
// Pages that belong together whoever works on them, such as all those of a business.
func Grants(people []Person, regions [][]int) (grants []Grant) {
	members := make([]*member, len(people))
	for i, p := range people {
		members[i] = &member{Person: p, job: usualTasks(p.Seats)}
	}
	var areas areas
	for _, pages := range regions {
		areas.add(pages)
	}
	for _, t := range formTeams(members) {
		t.held = holdings(t.members)
		t.split()
		t.findTasks()
		if t.isGroup() {
			for _, g := range byTasks(t.seats(t.pages())) {
				g.Department = t.members[0].Department
				grants = append(grants, g)
			}
		}
		for _, c := range t.crews {
			areas.addWorked(t, c.pages)
		}
		if areas.add(t.pages()); !t.isSplit {
			areas.addWorked(t, t.pages())
		}
	}
	for i, m := range members {
		for _, g := range slices.Concat(byTasks(m.asColleague()), areas.beyondTeam(m)) {
			g.Person = i
			grants = append(grants, g)
		}
	}
	return grants
}

// byTasks returns a grant for each set of tasks, in the order of its first seat.
func byTasks(seats []Seat) (grants []Grant) {
	for _, s := range seats {
		i := slices.IndexFunc(grants, func(g Grant) bool { return g.Tasks == s.Tasks })
		if i < 0 {
			i, grants = len(grants), append(grants, Grant{Tasks: s.Tasks})
		}
		grants[i].Pages = append(grants[i].Pages, s.Page)
	}
	return grants
}

// usualTasks returns what somebody holds most often. Of two sets that are as frequent, it takes the lesser.
func usualTasks(seats []Seat) Tasks {
	return slices.MaxFunc(byTasks(seats), func(a, b Grant) int {
		return cmp.Or(cmp.Compare(len(a.Pages), len(b.Pages)), cmp.Compare(b.Tasks, a.Tasks))
	}).Tasks
}

// heldBy returns the tasks that are in at least so many of the sets.
func heldBy(least int, sets []Tasks) (held Tasks) {
	var some Tasks
	for _, s := range sets {
		some |= s
	}
	for ; some != 0; some &= some - 1 {
		task, n := some&-some, 0
		for _, s := range sets {
			if s&task != 0 {
				n++
			}
		}
		if n >= least {
			held |= task
		}
	}
	return held
}

// most is the least number that is more than half of n.
func most(n int) int { return n/2 + 1 }

func median(numbers []int) int { return slices.Sorted(slices.Values(numbers))[len(numbers)/2] }
