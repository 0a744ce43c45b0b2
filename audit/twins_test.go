package audit_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/job"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/internal/settings"
)

var (
	twinsFrom = flag.Int("twins.from", 1, "the first seed of the twin nights")
	twinsOnly = flag.Int("twins.seed", 0, "play only this seed of the twin nights")
)

const twinNightsPerSeed = 80

// TestTwinNights checks that knowing less is never good news. After a random history, the next night is lived twice:
// the sighted twin sees everything, and for the blind twin one source fails. Then both have a good night. The laws
// only compare the twins, so there is no model of the product that could share its mistakes.
func TestTwinNights(t *testing.T) {
	t.Parallel()
	first, nights := *twinsFrom, twinNightsPerSeed**seeds
	if *twinsOnly != 0 {
		first, nights = *twinsOnly, 1
	}
	failures := sourceFailures()
	var mu sync.Mutex
	tallies := make([]twinTally, len(failures)+1) // the last is the total
	t.Cleanup(func() {
		for i, f := range append(failures, sourceFailure{name: "all"}) {
			if n := tallies[i]; n.played > 0 {
				t.Logf("%-45s %4d played, %4d broke a law; by law %v", f.name, n.played, n.broken, n.byLaw)
			} else if tallies[len(failures)].played >= len(failures) || n.missed > 0 && nights > 1 {
				t.Errorf("no night played: %s", f.name)
			}
		}
	})
	for seed := first; seed < first+nights; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			way := seed % len(failures)
			n := playTwinNights(t, seed, failures[way])
			broken := n.brokenLaws()
			mu.Lock()
			tallies[way].add(n.failed, broken)
			tallies[len(failures)].add(n.failed, broken)
			mu.Unlock()
			if why := slices.Concat(broken[:]...); len(why) > 0 {
				t.Errorf("-twins.seed %d, %s:\n%s\n%s", seed, failures[way].name, strings.Join(why, "\n"), n)
			} else if nights == 1 {
				t.Logf("%s:\n%s", failures[way].name, n)
			}
		})
	}
}

type twinTally struct {
	played, missed, broken int
	byLaw                  [4]int
}

func (c *twinTally) add(played bool, broken [4][]string) {
	if !played {
		c.missed++
		return
	}
	c.played++
	c.broken += min(1, len(slices.Concat(broken[:]...)))
	for law := range broken {
		c.byLaw[law] += min(1, len(broken[law]))
	}
}

// twinNights is what came of one seed.
type twinNights struct {
	*messyCompany
	before twinOutcome
	// Each twin has the night of the failure, and then the good night.
	sighted, blind [2]twinOutcome
	// failed is false if the product never asked the source that was to fail.
	failed, changed bool
}

func playTwinNights(t *testing.T, seed int, failure sourceFailure) *twinNights {
	c := newMessyCompany(t, seed, failure.needs)
	n := &twinNights{messyCompany: c}
	// After a quiet history, what goes wrong on the last day is all that there is to tell.
	quiet := c.oneIn(3)
	for range pickOne(c, 1, 1, 2, 3) {
		if !quiet {
			c.change(pickOne(c, 1, 1, 2, 3, 6))
		}
		c.now = c.now.Add(24 * time.Hour)
		revoke := c.oneIn(3)
		c.save()
		n.before = c.audit(revoke)
		c.note("audit, revoke %t: exit %d", revoke, n.before.exit)
	}
	if !n.before.Run.Complete {
		t.Fatalf("the history's last audit is not complete: %q\n%s", n.before.Run.Problems, c.policyText())
	}
	c.touched, c.withdrawn, c.auditedRoster = map[string]bool{}, nil, c.rosterText(nil)
	if n.changed = quiet && !c.oneIn(8) || c.oneIn(2); n.changed {
		c.change(pickOne(c, 1, 1, 2, 3))
	}
	// The last two nights are an hour apart, so that no day ends unless a change says so.
	c.now = c.now.Add(time.Hour)
	c.save()
	sighted, blind := c.twinSite, c.clone()
	blindView := *c
	blindView.twinSite = blind

	failure.play(&blindView)
	n.sighted[0], n.blind[0] = sighted.audit(true), blind.audit(true)
	n.failed = blind.box.Stats().Faults > 0 || failure.withoutFault

	blind.box.ClearFaults()
	blind.box.Configure(func(o *sandbox.Options) { *o = c.options })
	blindView.save()
	sighted.now, blind.now = c.now.Add(time.Hour), c.now.Add(time.Hour)
	n.sighted[1], n.blind[1] = sighted.audit(true), blind.audit(true)
	return n
}

