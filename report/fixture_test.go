package report

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

// Everything here is made up.

var started = time.Date(2026, 6, 30, 3, 0, 0, 0, time.UTC)

const (
	goodFill, warningFill, alarmFill            = "D5F0DC", "FFEDB8", "B71C1C"
	leastAccessFill, fullAccessFill, unreadFill = "E6EFFA", "3566B0", "C4C8CE"
)

func tasks(names ...policy.Task) []policy.Task { return append([]policy.Task{}, names...) }

func holder(id policy.ID, name string, held ...policy.Task) audit.Access {
	return audit.Access{
		ID: id, Name: name, Kind: policy.Person, TwoFactor: policy.TwoFactorOn, Tasks: held, AllowedBy: []int{14},
		Email: strings.ToLower(strings.Fields(name)[0]) + "@example.com",
	}
}

func subject(p *audit.Page, i int) audit.Subject {
	a := p.Access[i]
	return audit.Subject{Business: p.Business, Page: p.ID, PageName: p.Name, Holder: a.ID, HolderName: a.Name, Kind: a.Kind}
}

func finding(p *audit.Page, i int, rule policy.Rule, s policy.Severity, offending ...policy.Task) audit.Finding {
	return audit.Finding{
		Rule: rule, Severity: s, Subject: subject(p, i), Tasks: tasks(offending...), Held: p.Access[i].Tasks, Allowed: tasks(),
		Message: fmt.Sprintf("%s holds %s, which no rule allows.", p.Access[i].Name, tasksPhrase(offending)),
		Remedy:  "Take the tasks away, or allow them in the policy.", State: audit.New, FirstSeen: started, FirstRun: 12,
	}
}

// recount makes the totals agree with the lists.
func recount(r *audit.Result) *audit.Result {
	c := audit.Counts{
		Pages: map[audit.PageStatus]int{}, Findings: map[policy.Severity]int{}, Actions: map[audit.ActionStatus]int{},
		Resolved: len(r.Resolved), Changes: len(r.Changes),
		New: count(r.Findings, func(f *audit.Finding) bool { return f.State == audit.New }),
	}
	for _, p := range r.Pages {
		c.Pages[p.Status]++
		c.Assignments += len(p.Access)
	}
	for _, f := range r.Findings {
		c.Findings[f.Severity]++
	}
	for _, a := range r.Actions {
		c.Actions[a.Status]++
	}
	r.Run.Counts = c
	return r
}

// clean is a first, complete audit with nothing to report.
func clean() *audit.Result {
	return recount(&audit.Result{
		Portfolios: []audit.Portfolio{}, Accepted: []audit.Finding{}, Dropped: []audit.Dropped{}, Unanswered: []audit.Unanswered{},
		Schema: 1, Unchecked: []audit.Finding{},
		Run: audit.Run{
			ID: 12, Kind: audit.KindAudit, Status: audit.RunComplete, Complete: true, Baseline: true,
			Started: started, Finished: started.Add(4 * time.Second), APICalls: 9,
			Digest: strings.Repeat("0f3a", 16), Report: "reports/run-12.xlsx",
		},
		Pages: []audit.Page{{
			ID: "104858000000000001", Name: "Acme UK", Business: "100200300", Status: audit.Complete, TotalCount: new(1),
			Access: []audit.Access{holder("001001", "Ada Okafor", "MANAGE")},
		}},
		Evidence: audit.Evidence{
			Tool: "pageaudit 1.0.0", Database: "5b1d", GraphURL: "https://graph.example.com", APIVersion: "v26.0", APIServed: "v26.0",
			Businesses: []audit.Business{{ID: "100200300", Name: "Acme", TokenEnv: "AUDIT_META_TOKEN", TokenID: "9001", TokenName: "Audit bot"}},
			Requests:   []string{"GET /{page}/assigned_users?business={business}&summary=total_count&fields=id,name,user_type,tasks"},
			Policy:     "policies.yaml", PolicySHA256: strings.Repeat("9c", 32), Timezone: "UTC",
			BlindSpots: []string{"A partner's own staff are not visible."},
		},
	})
}

