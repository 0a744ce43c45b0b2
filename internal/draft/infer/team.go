package infer

import (
	"maps"
	"math"
	"slices"
)

// A team is those of a department who hold anything.
type team struct {
	// size counts its people, with access or without.
	size    int
	members []*member
	held    map[int][]holding // by Page
	// tasks has the Pages that it works on, each with what is usual there. That is never an admin's, and may be nothing.
	tasks map[int]Tasks
	// jobs counts the members by their job. ordinary has the job of each who is no admin, and usual what most of those hold.
	jobs     map[Tasks]int
	ordinary []Tasks
	usual    Tasks
	// In a team that is split, each member works only on their own Pages.
	isSplit bool
	crews   []crew
}

type member struct {
	Person
	// job is what they hold most often.
	job  Tasks
	team *team
	own  []int // sorted
}

type holding struct {
	*member
	tasks Tasks
}

// formTeams gives each member their team, which is an empty one for those without a department.
func formTeams(members []*member) (teams []*team) {
	of := map[*Department]*team{}
	for _, m := range members {
		if m.team = (&team{}); m.Department == nil {
			continue
		}
		if of[m.Department] == nil {
			of[m.Department] = &team{size: m.Department.Size, tasks: map[int]Tasks{}, jobs: map[Tasks]int{}}
			teams = append(teams, of[m.Department])
		}
		t := of[m.Department]
		m.team, t.members = t, append(t.members, m)
		if t.jobs[m.job]++; m.job&Admin == 0 {
			t.ordinary = append(t.ordinary, m.job)
		}
	}
	return teams
}

// holdings returns who is on each Page, as far as they work there.
func holdings(members []*member) map[int][]holding {
	held := map[int][]holding{}
	for _, m := range members {
		for _, s := range m.Seats {
			if !m.team.isSplit || has(m.own, s.Page) {
				held[s.Page] = append(held[s.Page], holding{m, s.Tasks})
			}
		}
	}
	return held
}

// isGroup reports whether the whole department gets the team's access: at least half of it must have that today.
// A department of one never does. Its row goes when that person does, and the roster would fail on the night that matters.
func (t *team) isGroup() bool { return !t.isSplit && len(t.members) > 1 && 2*len(t.ordinary) >= t.size }

// isJob reports whether so many members usually hold just these tasks that it is a job of the department, such as a store's manager.
func (t *team) isJob(tasks Tasks) bool {
	n := t.jobs[tasks]
	return n >= max(3, (len(t.members)+2)/3) || n >= max(2, most(len(t.members))) && len(t.tasks) > 1
}

// usualCount returns how many of the team a member usually finds on a Page of theirs.
func (t *team) usualCount() int {
	var typical []int
	for _, m := range t.members {
		var colleagues []int
		for _, s := range m.Seats {
			colleagues = append(colleagues, len(t.held[s.Page]))
		}
		typical = append(typical, median(colleagues))
	}
	return median(typical)
}

// quorum is how many members make a Page the team's: half as many as is usual. One is enough only
// where they are spread so thinly that most such Pages are to be expected, and most members have some.
func (t *team) quorum() int {
	single, seats, alone := 0, 0, map[*member]bool{}
	for _, held := range t.held {
		if seats += len(held); len(held) == 1 {
			single, alone[held[0].member] = single+1, true
		}
	}
	// Each member is taken to be on each Page by the same chance.
	n, pages := float64(len(t.members)), float64(len(t.held))
	chance := float64(seats) / pages / n
	expected := pages * n * chance * math.Pow(1-chance, n-1)
	switch few := len(t.members) < min(most(t.size), 5); {
	case t.isSplit:
		return 1
	case 4*single > 3*len(t.held) && few:
		return 3 // or one who is everywhere would vouch for another's stray Page
	case 4*single <= 3*len(t.held) && single > 3 && 2*len(alone) > len(t.members) && 2*expected > float64(single):
		return 1
	}
	return max(2, (t.usualCount()+1)/2)
}

// findTasks gives each of the team's Pages what most of it holds. Where several members agree on more or on less, that Page differs.
func (t *team) findTasks() {
	ordinary, least := map[int][]Tasks{}, t.quorum()
	for page, held := range t.held {
		if len(held) < least {
			continue
		}
		t.tasks[page] = 0
		for _, h := range held {
			if h.tasks&Admin == 0 {
				ordinary[page] = append(ordinary[page], h.tasks)
			}
		}
	}
	// Among admins, somebody's stray Page is not the team's work.
	if 2*len(ordinary) >= len(t.tasks) {
		t.usual = heldBy(most(len(t.ordinary)), t.ordinary)
	}
	for page, held := range ordinary {
		if t.tasks[page] = t.usual; len(held) > 1 {
			t.tasks[page] = t.usual&heldBy(1, held) | heldBy(most(len(held)), held)
		}
	}
}

func (t *team) pages() []int { return slices.Sorted(maps.Keys(t.tasks)) }

// seats returns what is usual for the team on some of its Pages.
func (t *team) seats(pages []int) (seats []Seat) {
	for _, page := range pages {
		if t.tasks[page] != 0 {
			seats = append(seats, Seat{page, t.tasks[page]})
		}
	}
	return seats
}

func (m *member) worksOn(page int) bool {
	_, ofTeam := m.team.tasks[page]
	return ofTeam && (!m.team.isSplit || has(m.own, page))
}

// isUsual reports whether the tasks on a Page are usual for a member of the team.
func (m *member) isUsual(page int, tasks Tasks) bool {
	return m.worksOn(page) && m.team.tasks[page] != 0 && tasks.within(m.team.tasks[page])
}
