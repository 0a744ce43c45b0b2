package collect

import (
	"cmp"
	"context"
	"slices"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// A Group is an asset group that gives somebody tasks on some Page.
type Group struct {
	Name string
	// Pages counts those that it holds, audited or not.
	Pages   int
	members []Row
	keyless []Keyless
	failed  bool // its members were not read whole
}

// Keyless is a member of a group who came without any key for tasks. Meta may do that for one who has none.
type Keyless struct {
	ID                 policy.ID
	Name, Email, Group string
	// Everyone is set if all members of the group came so.
	Everyone bool
}

// Groups is what came back about a business's asset groups.
type Groups struct {
	// Count is the number that the business has.
	Count int
	// Fault is why they were not all read whole.
	Fault *Fault

	byPage map[policy.ID][]*Group
	// members holds those of every group, whatever it gives them, without tasks.
	members []Row
	// faultOnAll is why any Page may be reached by a group unseen, and faults why one is.
	faultOnAll *Fault
	faults     map[policy.ID]*Fault
}

// Sources keeps apart what makes up the tasks of a holder who is in an asset group.
type Sources struct {
	// Via names the groups, sorted, and Grouped is what they give.
	Via     []string
	Grouped []policy.Task
	// Assigned is what assigned_users lists, or nil if it lacks the holder.
	Assigned []policy.Task
}

func readGroups(ctx context.Context, c *graph.Client, business policy.ID) *Groups {
	all, fault := c.AssetGroups(ctx, graph.ID(business))
	gs := &Groups{Count: len(all), byPage: map[policy.ID][]*Group{}, faults: map[policy.ID]*Fault{}}
	if fault != nil {
		gs.faultOnAll = fault.Within("the business's asset groups could not be listed")
	}
	slices.SortFunc(all, func(a, b *graph.AssetGroup) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
	for _, g := range all {
		gs.add(g)
	}
	gs.Fault = cmp.Or(gs.faultOnAll, gs.Fault)
	return gs
}

// add indexes a group by Page. If its Pages were not read, every Page is in doubt; if its members were not, only its own.
func (gs *Groups) add(from *graph.AssetGroup) {
	g, label := &Group{Name: cmp.Or(from.Name, string(from.ID))}, text.Named(from.Name, from.ID)
	g.failed = from.Members.Fault != nil
	everyone := from.AllKeyless()
	for _, m := range from.Members.Rows {
		gs.members = append(gs.members, Row{ID: policy.ID(m.ID), Name: m.Name, Kind: policy.UnknownKind})
		if m.Keyless {
			g.keyless = append(g.keyless, Keyless{ID: policy.ID(m.ID), Name: m.Name, Group: g.Name, Everyone: everyone})
		}
		if tasks := slices.DeleteFunc(convert[policy.Task](m.Tasks), func(t policy.Task) bool { return t == "" }); len(tasks) > 0 {
			g.members = append(g.members, Row{ID: policy.ID(m.ID), Name: m.Name, Kind: policy.UnknownKind, Tasks: union(nil, tasks)})
		}
	}
	if len(g.members)+len(g.keyless) == 0 && from.Members.Fault == nil {
		return // it gives nothing, wherever it reaches
	}
	if f := from.Pages.Fault; f != nil && gs.faultOnAll == nil {
		gs.faultOnAll = f.Within("the Pages of the asset group " + label + " could not be read")
	}
	for _, row := range from.Pages.Rows {
		id := policy.ID(row.ID)
		if slices.Contains(gs.byPage[id], g) {
			continue
		}
		gs.byPage[id], g.Pages = append(gs.byPage[id], g), g.Pages+1
		if f := from.Members.Fault; f != nil && gs.faults[id] == nil {
			gs.faults[id] = f.Within("the members of the asset group " + label + " could not be read")
			gs.Fault = cmp.Or(gs.Fault, gs.faults[id])
		}
	}
}

// union adds the tasks that are not there in either vocabulary.
func union(tasks, more []policy.Task) []policy.Task {
	all := place.Tasks(tasks).With(more)
	slices.Sort(all)
	return slices.Compact(all)
}

// Giving returns the groups that give a holder any task on a Page.
func (gs *Groups) Giving(page, holder policy.ID) []*Group {
	if gs == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(gs.byPage[page]), func(g *Group) bool {
		return !slices.ContainsFunc(g.members, func(m Row) bool { return m.ID == holder })
	})
}

// extend adds to p what groups give, whether or not assigned_users shows that too.
// Optional groups that were not read whole count as far as they were read, and give the Page no fault.
func (gs *Groups) extend(p *Page, optional bool) {
	if gs == nil || !p.Answered {
		return
	}
	switch f := cmp.Or(gs.faultOnAll, gs.faults[p.ID]); {
	case optional && gs.Fault != nil:
	case f == nil:
		p.AlsoRead = append(p.AlsoRead, policy.AssetGroup)
	default:
		p.Fault, p.Proven = cmp.Or(p.Fault, f), slices.DeleteFunc(p.Proven, policy.Kind.Assigned)
	}
	for _, g := range gs.byPage[p.ID] {
		if optional || !g.failed { // or the Page's fault says it all
			p.Keyless = append(p.Keyless, g.keyless...)
		}
		for _, m := range g.members {
			i, listed := slices.BinarySearchFunc(p.Rows, m, func(r, m Row) int {
				if !r.Kind.Assigned() {
					return 1 // they come last
				}
				return place.CompareIDs(r.ID, m.ID)
			})
			if !listed {
				p.Rows = slices.Insert(p.Rows, i, Row{ID: m.ID, Name: m.Name, Kind: m.Kind, Sources: &Sources{}})
			}
			p.Rows[i].join(g, m.Tasks)
		}
	}
}

func (r *Row) join(g *Group, tasks []policy.Task) {
	if r.Sources == nil {
		r.Sources = &Sources{Assigned: append([]policy.Task{}, r.Tasks...)}
	}
	s := r.Sources
	s.Via, s.Grouped, r.Tasks = slices.Compact(append(s.Via, g.Name)), union(s.Grouped, tasks), union(r.Tasks, tasks)
}
