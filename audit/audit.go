package audit

import (
	"context"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// Run audits the Pages in scope. When ctx ends, it finishes the write in hand
// and reports what it has. Whatever goes wrong at Meta is in the Result; an
// error means bad input or a History that could not be used. If that happens
// after a write was sent, the unrecorded Result is returned beside the error.
func (a *Auditor) Run(ctx context.Context, pol *policy.Policy, scope Scope, writes Writes) (*Result, error) {
	s, err := a.open(requestFor(pol, scope), writes)
	if err != nil {
		return nil, err
	}
	defer s.close()

	// Recall.
	past, previous, err := recall(s.History, KindAudit)
	if err != nil {
		return nil, err
	}

	// Read.
	by := s.readRoster(pol, past)
	if err := s.begin(Run{Kind: KindAudit, Scope: scope}, by); err != nil {
		return nil, err
	}
	got, past, err := s.settleAndRead(ctx, past)
	if err != nil {
		return nil, err
	}
	s.notes.add(past.remarks, got.remarks, scopeProblems(scope, got), by.remarks)
	s.res.Run.ReadWhole, s.res.Run.Salvaged = s.notes.complete(), past.damaged
	s.res.Run.PolicyChanged = past.policy != "" && past.policy != hashOf(pol)

	// Judge.
	judged, failed := judge(by, got)
	run := currentRun{s.res.Run, by, got, judged}

	// Compare.
	compared := compare(past, previous, failed, run)

	// Plan.
	planner := s.planner(past, got, got.places)
	planned := planner.planRemedies(compared)
	s.notes.add(compared.remarks, idleProtection(pol, got.businesses), planner.selves.remarks)

	// Write.
	err = s.write(ctx, planned, got)

	// Record.
	s.res.takeReading(got)
	s.res.takeFindings(run, compared)
	if writes.Revoke && got.skew == 0 {
		s.res.markDue(got.now)
	}
	s.res.takeOwners(by.pol, got, planner.past.timeline)
	if err != nil {
		return s.abandon(err)
	}
	return s.record(carry(s.res, compared, planner))
}

// Fail records an audit that could not start, so that it shows in the history.
func (a *Auditor) Fail(scope Scope, cause error) (*Result, error) {
	s := &session{connection: newConnection(*a)}
	if err := s.begin(Run{Kind: KindAudit, Scope: scope}, grounds{}); err != nil {
		return nil, err
	}
	s.notes.problem("start", "%v", cause)
	return s.record(nil)
}

// Survey reads every Page of the businesses without judging or recording, to
// draft a policy from. Partners, direct roles and asset groups are read where
// they can be (see Page.AlsoRead). A fault there leaves the Page's status
// alone. Nor does a portfolio that cannot be read make the run partial.
func (a *Auditor) Survey(ctx context.Context, businesses []policy.Business) (*Result, error) {
	kinds := []policy.Kind{policy.Partner, policy.Direct, policy.AssetGroup}
	everything := collect.Request{Businesses: businesses, Extras: func(policy.ID) collect.Extras {
		return collect.Extras{Kinds: kinds, Optional: kinds, Portfolio: true, OptionalPortfolio: true}
	}}
	s, err := a.open(request{Request: everything}, Writes{})
	if err != nil {
		return nil, err
	}
	defer s.close()
	s.History = noHistory{}
	if err := s.begin(Run{Kind: KindAudit}, grounds{}); err != nil {
		return nil, err
	}
	got := s.look(ctx, s.req, baseline{})
	s.res.takeReading(got)
	s.notes.add(got.remarks, scopeProblems(Scope{}, got))
	for i, b := range s.res.Evidence.Businesses {
		told, from := &s.res.Evidence.Businesses[i], got.businesses[b.ID]
		if b.Name == "" && b.TokenID != "" {
			told.Name = from.AskName(ctx)
		}
		told.Unlistable = from.ListingFault != nil && !from.ListingFault.Passing()
		if hiding := from.Hiding(nil); hiding != "" {
			s.notes.warn("The directory of business %s %s", text.Named(told.Name, b.ID), hiding)
		}
	}
	return s.record(nil)
}
