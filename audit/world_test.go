package audit_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/policy"
)

// The made-up company of most tests: business 1 with Pages 11 and 12, on which
// the token's user 90, Ada and Ben are admins and Cy may analyse. Mal has nothing yet.
const (
	self, ada, ben, cy, mal, bot sandbox.ID = "90", "21", "22", "23", "24", "91"

	basePolicy = `
businesses: [{id: "1"}]
pages: [{id: "11", tags: [emea]}, {id: "12"}]
allow:
  - {who: ["90", "21", "22"], tasks: MANAGE}
  - {who: "23", tasks: ANALYZE}
`
	revokeOn = "revoke: {enabled: true, max_percent: 100}\n"
	day      = 24 * time.Hour
)

func tasks(names string) (list []sandbox.Task) {
	for name := range strings.FieldsSeq(names) {
		list = append(list, sandbox.Task(name))
	}
	return list
}

func staffedPage(id sandbox.ID) sandbox.Page {
	return sandbox.Page{ID: id, Name: "Page" + string(id), Assigned: []sandbox.Assignment{
		{User: self, Tasks: tasks("MANAGE")}, {User: ada, Tasks: tasks("MANAGE")},
		{User: ben, Tasks: tasks("MANAGE")}, {User: cy, Tasks: tasks("ANALYZE")},
	}}
}

func person(id sandbox.ID, name string) sandbox.User {
	return sandbox.User{ID: id, Name: name, Email: strings.ToLower(name) + "@example.com", TwoFactor: sandbox.TwoFactorOn}
}

func company() sandbox.Company {
	return sandbox.Company{Businesses: []sandbox.Business{{
		ID: "1", Self: self, AppSecret: "made-up-app-secret",
		Users: []sandbox.User{
			{ID: self, Name: "Auditor", System: true}, {ID: bot, Name: "Bot", System: true},
			person(ada, "Ada"), person(ben, "Ben"), person(cy, "Cy"), person(mal, "Mal"),
		},
		Pages: []sandbox.Page{staffedPage("11"), staffedPage("12")},
	}}}
}

// discovering is basePolicy with discovery on.
var discovering = strings.Replace(basePolicy, `{id: "1"}`, `{id: "1", discover: true}`, 1)

// A world is a sandbox, a real history and a clock, audited over real HTTP.
type world struct {
	t *testing.T
	*sandbox.Server
	auditor *audit.Auditor
	store   *store.Store
	policy  string
	scope   audit.Scope
	now     time.Time
	timeout time.Duration
}

func newWorld(t *testing.T, policyText string) *world {
	t.Helper()
	t.Parallel()
	return startWorld(t, company(), policyText)
}

func startWorld(t *testing.T, c sandbox.Company, policyText string) *world {
	t.Helper()
	box, err := sandbox.Start(c, sandbox.Options{})
	must(t, err)
	t.Cleanup(box.Close)
	st, err := store.Lock(t.TempDir())
	must(t, err)
	t.Cleanup(func() { must(t, st.Close()) })
	w := &world{t: t, Server: box, store: st, policy: policyText, now: time.Date(2026, 6, 1, 3, 0, 0, 0, time.UTC), timeout: time.Minute}
	env := box.Env()
	w.auditor = &audit.Auditor{
		GraphURL: box.GraphURL(), GraphVersion: "v26.0", History: st, Now: func() time.Time { return w.now },
		Credential: func(variable string) (string, string, error) {
			if env[variable] == "" {
				return "", "", fmt.Errorf("%s is not set", variable)
			}
			return env[variable], env[strings.Replace(variable, "TOKEN", "APP_SECRET", 1)], nil
		},
	}
	w.auditor.SetSecond(time.Millisecond)
	return w
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func contains(t *testing.T, text, part string) {
	t.Helper()
	if !strings.Contains(text, part) {
		t.Errorf("%q lacks %q", text, part)
	}
}

func (w *world) parsed() *policy.Policy {
	w.t.Helper()
	pol, err := policy.Parse("policies.yaml", []byte(w.policy))
	must(w.t, err)
	return pol
}

func (w *world) runWith(ctx context.Context, writes audit.Writes) *audit.Result {
	w.t.Helper()
	ctx, cancel := context.WithTimeout(ctx, w.timeout)
	defer cancel()
	r, err := w.auditor.Run(ctx, w.parsed(), w.scope, writes)
	must(w.t, err)
	return r
}

func (w *world) run() *audit.Result { return w.runWith(context.Background(), audit.Writes{}) }

func (w *world) revoke() *audit.Result {
	return w.runWith(context.Background(), audit.Writes{Revoke: true})
}

func (w *world) restore(run audit.RunID) *audit.Result {
	w.t.Helper()
	r, err := w.auditor.Restore(context.Background(), audit.Undo{Run: run, Confirmed: true})
	must(w.t, err)
	return r
}

func (w *world) wait(d time.Duration) { w.now = w.now.Add(d) }

func (w *world) grant(page, user sandbox.ID, names string) { w.SetTasks("1", page, user, tasks(names)) }

func (w *world) holds(page, user sandbox.ID, names string) {
	w.t.Helper()
	equal(w.t, fmt.Sprintf("tasks of %s on %s", user, page), w.Tasks("1", page, user), tasks(names))
}

func (w *world) breakPage(page sandbox.ID, f sandbox.Fault) {
	f.Method, f.Object, f.Edge = "GET", page, sandbox.EdgeAssignedUsers
	w.Inject(f)
}

func brief[T any](items []T, line func(T) string) []string {
	lines := make([]string, len(items))
	for i, item := range items {
		lines[i] = strings.Join(strings.Fields(line(item)), " ")
	}
	return lines
}

func findings(list []audit.Finding) []string {
	return brief(list, func(f audit.Finding) string { return fmt.Sprint(f.Page, " ", f.Holder, " ", f.Rule, " ", f.State) })
}

func actions(r *audit.Result) []string {
	return brief(r.Actions, func(a audit.Action) string { return fmt.Sprint(a.Page, " ", a.Holder, " ", a.Status, " ", a.Guard) })
}

func changes(r *audit.Result) []string {
	return brief(r.Changes, func(c audit.Change) string { return fmt.Sprint(c.Page, " ", c.Holder, " ", c.Before, " ", c.After) })
}

func statuses(r *audit.Result) []string {
	return brief(r.Pages, func(p audit.Page) string { return fmt.Sprint(p.ID, " ", p.Status) })
}

func list(lines ...string) []string { return lines }
