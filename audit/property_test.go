package audit_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

var seeds = flag.Int("seeds", 1, "multiplies the seeds that the property test and the soak try")

func eachSeed(t *testing.T, n int, test func(t *testing.T, seed uint64)) {
	t.Parallel()
	for seed := range uint64(n * *seeds) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			test(t, seed)
		})
	}
}

// A scenario is a random company and policy, with the test's own account of
// what that policy allows.
type scenario struct {
	company    sandbox.Company
	policy     string
	allowed    map[sandbox.Holding][]sandbox.Task
	protected  sandbox.ID
	maxChanges int
	maxPercent int
}

func randomScenario(r *rand.Rand) scenario {
	some := func() []sandbox.Task {
		all := tasks("MANAGE ANALYZE ADVERTISE MODERATE")
		r.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
		return all[:1+r.IntN(3)]
	}
	s := scenario{company: company(), allowed: map[sandbox.Holding][]sandbox.Task{}, maxChanges: r.IntN(14), maxPercent: 10 + r.IntN(90)}
	people := []sandbox.ID{ada, ben, cy, mal, bot}
	s.protected = people[r.IntN(len(people))]
	b := &s.company.Businesses[0]
	b.Pages = nil
	s.policy = fmt.Sprintf("businesses: [{id: \"1\"}]\nrequire: {min_admins: %d}\nrevoke: {enabled: true, max_changes: %d, max_percent: %d, protect: [%q], system_users: %t}\npages:\n",
		r.IntN(3), s.maxChanges, s.maxPercent, s.protected, r.IntN(2) == 0)
	for n := range 1 + r.IntN(4) {
		page := sandbox.Page{ID: sandbox.ID(fmt.Sprint(11 + n)), Assigned: []sandbox.Assignment{{User: self, Tasks: tasks("MANAGE")}}}
		var rules []string
		for _, user := range people {
			if r.IntN(4) > 0 {
				page.Assigned = append(page.Assigned, sandbox.Assignment{User: user, Tasks: some()})
			}
			if r.IntN(3) == 0 {
				continue
			}
			allow, until := some(), "2026-05-31"
			if r.IntN(5) > 0 {
				until, s.allowed[sandbox.Holding{Business: "1", Page: page.ID, User: user}] = "2026-06-01", allow
			}
			rules = append(rules, fmt.Sprintf("{who: %q, tasks: %s, until: %s}", user, strings.ReplaceAll(fmt.Sprint(allow), " ", ", "), until))
		}
		b.Pages = append(b.Pages, page)
		s.policy += fmt.Sprintf("  - {id: %q, allow: [%s]}\n", page.ID, strings.Join(rules, ", "))
	}
	return s
}

func (s scenario) checkWrites(t *testing.T, writes []sandbox.Write, assignments int) {
	t.Helper()
	if n := len(writes); n > s.maxChanges || n > 1 && n*100 > s.maxPercent*assignments {
		t.Errorf("%d writes pass a cap of:\n%s", n, s.policy)
	}
	for _, x := range writes {
		allowed := s.allowed[sandbox.Holding{Business: x.Business, Page: x.Page, User: x.User}]
		for _, task := range x.After {
			if !slices.Contains(x.Before, task) {
				t.Errorf("%+v granted %s", x, task)
			}
		}
		for _, task := range x.Before {
			if (slices.Contains(allowed, task) || slices.Contains(allowed, "MANAGE")) && !slices.Contains(x.After, task) {
				t.Errorf("%+v took %s, which is allowed", x, task)
			}
		}
		if x.User == self || x.User == s.protected {
			t.Errorf("%+v touched a holder who is out of bounds", x)
		}
	}
}

func pagesWithAnAdmin(state sandbox.Snapshot) map[sandbox.ID]bool {
	pages := map[sandbox.ID]bool{}
	for h, held := range state {
		if h.User != self && h.User != bot && slices.Contains(held, "MANAGE") {
			pages[h.Page] = true
		}
	}
	return pages
}