// busy is a partial audit with something on every sheet.
func busy() *audit.Result {
	r := clean()
	r.Run.Status, r.Run.Complete, r.Run.Baseline = audit.RunPartial, false, false
	r.Run.Problems = []string{"2 Pages were not read whole. Run: audit doctor"}
	r.Run.Warnings = []string{"The token in AUDIT_META_TOKEN expires in 9 days."}
	r.Pages = append(r.Pages,
		audit.Page{
			ID: "202", Name: "Acme France", Business: "100200300", Status: audit.Incomplete, TotalCount: new(3),
			Problem: "Meta counts 3 holders but listed 1.", Access: []audit.Access{holder("001001", "Ada Okafor", "ANALYZE")},
		},
		audit.Page{ID: "203", Name: "Acme Italia", Business: "100200300", Status: audit.Unreadable, Problem: "the token lacks pages_manage_metadata (code 10)"},
		audit.Page{ID: "204", Name: "Acme Outlet", Business: "100200300", Status: audit.Ignored, Problem: "Being sold"},
	)
	uk := &r.Pages[0]
	uk.TotalCount, uk.AlsoRead = new(4), []policy.Kind{policy.Partner}
	uk.Access = append(uk.Access,
		holder("1002", "Zoë Müller", "MANAGE"),
		holder("1003", "Li Wei", "ADVERTISE", "ANALYZE", "CREATE_CONTENT", "MESSAGING", "MODERATE"),
		audit.Access{ID: "9001", Name: "Audit bot", Kind: policy.SystemUser, Tasks: tasks("MANAGE"), AllowedBy: []int{14, 20}},
		audit.Access{ID: "1002", Name: "Bright Agency", Kind: policy.Partner, Status: "PENDING", Tasks: tasks("ADVERTISE")},
	)
	uk.Access[1].TwoFactor, uk.Access[1].AllowedBy, uk.Access[2].TwoFactor = policy.TwoFactorOff, nil, ""
	r.Findings = []audit.Finding{
		finding(uk, 1, policy.Unlisted, policy.Critical, "MANAGE"),
		finding(uk, 4, policy.Unlisted, policy.High, "ADVERTISE"),
		finding(uk, 2, policy.ExcessTasks, policy.Medium, "ADVERTISE"),
	}
	r.Findings[0].Fixed = true
	r.Findings[1].State, r.Findings[1].FirstSeen = audit.Open, started.AddDate(0, 0, -3)
	r.Resolved = []audit.Finding{finding(uk, 0, policy.Expired, policy.High, "MODERATE")}
	r.Changes = []audit.Change{{Subject: subject(uk, 1), Before: tasks(), After: tasks("MANAGE")}}
	r.Actions = []audit.Action{
		{
			Change: audit.Change{Subject: subject(uk, 2), Before: uk.Access[2].Tasks, After: uk.Access[2].Tasks[1:]},
			Status: audit.Held, Guard: "grace", Reason: "grace: the grace period ends 2026-07-03 03:00 UTC", Due: started.AddDate(0, 0, 3), Run: 12,
		},
		{
			Change: audit.Change{Subject: subject(uk, 1), Before: tasks("MANAGE"), After: tasks()},
			Status: audit.Done, Run: 12, Sent: started.Add(time.Second), ReadBack: started.Add(2 * time.Second), Observed: tasks(),
		},
	}
	r.Settled = []audit.Action{{
		Change: audit.Change{Subject: subject(uk, 0), Before: tasks("MANAGE", "MODERATE"), After: tasks("MANAGE")}, Status: audit.Done, Run: 11,
	}}
	r.Exceptions = []audit.Exception{
		{Line: 31, Business: uk.Business, Page: uk.ID, PageName: uk.Name, Who: []string{"1003"}, Tasks: tasks("MODERATE"), Reason: "Summer campaign", Until: "2026-07-02", Ends: started.Add(69 * time.Hour)},
		{Line: 18, Who: []string{"interns"}, Tasks: tasks("ANALYZE"), Unused: true},
	}
	for i := range 4 {
		r.Trend = append(r.Trend, audit.Point{
			Run: audit.RunID(9 + i), Started: started.AddDate(0, 0, i-3), Complete: i < 3,
			Findings: map[policy.Severity]int{policy.Critical: i / 3, policy.High: 4 - i, policy.Medium: 1},
		})
	}
	return recount(r)
}

// stopped is a run that has no result.
func stopped(status audit.RunStatus) *audit.Result {
	r := clean()
	r.Pages, r.Run.Status, r.Run.Complete, r.Run.Report = nil, status, false, ""
	if status == audit.RunFailed {
		r.Run.Problems = []string{"The token has expired (code 190). Make a new one, then run: audit doctor"}
	}
	return recount(r)
}

