// Package draft writes a first policy from the access that a run found. Start at [Of].
package draft

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// A Draft is a policy, and what to tell whoever asked for it.
type Draft struct {
	Text []byte
	// Summary says what it allows. Warnings say, a sentence each, what it does not audit or could not use.
	Summary  string
	Warnings []string
}

// Of drafts a policy for the access in r. Without staff it allows that access and no more. With staff it leaves
// out who has left and, if the list has departments, whatever else the company does not seem to mean.
//
// Pages that were not read whole are listed as ignored, and give nobody a rule. Nor does a partner's request.
// Nothing is turned on that would keep each run partial.
//
// A Page's Status must speak of assigned_users alone: partners, direct
// roles and asset groups count only if every complete Page has them in AlsoRead.
func Of(r *audit.Result, staff *Staff, now time.Time) (Draft, error) {
	if len(r.Evidence.Businesses) == 0 {
		return Draft{}, errors.New("a policy needs a business; name one with --business")
	}
	c := survey(r)
	if c.staff = staff; staff != nil {
		c.match()
	}
	c.grant()
	c.arrange()
	body := c.body()
	if staff != nil {
		var err error
		if c.findings, err = staff.firstFindings(body, r, now); err != nil {
			return Draft{}, fmt.Errorf("no policy was written, since an audit could not use it: %w", err)
		}
	}
	return Draft{slices.Concat(c.top(now), body), c.summary(), c.warnings()}, nil
}

// A company is today's access, and the policy as far as it is worked out.
type company struct {
	businesses []*business
	pageless   []audit.Business // left out, since they show no Page
	pages      []*audit.Page    // the complete ones, by business
	problems   []string
	edges      []policy.Kind // those of optionalEdges that every complete Page gave
	portfolio  bool          // every business's was read whole
	taskSets   *taskSets

	staff *Staff // may be nil
	matches
	findings []audit.Finding // of the first audit, where there is a staff list

	rules  []*rule
	groups []*group
	tagsOf map[int][]*tag // by Page
}

type business struct {
	audit.Business
	pages     []int // positions in company.pages
	unread    []*audit.Page
	portfolio audit.Page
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
				b.pages, c.pages = append(b.pages, len(c.pages)), append(c.pages, c.asAudited(p))
			default:
				b.unread = append(b.unread, p)
			}
		}
		if len(b.pages)+len(b.unread) == 0 && len(r.Pages) > 0 {
			c.pageless = append(c.pageless, known)
			continue
		}
		c.businesses = append(c.businesses, b)
	}
	c.takePortfolios(r)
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

func (c *company) byDepartment() bool { return c.staff != nil && c.staff.DepartmentColumn != "" }

// places returns the portfolios and the complete Pages.
func (c *company) places() (places []*audit.Page) {
	for _, b := range c.businesses {
		places = append(places, &b.portfolio)
	}
	return append(places, c.pages...)
}

func placeOf(p *audit.Page) place.Place { return place.Of(p.Business, p.ID) }
