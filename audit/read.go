package audit

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/roster"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A request says what to read, and what a run needs of it.
type request struct {
	collect.Request
	// idleTags are in the scope but select no Page.
	idleTags      []string
	needDirectory bool
	// pol is nil where nothing is judged.
	pol *policy.Policy
}

// emptyRequest reads what the policy needs of each Page, but has no Pages yet.
func emptyRequest(pol *policy.Policy, withPortfolios bool) request {
	return request{pol: pol, needDirectory: pol.NeedsDirectory(), Request: collect.Request{
		Listed: map[policy.ID][]policy.Page{}, Sought: map[policy.ID][]policy.ID{}, Self: pol.Revoke.Enabled,
		Extras: func(business policy.ID) collect.Extras {
			kinds, portfolio := pol.AlsoAuditIn(business)
			return collect.Extras{Kinds: kinds, Portfolio: portfolio && withPortfolios}
		},
		// A sought Page that could be written to must really be discovered.
		Confirm: pol.Revoke.Enabled && pol.Revoke.Discovered,
	}}
}

func requestFor(pol *policy.Policy, scope Scope) request {
	req := emptyRequest(pol, len(scope.Pages)+len(scope.Tags) == 0)
	req.idleTags = slices.Clone(scope.Tags)
	for _, p := range place.Scope(scope).Listed(pol) {
		req.Listed[p.Business] = append(req.Listed[p.Business], p)
		req.idleTags = slices.DeleteFunc(req.idleTags, func(tag string) bool { return place.HasTag(p, tag) })
	}
	for _, b := range pol.Businesses {
		b.Discover, req.Sought[b.ID] = place.Scope(scope).Discovery(pol, b)
		wanted := b.Discover || req.ExtrasOf(b.ID).Portfolio || len(req.Listed[b.ID])+len(req.Sought[b.ID]) > 0
		if wanted && place.Filter(scope.Businesses).Admits(b.ID) {
			req.Businesses = append(req.Businesses, b)
		}
	}
	return req
}

// requestOfWrites reads just the Pages that were written to, each business with
// the token that its newest write used.
func requestOfWrites(writes []Action) request {
	req := request{Request: collect.Request{Bare: true, Listed: map[policy.ID][]policy.Page{}}}
	for _, w := range slices.Backward(writes) {
		if req.Listed[w.Business] == nil {
			req.Businesses = append(req.Businesses, policy.Business{ID: w.Business, TokenEnv: w.TokenEnv})
		}
		req.Listed[w.Business] = append(req.Listed[w.Business], policy.Page{ID: w.Page, Name: w.PageName})
	}
	return req
}

// businesses holds what came back for each business, by its ID.
type businesses map[policy.ID]*collect.Business

// A reading is the answer to a request, in the terms of a Result.
type reading struct {
	req        request
	businesses businesses
	readers    []Business
	pages      []Page
	portfolios []Portfolio
	// places has the portfolios and the Pages, as Result.Places does, and index finds them.
	places []Page
	index  map[place.Place]*Page
	// now is when it ended. skew is not zero if our clock cannot be trusted.
	now  time.Time
	skew time.Duration
	remarks
}

// look asks collect for what req names, and adds what earlier runs know of the Pages.
func (c *connection) look(ctx context.Context, req request, past baseline) reading {
	if !req.Bare {
		req.Progress = c.Progress
	}
	req.Known = func(business, page policy.ID) collect.Known {
		at := place.Of(business, page)
		return collect.Known{Discovered: past.page(at).Discovered, HadRows: past.timeline != nil && past.timeline.HadRows(at)}
	}
	answers := c.meta.Read(ctx, req.Request)
	req.Known = nil // or the reading would keep all of the past in memory
	got := reading{req: req, businesses: businesses{}, readers: []Business{}, pages: []Page{}, portfolios: []Portfolio{}}
	got.now, got.skew = c.now(), c.skew()
	faults := map[place.Place]*collect.Fault{}
	for _, b := range answers {
		got.businesses[b.ID] = b
		got.readers = append(got.readers, Business{
			ID: b.ID, Name: b.Name, TokenEnv: b.TokenEnv, Owner: b.Owner, Self: b.Self,
			TokenID: b.Identity.ID, TokenName: b.Identity.Name, TokenExpires: b.Identity.Token.Expires,
		})
		got.takePages(b, past, faults)
		got.takePortfolio(b)
		got.warnings = text.AppendNew(got.warnings, b.ExpiryWarning(got.now))
		got.add(businessProblems(b, req.needDirectory), twoFactorProblems(b, got.needsTwoFactor(b.ID)))
	}
	slices.SortFunc(got.pages, func(a, b Page) int { return a.place().Compare(b.place()) })
	got.add(pageProblems(got.pages, faults), clockProblems(got.skew))
	for _, tag := range req.idleTags {
		got.problem("tag "+tag, "No Page in this run's scope has the tag %q. Check --tag against the policy", tag)
	}
	got.places = (&Result{Pages: got.pages, Portfolios: got.portfolios}).Places()
	got.index = indexPages(got.places)
	return got
}

