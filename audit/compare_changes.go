package audit

import (
	"slices"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// changes compares each Page with its last complete reading. That misses access
// which was taken away and granted again in between, so the timeline adds it.
func (m memory) changes(index map[place.Place]*Page) []Change {
	changes, at := []Change{}, map[timeline.Key]int{}
	for k, p := range index {
		if before, known := m.pages[k], m.bestKnown(p); before != nil && known != nil {
			changes = append(changes, known.ChangesSince(before)...)
		}
	}
	for i, c := range changes {
		at[c.key()] = i
	}
	for k, track := range m.timeline.Tracks() {
		p := index[k.Place]
		if before := m.pages[k.Place]; p != nil && before != nil {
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
			changes = append(changes, Change{
				Subject: p.subject(holder), Before: append([]policy.Task{}, revoked.Tasks...), After: holder.Tasks, RevokedBy: RunID(revoked.Cause.Run),
			})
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
		via := p.groupsGiving(c.Key(), place.Tasks(c.After).Without(c.Before))
		if via == nil {
			via = before.groupsGiving(c.Key(), place.Tasks(c.Before).Without(c.After))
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
		return a.IsRequest() || s.ownPartner() || a.deactivated() && !other.WithDeactivated && other.find(s.key()) == nil
	})
	return &kept
}