func TestRevocationIsSafeWhateverTheCompanyPolicyAndFaults(t *testing.T) {
	eachSeed(t, 60, func(t *testing.T, seed uint64) {
		r := rand.New(rand.NewPCG(seed, 4))
		s := randomScenario(r)
		w := startWorld(t, s.company, s.policy)
		w.Configure(func(o *sandbox.Options) {
			*o = sandbox.Options{
				PostAdds: r.IntN(4) == 0, DeleteIneffective: r.IntN(6) == 0, Vocabulary: sandbox.Vocabulary(r.IntN(3)),
				ShuffleTasks: true, OmitUserType: r.IntN(3) == 0, LimitCap: 2 + r.IntN(5), Me: sandbox.Identity(r.IntN(4)),
			}
		})
		start := w.Snapshot()
		revoke := func() (audit.RunID, int) {
			before := len(w.Writes())
			assignments := len(w.Snapshot())
			id := w.revoke().Run.ID
			s.checkWrites(t, w.Writes()[before:], assignments)
			return id, len(w.Writes()) - before
		}
		w.Chaos(seed, 0.2*float64(r.IntN(2)))
		shaken, _ := revoke()
		w.ClearFaults()
		calm, _ := revoke()
		_, again := revoke()
		equal(t, "writes of a further run", again, 0)
		equal(t, "Pages with a person as admin", pagesWithAnAdmin(w.Snapshot()), pagesWithAnAdmin(start))

		w.restore(calm)
		w.restore(shaken)
		equal(t, "restored", w.Snapshot(), start)
		_, err := w.store.Verify()
		must(t, err)
	})
}

func TestSoak(t *testing.T) {
	eachSeed(t, 4, func(t *testing.T, seed uint64) {
		c, text := sandbox.Generate(sandbox.Spec{Seed: seed, Pages: 120, People: 30, FindingShare: 0.15})
		text += "\nalso_audit: [partners]\nrevoke: {enabled: true, max_changes: 100}\n"
		text = strings.Replace(text, "name: Generated Ltd", "discover: true", 1)
		w := startWorld(t, c, text)
		w.Configure(func(o *sandbox.Options) { o.LimitCap = 4 })
		truth := w.run()
		w.Chaos(seed, 0.2)
		unread := 0
		for range 3 {
			r := w.run()
			unread += checkAgainst(t, r, truth)
			equal(t, "resolved and changed", append(findings(r.Resolved), changes(r)...), nil)
			equal(t, "new", r.Run.Counts.New, 0)
		}
		wanted := map[string][]sandbox.Task{}
		for _, a := range truth.Actions {
			wanted[fmt.Sprint(a.Page, "/", a.Holder)] = tasks(strings.Trim(fmt.Sprint(a.After), "[]"))
		}
		r := w.revoke()
		for _, x := range w.Writes() {
			after, planned := wanted[fmt.Sprint(x.Page, "/", x.User)]
			equal(t, fmt.Sprintf("%+v is planned, and sent once", x), planned && slices.Equal(x.After, after), true)
			delete(wanted, fmt.Sprint(x.Page, "/", x.User))
		}
		for _, a := range r.Actions {
			if _, unwritten := wanted[fmt.Sprint(a.Page, "/", a.Holder)]; a.Status == audit.Done && unwritten || a.Status == audit.Failed && !unwritten {
				t.Errorf("the outcome of %+v is not the truth", a)
			}
		}
		equal(t, "faults and writes happened", w.Stats().Faults > 100 && len(w.Writes()) > 0, true)
		t.Logf("%d faults in %d calls; %d of 360 Page readings not whole; %d writes", w.Stats().Faults, w.Stats().Calls, unread, len(w.Writes()))
	})
}

// checkAgainst returns how many Pages were not read whole.
func checkAgainst(t *testing.T, r, truth *audit.Result) (unread int) {
	t.Helper()
	on := func(r *audit.Result, p audit.Page) []string {
		return brief(slices.DeleteFunc(slices.Clone(r.Findings), func(f audit.Finding) bool { return f.Page != p.ID }),
			func(f audit.Finding) string { return fmt.Sprint(f.Holder, f.Rule, f.Severity, f.Tasks) })
	}
	held := func(p audit.Page) []string {
		return brief(p.Access, func(a audit.Access) string { return fmt.Sprint(a.ID, a.Kind, a.Tasks, a.AllowedBy) })
	}
	if len(r.Pages) != len(truth.Pages) {
		t.Fatalf("%d Pages are named, of %d", len(r.Pages), len(truth.Pages))
	}
	for i, p := range r.Pages {
		if p.Status != audit.Complete {
			unread++
			equal(t, "an unread Page has a cause, and the run is not complete", p.Problem != "" && !r.Run.Complete, true)
			continue
		}
		equal(t, "access", held(p), held(truth.Pages[i]))
		equal(t, "findings", on(r, p), on(truth, p))
	}
	return unread
}
