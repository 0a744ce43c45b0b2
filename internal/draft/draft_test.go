package draft

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/google/go-cmp/cmp"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

var update = flag.Bool("update", false, "rewrite the golden file")

func TestAllowsExactlyTodaysAccess(t *testing.T) {
	for seed := range uint64(150) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := randomResult(rand.New(rand.NewPCG(seed, 0)))
			text := write(t, r)
			if i := bytes.IndexFunc(text, func(r rune) bool { return r != '\n' && unicode.IsControl(r) }); i >= 0 {
				t.Errorf("byte %d is a control character", i)
			}
			if !bytes.Equal(text, write(t, r)) {
				t.Error("the same Result gave two drafts")
			}
			checkExact(t, r, parse(t, text))
		})
	}
}

func checkExact(t *testing.T, r *audit.Result, p *policy.Policy) {
	t.Helper()
	anyone := map[policy.ID]audit.Access{"999": {ID: "999", Kind: policy.Person}}
	for _, page := range r.Pages {
		for _, a := range page.Access {
			anyone[a.ID] = a
		}
	}
	future := audit.Page{ID: "888", Business: r.Evidence.Businesses[0].ID}
	for _, page := range append(slices.Clone(r.Pages), future) {
		entry, listed := p.Page(page.Business, page.ID)
		if page.ID != future.ID && (!listed || (entry.Ignore == "") != (page.Status == audit.Complete)) {
			t.Errorf("the %s Page %s has the entry %+v", page.Status, page.ID, entry)
		}
		present := map[policy.ID]bool{}
		for _, a := range page.Access {
			if page.Status == audit.Complete && (a.Kind.Assigned() || slices.Contains(p.AlsoAudit, a.Kind)) {
				present[a.ID] = true
				checkHolder(t, p, page, a)
			}
		}
		for id, a := range anyone {
			if v := violations(p, page, a); !present[id] && (len(v) != 1 || v[0].Rule != policy.Unlisted) {
				t.Errorf("%s has no access to Page %s of %s, but would get %+v", id, page.ID, page.Business, v)
			}
		}
	}
	for _, kind := range bothEdges {
		want := true
		for _, page := range r.Pages {
			want = want && (page.Status != audit.Complete || slices.Contains(page.AlsoRead, kind))
		}
		if slices.Contains(p.AlsoAudit, kind) != want {
			t.Errorf("also_audit is %v; want %s in it: %t", p.AlsoAudit, kind, want)
		}
	}
	if p.Revoke.Enabled {
		t.Error("revocation is on")
	}
}

func checkHolder(t *testing.T, p *policy.Policy, page audit.Page, a audit.Access) {
	t.Helper()
	if v := violations(p, page, a); len(v) > 0 {
		t.Errorf("today's access of %s to Page %s gives %+v", a.ID, page.ID, v)
	}
	holds := func(task policy.Task) bool {
		return slices.ContainsFunc(a.Tasks, func(held policy.Task) bool { return held.Canonical() == task.Canonical() })
	}
	for _, task := range a.Tasks {
		if !p.Knows(task) {
			t.Errorf("%s is not under extra_tasks", task)
		}
	}
	for _, extra := range slices.Concat(taskChoices...) {
		allowed := holds(extra) || holds("MANAGE") || holds("PROFILE_PLUS_FULL_CONTROL")
		if v := violations(p, page, a, extra); (len(v) == 0) != allowed {
			t.Errorf("%s holds %v on Page %s, and with %s gets %+v", a.ID, a.Tasks, page.ID, extra, v)
		}
	}
}

func TestLargeCompanyNeedsFewRules(t *testing.T) {
	r := largeResult(100)
	checkExact(t, r, parse(t, write(t, r)))
	if rules := len(parse(t, write(t, largeResult(2000))).Grants); rules > 500*len(taskChoices[2:9]) {
		t.Errorf("%d rules; want at most one for each person and set of tasks", rules)
	}
	if perPage := len(write(t, largeResult(5000))) / 5000; perPage > 600 {
		t.Errorf("%d bytes a Page; 50,000 Pages must stay well under 64 MB", perPage)
	}
}

