package audit_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/policy"
)

func TestCleanCompanyIsAllClear(t *testing.T) {
	w := newWorld(t, basePolicy)
	r := w.run()
	equal(t, "verdict", r.Verdict(), "All clear: access to 2 Pages matches the policy.")
	equal(t, "Ada", r.Pages[0].Access[0], audit.Access{
		ID: "21", Name: "Ada", Kind: policy.Person, Email: "ada@example.com", TwoFactor: policy.TwoFactorOn,
		Tasks: []policy.Task{"MANAGE"}, AllowedBy: []int{5},
	})
	equal(t, "total_count", *r.Pages[0].TotalCount, 4)
	equal(t, "calls", r.Run.APICalls, w.Stats().Calls)
	equal(t, "writes", w.Stats().WriteCalls, 0)
}

func TestOnePagesLastingFaultIsNamedAndStopsNoOther(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		fault  sandbox.Fault
		status audit.PageStatus
		says   string
	}{
		"permission":         {sandbox.Fault{Code: 10}, audit.Unreadable, "pages_manage_metadata"},
		"expired token":      {sandbox.Fault{Code: 190, Subcode: 463}, audit.Unreadable, "expired"},
		"no role":            {sandbox.Fault{Code: 190, Subcode: 492}, audit.Unreadable, "full control"},
		"missing":            {sandbox.Fault{Code: 100, Subcode: 33, Status: 500}, audit.Unreadable, "does not exist"},
		"down":               {sandbox.Fault{Code: 2}, audit.Unreadable, "could not answer"},
		"always less":        {sandbox.Fault{Code: 1}, audit.Unreadable, "could not answer"},
		"throttled for long": {sandbox.Fault{Code: 32, RegainMinutes: 2000}, audit.Unreadable, "throttled"},
		"no data":            {sandbox.Fault{Kind: sandbox.NoData}, audit.Unreadable, "no data"},
		"null":               {sandbox.Fault{Kind: sandbox.NullItem}, audit.Unreadable, "no data"},
		"broken JSON":        {sandbox.Fault{Kind: sandbox.BrokenJSON}, audit.Unreadable, "not the JSON"},
		"cuts its batch":     {sandbox.Fault{Kind: sandbox.Cut}, audit.Unreadable, "connection"},
		"huge":               {sandbox.Fault{Kind: sandbox.HugeBody}, audit.Unreadable, "larger than 32 MB"},
		"no total":           {sandbox.Fault{Kind: sandbox.NoTotal}, audit.Incomplete, "no total_count"},
		"wrong total":        {sandbox.Fault{Kind: sandbox.WrongTotal}, audit.Incomplete, "total_count is 5, but it listed 4"},
		"row without id":     {sandbox.Fault{Kind: sandbox.RowWithoutID}, audit.Incomplete, "no id"},
		"row without tasks":  {sandbox.Fault{Kind: sandbox.RowWithoutTasks}, audit.Incomplete, "no tasks"},
		"same cursor":        {sandbox.Fault{Kind: sandbox.SameCursor}, audit.Incomplete, "never came to an end"},
		"endless":            {sandbox.Fault{Kind: sandbox.EndlessPages}, audit.Incomplete, "never came to an end"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy)
			w.grant("12", mal, "ANALYZE")
			w.breakPage("11", c.fault)
			r := w.run()
			equal(t, "pages", statuses(r), list("11 "+string(c.status), "12 complete"))
			contains(t, r.Pages[0].Problem, c.says)
			contains(t, strings.Join(r.Run.Problems, "\n"), "Page11 (11)")
			equal(t, "status", r.Run.Status, audit.RunPartial)
			equal(t, "findings", findings(r.Findings), list("12 24 unlisted new"))
		})
	}
}

func TestRedirectIsNotFollowed(t *testing.T) {
	w := newWorld(t, basePolicy)
	w.breakPage("11", sandbox.Fault{Kind: sandbox.Redirect})
	r := w.run()
	equal(t, "pages", statuses(r), list("11 unreadable", "12 complete"))
	contains(t, r.Pages[0].Problem, "redirect")
	equal(t, "followed", w.Stats().Redirected, 0)
}

