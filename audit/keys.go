package audit

import (
	"cmp"
	"slices"

	"github.com/pageaudit/pageaudit/policy"
)

// A pageKey is the unit of the audit: a Page within a business.
type pageKey struct{ business, page policy.ID }

// A holderKey is one holder on a Page. IDs are unique only within an edge.
type holderKey struct {
	pageKey
	holder policy.ID
	edge   policy.Kind
}

// edgeOf is empty for every row of assigned_users, so that a holder stays the
// same holder on a night when Meta omits their type.
func edgeOf(k policy.Kind) policy.Kind {
	if k == policy.Partner || k == policy.Direct {
		return k
	}
	return ""
}

func (p *Page) key() pageKey { return pageKey{p.Business, p.ID} }

func (s Subject) key() holderKey {
	return holderKey{pageKey{s.Business, s.Page}, s.Holder, edgeOf(s.Kind)}
}

// subject names a on p, or p itself if a is nil.
func (p *Page) subject(a *Access) Subject {
	s := Subject{Business: p.Business, Page: p.ID, PageName: p.Name}
	if a != nil {
		s.Holder, s.HolderName, s.Kind = a.ID, a.Name, a.Kind
	}
	return s
}

// find returns the holder's row, or nil.
func (p *Page) find(k holderKey) *Access {
	for i := range p.Access {
		if a := &p.Access[i]; a.ID == k.holder && edgeOf(a.Kind) == k.edge {
			return a
		}
	}
	return nil
}

// covers reports whether p proves who is, and who is not, on the given edge.
func (p *Page) covers(edge policy.Kind) bool {
	return p.Status == Complete && (edge == "" || slices.Contains(p.AlsoRead, edge))
}

// compareIDs orders IDs as numbers.
func compareIDs(a, b policy.ID) int {
	return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
}

func (k pageKey) compare(o pageKey) int {
	return cmp.Or(compareIDs(k.business, o.business), compareIDs(k.page, o.page))
}

func (k holderKey) compare(o holderKey) int {
	return cmp.Or(k.pageKey.compare(o.pageKey), cmp.Compare(k.edge, o.edge), compareIDs(k.holder, o.holder))
}

// without returns the tasks that are not among others, in either vocabulary.
func without(tasks, others []policy.Task) []policy.Task {
	left := []policy.Task{}
	for _, t := range tasks {
		if !slices.ContainsFunc(others, func(o policy.Task) bool { return o.Canonical() == t.Canonical() }) {
			left = append(left, t)
		}
	}
	return left
}

// sameTasks ignores order, repeats and which vocabulary Meta chose.
func sameTasks(a, b []policy.Task) bool {
	return slices.Equal(a, b) || len(without(a, b)) == 0 && len(without(b, a)) == 0
}
