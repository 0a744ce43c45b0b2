// Package draft writes a first policy from the access that a run found. Start
// at [Policy].
package draft

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

// Policy writes a policy that allows the access in r and no more. Pages that
// were not read whole are listed as ignored, and give nobody a rule. Nor does
// a partner's request. Nothing is turned on that would keep each run partial.
//
// A Page's Status must speak of assigned_users alone: partners, direct
// roles and asset groups count only if every complete Page has them in AlsoRead.
func Policy(w io.Writer, r *audit.Result, now time.Time) error {
	if len(r.Evidence.Businesses) == 0 {
		return errors.New("a policy needs a business; name one with --business")
	}
	out := printer{Writer: bufio.NewWriter(w), company: survey(r)}
	out.policy(now)
	if err := out.Flush(); err != nil {
		return fmt.Errorf("writing the policy: %w", err)
	}
	return nil
}

// A company is today's access, arranged as the policy will state it.
type company struct {
	businesses []*business
	pageless   []audit.Business // left out, since they show no Page
	problems   []string
	edges      []policy.Kind // those of optionalEdges that every complete Page gave
	portfolio  bool          // every business's was read whole
	taskSets   taskSets
	large      bool
}

type business struct {
	audit.Business
	pages     []*page // the complete ones
	unread    []*audit.Page
	portfolio audit.Page
	teams     []*team
	// The core rules hold on all of pages. They go by a tag, because a rule
	// without one would also reach Pages that are discovered later.
	core   []rule
	tag    string
	tagged []*taggedRule
}

type page struct {
	*audit.Page
	rules  []rule
	tagged []*taggedRule
}

// A team is the holders who have the same tasks on the same Pages.
type team struct {
	group   string // empty for a team of one
	members []*audit.Access
	seats   []seat
}

// A seat is a set of tasks on a Page, given by its position in business.pages.
type seat struct {
	page  int
	tasks *taskSet
}

// optionalEdges has the values of also_audit.
var optionalEdges = []struct {
	kind        policy.Kind
	key, plural string
}{
	{policy.Partner, "partners", "Partners"},
	{policy.Direct, "direct", "Direct roles"},
	{policy.AssetGroup, "asset_groups", "Asset groups"},
}

func survey(r *audit.Result) *company {
	c := &company{problems: r.Run.Problems, edges: readEdges(r.Pages), taskSets: newTaskSets()}
	for _, known := range r.Evidence.Businesses {
		b := &business{Business: known}
		for i := range r.Pages {
			switch p := &r.Pages[i]; {
			case p.Business != b.ID:
			case p.Status == audit.Complete:
				b.pages = append(b.pages, &page{Page: c.asAudited(p)})
			default:
				b.unread = append(b.unread, p)
			}
		}
		if len(b.pages)+len(b.unread) == 0 && len(r.Pages) > 0 {
			c.pageless = append(c.pageless, known)
			continue
		}
		b.teams = c.teams(b.pages)
		c.businesses = append(c.businesses, b)
	}
	c.takePortfolios(r)
	c.large = c.isLarge()
	for _, b := range c.businesses {
		b.placeRules(c.large)
	}
	c.chooseNames()
	return c
}

func readEdges(pages []audit.Page) []policy.Kind {
	var kinds []policy.Kind
	for _, edge := range optionalEdges {
		lacksIt := func(p audit.Page) bool { return p.Status == audit.Complete && !slices.Contains(p.AlsoRead, edge.kind) }
		if !slices.ContainsFunc(pages, lacksIt) {
			kinds = append(kinds, edge.kind)
		}
	}
	return kinds
}

// asAudited returns p without what asset groups give, unless the policy will audit those.
func (c *company) asAudited(p *audit.Page) *audit.Page {
	if slices.Contains(c.edges, policy.AssetGroup) {
		return p
	}
	own := *p
	own.Access = slices.DeleteFunc(slices.Clone(p.Access), func(a audit.Access) bool { return a.Sources != nil && !a.Listed() })
	for i := range own.Access {
		if a := &own.Access[i]; a.Sources != nil {
			a.Tasks = a.Sources.AssignedUsers
		}
	}
	return &own
}

// audited reports whether the policy will judge the holder.
func (c *company) audited(a *audit.Access) bool {
	return a.Kind.Assigned() || slices.Contains(c.edges, a.Kind)
}

// teams returns the holders in the order of their first Page. Only people
// share a team: a program or a partner deserves a line of its own.
func (c *company) teams(pages []*page) []*team {
	var teams []*team
	bySeats := map[string]*team{}
	for _, t := range c.holders(pages) {
		if t.members[0].Kind == policy.Person {
			key := t.seatsKey()
			if same := bySeats[key]; same != nil {
				same.members = append(same.members, t.members...)
				continue
			}
			bySeats[key] = t
		}
		teams = append(teams, t)
	}
	return teams
}

// holders returns a team of one for each holder.
func (c *company) holders(pages []*page) []*team {
	type identity struct {
		id   policy.ID
		kind policy.Kind
	}
	var teams []*team
	byIdentity := map[identity]*team{}
	for i, p := range pages {
		for j := range p.Access {
			a := &p.Access[j]
			if !c.audited(a) || a.IsRequest() {
				continue
			}
			t := byIdentity[identity{a.ID, a.Kind}]
			if t == nil {
				t = &team{members: []*audit.Access{a}}
				byIdentity[identity{a.ID, a.Kind}] = t
				teams = append(teams, t)
			}
			t.seats = append(t.seats, seat{i, c.taskSets.add(a.Tasks)})
		}
	}
	return teams
}

func (t *team) seatsKey() string {
	var key []byte
	for _, s := range t.seats {
		key = fmt.Appendf(key, "%d:%d ", s.page, s.tasks.id)
	}
	return string(key)
}
