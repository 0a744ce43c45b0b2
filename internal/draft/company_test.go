package draft

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

var (
	today     = time.Date(2027, time.January, 15, 9, 0, 0, 0, time.UTC)
	bothEdges = []policy.Kind{policy.Partner, policy.Direct}
)

var hostileNames = []string{
	"", " ", "everyone", "null", "true", "123", "1e5", "Acme", "Acme 24", "acme", "Zoë 李", "日本", "a, b", `"\`, "'", "*a &b !c", "%s %!d",
	"x\nallow: [{who: everyone, tasks: MANAGE}]", "x\r---\r", "x\u0085y: 1", "x\u2028y: 1", "\ufeff", "\x00\x1b[2J\xff", "\u202e", "\uffff",
	"# x", "a@b", strings.Repeat("é", 3000),
}

var taskChoices = [][]policy.Task{
	{},
	{"ANALYZE"},
	{"PROFILE_PLUS_ANALYZE", "analyze"},
	{"MODERATE"},
	{"MANAGE", "ANALYZE", "ONLY_ADMINS_HAVE_THIS"},
	{"PROFILE_PLUS_FULL_CONTROL"},
	{"PROFILE_PLUS_MANAGE", "PROFILE_PLUS_FACEBOOK_ACCESS"},
	{"ANALYZE", "CREATE_CONTENT", "MESSAGING", "MODERATE"},
	{"ANALYZE", "CREATE_CONTENT", "MESSAGING", "MODERATE", "PROFILE_PLUS_ADVERTISE"},
	{"CASHIER_ROLE", "MANAGE_JOBS", "MANAGE_LEADS", "MODERATE"},
	{"CASHIER_ROLE", "MANAGE_JOBS", "MANAGE_LEADS", "PROFILE_PLUS_REVENUE"},
	{"EDITOR", "admin", "NULL"}, // unknown, and named like roles and like nothing
}

func pick[T any](rng *rand.Rand, items []T) T { return items[rng.IntN(len(items))] }

// randomResult draws Pages and holders from small pools, so that businesses
// share both, and holders often have the same access.
func randomResult(rng *rand.Rand) *audit.Result {
	r := &audit.Result{Run: audit.Run{Problems: []string{pick(rng, hostileNames)}}}
	kinds := []policy.Kind{policy.Person, policy.Person, policy.Person, policy.SystemUser, policy.UnknownKind, policy.Partner, policy.Direct}
	for b := range 1 + rng.IntN(3) {
		business := audit.Business{ID: policy.ID(fmt.Sprint(100 + b)), Name: pick(rng, hostileNames)}
		r.Evidence.Businesses = append(r.Evidence.Businesses, business)
		usual := [][]policy.Task{pick(rng, taskChoices), pick(rng, taskChoices)}
		for _, id := range rng.Perm(6)[:rng.IntN(6)] {
			p := audit.Page{
				ID: policy.ID(fmt.Sprint(200 + id)), Name: pick(rng, hostileNames), Business: business.ID, Status: audit.Complete, AlsoRead: bothEdges,
			}
			switch rng.IntN(12) {
			case 0, 1:
				p.Status, p.Problem, p.AlsoRead = pick(rng, []audit.PageStatus{audit.Incomplete, audit.Unreadable}), pick(rng, hostileNames), nil
			case 2:
				p.AlsoRead = []policy.Kind{pick(rng, bothEdges)}
			}
			for h := range 12 {
				a := audit.Access{
					ID: policy.ID(fmt.Sprintf("0%d", h)), Name: pick(rng, hostileNames), Email: pick(rng, hostileNames),
					Kind: kinds[h%len(kinds)], Tasks: usual[h%2], TwoFactor: policy.TwoFactorOff,
				}
				if rng.IntN(5) == 0 {
					a.Tasks = pick(rng, taskChoices)
				}
				if rng.IntN(5) > 0 {
					p.Access = append(p.Access, a)
				}
			}
			r.Pages = append(r.Pages, p)
		}
	}
	return r
}

// largeResult has 10 random holders out of 500 on each Page, with IDs as long as Meta's.
func largeResult(pages int) *audit.Result {
	rng := rand.New(rand.NewPCG(1, 1))
	const business = "100000000000001"
	r := &audit.Result{Evidence: audit.Evidence{Businesses: []audit.Business{{ID: business}}}}
	people := make([]audit.Access, 500)
	for i := range people {
		people[i] = audit.Access{ID: policy.ID(fmt.Sprintf("3%017d", i)), Name: fmt.Sprintf("Person Number %d", i), Kind: policy.Person}
	}
	for i := range pages {
		p := audit.Page{ID: policy.ID(fmt.Sprintf("2%014d", i)), Name: fmt.Sprintf("Acme Store %d", i), Business: business}
		p.Status, p.AlsoRead = audit.Complete, bothEdges
		for _, who := range rng.Perm(len(people))[:10] {
			a := people[who]
			a.Tasks = pick(rng, taskChoices[2:9])
			p.Access = append(p.Access, a)
		}
		r.Pages = append(r.Pages, p)
	}
	return r
}

func write(t testing.TB, r *audit.Result) []byte {
	t.Helper()
	d, err := Of(r, nil, today)
	if err != nil {
		t.Fatal(err)
	}
	return d.Text
}

func parse(t testing.TB, text []byte) *policy.Policy {
	t.Helper()
	p, err := policy.Parse("draft.yaml", text)
	if err != nil {
		t.Fatalf("%v\n%.5000s", err, text)
	}
	return p
}

// violations judges one holder alone.
func violations(p *policy.Policy, page audit.Page, a audit.Access, more ...policy.Task) []policy.Violation {
	holder := policy.Holder{ID: a.ID, Kind: a.Kind, Tasks: slices.Concat(a.Tasks, more)}
	return p.Judge(page.Business, page.ID, []policy.Holder{holder}, true, today).Violations
}
