package draft

import (
	"cmp"
	"maps"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/draft/infer"
	"github.com/pageaudit/pageaudit/policy"
)

// A holder is whoever one ID or address in the policy stands for.
type holder struct {
	// Access is their first row, and person is nil without a staff list, or for a program or partner.
	*audit.Access
	person *person
	// address is Meta's, or empty if they go by ID. One found by their name could be a namesake's, who would get their rules.
	address string
	// own is set for the audit's own user.
	own   bool
	seats []seat
}

// awaitsLink reports whether nobody can tell yet who they are. What they would get is written as a comment.
func (h *holder) awaitsLink() bool { return !h.own && h.person != nil && h.person.address == "" }

// A seat is a set of tasks on a Page, given by its position in company.pages.
type seat struct {
	page  int
	tasks *taskSet
}

// newHolder returns nil for somebody whom no rule may name.
func (c *company) newHolder(in policy.ID, a *audit.Access) *holder {
	h := &holder{Access: a, person: c.known[keyOf(in, a)]}
	h.own = a.Kind.Assigned() && slices.ContainsFunc(c.businesses, func(b *business) bool { return b.TokenID == a.ID })
	barred := h.person != nil && (h.person.standing == left || h.person.standing == mayHaveLeft)
	switch {
	case h.own && !barred:
	case !c.admits(h.person):
		return nil
	case h.person != nil && isAddress(h.person.Given):
		h.address = h.person.Given
	}
	return h
}

// holders returns those whom a rule may name, in the order of their first Page.
func (c *company) holders() (all []*holder) {
	type name struct {
		who  string
		kind policy.Kind
	}
	type sighting struct {
		business, id policy.ID
		kind         policy.Kind
	}
	byName, seen := map[name]*holder{}, map[sighting]*holder{}
	find := func(business policy.ID, a *audit.Access) *holder {
		h, was := seen[sighting{business, a.ID, a.Kind}]
		if was {
			return h
		}
		if h = c.newHolder(business, a); h != nil {
			n := name{h.address, ""}
			if h.address == "" {
				n = name{string(a.ID), a.Kind}
			}
			if byName[n] == nil {
				byName[n], all = h, append(all, h)
			}
			h = byName[n]
		}
		seen[sighting{business, a.ID, a.Kind}] = h
		return h
	}
	for i, p := range c.pages {
		for j := range p.Access {
			if a := &p.Access[j]; c.audited(a) && !a.IsRequest() {
				if h, tasks := find(p.Business, a), c.taskSets.add(a.Tasks); h != nil {
					c.seat(h, i, tasks)
				}
			}
		}
	}
	for _, b := range c.businesses {
		for _, m := range b.members(func(m *audit.Access) bool { return m.ID == b.TokenID && !isInvited(m) }) {
			find(b.ID, m)
		}
	}
	return all
}

// seat joins two rows of one address on a Page, such as a member's and a direct role's.
func (c *company) seat(h *holder, page int, tasks *taskSet) {
	if last := len(h.seats) - 1; last >= 0 && h.seats[last].page == page {
		h.seats[last].tasks = c.taskSets.add(slices.Concat(h.seats[last].tasks.tasks, tasks.tasks))
		return
	}
	h.seats = append(h.seats, seat{page, tasks})
}

// grant decides who is allowed what.
func (c *company) grant() {
	var staff []*holder
	for _, h := range c.holders() {
		switch {
		case h.own:
			c.grantOwn(h)
		case h.person != nil && c.byDepartment():
			staff = append(staff, h)
		default:
			c.rules = append(c.rules, exactly(h, h.seats)...)
		}
	}
	c.grantUsual(staff)
}

// exactly returns a rule for each set of tasks, the most powerful first.
func exactly(h *holder, seats []seat) (rules []*rule) {
	pages := map[*taskSet][]int{}
	for _, s := range seats {
		pages[s.tasks] = append(pages[s.tasks], s.page)
	}
	for _, tasks := range slices.SortedFunc(maps.Keys(pages), compareTaskSets) {
		rules = append(rules, &rule{holders: []*holder{h}, tasks: tasks, pages: pages[tasks]})
	}
	return rules
}

// grantOwn lets the audit's own user onto every Page, new ones too, with what it mostly holds.
// If it holds nothing yet, that is the full control which it needs.
func (c *company) grantOwn(h *holder) {
	usual := c.taskSets.add([]policy.Task{manage})
	if today := exactly(h, h.seats); len(today) > 0 {
		usual = slices.MaxFunc(today, func(a, b *rule) int { return cmp.Compare(len(a.pages), len(b.pages)) }).tasks
	}
	more := slices.DeleteFunc(slices.Clone(h.seats), func(s seat) bool { return s.tasks.within(usual) })
	c.rules = slices.Concat(c.rules, []*rule{{holders: []*holder{h}, tasks: usual, everywhere: true}}, exactly(h, more))
}

// grantUsual gives staff what their company seems to mean.
func (c *company) grantUsual(staff []*holder) {
	people, departments := make([]infer.Person, len(staff)), map[*infer.Department]*department{}
	for i, h := range staff {
		if d := c.staff.departments[h.person.row]; d != nil {
			people[i].Department, departments[&d.Department] = &d.Department, d
		}
		for _, s := range h.seats {
			people[i].Seats = append(people[i].Seats, infer.Seat{Page: s.page, Tasks: c.taskSets.bitsOf(s.tasks)})
		}
	}
	regions := [][]int{nil}
	for _, b := range c.businesses {
		regions = append(regions, b.pages)
		regions[0] = append(regions[0], b.pages...)
	}
	for _, g := range infer.Grants(people, regions) {
		r := &rule{department: departments[g.Department], tasks: c.taskSets.withBits(g.Tasks), pages: g.Pages}
		if r.department == nil {
			r.holders = []*holder{staff[g.Person]}
		}
		c.rules = append(c.rules, r)
	}
	c.countPresent(staff)
}

// countPresent notes on each department's rules how many of its people are on those Pages today.
func (c *company) countPresent(staff []*holder) {
	type presence struct {
		*department
		page int
	}
	present := map[presence]int{}
	for _, h := range staff {
		for _, s := range h.seats {
			present[presence{c.staff.departments[h.person.row], s.page}]++
		}
	}
	for _, r := range c.rules {
		if r.department != nil {
			for _, page := range r.pages {
				r.present = append(r.present, present[presence{r.department, page}])
			}
		}
	}
}
