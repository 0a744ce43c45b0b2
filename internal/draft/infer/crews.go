package infer

import (
	"maps"
	"slices"
)

// A crew is some of a team, and the sorted Pages that they work on together.
type crew struct {
	pages []int
	// members counts the seats that each has there.
	members map[*member]int
}

// split gives each member Pages of their own if the team is really several, such as an agency's writers with a crew for
// each client, or a clerk to each shop. One grant for all of it would open every crew's Pages to every other.
func (t *team) split() {
	// A head who is on most of its Pages says nothing of who works with whom.
	isHead := func(m *member) bool { return 2*len(m.Seats) > len(t.held) }
	rest := team{size: t.size, members: slices.DeleteFunc(slices.Clone(t.members), isHead)}
	if rest.held = holdings(rest.members); 2*len(rest.members) <= len(t.members) || 2*rest.usualCount() > len(rest.members) {
		return
	}
	crews, widest := rest.findCrews(), map[*member]int{}
	for _, c := range crews {
		if 2*len(c.members) > len(rest.members) {
			return
		}
		for m, seats := range c.members {
			m.own, widest[m] = append(m.own, c.pages...), max(widest[m], seats)
		}
	}
	settled, alone := 0.0, rest.heldAlone()
	for _, m := range rest.members {
		// What nobody shares counts only for somebody who mostly works alone.
		if len(alone[m]) >= len(m.own) {
			m.own, widest[m] = append(m.own, alone[m]...), max(widest[m], len(alone[m]))
		}
		slices.Sort(m.own)
		settled += float64(widest[m]) / float64(len(m.Seats))
	}
	// Where Pages are shared out at random, less than half of what each holds is with one crew.
	if t.isSplit = settled >= 0.6*float64(len(t.members)); t.isSplit {
		t.crews, t.held = crews, holdings(t.members)
	}
}

// heldAlone returns the Pages that each member has to themselves, or the only one that they have.
func (t *team) heldAlone() map[*member][]int {
	// A few people with a stray Page each can be all that a department has.
	if len(t.members) < min(max(t.size, 3), 5) {
		return nil
	}
	alone, single := map[*member][]int{}, map[*member][]int{}
	for _, m := range t.members {
		for _, s := range m.Seats {
			if len(t.held[s.Page]) == 1 || len(m.Seats) == 1 {
				alone[m] = append(alone[m], s.Page)
			}
		}
		if len(alone[m]) == 1 {
			single[m] = alone[m]
		}
	}
	// Where it is the way to have one, either of two may be the stray.
	if 4*len(single) > 3*len(alone) {
		return single
	}
	return alone
}

// findCrews gathers the Pages that are joined by a chain of pairs with much the same members.
// Their crew is whoever holds several of them, and at least a third.
func (t *team) findCrews() (crews []crew) {
	taken := map[int]bool{}
	for _, first := range slices.Sorted(maps.Keys(t.held)) {
		if taken[first] {
			continue
		}
		c := crew{[]int{first}, map[*member]int{}}
		taken[first] = true
		for next := 0; next < len(c.pages); next++ {
			here, common := t.held[c.pages[next]], map[int]int{}
			for _, h := range here {
				c.members[h.member]++
				for _, s := range h.Seats {
					if taken[s.Page] {
						continue
					}
					common[s.Page]++
					if n := common[s.Page]; n > 1 && 2*n*n >= len(here)*len(t.held[s.Page]) {
						taken[s.Page], c.pages = true, append(c.pages, s.Page)
					}
				}
			}
		}
		maps.DeleteFunc(c.members, func(_ *member, seats int) bool { return seats < 2 || 3*seats < len(c.pages) })
		if slices.Sort(c.pages); len(c.members) > 0 {
			crews = append(crews, c)
		}
	}
	return crews
}
