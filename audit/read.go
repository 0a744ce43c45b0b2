package audit

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// businesses holds what came back for each business, by its ID.
type businesses map[policy.ID]*collect.Business

// A reading is the answer to a request, in the terms of a Result.
type reading struct {
	req        request
	businesses businesses
	readers    []Business
	pages      []Page
	portfolios []Portfolio
	faults     map[place.Place]*collect.Fault
	// skew is not zero if our clock cannot be trusted.
	skew time.Duration
	remarks
}

// read asks collect for what req names, and adds what earlier runs know of the Pages.
func (a *Auditor) read(ctx context.Context, meta *collect.Meta, req request, past memory) reading {
	if !req.Bare {
		req.Progress = a.Progress
	}
	req.Known = func(business, page policy.ID) collect.Known {
		k := place.Place{Business: business, Page: page}
		return collect.Known{Discovered: past.page(k).Discovered, HadRows: past.timeline != nil && past.timeline.HadRows(k)}
	}
	got := reading{req: req, businesses: businesses{}, readers: []Business{}, pages: []Page{}, portfolios: []Portfolio{}, faults: map[place.Place]*collect.Fault{}}
	for _, b := range meta.Read(ctx, req.Request) {
		got.businesses[b.ID] = b
		got.readers = append(got.readers, Business{
			ID: b.ID, Name: b.Name, TokenEnv: b.TokenEnv, Owner: b.Owner,
			TokenID: b.Identity.ID, TokenName: b.Identity.Name, TokenExpires: b.Identity.Token.Expires,
		})
		got.takePages(b, past)
		got.takePortfolio(b)
		if warning := expiry(b, a.now()); warning != "" && !slices.Contains(got.warnings, warning) {
			got.warn(warning)
		}
		got.add(businessProblems(b, req.needDirectory), twoFactorProblems(b, got.needsTwoFactor(b.ID)))
	}
	slices.SortFunc(got.pages, func(a, b Page) int { return a.key().Compare(b.key()) })
	got.add(pageProblems(got.pages, got.faults))
	got.skew = a.skew(meta)
	got.add(checkClock(got.skew))
	for _, tag := range req.idleTags {
		got.problem("tag "+tag, fmt.Sprintf("No Page in this run's scope has the tag %q. Check --tag against the policy", tag))
	}
	return got
}

func (r *reading) takePages(b *collect.Business, past memory) {
	listed, taken := map[policy.ID]*policy.Page{}, map[policy.ID]bool{}
	for i, p := range r.req.Listed[b.ID] {
		listed[p.ID] = &r.req.Listed[b.ID][i]
	}
	take := func(from *collect.Page) {
		p := pageFrom(b.ID, from)
		before := past.page(p.key())
		entry := cmp.Or(listed[p.ID], &policy.Page{})
		p.Name, p.Owner = cmp.Or(p.Name, before.Name, entry.Name), cmp.Or(entry.Owner, b.Owner)
		p.Discovered = b.Lists(p.ID) || before.Discovered && !b.ListedWhole()
		if from.Fault != nil {
			r.faults[p.key()] = from.Fault
		}
		past.share(&p)
		r.pages, taken[p.ID] = append(r.pages, p), true
	}
	for p := range b.TakePages() {
		take(p)
	}
	if !b.Discover || b.ListingFault == nil {
		return
	}
	// The known Pages that a broken listing did not reach are unreadable, not gone.
	unlisted := b.ListingFault.Within("the business's Pages could not be listed")
	for k, before := range past.pages {
		if k.Business == b.ID && before.Discovered && !taken[k.Page] {
			take(&collect.Page{ID: k.Page, Fault: unlisted})
		}
	}
}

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
		p.Status, p.Problem = Incomplete, from.Fault.Error()
	case from.Fault != nil:
		p.Status, p.Problem = Unreadable, from.Fault.Error()
	}
	return p
}

// reread returns the Page's people and system users as they are now.
func reread(ctx context.Context, b *collect.Business, page policy.ID) *Page {
	return new(pageFrom(b.ID, b.Reread(ctx, page)))
}

// show puts the Pages into res, with what was asked and what could not be seen.
func (r reading) show(res *Result) {
	res.Pages, res.Portfolios, res.Run.ClockSkew = r.pages, r.portfolios, int64(r.skew/time.Second)
	res.Evidence.Businesses, res.Evidence.Requests, res.Evidence.BlindSpots = r.readers, r.req.Calls(), r.blindSpots()
	res.Evidence.NamesOwners = namesOwners(r.req.pol)
}

// needsTwoFactor reports whether the policy checks two-factor states anywhere in the business that was asked for.
func (r reading) needsTwoFactor(business policy.ID) bool {
	needs := func(page policy.ID, ignored bool) bool {
		return r.req.pol != nil && !ignored && r.req.pol.Requires(business, page, policy.NoTwoFactor)
	}
	// A sample may have left listed Pages out.
	return r.req.Portfolio && needs("", false) ||
		slices.ContainsFunc(r.req.Listed[business], func(p policy.Page) bool { return needs(p.ID, p.Ignore != "") }) ||
		slices.ContainsFunc(r.pages, func(p Page) bool { return p.Business == business && needs(p.ID, p.Status == Ignored) })
}

// answered reports whether Meta answered about any Page of the business, or of any if that is "".
func (r reading) answered(business policy.ID) bool {
	return slices.ContainsFunc(r.pages, func(p Page) bool {
		return (business == "" || p.Business == business) && (p.Status == Complete || p.Status == Incomplete)
	})
}
