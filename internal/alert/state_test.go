package alert

import (
	"os"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

// firstFormat plays the runs that left testdata/state-v1.json.
func firstFormat(g *rig) (standing []edit) {
	standing = []edit{exception(9, firstNight.Add(7*day)), token(firstNight.Add(14 * day))}
	g.rules.RemindAfter = 7 * day
	g.sent(append(standing, appear(policy.Medium, 1, 2), g.write(9, audit.Done))...)
	g.kept(resolve(1), worsen, appear(policy.High, 3, 4), g.write(8, audit.Done))
	g.kept(scoped, partial("b"))
	g.kept(partial("a"), held(audit.GuardMaxChanges, firstNight))
	return standing
}

// The file is a released format. Never write it again.
func TestReadsFirstFormat(t *testing.T) {
	g := newRig(t)
	standing := firstFormat(g)
	var err error
	if g.doc, err = os.ReadFile("testdata/state-v1.json"); err != nil {
		t.Fatal(err)
	}
	resolveLast := func(r *audit.Result) { r.Resolved, r.Findings = r.Findings[2:], r.Findings[:2] }
	g.sent(append(standing, partial("a"), resolveLast)...).
		has("*New findings* (1)\n• High · Person 3", "*Findings that got worse* (1)\n• Critical · Person 2", "*Resolved* (2)",
			"*Earlier trouble* (2)", "*Revocation held by a cap* (1)", "*Writes to Meta* (1)\n• Done · Person 8", "news since run 2").
		lacks("Last day", "Tokens")
	g.quiet(scoped, partial("b"))
	g.quiet(partial("a"), held(audit.GuardMaxChanges, firstNight))
}

func TestRefusesStateItCannotRead(t *testing.T) {
	for doc, want := range map[string]string{
		`{"version":2}`:                  "upgrade audit",
		`{"run":{"new":1}, "version":2}`: "upgrade audit",
		`{"version":1,"run":"x"}`:        "damaged",
		`{"version":1`:                   "damaged",
		`{}`:                             "damaged",
	} {
		g := newRig(t)
		g.doc = []byte(doc)
		_, err := g.notify(g.slack, g.night(failed("a")), Kept)
		errorText(t, err).has(want)
		if string(g.doc) != doc {
			t.Errorf("%s was overwritten", doc)
		}
	}
}

func TestStateIsBounded(t *testing.T) {
	g := newRig(t)
	for n := range 120 {
		g.kept(appear(policy.High, 50*n, 50*n+49), resolve(45), g.write(n, audit.Done))
		g.kept(failed("a"), func(r *audit.Result) { r.Run.Scope.Pages = []policy.ID{holder(n).Holder} })
	}
	if len(g.doc) > 25_000 {
		t.Errorf("the state has %d bytes", len(g.doc))
	}
	g.sent().has("*New findings* (600)", "*Resolved* (5400)", "*Earlier trouble* (120)", "*Writes to Meta* (120)",
		"`audit restore 239 --yes`", "`audit restore 41 --yes`", "`audit restore RUN --yes` for 20 more runs between 1 and 39")
}
