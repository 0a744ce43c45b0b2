package alert

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

// stranger gives one holder a new finding on each of so many Pages.
func stranger(n, pages int, task policy.Task) edit {
	return func(r *audit.Result) {
		for page := range pages {
			s := holder(n)
			s.Page, s.PageName = policy.ID(fmt.Sprint(200+page)), fmt.Sprint("Shop ", page)
			severity := map[bool]policy.Severity{true: policy.Critical, false: policy.High}[task.Admin()]
			r.Findings = append(r.Findings, audit.Finding{
				Rule: policy.Unlisted, Severity: severity, Subject: s, Tasks: []policy.Task{task}, State: audit.New, FirstSeen: r.Run.Started, FirstRun: r.Run.ID,
			})
		}
	}
}

func TestOneStrangerHidesNoOther(t *testing.T) {
	address := func(r *audit.Result) {
		r.Pages = []audit.Page{{Business: "1", ID: "200", Access: []audit.Access{{ID: "1001", Email: "one@example.org"}}}}
	}
	newRig(t).sent(stranger(1, 900, "MANAGE"), stranger(2, 1, "ANALYZE"), address).has(
		"*New findings* (901)\n• Critical · Person 1 <one@example.org> (1001) has full control of 900 Pages and is not in the policy: Shop 0, Shop 1, Shop 2 and 897 more.\n",
		"• High · Person 2 (1002) has Insights on Shop 0 (200) and is not in the policy.\nSettings: <https://business.facebook.com/settings/pages/200?business_id=1|Shop 0>",
	).lacks("\nand ")
}

func TestFoldedNewsIsCorrectedWhileSlackIsAway(t *testing.T) {
	g := newRig(t)
	g.kept(stranger(1, 100, "MANAGE"))
	g.kept(resolve(10))
	g.kept()
	g.sent(resolve(60)).has("*New findings* (30)", "has full control of 30 Pages", "*Resolved* (70)", "had full control of 70 Pages")
}

func TestCriticalHoldersAreNamedBeforeAnyDetail(t *testing.T) {
	var strangers []edit
	for n := range 150 {
		strangers = append(strangers, stranger(n, 4, "MANAGE"))
	}
	got := newRig(t).sent(strangers...).has("*Holders with a critical finding* (150)")
	call, _, _ := strings.Cut(got.s, "*New findings*")
	for n := range 150 {
		shown{t, call}.has(fmt.Sprintf("Person %d (", n))
	}
}

// each edits every open finding.
func each(change func(*audit.Finding)) edit {
	return func(r *audit.Result) {
		for i := range r.Findings {
			change(&r.Findings[i])
		}
	}
}

func becomes(severity policy.Severity, tasks ...policy.Task) func(*audit.Finding) {
	return func(f *audit.Finding) { f.Severity, f.Tasks, f.Worse = severity, tasks, severity >= f.Severity }
}

func TestNewsOfManyPagesIsCorrectedAsThatOfOne(t *testing.T) {
	deny := each(func(f *audit.Finding) {
		f.Rule, f.State, f.Message = policy.Denied, audit.New, "is denied, but holds MANAGE"
	})
	rest := func(r *audit.Result) {
		each(func(f *audit.Finding) { f.State, f.Until = audit.New, "2099-01-01" })(r)
		r.Accepted, r.Findings = r.Findings, nil
	}
	for _, pages := range []int{2, 60} {
		of := func(format string) string { return fmt.Sprintf(format, pages) }
		admin, small := stranger(1, pages, "MANAGE"), stranger(1, pages, "ANALYZE")
		for name, c := range map[string]struct {
			heard      edit
			kept       []edit
			has, lacks string
		}{
			"eased":          {nil, []edit{admin, each(becomes(policy.High, "ANALYZE"))}, of("Critical · Person 1 (1001) has Insights on %d Pages"), "of them"},
			"eased and gone": {nil, []edit{admin, each(becomes(policy.High, "ANALYZE")), resolve(pages)}, "it was critical, with Full control.", "New findings"},
			"another rule":   {nil, []edit{small, each(func(f *audit.Finding) { f.Rule = policy.ExcessTasks })}, of("*New findings* (%d)"), "not in the policy"},
			"denied":         {nil, []edit{admin, deny}, of("*New findings* (%d)"), "not in the policy"},
			"denied, gone":   {nil, []edit{admin, deny, resolve(pages)}, of("*Resolved* (%d)"), "New findings"},
			"accepted":       {nil, []edit{admin, rest}, of("not removed* (%d)"), "New findings"},
			"worse and gone": {small, []edit{each(becomes(policy.Critical, "MANAGE")), resolve(pages)}, of("*Resolved* (%d)"), "got worse"},
			"worse twice": {
				small, []edit{each(becomes(policy.High, "ADVERTISE")), each(becomes(policy.Critical, "MANAGE"))}, of("has full control of %d Pages"), "\nand ",
			},
		} {
			t.Run(fmt.Sprint(name, pages), func(t *testing.T) {
				g := newRig(t)
				if c.heard != nil {
					g.sent(c.heard)
				}
				for _, e := range c.kept {
					g.kept(e)
				}
				g.sent().has(c.has).lacks(c.lacks)
			})
		}
	}
}

func TestWhoCameAndWentIsNamedBeforeThoseWhoWereKnown(t *testing.T) {
	g := newRig(t)
	g.sent(appear(policy.Critical, 1, 500))
	g.kept(resolve(500), appear(policy.Medium, 900, 900))
	g.sent(resolve(1)).has("*Resolved* (501)\n• Medium · Person 900 ")
}

func TestEveryNewAdminIsNamed(t *testing.T) {
	g := newRig(t)
	g.rules.Changes = policy.AdminChanges
	g.sent(func(r *audit.Result) {
		r.Evidence.PolicySHA256 = "a"
		for n := range 12 {
			r.Changes = append(r.Changes, audit.Change{Subject: holder(n), Before: []policy.Task{"ADVERTISE"}, After: []policy.Task{"MANAGE"}})
		}
	}).has("*Other admins in this message* (12)", "Person 11 (", "gained full control of").lacks("lost")
}

func TestEachNightsChangeHasItsOwnLine(t *testing.T) {
	g := newRig(t)
	g.rules.Changes = policy.AllChanges
	change := func(before, after policy.Task) edit {
		return func(r *audit.Result) {
			r.Evidence.PolicySHA256 = "a"
			r.Changes = []audit.Change{{Subject: holder(1), Before: []policy.Task{before}, After: []policy.Task{after}}}
		}
	}
	g.kept(change("MANAGE", "ANALYZE"))
	g.kept(change("ANALYZE", "MANAGE"))
	g.sent(change("MANAGE", "ANALYZE")).has("and is left with Insights. Seen in run 1.", "Seen in run 3.").lacks(" of 2 Pages")
}
