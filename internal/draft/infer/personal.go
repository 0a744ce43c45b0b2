package infer

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
)

// An area is a set of Pages that belong together.
type area struct {
	pages []int
	order int
	// worked has the tasks with which some department works on just these Pages.
	worked []Tasks
}

type areas struct {
	byPages map[string]*area
	ofPage  map[int][]*area
}

func (all *areas) add(pages []int) *area {
	if all.byPages == nil {
		all.byPages, all.ofPage = map[string]*area{}, map[int][]*area{}
	}
	key := fmt.Sprint(pages)
	if all.byPages[key] == nil {
		all.byPages[key] = &area{pages: pages, order: len(all.byPages)}
		for _, page := range pages {
			all.ofPage[page] = append(all.ofPage[page], all.byPages[key])
		}
	}
	return all.byPages[key]
}

// addWorked adds some Pages of a team, and each part of them on which it has the same tasks.
func (all *areas) addWorked(t *team, pages []int) {
	all.add(pages)
	for _, g := range byTasks(t.seats(pages)) {
		a := all.add(g.Pages)
		a.worked = append(a.worked, g.Tasks)
	}
}

// leastAlone is on how many Pages a department of one must hold the same, since no colleague vouches for it.
const leastAlone = 5

// asColleague returns what is usual in a team whose department gets no grant. A crew stands in
// for each other. Where few of a department hold anything, each keeps to their own Pages.
func (m *member) asColleague() (seats []Seat) {
	switch t := m.team; {
	case t.isGroup():
	case t.size == 1 && m.job&Admin == 0:
		if same := slices.DeleteFunc(slices.Clone(m.Seats), func(s Seat) bool { return s.Tasks != m.job }); len(same) >= leastAlone {
			return same
		}
	case t.isSplit && m.job&Admin == 0:
		return t.seats(m.own)
	default:
		for _, s := range m.Seats {
			if m.isUsual(s.Page, 0) && s.Tasks&Admin == 0 {
				seats = append(seats, Seat{s.Page, t.tasks[s.Page]})
			}
		}
	}
	return seats
}

// hasOwnJob reports whether they hold more than most of their team, as several colleagues do.
func (m *member) hasOwnJob() bool { return m.team.isJob(m.job) && !m.job.within(m.team.usual) }

// seemsMoved reports whether an area looks like what is left of an earlier post: they do
// just what another department does there, or their own department works only elsewhere.
func (m *member) seemsMoved(from *area, likeDepartment bool) bool {
	elsewhere := m.team.isGroup() && m.team.usual != 0 && !slices.ContainsFunc(from.pages, m.worksOn)
	return m.Department != nil && !m.hasOwnJob() && (likeDepartment || elsewhere)
}

// beyondTeam returns grants for what somebody holds beyond what is usual in their team: on all of an area, or as their job.
func (all *areas) beyondTeam(m *member) (grants []Grant) {
	unusual := slices.DeleteFunc(slices.Clone(m.Seats), func(s Seat) bool { return m.isUsual(s.Page, s.Tasks) })
	var ofJob []int
	for len(unusual) > 0 {
		tasks := usualTasks(unusual)
		filled, likeDepartment := all.nearlyFilled(unusual, tasks, m)
		if filled == nil {
			for _, s := range unusual {
				if s.Tasks == tasks && m.hasOwnJob() && tasks.standFor(m.job) && m.worksOn(s.Page) {
					ofJob = append(ofJob, s.Page)
				}
			}
			unusual = slices.DeleteFunc(unusual, func(s Seat) bool { return s.Tasks == tasks })
			continue
		}
		if !m.seemsMoved(filled, likeDepartment && tasks != Insights) {
			grants = append(grants, Grant{Tasks: tasks, Pages: m.mayHave(tasks, filled.pages)})
		}
		unusual = slices.DeleteFunc(unusual, func(s Seat) bool { return s.Tasks.standFor(tasks) && has(filled.pages, s.Page) })
	}
	if slices.Sort(ofJob); len(ofJob) > 0 {
		grants = append(grants, Grant{Tasks: m.job, Pages: ofJob})
	}
	return grants
}

// mayHave returns the Pages of an area that a grant covers. Nobody is made an admin where they are none today.
func (m *member) mayHave(tasks Tasks, area []int) (pages []int) {
	if tasks&Admin == 0 {
		return area
	}
	for _, s := range m.Seats {
		if s.Tasks == tasks && has(area, s.Page) {
			pages = append(pages, s.Page)
		}
	}
	return pages
}

// nearlyFilled returns the area that the seats fill best, if they are on four in five of its Pages, and whether a department
// has the same tasks on much the same Pages. Those where the team may do this anyway do not count.
func (all *areas) nearlyFilled(seats []Seat, tasks Tasks, m *member) (best *area, worked bool) {
	filled := map[*area]int{}
	for _, s := range seats {
		if s.Tasks.standFor(tasks) {
			for _, a := range all.ofPage[s.Page] {
				filled[a]++
			}
		}
	}
	allowed := func(page int) bool { return m.isUsual(page, tasks) }
	bestScore, mostWorked := 0, 0
	for _, a := range slices.SortedFunc(maps.Keys(filled), func(a, b *area) int { return cmp.Compare(a.order, b.order) }) {
		// Otherwise a stray Page or two would fill what the department leaves of an area.
		if filled[a] < max(2, len(a.pages)/4) {
			continue
		}
		missing := len(slices.DeleteFunc(slices.Clone(a.pages), allowed)) - filled[a]
		if 4*missing > filled[a] {
			continue
		}
		if 9*missing <= filled[a] { // as good as all, so that the widest area that came first wins
			missing = 0
		}
		if score := 2*filled[a] - missing; score > bestScore {
			best, bestScore = a, score
		}
		if slices.Contains(a.worked, tasks) {
			mostWorked = max(mostWorked, filled[a])
		}
	}
	return best, 5*mostWorked > 4*filled[best]
}

func has(sorted []int, page int) bool {
	_, found := slices.BinarySearch(sorted, page)
	return found
}