// takePages adds the business's Pages, and puts the fault of each into faults.
func (r *reading) takePages(b *collect.Business, past baseline, faults map[place.Place]*collect.Fault) {
	listed, taken := map[policy.ID]*policy.Page{}, map[policy.ID]bool{}
	for i, p := range r.req.Listed[b.ID] {
		listed[p.ID] = &r.req.Listed[b.ID][i]
	}
	discoveredBefore := past.discoveredIn(b.ID)
	take := func(from *collect.Page) {
		p := pageFrom(b.ID, from)
		p.describe(r.req.pol)
		before, entry := past.page(p.place()), cmp.Or(listed[p.ID], &policy.Page{})
		p.Name, p.Owner = cmp.Or(p.Name, before.Name, entry.Name), cmp.Or(entry.Owner, b.Owner)
		p.Discovered = b.Lists(p.ID) || before.Discovered && !b.ListedWhole()
		p.New = discoveredBefore && listed[p.ID] == nil && past.pages[p.place()] == nil
		// Where the others in its group have a key, a member without one has no tasks, unless they had some before.
		for _, m := range from.Keyless {
			row := before.find(timeline.Key{Holder: m.ID})
			if m.Everyone || row != nil && slices.Contains(row.Via, m.Group) {
				p.Keyless = append(p.Keyless, KeylessMember{m.ID, m.Name, m.Email, m.Group})
			}
		}
		if from.Fault != nil {
			faults[p.place()] = from.Fault
		}
		r.pages, taken[p.ID] = append(r.pages, p), true
	}
	r.pages = slices.Grow(r.pages, b.Count())
	for p := range b.TakePages() {
		take(p)
	}
	if !b.Discover || b.ListingFault == nil {
		return
	}
	// The known Pages that a broken listing did not reach are unreadable, not gone.
	unlisted := b.ListingFault.Within("the business's Pages could not be listed")
	for at := range past.pages {
		if at.Business == b.ID && past.discovered(at) && !taken[at.Page] {
			take(&collect.Page{ID: at.Page, Fault: unlisted})
		}
	}
}

// takePortfolio adds the business's portfolio, if it was asked for.
func (r *reading) takePortfolio(b *collect.Business) {
	if b.Portfolio == nil {
		return
	}
	page := pageFrom(b.ID, &b.Portfolio.Page)
	page.Name = portfolioName(b.Business)
	page.describe(r.req.pol)
	r.portfolios = append(r.portfolios, portfolioOf(page, cmp.Or(b.Portfolio.TwoFactor, "unknown")))
	if f := b.Portfolio.Fault; f != nil && !b.Extras.OptionalPortfolio {
		r.fault("portfolio", b.ID, f, "The "+page.Name+" could not be read whole")
	}
}

func portfolioName(b policy.Business) string { return "portfolio " + cmp.Or(b.Name, string(b.ID)) }

