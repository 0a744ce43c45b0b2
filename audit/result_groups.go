package audit

import (
	"slices"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// Sources keeps apart what makes up the tasks of a holder who is in an asset group.
type Sources struct {
	AssetGroups []policy.Task `json:"asset_groups"`
	// AssignedUsers is what the Page's own list shows, which may include what the
	// groups give. It is nil if that list lacks the holder.
	AssignedUsers []policy.Task `json:"assigned_users,omitzero"`
}

// Listed reports whether a is a row of the Page's assigned_users, which TotalCount counts.
func (a *Access) Listed() bool {
	return a.Kind.Assigned() && (a.Sources == nil || a.Sources.AssignedUsers != nil)
}

func (a *Access) grouped() []policy.Task {
	if a.Sources == nil {
		return nil
	}
	return a.Sources.AssetGroups
}

func (p *Page) withGroups() bool { return slices.Contains(p.AlsoRead, policy.AssetGroup) }

// withoutGroups returns a copy of p as a run that does not read asset groups would have it.
func (p *Page) withoutGroups() *Page {
	bare := *p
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
	if a := p.find(k); a != nil && place.Tasks(tasks).Overlaps(a.grouped()) {
		return a.Via
	}
	return nil
}
