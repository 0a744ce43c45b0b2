package audit

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/internal/who"
	"github.com/pageaudit/pageaudit/policy"
)

// Offboard reads what one person holds in every business of the policy, and with
// writes.Revoke removes them from every Page, allowed or not. person is an ID, an
// address or, if nothing is to be written, part of a name. The Result's Pages and
// Portfolios have that person's rows only. Errors are as for [Auditor.Run].
func (a *Auditor) Offboard(ctx context.Context, pol *policy.Policy, person string, writes Writes) (*Result, error) {
	query, err := who.Parse(person)
	if err != nil {
		return nil, badInput("the person to offboard: %w", err)
	}
	if err := writes.check(pol); err != nil {
		return nil, err
	}
	a, meta := a.open()
	defer meta.Close()
	req := offboardRequest(pol)
	// Only the directory ties an address to an ID, and one business's ID to another's.
	req.needDirectory = req.needDirectory || query.Address != "" || len(pol.Businesses) > 1
	if err := connect(meta, req.Businesses); err != nil {
		return nil, err
	}
	past, err := recall(a.History)
	if err != nil {
		return nil, err
	}
	// Who is meant shows only in the reading, and a mistyped name must leave no run behind.
	got := a.read(ctx, meta, req, past)
	if !got.answered("") && !got.complete() {
		return nil, errors.New("no Page could be read, so nothing is known of that person:\n" + strings.Join(got.problems, "\n"))
	}
	runs, err := runsSoFar(a.History)
	if err != nil {
		return nil, err
	}
	meant, err := identify(query, got, past, runs, writes.Revoke)
	if err != nil {
		return nil, err
	}
	pol, unstaffed := a.readRoster(withAddresses(pol, past.timeline))
	res, err := a.begin(Run{Kind: KindOffboard, Holders: meant.subjects()}, pol, writes.Revoke)
	if err != nil {
		return nil, err
	}
	w := a.writer(meta, past.journal, res)
	if slices.ContainsFunc(past.journal.writes, func(w Action) bool { return w.Status == Unverified }) {
		if got, res.Settled, err = w.settleAndRead(ctx, req, past, pol.Businesses); err != nil {
			return nil, err
		}
	}
	got.show(res)
	res.keepOnly(meant.has)
	observePages(past.timeline, res)
	notes := past.remarks
	p, doubts := past.planner(pol, got, a.now(), w.salt, writes.MaxChanges)
	p.offboarding = true
	notes.warnings = append(notes.warnings, unstaffed.problems...) // here the roster only tells who counts as an admin who stays
	notes.add(got.remarks, coverage(Scope{}, got), doubts)
	if pol.Revoke.Enabled {
		res.Actions = p.planOffboarding(meant, got.pages, past)
	}
	if writes.Revoke {
		trouble, err := w.apply(ctx, res.Actions, got.businesses, p.recheck)
		notes.add(trouble)
		if err != nil {
			return res.unrecorded(notes, err)
		}
	}
	var gaps []gap
	if res.Offboard, gaps, err = meant.account(a.History, res, past.journal, pol, got); err != nil {
		return res.unrecorded(notes, err)
	}
	notes.add(warnOfGaps(gaps), res.Offboard.unconfirmed(indexPages(res.Places())))
	return a.finish(res, meta, notes, pol, nil)
}

// offboardRequest tries every way onto a Page, and insists on those that the policy audits.
func offboardRequest(pol *policy.Policy) request {
	req := requestFor(pol, Scope{})
	req.Businesses, req.Also, req.Portfolio = pol.Businesses, []policy.Kind{policy.Direct, policy.AssetGroup}, true
	req.Optional, req.Needed = true, pol.AlsoAudit
	return req
}

// keepOnly drops every other holder's rows. It leaves the reading that they came from as it is.
func (r *Result) keepOnly(keep func(timeline.Key) bool) {
	places := slices.Clone(r.Places())
	for i := range places {
		p := &places[i]
		p.Access = slices.DeleteFunc(slices.Clone(p.Access), func(a Access) bool { return !keep(p.subject(&a).key()) })
	}
	r.Portfolios = slices.Clone(r.Portfolios)
	for i := range r.Portfolios {
		r.Portfolios[i] = portfolioOf(places[i], r.Portfolios[i].TwoFactorRequired)
	}
	r.Pages = places[len(r.Portfolios):]
}

// planOffboarding plans to take the person off each Page.
func (p planner) planOffboarding(meant leaver, pages []Page, past memory) []Action {
	removals := func(page *Page) (actions []Action) {
		for i := range page.Access {
			if s := page.subject(&page.Access[i]); meant.has(s.key()) && s.writable() {
				actions = append(actions, Action{
					Change: Change{Subject: s, Before: page.Access[i].Tasks, After: []policy.Task{}}, Status: Planned, Reason: "offboarding of " + meant.name,
				})
			}
		}
		return actions
	}
	p.countUnread(pages, past, removals)
	actions := []Action{}
	for i := range pages {
		actions = append(actions, removals(&pages[i])...)
	}
	return p.plan(pages, actions)
}