// writing is a restore or a review with one action.
func writing(kind audit.RunKind, status audit.ActionStatus) *audit.Result {
	r := clean()
	r.Pages, r.Run.Kind, r.Run.Of, r.Run.Report, r.Actions = nil, kind, 7, "", busy().Actions[1:]
	a := &r.Actions[0]
	if a.Status = status; kind == audit.KindRestore {
		a.Before, a.After = a.After, a.Before
	}
	return recount(r)
}

// large has ten holders a Page out of 500 people, and a finding on every 20th Page.
func large(pages int) *audit.Result {
	r := clean()
	var staff []audit.Access
	for i := range 500 {
		staff = append(staff, holder(policy.ID(fmt.Sprint(122100000000000+i*7919)), fmt.Sprintf("Person%d Surname", i),
			tasks("ANALYZE", "CREATE_CONTENT", "MESSAGING", "MODERATE")[:1+i%4]...))
	}
	r.Pages = make([]audit.Page, pages)
	for i := range r.Pages {
		p := &r.Pages[i]
		*p = audit.Page{ID: policy.ID(fmt.Sprint(104858000000000 + i)), Name: fmt.Sprint("Acme store ", i), Business: "100200300", Status: audit.Complete, TotalCount: new(10)}
		for j := range 10 {
			p.Access = append(p.Access, staff[(i*7+j*31)%len(staff)])
		}
		if i%20 == 0 {
			r.Findings = append(r.Findings, finding(p, 0, policy.Unlisted, policy.High, p.Access[0].Tasks...))
		}
	}
	return recount(r)
}

// named is busy with other people's text wherever it can appear.
func named(s string) *audit.Result {
	r := busy()
	r.Run.Problems, r.Run.Warnings, r.Evidence.Businesses[0].Name = []string{s}, []string{s}, s
	r.Pages[0].Name, r.Pages[0].Access[0].Name, r.Pages[1].Problem = s, s, s
	f := &r.Findings[0]
	f.PageName, f.HolderName, f.Message, f.Tasks = s, s, s, tasks(policy.Task(s))
	r.Actions[0].HolderName, r.Actions[0].Reason, r.Exceptions[0].Reason = s, s, s
	return r
}

func signOff() *audit.SignOff {
	r := busy()
	s := &audit.SignOff{
		Run: r.Run, Evidence: r.Evidence, Created: started.AddDate(0, 0, 7), Unread: r.Pages[1:3], Report: "reports/sign-off-12.xlsx",
		Removal: &audit.Run{ID: 19, Kind: audit.KindReview, Digest: strings.Repeat("77", 32)}, Actions: r.Actions[1:],
	}
	for x := range r.Rows() {
		a := x.Access
		s.Rows = append(s.Rows, audit.ReviewRow{
			Ref: x.Ref, Email: a.Email, Tasks: a.Tasks, Recommendation: x.Recommendation, Outcome: audit.Undecided,
			Subject: audit.Subject{Business: x.Page.Business, Page: x.Page.ID, PageName: x.Page.Name, Holder: a.ID, HolderName: a.Name, Kind: a.Kind},
		})
	}
	keep, revoke := audit.Decision{Choice: audit.Keep, Reviewer: "Ada Okafor"}, audit.Decision{Choice: audit.Revoke, Reviewer: "Sam Reyes", Comment: "Left in May"}
	decide := func(i int, c audit.Choice, o audit.Outcome, proof string, d ...audit.Decision) {
		s.Rows[i].Choice, s.Rows[i].Outcome, s.Rows[i].Proof, s.Rows[i].Decisions = c, o, proof, d
	}
	decide(0, audit.Keep, audit.Kept, "", keep)
	decide(1, audit.Revoke, audit.Removed, "Read back by run 19.", revoke)
	decide(2, audit.Conflict, audit.Disputed, "", keep, revoke)
	decide(3, audit.Revoke, audit.Outstanding, "Held: this is the token's own user.", revoke)
	s.Rows[0].SelfReview, s.Rows[3].PolicyNote = true, "policies.yaml:20 still allows this."
	s.Files = []audit.Submission{{Run: 12, File: "q2.xlsx", SHA256: strings.Repeat("ab", 32), Digest: strings.Repeat("cd", 32), Recorded: s.Created, Decisions: []audit.Decision{keep, revoke}}}
	return s
}

func save(tb testing.TB, r *audit.Result) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "run.xlsx")
	_, err := Workbook(path, r)
	must(tb, err)
	return path
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