func TestPassingFaultsLeaveNoTrace(t *testing.T) {
	t.Parallel()
	for name, f := range map[string]sandbox.Fault{
		"down":          {Code: 2, Times: 3},
		"transient":     {Code: 100, Transient: true, Times: 1},
		"app throttle":  {Code: 4, Times: 3},
		"page throttle": {Code: 80001, Times: 3, RegainMinutes: 1},
		"null":          {Kind: sandbox.NullItem, Times: 2},
		"cut":           {Kind: sandbox.Cut, Times: 2},
		"ask for less":  {Kind: sandbox.AskForLess, Limit: 1},
		"empty page":    {Kind: sandbox.EmptyPage, Times: 2},
		"rows move":     {Kind: sandbox.RowsMove, Times: 1},
		"wrong total":   {Kind: sandbox.WrongTotal, Times: 1},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy)
			want := w.run()
			w.breakPage("11", f)
			got := w.run()
			equal(t, "pages", got.Pages, want.Pages)
			equal(t, "complete", got.Run.Complete, true)
			equal(t, "played", w.Stats().Faults > 0, true)
		})
	}
}

func TestEveryOpenQuestionGivesTheSameVerdict(t *testing.T) {
	t.Parallel()
	for name, o := range map[string]sandbox.Options{
		"tokens from accounts": {OmitBusinessTokens: true},
		"tokens Page by Page":  {OmitBusinessTokens: true, OmitAccountTokens: true},
		"the configured token": {OmitBusinessTokens: true, OmitAccountTokens: true, OmitNodeToken: true, AcceptBusinessToken: true},
		"no user_type":         {OmitUserType: true},
		"lower-case user_type": {LowerUserType: true},
		"PROFILE_PLUS":         {Vocabulary: sandbox.ProfilePlus},
		"both vocabularies":    {Vocabulary: sandbox.Both, ShuffleTasks: true},
		"pages of one row":     {LimitCap: 1},
		"debug_token refused":  {DebugTokenRefused: true},
		"strict me":            {Me: sandbox.MeSystemUserStrict},
		"a person's token":     {Me: sandbox.MePerson},
		"writes need business": {WritesNeedBusiness: true},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, discovering+revokeOn)
			w.grant("11", mal, "MANAGE")
			w.grant("12", cy, "ANALYZE ADVERTISE")
			w.Configure(func(options *sandbox.Options) { *options = o })
			w.run()
			r := w.revoke()
			equal(t, "findings", findings(r.Findings), list("11 24 unlisted open", "12 23 excess_tasks open"))
			equal(t, "changes", changes(r), nil)
			equal(t, "actions", actions(r), list("11 24 done", "12 23 done"))
			equal(t, "problems", r.Run.Problems, nil)
			w.holds("12", cy, "ANALYZE")
		})
	}
}

func TestPartnersAndDirectRoles(t *testing.T) {
	t.Parallel()
	c := company()
	c.Businesses[0].Pages[0].Agencies = []sandbox.Agency{{ID: "50", Name: "Agency", Tasks: tasks("ADVERTISE"), Status: "PENDING"}}
	c.Businesses[0].Pages[0].Roles = []sandbox.Role{{ID: "60", Name: "Dee", Tasks: tasks("MODERATE"), Inactive: true}}
	w := startWorld(t, c, basePolicy+revokeOn)
	r := w.revoke()
	equal(t, "unasked", findings(r.Findings), nil)
	contains(t, strings.Join(r.Evidence.BlindSpots, " "), "also_audit lacks partners")

	w.policy += "also_audit: [partners, direct]"
	r = w.revoke()
	equal(t, "asked", findings(r.Findings), list("11 60 unlisted new", "11 50 unlisted new"))
	equal(t, "neither changes nor actions", append(changes(r), actions(r)...), nil)

	w.Inject(sandbox.Fault{Object: "11", Edge: sandbox.EdgeAgencies, Code: 200})
	r = w.run()
	equal(t, "pages", statuses(r), list("11 incomplete", "12 complete"))
	contains(t, r.Pages[0].Problem, "business_management")
	equal(t, "what was read", findings(r.Findings), list("11 60 unlisted open"))
	equal(t, "resolved", findings(r.Resolved), nil)

	w.policy = basePolicy
	equal(t, "resolved by not looking", findings(w.run().Resolved), nil)
}

