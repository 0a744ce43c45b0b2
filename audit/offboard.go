package audit

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// Offboard reads what one person holds in every business of the policy, and with
// writes.Revoke removes them from every Page, allowed or not. person is an ID, an
// address or, if nothing is to be written, part of a name. The Result's Pages and
// Portfolios have that person's rows only. Errors are as for [Auditor.Run].
func (a *Auditor) Offboard(ctx context.Context, pol *policy.Policy, person string, writes Writes) (*Result, error) {
	query, err := identity.Parse(person)
	if err != nil {
		return nil, badInput("the person to offboard: %w", err)
	}
	s, err := a.open(offboardRequest(pol, query), writes)
	if err != nil {
		return nil, err
	}
	defer s.close()
	past, _, err := recall(s.History, KindOffboard)
	if err != nil {
		return nil, err
	}
	// Who is meant shows only in a reading, and a mistyped name must leave no run behind.
	got := s.look(ctx, s.req, past)
	if !got.answered() && !got.complete() {
		return nil, errors.New("no Page could be read, so nothing is known of that person:\n" + strings.Join(got.problems, "\n"))
	}
	meant, err := identify(query, got, past, writes.Revoke)
	if err != nil {
		return nil, err
	}
	by := s.readRoster(pol, past)
	if err := s.begin(Run{Kind: KindOffboard, Holders: subjectsOf(meant)}, by); err != nil {
		return nil, err
	}
	if len(past.journal.unsettled()) > 0 {
		if got, past, err = s.settleAndRead(ctx, past); err != nil {
			return nil, err
		}
	}
	s.res.takeReading(got)
	s.res.keepOnly(leaver{meant}.Has)
	planner := s.planner(past, got, s.res.Places())
	// Here the roster only tells who counts as an admin who stays.
	s.notes.add(past.remarks, remarks{warnings: by.problems}, got.remarks, scopeProblems(Scope{}, got), planner.selves.remarks)
	if err := s.write(ctx, planner.planOffboarding(meant), got); err != nil {
		return s.abandon(err)
	}
	var gaps []gap
	s.res.Offboard, gaps = leaver{meant}.account(s.History, past, got, s.res)
	s.notes.warnings = text.AppendNew(s.notes.warnings, warnOfGaps(gaps).warnings...)
	s.notes.add(s.res.Offboard.unconfirmed(got.index))
	return s.record(nil)
}

// identify finds out who is meant.
func identify(q identity.Query, got reading, past baseline, toWrite bool) (identity.Match, error) {
	known := past.timeline.Clone()
	for _, p := range past.pages {
		known.RecordIdentities(p.reading())
	}
	var tonight []identity.Sighting
	for _, p := range got.places {
		known.RecordIdentities(p.reading())
		for _, a := range p.Access {
			tonight = append(tonight, identity.Sighting{Key: p.subject(&a).person(), Address: a.Email, SystemUser: a.Kind == policy.SystemUser})
		}
	}
	census := identity.NewCensus(known.People(), tonight)
	for _, run := range past.runs {
		var ids []identity.Key
		for _, h := range run.Holders {
			ids = append(ids, h.person())
		}
		census.Offboarded = append(census.Offboarded, ids)
	}
	meant, err := census.Identify(q, toWrite)
	if errors.Is(err, identity.ErrNeverSeen) && !got.complete() {
		return meant, badInput("%w, but not everything could be read now: %s", err, got.problems[0])
	} else if err != nil {
		return meant, inputError{err}
	}
	return meant, nil
}

func subjectsOf(m identity.Match) (subjects []Subject) {
	for _, k := range slices.SortedFunc(maps.Keys(m.IDs), identity.Key.Compare) {
		subjects = append(subjects, Subject{
			Business: policy.ID(k.Business), Holder: policy.ID(k.Holder), HolderName: m.IDs[k].Name(), Kind: policy.Kind(k.Edge),
		})
	}
	return subjects
}

// offboardRequest tries every way onto a Page, and insists on those that the policy audits.
func offboardRequest(pol *policy.Policy, person identity.Query) request {
	req := requestFor(pol, Scope{})
	req.Businesses, req.Extras = pol.Businesses, func(business policy.ID) collect.Extras {
		audited, portfolio := pol.AlsoAuditIn(business)
		kinds := []policy.Kind{policy.Direct, policy.AssetGroup}
		optional := slices.DeleteFunc(slices.Clone(kinds), func(k policy.Kind) bool { return slices.Contains(audited, k) })
		return collect.Extras{Kinds: kinds, Optional: optional, Portfolio: true, OptionalPortfolio: !portfolio}
	}
	// Only the directory ties an address to an ID, and one business's ID to another's.
	req.needDirectory = req.needDirectory || person.Address != "" || len(pol.Businesses) > 1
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
func (p planner) planOffboarding(meant identity.Match) plan {
	actions := []Action{}
	if !p.pol.Revoke.Enabled {
		return plan{actions: actions}
	}
	p.offboarding = true
	removals := func(page *Page) (actions []Action) {
		for i := range page.Access {
			if s := page.subject(&page.Access[i]); meant.Has(s.person()) && s.writable() {
				change := Change{Subject: s, Before: page.Access[i].Tasks, After: []policy.Task{}}
				actions = append(actions, Action{Change: change, Status: Planned, Reason: "offboarding of " + meant.Name})
			}
		}
		return actions
	}
	p.countUnread(p.got.pages, removals)
	for i := range p.got.pages {
		actions = append(actions, removals(&p.got.pages[i])...)
	}
	return p.plan(actions)
}
