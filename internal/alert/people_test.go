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
