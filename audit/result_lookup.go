package audit

import (
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

func (p *Page) key() place.Place { return place.Place{Business: p.Business, Page: p.ID} }

func (s Subject) key() timeline.Key { return timeline.Subject(s).Key() }

// IsRequest reports whether a is a partner's pending request, whose tasks are not held yet.
func (a *Access) IsRequest() bool { return isRequest(a.Kind, a.Status) }

// isRequest takes a status that it does not know, or none, for access.
func isRequest(kind policy.Kind, status string) bool {
	return kind == policy.Partner && strings.Contains(strings.ToUpper(status), "PENDING")
}

func (a *Access) deactivated() bool { return a.Kind == policy.Direct && a.Status == collect.Inactive }

// ownPartner reports whether s is a business as its own partner, which the first release recorded.
func (s Subject) ownPartner() bool { return s.Kind == policy.Partner && s.Holder == s.Business }

// subject names a on p, or p itself if a is nil.
func (p *Page) subject(a *Access) Subject {
	s := Subject{Business: p.Business, Page: p.ID, PageName: p.Name}
	if a != nil {
		s.Holder, s.HolderName, s.Kind = a.ID, a.Name, a.Kind
	}
	return s
}

// find returns the holder's row, or nil.
func (p *Page) find(k timeline.Key) *Access {
	for i := range p.Access {
		if a := &p.Access[i]; a.ID == k.Holder && timeline.EdgeOf(a.Kind) == k.Edge {
			return a
		}
	}
	return nil
}

// covers reports whether p proves who is, and who is not, on the given edge.
func (p *Page) covers(edge policy.Kind) bool {
	return p.Status == Complete && (edge == "" || slices.Contains(p.AlsoRead, edge))
}

// tasksOf is empty, not nil, for a holder who is not on the Page.
func (p *Page) tasksOf(k timeline.Key) []policy.Task {
	if holder := p.find(k); holder != nil {
		return holder.Tasks
	}
	return []policy.Task{}
}

func indexPages(pages []Page) map[place.Place]*Page {
	index := make(map[place.Place]*Page, len(pages))
	for i := range pages {
		index[pages[i].key()] = &pages[i]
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
		next.Access = slices.DeleteFunc(next.Access, func(o Access) bool { return o.ID == k.Holder && timeline.EdgeOf(o.Kind) == k.Edge })
	}
	return &next
}

// assigned counts the rows of assigned_users.
func assigned(pages []Page) int {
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
