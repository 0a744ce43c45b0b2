// Package audit runs an access audit of Facebook Pages: it collects who holds
// what, judges that against a policy, plans and applies revocations, and
// records it all.
//
// Start at [Auditor.Run], which returns the [Result] that every report is
// rendered from. Judging and planning do no I/O. Every write, whether from a
// run, a review or a restore, goes through the one function in write.go.
package audit

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/policy"
)

// ErrInput is matched by errors that a different option, setting or input file would cure.
var ErrInput = errors.New("bad input")

type inputError struct{ error }

func (inputError) Is(target error) bool { return target == ErrInput }

func badInput(format string, args ...any) error { return inputError{fmt.Errorf(format, args...)} }

// An Auditor holds what all runs need. GraphURL, GraphVersion and Credential
// are required; the rest may be left out.
type Auditor struct {
	GraphURL, GraphVersion string
	// Credential returns the token in a business's token_env, and its app secret if any.
	Credential func(variable string) (token, appSecret string, err error)
	// Concurrency is the number of requests in flight.
	Concurrency int
	// History makes runs build on each other. Without it each run is a
	// baseline, and nothing can be written, restored or reviewed.
	History History
	// Zone is where a rule's last day ends; UTC by default.
	Zone *time.Location
	// Tool names the program in the evidence.
	Tool string
	// Now is the clock that runs are stamped and judged by.
	Now func() time.Time
	// Progress is told, never concurrently, how many of the Pages found so far are read.
	Progress func(read, found int)
	Log      *slog.Logger

	second time.Duration // the unit of every wait; tests shorten it
}

// Writes says whether a command may change access.
type Writes struct {
	// Revoke carries out the planned actions. It needs revoke.enabled as well.
	Revoke bool
	// MaxChanges, if set, replaces both caps of the policy.
	MaxChanges *int
}

func (w Writes) check(pol *policy.Policy) error {
	if w.Revoke && !pol.Revoke.Enabled {
		return badInput("--revoke needs `revoke: {enabled: true}` in %s as well; nothing was changed", pol.Name)
	}
	return nil
}

// Run audits the Pages in scope. When ctx ends, it finishes the write in hand
// and reports what it has. Whatever goes wrong at Meta is in the Result; an
// error means bad input or a History that could not be used.
func (a *Auditor) Run(ctx context.Context, pol *policy.Policy, scope Scope, writes Writes) (*Result, error) {
	if err := writes.check(pol); err != nil {
		return nil, err
	}
	s := a.newSession()
	defer s.api.Close()
	job := newSurvey(pol, scope)
	if err := s.connect(job.businesses); err != nil {
		return nil, err
	}
	past, err := s.recall()
	if err != nil {
		return nil, err
	}
	if err := s.begin(Run{Kind: KindAudit, Scope: scope}); err != nil {
		return nil, err
	}
	if err := s.settle(ctx); err != nil {
		return nil, err
	}

	job.past = past
	sights := s.collect(ctx, job)
	s.checkCoverage(scope, sights)

	now := s.now()
	j := judge(pol, s.res.Pages, now)
	s.res.Findings = sortFindings(append(j.findings, past.gonePages(pol, sights)...))
	s.res.Exceptions = j.exceptions(pol, s.res.Pages, scope.IsZero() && s.problems.none(), now.Location())
	s.noteUndecided(j)
	carried := past.advance(s.res, j, sights, s.journal, now)

	if pol.Revoke.Enabled {
		p := planner{
			pol: pol, now: now, sights: sights, journal: s.journal,
			arose: firstRuns(s.res.Findings), assignments: assigned(s.res.Pages), maxChanges: writes.MaxChanges,
		}
		s.res.Actions = p.plan(s.res.Pages, remedies(s.res.Findings, pol.Revoke.After))
		if writes.Revoke {
			if err := s.apply(ctx, sights, p.recheck); err != nil {
				return nil, err
			}
			markFixed(pol, s.res, now)
		}
	}
	return s.finish(pol, &carried)
}

// Fail records an audit that could not start, so that it shows in the history.
func (a *Auditor) Fail(scope Scope, cause error) (*Result, error) {
	s := a.newSession()
	if err := s.begin(Run{Kind: KindAudit, Scope: scope}); err != nil {
		return nil, err
	}
	s.problems.add("start", cause.Error())
	return s.finish(nil, nil)
}

// Survey reads every Page of the businesses without judging or recording, to
// draft a policy from. Partners and direct roles are read where they can be
// (see Page.AlsoRead) and leave a Page's status alone.
func (a *Auditor) Survey(ctx context.Context, businesses []policy.Business) (*Result, error) {
	s := a.newSession()
	defer s.api.Close()
	s.History = forgetful{}
	if err := s.connect(businesses); err != nil {
		return nil, err
	}
	if err := s.begin(Run{Kind: KindAudit}); err != nil {
		return nil, err
	}
	s.checkCoverage(Scope{}, s.collect(ctx, survey{businesses: businesses, edges: allEdges, edgesOptional: true}))
	for i, b := range businesses {
		if b.Name == "" && s.res.Evidence.Businesses[i].TokenID != "" {
			s.res.Evidence.Businesses[i].Name = s.clients[b.TokenEnv].Name(ctx, graph.ID(b.ID))
		}
	}
	return s.finish(nil, nil)
}