func TestASharedPageIsJudgedForEachBusiness(t *testing.T) {
	t.Parallel()
	c := company()
	c.Businesses = append(c.Businesses, sandbox.Business{
		ID: "2", Suffix: "EU", AppSecret: "another-made-up-secret", Users: []sandbox.User{person("31", "Ada"), person("32", "Eve")},
		Pages: []sandbox.Page{{ID: "11", Client: true, Assigned: []sandbox.Assignment{{User: "31", Tasks: tasks("ANALYZE")}, {User: "32", Tasks: tasks("ANALYZE")}}}},
	})
	w := startWorld(t, c, `
businesses: [{id: "1", discover: true}, {id: "2", discover: true, token_env: AUDIT_META_TOKEN_EU}]
allow: [{who: ["90", ada@example.com, "22", "23"], tasks: MANAGE}]`)
	r := w.run()
	equal(t, "pages", statuses(r), list("11 complete", "12 complete", "11 complete"))
	equal(t, "findings", findings(r.Findings), list("11 32 unlisted new"))
	equal(t, "business", r.Findings[0].Business, "2")

	w.policy = strings.Replace(w.policy, "_EU", "_US", 1)
	w.ResetStats()
	_, err := w.auditor.Run(t.Context(), w.parsed(), audit.Scope{}, audit.Writes{})
	equal(t, "a missing token is bad input, before any request", errors.Is(err, audit.ErrInput) && w.Stats().Requests == 0, true)
}

func TestScope(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		scope  audit.Scope
		pages  []string
		status audit.RunStatus
	}{
		"all":              {audit.Scope{}, list("11 complete", "12 complete", "13 complete", "14 complete"), audit.RunComplete},
		"tag":              {audit.Scope{Tags: list("EMEA")}, list("11 complete"), audit.RunComplete},
		"listed Page":      {audit.Scope{Pages: []policy.ID{"12"}}, list("12 complete"), audit.RunComplete},
		"discovered Pages": {audit.Scope{Pages: []policy.ID{"13", "14"}}, list("13 complete", "14 complete"), audit.RunComplete},
		"one mistyped":     {audit.Scope{Pages: []policy.ID{"12", "99"}}, list("12 complete"), audit.RunPartial},
		"one tag mistyped": {audit.Scope{Tags: list("emea", "apac")}, list("11 complete"), audit.RunPartial},
		"foreign Page":     {audit.Scope{Pages: []policy.ID{"99"}}, nil, audit.RunFailed},
		"foreign business": {audit.Scope{Businesses: []policy.ID{"2"}}, nil, audit.RunFailed},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, discovering)
			w.AddPage("1", staffedPage("13"))
			w.AddPage("1", sandbox.Page{ID: "14", Client: true})
			w.scope = c.scope
			r := w.run()
			equal(t, "pages", statuses(r), c.pages)
			equal(t, "status", r.Run.Status, c.status)
		})
	}
}

func TestOnlyIgnoredPagesIsAFailure(t *testing.T) {
	w := newWorld(t, `{businesses: [{id: "1"}], pages: [{id: "11", ignore: Being sold}]}`)
	r := w.run()
	equal(t, "status", r.Run.Status, audit.RunFailed)
	equal(t, "reason", r.Pages[0].Problem, "Being sold")
	equal(t, "reads", w.Stats().ByEdge[sandbox.EdgeAssignedUsers], 0)
}

func TestDirectoryMattersOnlyWhereThePolicyUsesIt(t *testing.T) {
	w := newWorld(t, basePolicy)
	w.Inject(sandbox.Fault{Edge: sandbox.EdgeBusinessUsers, Code: 200})
	r := w.run()
	equal(t, "complete, with a warning", r.Run.Complete && len(r.Run.Warnings) == 1, true)

	w.policy = strings.Replace(basePolicy, `"23"`, "cy@example.com", 1)
	r = w.run()
	equal(t, "status", r.Run.Status, audit.RunPartial)
	contains(t, r.Run.Problems[0], "directory of business 1")
	equal(t, "findings", findings(r.Findings), list("11 23 identity_unknown new", "12 23 identity_unknown new"))
}

