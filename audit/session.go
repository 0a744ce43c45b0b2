package audit

import (
	"cmp"
	"context"
	"crypto/rand"
	"net/url"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
)

// A session is the skeleton of every command that records a run: an audit, a review's
// removals, an offboarding and a restore. Each opens one, recalls the past, and calls begin,
// settleAndRead, write and record. They differ in what they ask for and what they plan. A command
// that only has to look, and must leave the History alone, calls look in place of settleAndRead.
type session struct {
	*connection
	req request
	// writes.Revoke says that the command may write, be it a restore.
	writes Writes
	// These are set by begin. notes gathers what the steps have to say.
	by    grounds
	res   *Result
	notes remarks
}

// open finds the tokens for a request. It sends and records nothing.
func (a *Auditor) open(req request, writes Writes) (*session, error) {
	if req.pol != nil {
		if err := writes.check(req.pol); err != nil {
			return nil, err
		}
	}
	s := &session{connection: newConnection(*a), req: req, writes: writes}
	return s, s.findTokens(req.Businesses)
}

// begin records that a run starts. Nothing is added to a History before it was
// read, so that a damaged one is left as it is.
func (s *session) begin(run Run, by grounds) error {
	run.Started, run.Status = stamp(s.now()), RunRunning
	if _, unrecorded := s.History.(noHistory); !unrecorded {
		run.Mark = rand.Text()[:8]
	}
	s.by, s.res, s.req.pol = by, NewResult(run), cmp.Or(by.pol, s.req.pol)
	e := &s.res.Evidence
	e.Tool, e.APIVersion, e.Timezone = s.Tool, s.GraphVersion, s.Zone.String()
	if u, err := url.Parse(s.GraphURL); err == nil {
		e.GraphURL = u.Scheme + "://" + u.Host // the rest could hold a gateway's key
	}
	if by.pol != nil {
		e.Policy, e.PolicySHA256 = by.pol.Name, hashOf(by.pol)
	}
	if r := by.roster; r != nil {
		e.Roster, e.RosterSHA256, e.RosterRows = r.Path, r.SHA256, r.Rows
	}
	if h, ok := s.History.(archive); ok && s.writes.Revoke {
		return h.BeginWriting(s.res, s.policyText())
	}
	return s.History.Begin(s.res)
}

func (s *session) policyText() []byte {
	if s.by.pol == nil {
		return nil
	}
	return s.by.pol.Source
}

func (s *session) writer() writer { return writer{s.connection, s.res.Run.ID, s.res.Evidence.Database} }

// settleAndRead settles the writes whose outcome is not on record, and reads what was asked for.
// It returns the past with those outcomes, and with no time that lies in the future.
func (s *session) settleAndRead(ctx context.Context, past baseline) (reading, baseline, error) {
	current := s.req.Businesses
	if s.by.pol != nil {
		current = s.by.pol.Businesses
	}
	open := s.writer().lookAgain(ctx, past, current)
	got := s.look(ctx, s.req, past)
	settled, unknown, err := open.settle(got)
	got.add(unknown)
	s.res.Settled, past = settled, past.withOutcomes(s.res.Run, settled)
	if limit, known := got.latest(); known {
		past = past.notAfter(limit)
	}
	past.pages = sharingRows(past.pages, got.pages)
	return got, past, err
}

// planner returns one that has seen these places of the reading.
func (s *session) planner(past baseline, got reading, places []Page) planner {
	return newPlanner(s.by, past.withReading(s.res.Run, places), got, s.res.Evidence.Database, s.writes.MaxChanges)
}

// write carries a plan out if the command may write, and puts its actions into the Result.
func (s *session) write(ctx context.Context, p plan, got reading) (err error) {
	var tried []Action
	if s.writes.Revoke {
		var trouble remarks
		tried, trouble, err = s.writer().carryOut(ctx, p, got.businesses)
		s.notes.add(trouble)
	}
	s.res.takeActions(p, tried)
	return err
}

// record ends the run. Only an audit has something to carry.
func (s *session) record(carried *Carried) (*Result, error) {
	if warning := collect.VersionWarning(s.GraphVersion, s.meta.Served()); warning != "" {
		s.notes.warn("%s", warning)
	}
	s.res.Run.Finished, s.res.Run.APICalls, s.res.Evidence.APIServed = stamp(s.now()), s.meta.Calls(), s.meta.Served()
	s.res.conclude(s.notes)
	if err := s.History.Finish(s.res, s.policyText(), carried); err != nil {
		return s.abandon(err)
	}
	return s.res, nil
}

// abandon ends a run whose History has failed. If it sent any write, it returns
// the Result beside the error, since nothing else may tell of that write.
func (s *session) abandon(err error) (*Result, error) {
	if len(journal(s.res.Actions).where((*Action).sent)) == 0 {
		return nil, err
	}
	s.notes.problem("history", "%v", err)
	s.res.conclude(s.notes)
	return s.res, err
}
