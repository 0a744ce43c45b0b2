package alert

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/internal/slack"
	"github.com/pageaudit/pageaudit/policy"
)

var firstNight = time.Date(2027, 1, 1, 3, 0, 0, 0, time.UTC)

// memory is a History.
type memory struct {
	results   []*audit.Result
	journal   []audit.Action
	doc       []byte
	lookups   int // calls of Runs and Result
	damaged   audit.RunID
	saveFault error
}

func (m *memory) Runs() (runs []audit.Run, _ error) {
	m.lookups++
	for _, r := range m.results {
		runs = append(runs, r.Run)
	}
	return runs, nil
}

func (m *memory) Result(id audit.RunID) (*audit.Result, error) {
	m.lookups++
	if id == m.damaged {
		return nil, errors.New("damaged")
	}
	return m.results[id-1], nil
}

func (m *memory) Journal() ([]audit.Action, error) { return m.journal, nil }
func (m *memory) Alerts() ([]byte, error)          { return m.doc, nil }

func (m *memory) SaveAlerts(doc []byte) error {
	if m.saveFault == nil {
		m.doc = doc
	}
	return m.saveFault
}

// A rig plays one run a night against the sandbox.
type rig struct {
	memory
	t      *testing.T
	server *sandbox.Server
	slack  *slack.Client
	config slack.Config
	rules  policy.Alerts
	now    time.Time
	open   []audit.Finding
	record int64
}

func newRig(t *testing.T) *rig {
	t.Helper()
	server, err := sandbox.Start(sandbox.Company{}, sandbox.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Close)
	g := &rig{t: t, server: server, rules: policy.Alerts{MinSeverity: policy.Low}, now: firstNight.Add(-day)}
	g.connect(slack.Config{WebhookURL: server.WebhookURL()})
	return g
}

func (g *rig) connect(c slack.Config) {
	g.slack, g.config = slack.New(c), c
	g.slack.Pace.FirstWait = time.Millisecond
}

func (g *rig) useToken() {
	g.connect(slack.Config{
		WebhookURL: g.server.WebhookURL(), Token: sandbox.SlackToken, Channel: sandbox.SlackChannel,
		APIURL: strings.TrimSuffix(g.server.SlackAPIURL(), "/"),
	})
}

type edit func(*audit.Result)

// night records the next run: by default a complete audit in which the open
// findings stay open.
func (g *rig) night(edits ...edit) *audit.Result {
	g.now = g.now.Add(day)
	id := audit.RunID(len(g.results) + 1)
	r := &audit.Result{Findings: slices.Clone(g.open), Run: audit.Run{
		ID: id, Kind: audit.KindAudit, Status: audit.RunComplete, Complete: true, Started: g.now, Digest: fmt.Sprintf("%064x", id),
		Counts: audit.Counts{Pages: map[audit.PageStatus]int{audit.Complete: 12}, Assignments: 80, Findings: map[policy.Severity]int{}},
	}}
	for _, e := range edits {
		e(r)
	}
	g.open = nil
	for _, f := range r.Findings {
		r.Run.Counts.Findings[f.Severity]++
		f.State, f.Worse = audit.Open, false
		g.open = append(g.open, f)
	}
	g.results = append(g.results, r)
	return r
}

// notify checks the outcome, and that there was one message if it is Sent and none otherwise.
func (g *rig) notify(s *slack.Client, r *audit.Result, want Outcome) (string, error) {
	g.t.Helper()
	before := len(g.server.Messages())
	got, err := Notify(g.t.Context(), g, s, r, g.rules, g.now)
	var texts []string
	for _, m := range g.server.Messages()[before:] {
		texts = append(texts, m.Text)
	}
	if got != want || len(texts) > 1 || (len(texts) == 1) != (want == Sent) {
		g.t.Fatalf("run %d: %s with error %v, want %s; messages: %q", r.Run.ID, got, err, want, texts)
	}
	return strings.Join(texts, ""), err
}

func (g *rig) play(s *slack.Client, want Outcome, edits []edit) shown {
	g.t.Helper()
	got, err := g.notify(s, g.night(edits...), want)
	if err != nil {
		g.t.Fatal(err)
	}
	return shown{g.t, got}
}

func (g *rig) sent(edits ...edit) shown { g.t.Helper(); return g.play(g.slack, Sent, edits) }
func (g *rig) quiet(edits ...edit)      { g.t.Helper(); g.play(g.slack, Quiet, edits) }
func (g *rig) kept(edits ...edit)       { g.t.Helper(); g.play(nil, Kept, edits) }

