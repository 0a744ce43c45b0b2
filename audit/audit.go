// Package audit runs an access audit of Facebook Pages: it collects who holds
// what, judges that against a policy, plans and applies revocations, and
// records it all.
//
// Start at [Auditor.Run], which returns the [Result] that every report is
// rendered from. Judging and planning do no I/O. Every write, whether from an
// audit, a review, an offboarding or a restore, goes through the one function in write.go.
package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/roster"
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
	// Roster, if set, replaces the file of the policy's roster.
	Roster string
	// Tool names the program in the evidence.
	Tool string
	// Now is the clock that runs are stamped and judged by.
	Now func() time.Time
	// Progress is told, never concurrently, how many of the Pages found so far are read.
	Progress func(read, found int)
	Log      *slog.Logger

	second time.Duration  // the unit of every wait; tests shorten it
	staff  *roster.Roster // of the run in hand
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
// error means bad input or a History that could not be used. If that happens
// after a write was sent, the unrecorded Result is returned beside the error.
func (a *Auditor) Run(ctx context.Context, pol *policy.Policy, scope Scope, writes Writes) (*Result, error) {
	if err := writes.check(pol); err != nil {
		return nil, err
	}
	a, meta := a.open()
	defer meta.Close()
	req := requestFor(pol, scope)
	if err := connect(meta, req.Businesses); err != nil {
		return nil, err
	}
	// Nothing is added to a History before it was read, so that a damaged one is left as it is.
	past, err := recall(a.History)
	if err != nil {
		return nil, err
	}
	pol, unstaffed := a.readRoster(withAddresses(pol, past.timeline))
	res, err := a.begin(Run{Kind: KindAudit, Scope: scope}, pol, writes.Revoke)
	if err != nil {
		return nil, err
	}
	w := a.writer(meta, past.journal, res)
	got, settled, err := w.settleAndRead(ctx, req, past, pol.Businesses)
	if err != nil {
		return nil, err
	}
	got.show(res)
	res.Settled = settled
	notes := past.remarks
	notes.add(got.remarks, coverage(scope, got), unstaffed)

	places := res.Places()
	n := night{pol: pol, now: a.now(), skew: got.skew, scope: scope, found: got.businesses, pages: indexPages(places)}
	n.judged = judge(pol, places, n.now)
	sawAll := scope.IsZero() && notes.complete()
	res.Run.Counts.Undecided = len(n.judged.undecided)
	p, doubts := past.planner(pol, got, n.now, w.salt, writes.MaxChanges)
	notes.add(n.judged.remarks(), idleProtection(pol, got.businesses), doubts)

	if got.skew == 0 && got.answered("") {
		past.notAfter(n.now)
	}
	carried := past.advance(res, n)
	past.findings = nil // planning can use the room
	res.Exceptions = n.judged.exceptions(pol, n.pages, sawAll, a.Zone)
	observePages(past.timeline, res)
	res.Evidence.RenamedOwners = renamedOwners(res, past.timeline)

	if pol.Revoke.Enabled {
		p.clocks = clocksOf(pol, carried.Findings, res.Findings)
		p.belated = belatedOf(res.Findings)
		wanted := func(last *Page) []Action { return remedies(judge(pol, []Page{*last}, n.now).findings) }
		p.countUnread(res.Pages, past, wanted)
		p.countUnread(gone(res.Findings, n), past, wanted)
		res.Actions = p.plan(res.Pages, remedies(res.Findings))
	}
	if writes.Revoke {
		trouble, err := w.apply(ctx, res.Actions, got.businesses, p.recheck)
		notes.add(trouble)
		if err != nil {
			return res.unrecorded(notes, err)
		}
		markFixed(pol, res, n.now)
	}
	got.meetNamed(past.timeline, pol)
	carried.Timeline = past.timeline.Carry()
	return a.finish(res, meta, notes, pol, &carried)
}

// Fail records an audit that could not start, so that it shows in the history.
func (a *Auditor) Fail(scope Scope, cause error) (*Result, error) {
	a, meta := a.open()
	res, err := a.begin(Run{Kind: KindAudit, Scope: scope}, nil, false)
	if err != nil {
		return nil, err
	}
	var notes remarks
	notes.problem("start", cause.Error())
	return a.finish(res, meta, notes, nil, nil)
}

// Survey reads every Page of the businesses without judging or recording, to
// draft a policy from. Partners, direct roles and asset groups are read where
// they can be (see Page.AlsoRead). A fault there leaves the Page's status
// alone. Nor does a portfolio that cannot be read make the run partial.
func (a *Auditor) Survey(ctx context.Context, businesses []policy.Business) (*Result, error) {
	a, meta := a.open()
	defer meta.Close()
	a.History = forgetful{}
	if err := connect(meta, businesses); err != nil {
		return nil, err
	}
	res, err := a.begin(Run{Kind: KindAudit}, nil, false)
	if err != nil {
		return nil, err
	}
	everything := collect.Request{Businesses: businesses, Also: []policy.Kind{policy.Partner, policy.Direct, policy.AssetGroup}, Portfolio: true, Optional: true}
	got := a.read(ctx, meta, request{Request: everything}, memory{})
	got.show(res)
	got.add(coverage(Scope{}, got))
	for i, b := range res.Evidence.Businesses {
		if b.Name == "" && b.TokenID != "" {
			res.Evidence.Businesses[i].Name = got.businesses[b.ID].AskName(ctx)
		}
	}
	return a.finish(res, meta, got.remarks, nil, nil)
}

// open returns a copy of a with its defaults, and a connection that has sent nothing yet.
func (a *Auditor) open() (*Auditor, *collect.Meta) {
	c := *a
	c.second, c.Zone, c.Log = cmp.Or(c.second, time.Second), cmp.Or(c.Zone, time.UTC), cmp.Or(c.Log, slog.New(slog.DiscardHandler))
	if c.History == nil {
		c.History = forgetful{}
	}
	return &c, collect.New(collect.Config{
		URL: c.GraphURL, Version: c.GraphVersion, Concurrency: cmp.Or(c.Concurrency, 8), Log: c.Log, Second: c.second,
	}, c.Credential)
}

// connect finds every token before any request is made.
func connect(meta *collect.Meta, businesses []policy.Business) error {
	for _, b := range businesses {
		if err := meta.Connect(b.TokenEnv); err != nil {
			return inputError{err}
		}
	}
	return nil
}

// now is in the zone that judging needs.
func (a *Auditor) now() time.Time {
	if a.Now == nil {
		return time.Now().In(a.Zone)
	}
	return a.Now().In(a.Zone)
}
