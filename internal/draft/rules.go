package draft

import "slices"

const (
	// Past this many rules on Pages nobody reads the file from top to bottom,
	// and what counts is the memory to load it.
	mostRulesOfSmall = 2000
	// In a large company, a rule that this many Pages share is stated once and
	// the Pages carry its tag. A tag loads in a third of the memory of a rule.
	pagesForTag = 3
)

type rule struct {
	team  *team
	tasks *taskSet
}

// A taggedRule reaches the Pages that carry its tag.
type taggedRule struct {
	rule
	tag string
}

// sameTasks reports whether the team holds one set of tasks wherever it is.
func (t *team) sameTasks() bool {
	return !slices.ContainsFunc(t.seats, func(s seat) bool { return s.tasks != t.seats[0].tasks })
}

// isCore reports whether the team holds the same tasks on each of several Pages.
func (b *business) isCore(t *team) bool {
	if len(b.pages) < 2 || len(t.seats) != len(b.pages) {
		return false
	}
	for i, s := range t.seats {
		if s.page != i {
			return false
		}
	}
	return t.sameTasks()
}

func (c *company) isLarge() bool {
	rules := 0
	for _, b := range c.businesses {
		for _, t := range b.teams {
			if !b.isCore(t) {
				rules += len(t.seats)
			}
		}
	}
	return rules > mostRulesOfSmall
}

// placeRules gives each team its rules.
func (b *business) placeRules(large bool) {
	for _, t := range b.teams {
		if b.isCore(t) {
			b.core = append(b.core, rule{t, t.seats[0].tasks})
		} else {
			b.placeOnPages(t, large)
		}
	}
	byTasks := func(x, y rule) int { return compareTaskSets(x.tasks, y.tasks) }
	slices.SortStableFunc(b.core, byTasks)
	for _, p := range b.pages {
		slices.SortStableFunc(p.rules, byTasks)
	}
}

func (b *business) placeOnPages(t *team, large bool) {
	pages := map[*taskSet]int{}
	for _, s := range t.seats {
		pages[s.tasks]++
	}
	tagged := map[*taskSet]*taggedRule{}
	for _, s := range t.seats {
		p := b.pages[s.page]
		if !large || pages[s.tasks] < pagesForTag {
			p.rules = append(p.rules, rule{t, s.tasks})
			continue
		}
		if tagged[s.tasks] == nil {
			tagged[s.tasks] = &taggedRule{rule: rule{t, s.tasks}}
			b.tagged = append(b.tagged, tagged[s.tasks])
		}
		p.tagged = append(p.tagged, tagged[s.tasks])
	}
}
