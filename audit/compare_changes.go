package audit

import (
	"slices"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// changes compares each Page with its last complete reading. That misses access
// which was taken away and granted again in between, so the timeline adds it.
func (b baseline) changes(index map[place.Place]*Page) []Change {
	changes, at := []Change{}, map[timeline.Key]int{}
	for k, p := range index {
		if before, known := b.pages[k], b.bestKnown(p); before != nil && known != nil {
			changes = append(changes, known.ChangesSince(before)...)
		}
	}
	for i, c := range changes {
		at[c.key()] = i
	}
	for k, track := range b.timeline.Tracks() {
		p := index[k.Place]
		if before := b.pages[k.Place]; p != nil && before != nil {
			p = p.comparableWith(before)
		}
		if p == nil || p.find(k) == nil {
			continue
		}
		holder := p.find(k)
		revoked, back := track.CameBack(holder.Tasks)
		if i, shown := at[k]; back && shown {
			changes[i].RevokedBy = RunID(revoked.Cause.Run)
		} else if back {
			before, by := append([]policy.Task{}, revoked.Tasks...), RunID(revoked.Cause.Run)
			changes = append(changes, Change{Subject: p.subject(holder), Before: before, After: holder.Tasks, RevokedBy: by})
		}
	}
	slices.SortFunc(changes, func(a, b Change) int { return a.key().Compare(b.key()) })
	return changes
}

// ChangesSince compares two readings of a Page, on the edges that both read whole.
// A partner's request is no access, so it is its acceptance that is a change.
func (p *Page) ChangesSince(before *Page) []Change {
	if slices.EqualFunc(p.Access, before.Access, func(a, b Access) bool {
		return a.ID == b.ID && a.Kind == b.Kind && a.Status == b.Status && slices.Equal(a.Tasks, b.Tasks)
	}) {
		return nil
	}
	var changes []Change
	before, p = before.comparableWith(p), p.comparableWith(before)
	for _, c := range timeline.Compare(before.reading(), p.reading()) {
		via := p.groupsGiving(c.Key(), c.After.Without(c.Before))
		if via == nil {
			via = before.groupsGiving(c.Key(), c.Before.Without(c.After))
		}
		changes = append(changes, Change{Subject: Subject(c.Subject), Before: c.Before, After: c.After, Via: via})
	}
	return changes
}

// comparableWith returns a copy of p without the rows that are no access, and
// what the other reading could not have shown.
func (p *Page) comparableWith(other *Page) *Page {
	if !p.withGroups() || !other.withGroups() {
		p = p.withoutGroups()
	}
	kept := *p
	kept.Access = slices.DeleteFunc(slices.Clone(p.Access), func(a Access) bool {
		s := p.subject(&a)
		hiddenFromOther := a.deactivated() && !other.WithDeactivated && other.find(s.key()) == nil
		return a.IsRequest() || s.ownPartner() || hiddenFromOther
	})
	return &kept
}

// bestKnown returns what tonight adds up to, for changes and for the next night: a
// place as it was read whole, or nil. A portfolio can stay incomplete for weeks
// over one refused list, and a planted admin must not wait for that. So the
// members whom it does show are laid over those known, and nobody is taken for gone.
func (b baseline) bestKnown(tonight *Page) *Page {
	if tonight.Status == Complete {
		return tonight
	} else if !tonight.place().IsPortfolio() || tonight.Status != Incomplete {
		return nil
	}
	before, known := b.page(tonight.place()), *tonight
	showsMembers := slices.Contains(tonight.AlsoRead, policy.Person) && slices.Contains(tonight.AlsoRead, policy.SystemUser)
	if before.Status == Complete {
		known.AlsoRead = before.AlsoRead
	} else if !showsMembers || len(tonight.Access) == 0 {
		return nil // those whom it hides would later seem new
	}
	known.Status, known.Problem = Complete, ""
	known.Access = slices.DeleteFunc(slices.Clone(tonight.Access), func(a Access) bool { return len(a.Tasks) == 0 })
	shown := known
	for _, a := range before.Access {
		if shown.find(before.subject(&a).key()) == nil {
			known.Access = append(known.Access, a)
		}
	}
	return &known
}

// carryPages returns what is known of the places that tonight did not read whole.
func (c *comparer) carryPages() []Page {
	var carried []Page
	for at, before := range c.past.pages {
		p, now := *before, c.run.index[at]
		switch {
		case now == nil:
			p.Discovered = p.Discovered && !c.run.lost(before)
		case c.past.bestKnown(now) != nil:
			continue
		default:
			p.Name, p.Discovered = now.Name, now.Discovered
		}
		carried = append(carried, p)
	}
	for at, p := range c.run.index {
		if known := c.past.bestKnown(p); known != nil && p.Status != Complete {
			carried = append(carried, *known)
		} else if c.past.pages[at] == nil && known == nil {
			carried = append(carried, Page{ID: p.ID, Name: p.Name, Business: p.Business, Status: Unreadable, Discovered: p.Discovered})
		}
	}
	slices.SortFunc(carried, func(a, b Page) int { return a.place().Compare(b.place()) })
	return carried
}