func TestTimeLimitAndSignalReportWhatWasRead(t *testing.T) {
	t.Parallel()
	c, text := sandbox.Generate(sandbox.Spec{Seed: 1, Pages: 60, People: 10})
	w := startWorld(t, c, text)
	w.auditor.Concurrency = 1
	ctx, cancel := context.WithCancel(t.Context())
	w.auditor.Progress = func(read, _ int) {
		if read > 0 {
			cancel()
		}
	}
	w.Configure(func(o *sandbox.Options) { o.Latency = 50 * time.Millisecond })
	r := w.runWith(ctx, audit.Writes{})
	equal(t, "some read, the others named", r.Run.Counts.Pages[audit.Complete] >= 10 && r.Run.Counts.Pages[audit.Unreadable] >= 10, true)
	contains(t, r.Run.Problems[0], "told to stop")

	w.Inject(sandbox.Fault{Edge: sandbox.EdgeAssignedUsers, Kind: sandbox.Hang})
	w.timeout = 300 * time.Millisecond
	r = w.run()
	equal(t, "status", r.Run.Status, audit.RunFailed)
	contains(t, r.Pages[0].Problem, "AUDIT_TIMEOUT")
}

func TestEchoedSecretsGoNowhere(t *testing.T) {
	t.Parallel()
	for _, edge := range []sandbox.Edge{sandbox.EdgeAssignedUsers, sandbox.EdgeBatch, sandbox.EdgeOwnedPages, sandbox.EdgeBusinessUsers, sandbox.EdgeNode} {
		t.Run(string(edge), func(t *testing.T) {
			w := newWorld(t, discovering)
			var out strings.Builder
			w.auditor.Log = slog.New(slog.NewTextHandler(&out, &slog.HandlerOptions{Level: slog.LevelDebug}))
			w.Inject(sandbox.Fault{Edge: edge, Kind: sandbox.Echo})
			w.SetUser("1", sandbox.User{ID: cy, Name: "Cy " + w.Env()["AUDIT_META_TOKEN"]})
			must(t, json.NewEncoder(&out).Encode(w.run()))
			contains(t, out.String(), "[redacted]")
			for _, secret := range w.Secrets() {
				if strings.Contains(out.String(), secret) {
					t.Errorf("%s is in the output", secret)
				}
			}
		})
	}
}

func TestWarningsOfWhatWillBreak(t *testing.T) {
	w := newWorld(t, basePolicy)
	w.now = time.Now()
	w.Configure(func(o *sandbox.Options) { o.TokenExpires = w.now.Add(15 * day) })
	equal(t, "15 days ahead", w.run().Run.Warnings, nil)
	w.Configure(func(o *sandbox.Options) { o.TokenExpires, o.Version = w.now.Add(13*day), "v27.0" })
	warnings := strings.Join(w.run().Run.Warnings, "\n")
	contains(t, warnings, "AUDIT_META_TOKEN expires on")
	contains(t, warnings, "v27.0")
}

func TestCallsAreFewAndBatched(t *testing.T) {
	t.Parallel()
	c, text := sandbox.Generate(sandbox.Spec{Seed: 1, Pages: 1000, People: 500, HoldersPerPage: 3, FindingShare: 0.05})
	w := startWorld(t, c, text)
	w.auditor.Concurrency = 3
	// The listing's last page waits for a first read, which only a pipeline gives it.
	started := make(chan struct{})
	start := sync.OnceFunc(func() { close(started) })
	w.OnCall(func(c sandbox.Call) {
		if c.Edge == sandbox.EdgeAssignedUsers {
			start()
		} else if c.Edge == sandbox.EdgeAccounts && c.Params.Has("after") {
			select {
			case <-started:
			case <-time.After(20 * time.Second):
				t.Error("no Page was read while the listing was being paged")
				start()
			}
		}
	})
	equal(t, "findings", len(w.run().Findings), 50)
	if s := w.Stats(); s.Calls > 1050 || s.Requests > 45 || s.LargestBatch != 50 || s.MostInFlight > 3 {
		t.Errorf("1,000 Pages cost %+v", s)
	}
}