func pageFrom(business policy.ID, from *collect.Page) Page {
	p := Page{
		ID: from.ID, Name: from.Name, Business: business, Status: Complete, TotalCount: from.Total,
		AlsoRead: append([]policy.Kind{}, from.AlsoRead...), Access: make([]Access, len(from.Rows)),
		WithDeactivated: slices.Contains(from.AlsoRead, policy.Direct),
	}
	for i, r := range from.Rows {
		p.Access[i] = Access{
			ID: r.ID, Name: r.Name, Kind: r.Kind, Email: r.Email, TwoFactor: r.TwoFactor, TwoFactorStatus: r.TwoFactorStatus,
			Status: r.Status, Tasks: r.Tasks, AllowedBy: []int{}, Via: []string{},
		}
		if s := r.Sources; s != nil {
			p.Access[i].Via, p.Access[i].Sources = s.Via, &Sources{s.Grouped, s.Assigned}
		}
	}
	switch {
	case from.Ignore != "":
		p.Status, p.Problem = Ignored, from.Ignore
	case from.Fault != nil && from.Answered:
		p.Status, p.Problem, p.TasksMissing = Incomplete, from.Fault.Error(), from.Fault.TasksMissing()
		p.Proven = from.Proven
	case from.Fault != nil:
		p.Status, p.Problem = Unreadable, from.Fault.Error()
	}
	return p
}

// link gives each row its address in the policy's people, and its roster groups. pol may be nil.
func (p *Page) describe(pol *policy.Policy) {
	for i := range p.Access {
		if a := &p.Access[i]; pol != nil && a.mayBePerson() && a.Kind != policy.Invitee {
			a.Known = knownAs(pol.Link(a.ID), pol.RosterGroupsOf(a.holder()))
		}
	}
}

// reread returns the Page's people and system users as they are now.
func reread(ctx context.Context, b *collect.Business, page policy.ID) *Page {
	return new(pageFrom(b.ID, b.Reread(ctx, page)))
}

// needsTwoFactor reports whether the policy checks two-factor states anywhere in the business that was asked for.
func (r reading) needsTwoFactor(business policy.ID) bool {
	needs := func(at place.Place) bool {
		return r.req.pol != nil && at.Business == business && r.req.pol.Requires(at.Business, at.Page, policy.NoTwoFactor)
	}
	// A sample may have left listed Pages out.
	onListed := func(p policy.Page) bool { return p.Ignore == "" && needs(place.Of(business, p.ID)) }
	onRead := func(p Page) bool { return p.Status != Ignored && needs(p.place()) }
	return r.req.ExtrasOf(business).Portfolio && needs(place.PortfolioOf(business)) ||
		slices.ContainsFunc(r.req.Listed[business], onListed) || slices.ContainsFunc(r.pages, onRead)
}

// answered reports whether Meta answered about any Page of these businesses or, without any, of whichever.
func (r reading) answered(businesses ...policy.ID) bool {
	return slices.ContainsFunc(r.pages, func(p Page) bool {
		return place.Filter(businesses).Admits(p.Business) && (p.Status == Complete || p.Status == Incomplete)
	})
}

// latest returns the time after which nothing stored can have happened. It takes a clock that
// Meta's has not contradicted, since one that is far behind would end every grace period.
func (r reading) latest() (limit time.Time, known bool) {
	return stamp(r.now.Add(time.Second - 1)), r.skew == 0 && r.answered()
}

// grounds are what a run judges by.
type grounds struct {
	// pol knows the roster, earlier leavers and the holders' earlier addresses. It is nil for a run that judges nothing.
	pol    *policy.Policy
	roster *roster.Roster
	// rosterFailed is set if the policy has a roster that cannot be trusted. Nobody is then a new leaver, and none is cleared.
	rosterFailed bool
	remarks
}

// readRoster adds to a policy its staff list, and what the past knows of people.
func (c *connection) readRoster(pol *policy.Policy, past baseline) grounds {
	staff, err := roster.Of(pol, c.Roster, past.Roster, c.now())
	g := grounds{pol: past.Inform(pol, staff, past.timeline), roster: staff, rosterFailed: err != nil}
	switch {
	case err != nil:
		g.problem("roster", "Leavers were not looked for: %v", err)
	case c.Roster != "" && pol.Roster == nil:
		g.warn("AUDIT_ROSTER is set, but the policy has no roster, so leavers are not looked for. Add `roster: {}` to it")
	case staff != nil && past.Roster.Leavers && !staff.Shape.Leavers:
		g.notice("The roster showed leavers when it was last read, and now shows none. Check that the export still has those who have left")
	}
	return g
}