type shown struct {
	t *testing.T
	s string
}

func errorText(t *testing.T, err error) shown {
	t.Helper()
	if err == nil {
		t.Fatal("no error")
	}
	return shown{t, err.Error()}
}

func (x shown) has(parts ...string) shown { x.t.Helper(); return x.expect(true, parts) }
func (x shown) lacks(parts ...string)     { x.t.Helper(); x.expect(false, parts) }

func (x shown) expect(want bool, parts []string) shown {
	x.t.Helper()
	for _, part := range parts {
		if strings.Contains(x.s, part) != want {
			x.t.Errorf("holds %q: %t, want %t:\n%s", part, !want, want, x.s)
		}
	}
	return x
}

func holder(n int) audit.Subject {
	return audit.Subject{
		Business: "1", Page: "200", PageName: "Acme UK",
		Holder: policy.ID(fmt.Sprint(1000 + n)), HolderName: fmt.Sprint("Person ", n), Kind: policy.Person,
	}
}

// appear gives each holder from first to last a new finding.
func appear(severity policy.Severity, first, last int) edit {
	return func(r *audit.Result) {
		for n := first; n <= last; n++ {
			r.Findings = append(r.Findings, audit.Finding{
				Rule: policy.ExcessTasks, Severity: severity, Subject: holder(n), Tasks: []policy.Task{"ADVERTISE"},
				State: audit.New, FirstSeen: r.Run.Started, FirstRun: r.Run.ID,
			})
		}
	}
}

// resolve ends the n oldest findings.
func resolve(n int) edit {
	return func(r *audit.Result) { r.Resolved, r.Findings = r.Findings[:n], r.Findings[n:] }
}

func worsen(r *audit.Result) {
	f := &r.Findings[0]
	f.Rule, f.Severity, f.Tasks, f.Worse = policy.Unlisted, policy.Critical, []policy.Task{"ADVERTISE", "MANAGE"}, true
}

func trouble(status audit.RunStatus, cause string) edit {
	return func(r *audit.Result) {
		r.Run.Status, r.Run.Complete, r.Run.CauseID = status, false, cause
		r.Run.Problems = []string{"problem " + cause + "; run: audit doctor"}
	}
}

func failed(cause string) edit  { return trouble(audit.RunFailed, cause) }
func partial(cause string) edit { return trouble(audit.RunPartial, cause) }
func scoped(r *audit.Result)    { r.Run.Scope.Pages = []policy.ID{"200"} }

func kind(k audit.RunKind) edit {
	return func(r *audit.Result) { r.Run.Kind, r.Run.Of = k, 1 }
}

func held(guard audit.Guard, due time.Time) edit {
	return func(r *audit.Result) {
		r.Actions = append(r.Actions, audit.Action{
			Change: audit.Change{Subject: holder(1)}, Status: audit.Held, Guard: guard, Due: due, Reason: string(guard) + ": use --max-changes.",
		})
		for i := range r.Findings {
			if f := &r.Findings[i]; f.Subject == holder(1) && guard == "grace" {
				f.Due = due
			}
		}
	}
}

// write journals a removal, or in a restore its undoing.
func (g *rig) write(n int, status audit.ActionStatus) edit {
	return func(r *audit.Result) {
		g.record += 2
		a := audit.Action{
			Change: audit.Change{Subject: holder(n), Before: []policy.Task{"ADVERTISE"}},
			Status: status, Reason: "Meta said no.", Run: r.Run.ID, Entry: g.record - 1, Record: g.record,
		}
		if r.Run.Kind == audit.KindRestore {
			a.Undoes, a.Before, a.After = 1, nil, a.Before
		}
		g.journal = append(g.journal, a)
	}
}

func exception(line int, ends time.Time) edit {
	return func(r *audit.Result) {
		r.Exceptions = append(r.Exceptions, audit.Exception{
			Line: line, Business: "1", Page: "200", PageName: "Acme UK", Who: []string{"1004"}, Tasks: []policy.Task{"ADVERTISE"},
			Reason: "Winter campaign", Until: ends.Add(-day).Format(time.DateOnly), Ends: ends,
		})
	}
}

// token is one token that two businesses share.
func token(expires time.Time) edit {
	return func(r *audit.Result) {
		for _, id := range []policy.ID{"1", "2"} {
			r.Evidence.Businesses = append(r.Evidence.Businesses, audit.Business{ID: id, Name: "Acme", TokenEnv: "AUDIT_META_TOKEN", TokenExpires: expires})
		}
	}
}
