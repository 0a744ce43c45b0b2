package infer

import "slices"

// crews splits a team that is really several, such as an agency's writers with a crew for each client.
// One grant for all of it would open every crew's Pages to every other. It returns nil for a team that is one.
func (t *team) crews() (crews []*team) {
	const leastCrews = 3
	sizes := make([]int, len(t.members))
	for i, m := range t.members {
		sizes[i] = len(m.Seats)
	}
	if 2*median(sizes) > len(t.held) {
		return nil
	}
	several, inThem, shared, claims := 0, 0, map[int]bool{}, 0
	for _, members := range t.alike() {
		crew := newTeam(len(members), members)
		crew.isCrew, crews = true, append(crews, crew)
		if len(members) > 1 {
			several, inThem = several+1, inThem+len(members)
		}
		for page, held := range crew.held {
			if len(held) > 1 {
				shared[page], claims = true, claims+1
			}
		}
	}
	if several < leastCrews || 3*inThem < 2*len(t.members) || 4*claims > 5*len(shared) {
		return nil
	}
	// Whoever works alone has no say on a crew's Pages.
	for _, crew := range crews {
		for page := range crew.held {
			if crew.size == 1 && shared[page] {
				delete(crew.held, page)
			}
		}
	}
	return crews
}

// alike gathers the members who are joined by a chain of pairs that each have half their Pages in common.
func (t *team) alike() (sets [][]*member) {
	on := map[int][]int{}
	for i, m := range t.members {
		for _, s := range m.Seats {
			on[s.Page] = append(on[s.Page], i)
		}
	}
	taken := make([]bool, len(t.members))
	for first := slices.Index(taken, false); first >= 0; first = slices.Index(taken, false) {
		set := []*member{t.members[first]}
		taken[first] = true
		for next := 0; next < len(set); next++ {
			common := map[int]int{}
			for _, s := range set[next].Seats {
				for _, i := range on[s.Page] {
					if common[i]++; !taken[i] && 2*common[i] >= max(len(set[next].Seats), len(t.members[i].Seats)) {
						taken[i], set = true, append(set, t.members[i])
					}
				}
			}
		}
		sets = append(sets, set)
	}
	return sets
}