func (n *twinNights) String() string {
	return fmt.Sprintf("policy:\n%sroster:\n%shistory, with the focus on %s and Page %s, no user_type %t:\n  %s\n"+
		"before: %s\nsighted: %s\nblind: %s\nsighted, afterwards: %s\nblind, afterwards: %s",
		n.policyText(), n.rosterText(nil), n.focus.id("1"), n.focusPage, n.options.OmitUserType, strings.Join(n.log, "\n  "),
		n.before, n.sighted[0], n.blind[0], n.sighted[1], n.blind[1])
}

// A twinSite is a sandbox, a folder with the policy, the roster and the data, and a clock.
type twinSite struct {
	t   *testing.T
	box *sandbox.Server
	dir string
	now time.Time
}

func (s twinSite) clone() twinSite {
	box, err := s.box.Clone()
	must(s.t, err)
	s.t.Cleanup(box.Close)
	twin := twinSite{s.t, box, s.t.TempDir(), s.now}
	must(s.t, os.CopyFS(twin.dir, os.DirFS(s.dir)))
	must(s.t, os.Chtimes(filepath.Join(twin.dir, "staff.csv"), s.now, s.now))
	return twin
}

func (s twinSite) write(name, text string, modified time.Time) {
	path := filepath.Join(s.dir, name)
	must(s.t, os.WriteFile(path, []byte(text), 0o600))
	must(s.t, os.Chtimes(path, modified, modified))
}

func (s twinSite) audit(revoke bool) twinOutcome {
	env := s.box.Env()
	checked, err := settings.Variables{
		Policy: filepath.Join(s.dir, "policies.yaml"), DataDir: filepath.Join(s.dir, "data"), GraphURL: s.box.GraphURL(),
	}.Settings(func(name string) string { return env[name] })
	must(s.t, err)
	j := job.New(checked, nil)
	j.Base.Now = func() time.Time { return s.now }
	j.Base.SetSecond(100 * time.Microsecond)
	j.Writes.Revoke = revoke
	j.TakeVariables(revoke)
	writes, messages := len(s.box.Writes()), len(s.box.Messages())
	res, err := j.Run(s.t.Context())
	if res == nil {
		s.t.Fatalf("the audit has no result: %v", err)
	}
	return twinOutcome{res, exit.CodeOf(err), s.box.Writes()[writes:], len(s.box.Messages()) - messages}
}

// A twinOutcome is what one audit said and did.
type twinOutcome struct {
	*audit.Result
	exit     exit.Code
	writes   []sandbox.Write
	messages int
}

func (o twinOutcome) String() string {
	text := fmt.Sprintf("exit %d, %d in Slack", o.exit, o.messages)
	add := func(title string, list []audit.Finding) {
		for _, f := range list {
			text += fmt.Sprintf("\n  %s %s %s %s %v %s", title, nameFinding(f), f.Severity, f.State, f.Tasks, f.Resolution)
		}
	}
	add("finding", o.Findings)
	add("unchecked", o.Unchecked)
	add("accepted", o.Accepted)
	add("resolved", o.Resolved)
	add("dropped", o.dropped())
	for _, a := range o.Actions {
		text += fmt.Sprintf("\n  action %s %v to %v %s %s", nameSubject(a.Subject), a.Before, a.After, a.Status, a.Guard)
	}
	for _, problem := range o.Run.Problems {
		text += fmt.Sprintf("\n  problem %.120s", problem)
	}
	return text
}
