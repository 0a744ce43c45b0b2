package audit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

func (p *Page) place() place.Place { return place.Of(p.Business, p.ID) }

func (s Subject) place() place.Place { return place.Of(s.Business, s.Page) }

func (s Subject) key() timeline.Key { return timeline.Subject(s).Key() }

func (s Subject) person() identity.Key { return s.key().Person() }

// writable reports whether a write can change the holder's access.
func (s Subject) writable() bool { return s.place().Writable(s.Kind) }

// name is what a sentence calls the holder, or the Page if it is meant as a whole.
func (s Subject) name() string {
	if s.Holder == "" {
		return cmp.Or(s.PageName, "Page "+string(s.Page))
	}
	return cmp.Or(s.HolderName, "Holder "+string(s.Holder))
}

func (a *Access) holder() policy.Holder {
	return policy.Holder{
		ID: a.ID, Kind: a.Kind, Name: a.Name, Email: a.Email, Tasks: a.Tasks, TwoFactor: a.TwoFactor, Inactive: a.deactivated(),
	}
}

func (a *Access) mayBePerson() bool { return a.Kind != policy.SystemUser && a.Kind != policy.Partner }

// IsRequest reports whether a is a partner's pending request, whose tasks are not held yet.
func (a *Access) IsRequest() bool { return isRequest(a.Kind, a.Status) }

// isRequest takes a status that it does not know, or none, for access.
func isRequest(kind policy.Kind, status string) bool {
	return kind == policy.Partner && strings.Contains(strings.ToUpper(status), "PENDING")
}

func (a *Access) deactivated() bool { return a.Kind == policy.Direct && a.Status == collect.Inactive }

// ownPartner reports whether s is a business as its own partner, which is no access.
func (s Subject) ownPartner() bool { return s.Kind == policy.Partner && s.Holder == s.Business }

// subject names a on p, or p itself if a is nil.
func (p *Page) subject(a *Access) Subject {
	s := Subject{Business: p.Business, Page: p.ID, PageName: p.Name}
	if a != nil {
		s.Holder, s.HolderName, s.Kind = a.ID, a.Name, a.Kind
	}
	return s
}

func (a *Access) is(k timeline.Key) bool {
	return a.ID == k.Holder && timeline.EdgeOf(a.Kind) == k.Edge
}

// find returns the holder's row, or nil.
func (p *Page) find(k timeline.Key) *Access {
	for i := range p.Access {
		if a := &p.Access[i]; a.is(k) {
			return a
		}
	}
	return nil
}

// covers reports whether p proves who is there of a kind of holder, and who is not.
func (p *Page) covers(kind policy.Kind) bool {
	switch {
	case p.Status == Complete:
		return kind.Assigned() || slices.Contains(p.AlsoRead, kind)
	case kind == policy.UnknownKind:
		return p.covers(policy.Person) && p.covers(policy.SystemUser)
	}
	return slices.Contains(p.Proven, kind)
}

// showsAll reports whether p proves all that one holder has there, or that they have nothing.
func (p *Page) showsAll(s Subject) bool {
	if s.Holder == "" {
		return p.Status == Complete && len(p.Keyless) == 0
	}
	return p.covers(s.Kind) && len(p.keylessGroups(s.key())) == 0
}

// keylessGroups returns the groups that do not say what they give a holder.
func (p *Page) keylessGroups(k timeline.Key) (groups []string) {
	for _, m := range p.Keyless {
		if m.ID == k.Holder && k.Edge == "" {
			groups = append(groups, m.Group)
		}
	}
	return groups
}

// countAdmins counts the active admins of every kind but partners.
func (p *Page) countAdmins() (n int) {
	for i := range p.Access {
		if a := &p.Access[i]; policy.IsAdmin(a.Tasks) && a.Kind != policy.Partner && !a.deactivated() {
			n++
		}
	}
	return n
}

// tasksOf is empty, not nil, for a holder who is not on the Page.
func (p *Page) tasksOf(k timeline.Key) place.Tasks {
	if holder := p.find(k); holder != nil {
		return holder.Tasks
	}
	return []policy.Task{}
}

func indexPages(pages []Page) map[place.Place]*Page {
	index := make(map[place.Place]*Page, len(pages))
	for i := range pages {
		index[pages[i].place()] = &pages[i]
	}
	return index
}

// with returns a copy of p on which the holder has these tasks, or is gone if there are none.
func (p *Page) with(k timeline.Key, tasks []policy.Task) *Page {
	next := *p
	next.Access = slices.Clone(p.Access)
	a := next.find(k)
	a.Tasks = tasks
	if len(tasks) == 0 {
		next.Access = slices.DeleteFunc(next.Access, func(o Access) bool { return o.is(k) })
	}
	return &next
}

// countAssigned counts the rows of assigned_users.
func countAssigned(pages ...Page) int {
	n := 0
	for i := range pages {
		for j := range pages[i].Access {
			if pages[i].Access[j].Listed() {
				n++
			}
		}
	}
	return n
}

// Listed reports whether a is a row of the Page's assigned_users, which TotalCount counts.
func (a *Access) Listed() bool {
	return a.Kind.Assigned() && (a.Sources == nil || a.Sources.AssignedUsers != nil)
}

func (a *Access) grouped() place.Tasks {
	if a.Sources == nil {
		return nil
	}
	return a.Sources.AssetGroups
}

func (p *Page) withGroups() bool { return slices.Contains(p.AlsoRead, policy.AssetGroup) }

// withoutGroups returns a copy of p as a run that does not read asset groups would have it.
func (p *Page) withoutGroups() *Page {
	bare := *p
	bare.Keyless = nil
	bare.AlsoRead = slices.DeleteFunc(slices.Clone(p.AlsoRead), func(k policy.Kind) bool { return k == policy.AssetGroup })
	bare.Access = slices.DeleteFunc(slices.Clone(p.Access), func(a Access) bool { return a.Sources != nil && !a.Listed() })
	for i := range bare.Access {
		if a := &bare.Access[i]; a.Sources != nil {
			a.Tasks, a.Via, a.Sources = a.Sources.AssignedUsers, []string{}, nil
		}
	}
	return &bare
}

// groupsGiving returns the holder's groups if they give any of the tasks, or nil.
func (p *Page) groupsGiving(k timeline.Key, tasks []policy.Task) []string {
	if a := p.find(k); a != nil && a.grouped().Overlaps(tasks) {
		return a.Via
	}
	return nil
}
