package audit

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/ledger"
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
	by := s.readRoster(pol, past)
	meant, err := identify(query, by.pol, got, past, writes.Revoke)
	if err != nil {
		return nil, err
	}
	if err := s.begin(Run{Kind: KindOffboard, Holders: meant.subjects()}, by); err != nil {
		return nil, err
	}
	if len(past.journal.unsettled()) > 0 {
		if got, past, err = s.settleAndRead(ctx, past); err != nil {
			return nil, err
		}
	}
	s.res.takeReading(got)
	s.res.keepOnly(meant.has)
	planner := s.planner(past, got, s.res.Places())
	// Here the roster only tells who may be the person, and who counts as an admin who stays.
	s.notes.add(past.remarks, remarks{warnings: by.problems}, got.remarks, scopeProblems(Scope{}, got), planner.selves.remarks)
	if err := s.write(ctx, planner.planOffboarding(meant), got); err != nil {
		return s.abandon(err)
	}
	var doubts remarks
	s.res.Offboard, doubts = meant.account(s.History, past, got, s.res, !s.notes.complete())
	s.res.Offboard.Barred, s.res.Offboard.LastDay = ledger.BarOf(by.pol, meant.IDs, got.now)
	doubts.warnings = slices.DeleteFunc(doubts.warnings, func(w string) bool { return slices.Contains(s.notes.warnings, w) })
	s.notes.add(doubts)
	return s.record(nil)
}

// A leaver is the person whom an offboarding is about, and everyone among whom they were found.
type leaver struct {
	identity.Match
	among identity.Census
}

func (l leaver) has(k timeline.Key) bool { return l.Has(k.Person()) }

func (l leaver) subjects() (subjects []Subject) {
	for _, p := range l.IDs {
		subjects = append(subjects, Subject{
			Business: policy.ID(p.Business), Holder: policy.ID(p.Holder), HolderName: p.Name(), Kind: policy.Kind(p.Edge),
		})
	}
	return subjects
}

// identify finds out who is meant. An address that Meta may hide is no mistake, but an offboarding without proof.
func identify(q identity.Query, pol *policy.Policy, got reading, past baseline, toWrite bool) (l leaver, err error) {
	var earlier, tonight []*timeline.Reading
	for _, p := range past.pages {
		earlier = append(earlier, p.reading())
	}
	for i := range got.places {
		tonight = append(tonight, got.places[i].reading())
	}
	hiding := false
	for _, b := range got.businesses {
		listed := &collect.Page{Rows: b.Directory.Where(func(string) bool { return true })}
		tonight, hiding = append(tonight, new(pageFrom(b.ID, listed)).reading()), hiding || b.HidesPeople()
	}
	l.among = past.timeline.Census(pol, earlier, tonight)
	l.Match, err = l.among.Identify(q, toWrite)
	switch unknown := errors.Is(err, identity.ErrNeverSeen); {
	case err == nil, unknown && q.Address != "" && (hiding || len(l.Unmatched)+len(l.Suspects) > 0):
		return l, nil
	case unknown && !got.complete():
		return l, badInput("%w, and not everything could be read now: %s", err, got.problems[0])
	}
	return l, inputError{err}
}

func offboardRequest(pol *policy.Policy, person identity.Query) request {
	req := requestFor(pol, Scope{})
	req.Businesses, req.OwnExtras = pol.Businesses, true
	req.Extras = func(business policy.ID) collect.Extras { return collect.EveryWayIn(pol, business) }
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
func (p planner) planOffboarding(meant leaver) plan {
	actions := []Action{}
	if !p.pol.Revoke.Enabled {
		return plan{actions: actions}
	}
	p.offboarding = true
	removals := func(page *Page) (actions []Action) {
		for i := range page.Access {
			if s := page.subject(&page.Access[i]); meant.Sure[s.person()] && s.writable() {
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