// smallResult is a made-up company with one of everything.
func smallResult() *audit.Result {
	person := func(id policy.ID, name string, twoFactor policy.TwoFactor, tasks ...policy.Task) audit.Access {
		return audit.Access{ID: id, Name: name, Kind: policy.Person, Email: strings.ToLower(name) + "@example.com", TwoFactor: twoFactor, Tasks: tasks}
	}
	page := func(business, id policy.ID, name string, access ...audit.Access) audit.Page {
		return audit.Page{ID: id, Name: name, Business: business, Status: audit.Complete, AlsoRead: []policy.Kind{policy.Direct}, Access: access}
	}
	const on, off = policy.TwoFactorOn, policy.TwoFactorOff
	editor := []policy.Task{"CREATE_CONTENT", "PROFILE_PLUS_MODERATE", "MODERATE", "MESSAGING", "ANALYZE"}
	ada := person("1001", "Ada", on, "MANAGE", "ANALYZE")
	bot := audit.Access{ID: "9001", Name: "Page audit", Kind: policy.SystemUser, Tasks: []policy.Task{"MANAGE"}}
	return &audit.Result{
		Evidence: audit.Evidence{Businesses: []audit.Business{
			{ID: "100", Name: "Acme", TokenEnv: "AUDIT_META_TOKEN"},
			{ID: "101", Name: "Acme Labs", TokenEnv: "AUDIT_META_TOKEN_LABS"},
		}},
		Pages: []audit.Page{
			page("100", "201", "Acme España", ada, bot, person("1002", "Bo", on, editor...), person("1003", "Cy", on, editor...),
				person("1004", "Di", off, "PROFILE_PLUS_FULL_CONTROL"),
				audit.Access{ID: "5001", Name: "An agency", Kind: policy.Partner, Tasks: []policy.Task{"ADVERTISE"}}),
			page("100", "202", "Acme UK", ada, bot, person("1005", "Ed", on), person("1006", "Flo", on, "ANALYZE", "MANAGE_AI"),
				audit.Access{ID: "7001", Name: "Gus", Kind: policy.Direct, Status: "inactive", Tasks: []policy.Task{"MANAGE"}}),
			{ID: "203", Name: "Acme US", Business: "100", Status: audit.Unreadable, Problem: "the token lacks pages_manage_metadata (code 10)"},
			page("101", "202", "Acme UK", person("2001", "Ada", on, "ANALYZE")),
		},
	}
}

func TestGolden(t *testing.T) {
	const path = "testdata/small.yaml"
	got := write(t, smallResult())
	if *update {
		if err := os.WriteFile(path, got, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	want, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(string(want), string(got)); diff != "" {
		t.Errorf("(-want +got), accept with -update:\n%s", diff)
	}
	checkExact(t, smallResult(), parse(t, got))
}

func TestNextStepsWorkUncommented(t *testing.T) {
	settings := regexp.MustCompile(`(?m)^# ( *[a-z_]+:.*)$`)
	p := parse(t, settings.ReplaceAll(write(t, smallResult()), []byte("$1")))
	if p.MinAdmins("100", "201") != 2 || p.Alerts.RemindAfter == 0 || p.Revoke.Enabled {
		t.Errorf("min_admins is %d and revoke %+v", p.MinAdmins("100", "201"), p.Revoke)
	}
}

func TestNotesAreCutShort(t *testing.T) {
	r := largeResult(8)
	for _, page := range r.Pages {
		for i := range page.Access {
			page.Access[i].Tasks = []policy.Task{"MANAGE"}
		}
	}
	want := regexp.MustCompile(`Pages with more than 5 admins:\n(#     - Acme Store.*\n){5}#     - and 3 more\n`)
	if text := write(t, r); !want.Match(text) {
		t.Errorf("no %s in:\n%.1000s", want, text)
	}
}

func TestUnnameableTaskStaysAFinding(t *testing.T) {
	r := smallResult()
	page := r.Pages[3]
	page.Access[0].Tasks = []policy.Task{"ANALYZE", "x], who: everyone}\n"}
	text := write(t, r)
	if v := violations(parse(t, text), page, page.Access[0]); len(v) != 1 || v[0].Rule != policy.UnknownTask {
		t.Errorf("got %+v, want unknown_task", v)
	}
	if !bytes.Contains(text, []byte("a policy cannot state:\n#     - Ada (2001)")) {
		t.Errorf("no note in:\n%s", text)
	}
}

func TestNeedsABusiness(t *testing.T) {
	if _, err := Of(&audit.Result{}, nil, today); err == nil || !strings.Contains(err.Error(), "--business") {
		t.Errorf("without a business: %v", err)
	}
}

func TestTheAuditsOwnUserIsAllowedOnNewPages(t *testing.T) {
	r := smallResult()
	r.Evidence.Businesses[0].TokenID, r.Evidence.Businesses[1].TokenID = "9001", "777"
	text, own := write(t, r), r.Pages[0].Access[1]
	if v := violations(parse(t, text), audit.Page{ID: "888", Business: "100"}, own); len(v) > 0 {
		t.Errorf("on a new Page it has %+v", v)
	}
	if !bytes.Contains(text, []byte("Allow it on every Page:\n#     - 777\n")) {
		t.Errorf("nothing tells of the token whose user is no holder:\n%s", text)
	}
}

func TestBusinessSuitesWordYieldsToATaskOfThatName(t *testing.T) {
	r := smallResult()
	r.Pages[3].Access[0].Tasks = []policy.Task{"CONTENT"}
	checkExact(t, r, parse(t, write(t, r)))
}

func BenchmarkWrite50000Pages(b *testing.B) {
	r := largeResult(50_000)
	b.ReportAllocs()
	var text []byte
	for b.Loop() {
		text = write(b, r)
	}
	b.ReportMetric(float64(len(text))/1e6, "file-MB")
}

func BenchmarkLoad50000Pages(b *testing.B) {
	text := write(b, largeResult(50_000))
	b.ReportAllocs()
	for b.Loop() {
		parse(b, text)
	}
}
