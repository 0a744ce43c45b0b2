package infer

import (
	"maps"
	"slices"
)

// A team is those of a department who hold anything, or one crew of them.
type team struct {
	// size counts its people, with access or without.
	size    int
	isCrew  bool
	members []*member
	// held has what its members hold on each Page.
	held map[int][]Tasks
	// tasks has the Pages that it works on, each with what is usual there. That is never an admin's, and may be nothing.
	tasks map[int]Tasks
	// jobs counts the members by their job. ordinary has the job of each who is no admin, and usual what most of those hold.
	jobs     map[Tasks]int
	ordinary []Tasks
	usual    Tasks
	// contested has the Pages with an admin too many.
	contested map[int]bool
}

type member struct {
	Person
	// job is what they hold most often.
	job  Tasks
	team *team
}

func newTeam(size int, members []*member) *team {
	t := &team{size: size, members: members, held: map[int][]Tasks{}, tasks: map[int]Tasks{}, jobs: map[Tasks]int{}}
	for _, m := range members {
		if t.jobs[m.job]++; m.job&Admin == 0 {
			t.ordinary = append(t.ordinary, m.job)
		}
		for _, s := range m.Seats {
			t.held[s.Page] = append(t.held[s.Page], s.Tasks)
		}
	}
	return t
}

// formTeams gives each member their team, which is an empty one for those without a department.
func formTeams(members []*member) (teams []*team) {
	var departments []*Department
	of := map[*Department][]*member{}
	for _, m := range members {
		if m.team = (&team{}); m.Department != nil {
			if of[m.Department] = append(of[m.Department], m); len(of[m.Department]) == 1 {
				departments = append(departments, m.Department)
			}
		}
	}
	for _, d := range departments {
		whole := newTeam(d.Size, of[d])
		if crews := whole.crews(); crews != nil {
			teams = append(teams, crews...)
		} else {
			teams = append(teams, whole)
		}
	}
	for _, t := range teams {
		for _, m := range t.members {
			m.team = t
		}
	}
	return teams
}

// isGroup reports whether the whole department gets the team's access: at least half of it must have that today.
// A department of one never does. Its row goes when that person does, and the roster would fail on the night that matters.
func (t *team) isGroup() bool { return !t.isCrew && len(t.members) > 1 && 2*len(t.ordinary) >= t.size }

// isJob reports whether so many members usually hold just these tasks that it is a job of the department, such as a store's manager.
func (t *team) isJob(tasks Tasks) bool {
	n := t.jobs[tasks]
	return n >= max(3, (len(t.members)+3)/4) || n >= max(2, most(len(t.members))) && len(t.tasks) > 1
}

// findContested returns the Pages with several admins from the team, if two in three of its Pages have just one.
func (t *team) findContested() map[int]bool {
	several, single := map[int]bool{}, 0
	for page, held := range t.held {
		if admins := len(held) - len(withoutAdmins(held)); admins > 1 {
			several[page] = true
		} else {
			single += admins
		}
	}
	if single < 2*len(several) {
		return nil
	}
	return several
}

func withoutAdmins(held []Tasks) []Tasks {
	return slices.DeleteFunc(slices.Clone(held), func(tasks Tasks) bool { return tasks&Admin != 0 })
}

func (t *team) worksOn(page int) bool {
	_, has := t.tasks[page]
	return has
}

// findPages gives each team the Pages that several of its members share, and then those that it seems to share out.
func findPages(teams []*team) {
	sharing := map[int][]*team{}
	shared := map[*team]int{}
	for _, t := range teams {
		least := t.quorum()
		for page, held := range t.held {
			if len(held) >= least {
				t.tasks[page], sharing[page] = 0, append(sharing[page], t)
			}
		}
		shared[t] = len(t.tasks)
	}
	for _, t := range teams {
		for _, page := range t.sharedOut(sharing, shared) {
			t.tasks[page] = 0
		}
	}
}

// quorum is how many members make a Page the team's. In a large team, two can be on the same wrong Page by chance.
func (t *team) quorum() int {
	if t.size == 1 {
		return 1
	}
	var typical []int
	for _, m := range t.members {
		var colleagues []int
		for _, s := range m.Seats {
			colleagues = append(colleagues, len(t.held[s.Page]))
		}
		typical = append(typical, median(colleagues))
	}
	shared := 0
	for _, held := range t.held {
		if len(held) > 1 {
			shared++
		}
	}
	// Where few of a department hold anything, one who is everywhere would vouch for another's stray Page.
	if median(typical) > 6 || len(t.members) < min(most(t.size), 5) && 4*shared < len(t.held) {
		return 3
	}
	return 2
}

// sharedOut returns the Pages that too few members are on, if it is the team's way to give each member Pages of their own.
// A Page is left out if it is that of a team which otherwise works elsewhere, unless this one has no home or often works there.
func (t *team) sharedOut(sharing map[int][]*team, shared map[*team]int) []int {
	met := map[*team]int{}
	for page := range t.held {
		for _, other := range sharing[page] {
			met[other]++
		}
	}
	foreign := func(page int) bool {
		return slices.ContainsFunc(sharing[page], func(other *team) bool { return 4*(met[other]-1) < shared[other] })
	}
	if shared[t] == 0 || t.ownPages(foreign) != nil {
		return t.ownPages(func(int) bool { return true })
	}
	return t.ownPages(func(page int) bool { return !foreign(page) })
}

// ownPages returns the Pages that fit and are not yet the team's, if most members do their usual work on some of them.
func (t *team) ownPages(fits func(page int) bool) (pages []int) {
	members := 0
	for _, m := range t.members {
		before := len(pages)
		for _, s := range m.Seats {
			if !t.worksOn(s.Page) && s.Tasks.within(m.job) && fits(s.Page) {
				pages = append(pages, s.Page)
			}
		}
		if len(pages) > before {
			members++
		}
	}
	// A few people with a stray Page each can be all that a department has.
	const tooManyForChance = 5
	telling := members == t.size || members >= min(most(t.size), tooManyForChance) && len(pages) >= tooManyForChance
	if !telling || 2*members < len(t.members) || 5*len(pages) < len(t.held) {
		return nil
	}
	return pages
}

// findTasks gives each Page what most of the team holds. Where several members agree on more or on less, that Page differs.
func (t *team) findTasks() {
	ordinary := map[int][]Tasks{}
	for page := range t.tasks {
		if held := withoutAdmins(t.held[page]); len(held) > 0 {
			ordinary[page] = held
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

// allows reports whether the tasks are usual for the team on the Page.
func (t *team) allows(page int, tasks Tasks) bool {
	return t.tasks[page] != 0 && tasks.within(t.tasks[page])
}

// seats returns what is usual for the team, by Page.
func (t *team) seats() (seats []Seat) {
	for _, page := range slices.Sorted(maps.Keys(t.tasks)) {
		if t.tasks[page] != 0 {
			seats = append(seats, Seat{page, t.tasks[page]})
		}
	}
	return seats
}
