package audit

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"log/slog"
	"net/url"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/policy"
)

// A session is one command's use of Meta and of the History.
type session struct {
	Auditor
	api      *graph.API
	clients  map[string]*graph.Client // by token_env
	journal  journal
	res      *Result
	problems problems
}

func (a *Auditor) newSession() *session {
	s := &session{Auditor: *a, clients: map[string]*graph.Client{}, journal: journal{}}
	s.second = cmp.Or(s.second, time.Second)
	s.Zone = cmp.Or(s.Zone, time.UTC)
	s.Log = cmp.Or(s.Log, slog.New(slog.DiscardHandler))
	if s.History == nil {
		s.History = forgetful{}
	}
	if s.Now == nil {
		s.Now = time.Now
	}
	if s.Progress == nil {
		s.Progress = func(int, int) {}
	}
	s.api = graph.New(graph.Config{URL: s.GraphURL, Version: s.GraphVersion, Concurrency: cmp.Or(s.Concurrency, 8), Log: s.Log, Second: s.second})
	s.res = NewResult(Run{})
	return s
}

// NewResult returns a Result of run in which every list is empty.
func NewResult(run Run) *Result {
	run.Problems = append([]string{}, run.Problems...)
	run.Warnings = append([]string{}, run.Warnings...)
	r := &Result{
		Schema: schemaVersion, Run: run,
		Pages: []Page{}, Findings: []Finding{}, Unchecked: []Finding{}, Resolved: []Finding{}, Changes: []Change{},
		Actions: []Action{}, Settled: []Action{}, Exceptions: []Exception{}, Trend: []Point{},
		Evidence: Evidence{Businesses: []Business{}, Requests: []string{}, BlindSpots: []string{}},
	}
	r.count()
	return r
}

// now is in the zone that judging needs.
func (s *session) now() time.Time { return s.Now().In(s.Zone) }

// stamp is a time as results show it.
func stamp(t time.Time) time.Time { return t.UTC().Truncate(time.Second) }

func (s *session) client(variable string) (*graph.Client, error) {
	if c := s.clients[variable]; c != nil {
		return c, nil
	}
	token, secret, err := s.Credential(variable)
	if err != nil {
		return nil, inputError{err}
	}
	s.clients[variable] = s.api.Client(graph.Token(token), secret)
	return s.clients[variable], nil
}

// connect finds every token before any request is made.
func (s *session) connect(businesses []policy.Business) error {
	for _, b := range businesses {
		if _, err := s.client(b.TokenEnv); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) readJournal() error {
	writes, err := s.History.Journal()
	for _, w := range writes {
		s.journal.put(w)
	}
	return err
}

// recall reads the History before anything is added to it, so that a damaged
// one is left as it is.
func (s *session) recall() (memory, error) {
	last, carried, err := s.History.Recall()
	if err != nil {
		return memory{}, err
	}
	return remember(last, carried), s.readJournal()
}

func (s *session) begin(run Run) error {
	run.Started, run.Status = stamp(s.Now()), RunRunning
	s.res = NewResult(run)
	e := &s.res.Evidence
	e.Tool, e.APIVersion, e.Timezone = s.Tool, s.GraphVersion, s.Zone.String()
	if u, err := url.Parse(s.GraphURL); err == nil {
		e.GraphURL = u.Scheme + "://" + u.Host // the rest could hold a gateway's key
	}
	return s.History.Begin(s.res)
}

func (s *session) warn(text string) { s.res.Run.Warnings = append(s.res.Run.Warnings, text) }

// conclude fills in what follows from the rest of the Result.
func (s *session) conclude() {
	r := s.res
	for i := range r.Actions {
		r.Actions[i].Run = r.Run.ID
	}
	r.count()
	r.Run.Finished, r.Run.APICalls = stamp(s.Now()), s.api.Calls()
	r.Run.Problems, r.Run.CauseID = s.problems.report()
	r.Run.Complete = s.problems.none()
	r.Evidence.APIServed = s.api.Served()
	if warning := versionWarning(s.GraphVersion, s.api.Served()); warning != "" {
		s.warn(warning)
	}
	switch pages := r.Run.Counts.Pages; {
	case r.Run.Complete:
		r.Run.Status = RunComplete
	case r.Run.Kind == KindAudit && pages[Complete]+pages[Incomplete] == 0:
		r.Run.Status = RunFailed
	default:
		r.Run.Status = RunPartial
	}
}

func versionWarning(asked, served string) string {
	if served == "" || served == asked {
		return ""
	}
	return "Meta answered with API " + served + " where " + asked + " was asked for, which has probably expired. Set AUDIT_GRAPH_VERSION"
}

func (s *session) finish(pol *policy.Policy, carried *Carried) (*Result, error) {
	var source []byte
	if pol != nil {
		sum := sha256.Sum256(pol.Source)
		source, s.res.Evidence.Policy, s.res.Evidence.PolicySHA256 = pol.Source, pol.Name, hex.EncodeToString(sum[:])
	}
	s.conclude()
	if err := s.History.Finish(s.res, source, carried); err != nil {
		return nil, err
	}
	return s.res, nil
}

// count sets the totals that follow from the lists. Each map has every key, so
// that a reader never has to tell zero from absent.
func (r *Result) count() {
	c := &r.Run.Counts
	c.Pages = map[PageStatus]int{Complete: 0, Incomplete: 0, Unreadable: 0, Ignored: 0}
	c.Findings = map[policy.Severity]int{policy.Low: 0, policy.Medium: 0, policy.High: 0, policy.Critical: 0}
	c.Actions = map[ActionStatus]int{Planned: 0, Held: 0, Done: 0, Failed: 0, Unverified: 0}
	c.Assignments, c.New, c.Unchecked, c.Resolved, c.Changes = 0, 0, len(r.Unchecked), len(r.Resolved), len(r.Changes)
	for i := range r.Pages {
		c.Pages[r.Pages[i].Status]++
		c.Assignments += len(r.Pages[i].Access)
	}
	for i := range r.Findings {
		c.Findings[r.Findings[i].Severity]++
		if r.Findings[i].State == New {
			c.New++
		}
	}
	for i := range r.Actions {
		c.Actions[r.Actions[i].Status]++
	}
}
