package draft

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/pageaudit/pageaudit/policy"
)

// A rule lists at most so many tags and Pages, and so many addresses. More get a name.
const mostListed, mostOnLine = 3, 5

// A rule is for a department or for holders.
type rule struct {
	department *department
	holders    []*holder
	tasks      *taskSet
	// pages are sorted positions in company.pages. A rule that holds everywhere has new Pages too.
	pages      []int
	everywhere bool
	// present counts, for each of pages, the people of the department who are on it today.
	present []int

	// These say it in the policy. group may be nil.
	group    *group
	tags     []*tag
	untagged []int
}

// A group is a department, or has members.
type group struct {
	name       string
	department *department
	members    []*holder
}

type tag struct {
	name  string
	pages []int
	// rules are those for just these Pages.
	rules []*rule
}

func (t *tag) String() string { return scalar(t.name) }

// A ruleKind is a section of allow.
type ruleKind int

const (
	ofOwnUser ruleKind = iota
	ofDepartment
	ofPeople
	ofPrograms
	ofUnlinked
)

func (r *rule) kind() ruleKind {
	switch {
	case r.department != nil:
		return ofDepartment
	case r.holders[0].own:
		return ofOwnUser
	case r.holders[0].awaitsLink():
		return ofUnlinked
	case mayBePerson(r.holders[0].Access):
		return ofPeople
	}
	return ofPrograms
}

// arrange finds the shortest plain way to state the rules. Only "everywhere" changes what they allow.
func (c *company) arrange() {
	slices.SortStableFunc(c.rules, func(a, b *rule) int {
		if a.department != nil && b.department != nil {
			return cmp.Compare(a.department.value, b.department.value)
		}
		return cmp.Compare(a.kind(), b.kind())
	})
	c.joinRules()
	c.tagPages()
	c.nameTags()
	c.makeGroups()
}

// joinRules gives one rule to the people who have the same tasks on the same Pages. A program or a partner deserves a line of its own.
func (c *company) joinRules() {
	same := map[string]*rule{}
	c.rules = slices.DeleteFunc(c.rules, func(r *rule) bool {
		if r.kind() != ofPeople && r.kind() != ofUnlinked {
			return false
		}
		key := fmt.Sprint(r.kind(), r.tasks.tasks, r.pages)
		if first := same[key]; first != nil {
			first.holders = append(first.holders, r.holders...)
			return true
		}
		same[key] = r
		return false
	})
}

// tagPages states each rule's Pages by the tags that there are so far, by a new tag, or by their IDs.
// Departments go before people, and the few Pages before the many, so that a rule can build on the tags of those before it.
func (c *company) tagPages() {
	c.tagsOf = map[int][]*tag{}
	listings := map[policy.ID]int{}
	for _, p := range c.pages {
		listings[p.ID]++
	}
	for _, b := range c.businesses {
		for _, p := range b.unread {
			listings[p.ID]++
		}
	}
	// An ID in a rule would mean the Page in each business that has it.
	shared := func(page int) bool { return listings[c.pages[page].ID] > 1 }
	rank := func(r *rule) int {
		return slices.Index([]bool{c.businessOf(r.pages) != nil, r.department != nil, true}, true)
	}
	inOrder := func(a, b *rule) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(len(a.pages), len(b.pages)))
	}
	for _, r := range slices.SortedStableFunc(slices.Values(c.rules), inOrder) {
		// Staff who are on all of several Pages are meant to be on the next one too, though not as its admins.
		mayFollow := c.byDepartment() && r.kind() != ofPrograms && !r.tasks.admin
		r.everywhere = r.everywhere || mayFollow && len(r.pages) == len(c.pages) && len(r.pages) > 2
		if r.everywhere {
			continue
		}
		r.tags, r.untagged = c.cover(r.pages)
		long := len(r.tags)+len(r.untagged) > mostListed && (c.byDepartment() || len(r.holders) > 1)
		if long || len(r.untagged) > 0 && rank(r) < 2 || slices.ContainsFunc(r.untagged, shared) {
			r.tags, r.untagged = []*tag{{pages: r.pages}}, nil
			for _, page := range r.pages {
				c.tagsOf[page] = append(c.tagsOf[page], r.tags[0])
			}
		}
		if len(r.tags) == 1 && len(r.untagged) == 0 {
			r.tags[0].rules = append(r.tags[0].rules, r)
		}
	}
}

// businessOf returns the business that has just these Pages, and several. It may be nil.
func (c *company) businessOf(pages []int) *business {
	for _, b := range c.businesses {
		if len(pages) > 1 && slices.Equal(b.pages, pages) {
			return b
		}
	}
	return nil
}

// cover returns tags that no other Page carries, the widest first, and the Pages that they leave.
func (c *company) cover(pages []int) (tags []*tag, left []int) {
	var within []*tag
	counts, open := map[*tag]int{}, map[int]bool{}
	for _, page := range pages {
		open[page] = true
		for _, t := range c.tagsOf[page] {
			if counts[t]++; counts[t] == len(t.pages) {
				within = append(within, t)
			}
		}
	}
	slices.SortStableFunc(within, func(a, b *tag) int { return cmp.Compare(len(b.pages), len(a.pages)) })
	for _, t := range within {
		before := len(open)
		for _, page := range t.pages {
			delete(open, page)
		}
		if len(open) < before {
			tags = append(tags, t)
		}
	}
	return tags, slices.Sorted(maps.Keys(open))
}

// makeGroups gives one to each department, and to people who are too many for a line.
// Without a staff list, so do all who go by ID, since each needs a comment with their address.
func (c *company) makeGroups() {
	taken, made := names{"everyone": 1}, map[string]*group{}
	for _, r := range c.rules {
		byID := c.staff == nil && slices.ContainsFunc(r.holders, (*holder).goesByID)
		if r.department == nil && (len(r.holders) == 1 || len(r.holders) <= mostOnLine && !byID) {
			continue
		}
		key := fmt.Sprintf("%p %v", r.department, mapped(r.holders, (*holder).who))
		if made[key] == nil {
			made[key] = &group{taken.unique(c.groupName(r)), r.department, r.holders}
			c.groups = append(c.groups, made[key])
		}
		r.group = made[key]
	}
}
