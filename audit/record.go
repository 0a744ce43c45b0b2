package audit

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"net/url"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/policy"
)

// begin records that a run starts, and returns its empty Result.
func (a *Auditor) begin(run Run, pol *policy.Policy, mayWrite bool) (*Result, error) {
	run.Started, run.Status = stamp(a.now()), RunRunning
	if _, unrecorded := a.History.(forgetful); !unrecorded {
		run.Mark = rand.Text()[:8]
	}
	res := NewResult(run)
	e := &res.Evidence
	e.Tool, e.APIVersion, e.Timezone = a.Tool, a.GraphVersion, a.Zone.String()
	if u, err := url.Parse(a.GraphURL); err == nil {
		e.GraphURL = u.Scheme + "://" + u.Host // the rest could hold a gateway's key
	}
	if pol != nil {
		sum := sha256.Sum256(pol.Source)
		e.Policy, e.PolicySHA256 = pol.Name, hex.EncodeToString(sum[:])
	}
	if r := a.staff; r != nil {
		e.Roster, e.RosterSHA256, e.RosterRows = r.Path, r.SHA256, r.Rows
	}
	if h, ok := a.History.(archive); ok && mayWrite {
		return res, h.BeginWriting(res, sourceOf(pol))
	}
	return res, a.History.Begin(res)
}

func sourceOf(pol *policy.Policy) []byte {
	if pol == nil {
		return nil
	}
	return pol.Source
}

// finish records res, with what follows from the rest of it.
func (a *Auditor) finish(res *Result, meta *collect.Meta, notes remarks, pol *policy.Policy, carried *Carried) (*Result, error) {
	if warning := versionWarning(a.GraphVersion, meta.Served()); warning != "" {
		notes.warn(warning)
	}
	res.Run.Finished, res.Run.APICalls, res.Evidence.APIServed = stamp(a.now()), meta.Calls(), meta.Served()
	res.conclude(notes)
	if err := a.History.Finish(res, sourceOf(pol), carried); err != nil {
		return res.unrecorded(notes, err)
	}
	return res, nil
}

// unrecorded ends a run whose History has failed. If it sent any write, it
// returns the Result beside the error, since nothing else may tell of that write.
func (r *Result) unrecorded(notes remarks, err error) (*Result, error) {
	if !slices.ContainsFunc(r.Actions, func(a Action) bool { return a.Entry != 0 }) {
		return nil, err
	}
	notes.problem("history", err.Error())
	r.conclude(notes)
	return r, err
}

// conclude sets the totals and the status.
func (r *Result) conclude(notes remarks) {
	for i := range r.Actions {
		r.Actions[i].Run = r.Run.ID
	}
	r.count()
	r.Run.Problems, r.Run.Warnings = append([]string{}, notes.problems...), append([]string{}, notes.warnings...)
	r.Run.CauseID, r.Run.Complete = notes.causeID(), notes.complete()
	switch {
	case r.Run.Complete:
		r.Run.Status = RunComplete
	case r.Run.Kind == KindAudit && !r.Run.Counts.answered():
		r.Run.Status = RunFailed
	default:
		r.Run.Status = RunPartial
	}
}

// NewResult returns a Result of run in which every list is empty.
func NewResult(run Run) *Result {
	run.Problems = append([]string{}, run.Problems...)
	run.Warnings = append([]string{}, run.Warnings...)
	r := &Result{
		Schema: schemaVersion, Run: run,
		Pages: []Page{}, Portfolios: []Portfolio{}, Findings: []Finding{}, Unchecked: []Finding{}, Accepted: []Finding{}, Resolved: []Finding{}, Changes: []Change{},
		Dropped: []Dropped{}, Unanswered: []Unanswered{},
		Actions: []Action{}, Settled: []Action{}, Exceptions: []Exception{}, Trend: []Point{},
		Evidence: Evidence{Businesses: []Business{}, Requests: []string{}, BlindSpots: []string{}},
	}
	r.count()
	return r
}

// stamp is a time as results show it.
func stamp(t time.Time) time.Time { return t.UTC().Truncate(time.Second) }

func versionWarning(asked, served string) string {
	if served == "" || served == asked {
		return ""
	}
	return "Meta answered with API " + served + " where " + asked + " was asked for, which has probably expired. Set AUDIT_GRAPH_VERSION"
}