func TestFivePagesOfTenThousandAreNotAllListed(t *testing.T) {
	t.Parallel()
	c, _ := sandbox.Generate(sandbox.Spec{Seed: 1, Pages: 10000, People: 5, HoldersPerPage: 2})
	var five []policy.ID
	var listed strings.Builder
	for _, p := range c.Businesses[0].Pages[9995:] {
		five = append(five, policy.ID(p.ID))
		fmt.Fprintf(&listed, "{id: %q},", p.ID)
	}
	w := startWorld(t, c, "")
	for text, scope := range map[string]audit.Scope{
		fmt.Sprintf("{businesses: [{id: %q}], pages: [%s]}", sandbox.GeneratedBusiness, &listed): {},
		fmt.Sprintf("businesses: [{id: %q, discover: true}]", sandbox.GeneratedBusiness):         {Pages: five},
	} {
		w.policy, w.scope = text, scope
		r := w.run()
		if r.Run.Counts.Pages[audit.Complete] != 5 || r.Run.APICalls > 20 {
			t.Errorf("%v in %d calls", r.Run.Counts.Pages, r.Run.APICalls)
		}
	}
}

func TestClientSlowsDownBeforeTheQuotaEnds(t *testing.T) {
	t.Parallel()
	c, text := sandbox.Generate(sandbox.Spec{Seed: 1, Pages: 1500, People: 5, HoldersPerPage: 2})
	for name, header := range map[string]sandbox.UsageHeader{"app": sandbox.UsageApp, "untidy": sandbox.UsageUntidy, "none": sandbox.UsageNone} {
		t.Run(name, func(t *testing.T) {
			w := startWorld(t, c, text)
			w.auditor.SetSecond(100 * time.Millisecond)
			w.Configure(func(o *sandbox.Options) {
				o.Quota = sandbox.Quota{Calls: 1000, Window: 2 * time.Second, Header: header}
			})
			equal(t, "complete", w.run().Run.Complete, true)
			if throttled := w.Stats().Throttled; header != sandbox.UsageNone && throttled > 0 {
				t.Errorf("%d calls were throttled", throttled)
			} else {
				t.Logf("%d calls were throttled", throttled)
			}
		})
	}
}

func TestEmptinessIsNotTakenOnTrust(t *testing.T) {
	t.Parallel()
	c := company()
	c.Businesses = append(c.Businesses, sandbox.Business{ID: "2"})
	w := startWorld(t, c, strings.Replace(discovering, `}]`, `}, {id: "2", discover: true, token_env: AUDIT_META_TOKEN_2}]`, 1))
	w.policy = strings.Replace(w.policy, `pages: [{id: "11", tags: [emea]}, {id: "12"}]`, "", 1)
	r := w.run()
	equal(t, "status", r.Run.Status, audit.RunPartial)
	contains(t, r.Run.Problems[0], "Business 2 has no Page")
	w.AddPage("2", sandbox.Page{ID: "13"})
	contains(t, strings.Join(w.run().Run.Warnings, " "), "counts nobody of the business on 1 Page")
}

func TestPassingFaultsDoNotSlowALongListing(t *testing.T) {
	t.Parallel()
	c, text := sandbox.Generate(sandbox.Spec{Seed: 1, Pages: 1000, People: 5, HoldersPerPage: 2})
	w := startWorld(t, c, text)
	w.Inject(sandbox.Fault{Edge: sandbox.EdgeAccounts, Code: 1, Times: 6})
	equal(t, "complete", w.run().Run.Complete, true)
	if calls := w.Stats().Calls; calls > 1050 {
		t.Errorf("%d calls", calls)
	}
}

func TestAPanicWhileReadingReachesTheCaller(t *testing.T) {
	w := newWorld(t, basePolicy)
	w.auditor.Progress = func(read, _ int) {
		if read > 0 {
			panic("on a reading goroutine")
		}
	}
	defer func() { contains(t, fmt.Sprint(recover()), "on a reading goroutine") }()
	w.run()
}
