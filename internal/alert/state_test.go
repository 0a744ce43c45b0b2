package alert

import (
	"os"
	"strings"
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
	g.sent(append(standing, partial("a"), resolveLast, func(r *audit.Result) { r.Run.OverCap = true })...).
		has("*New findings* (1)\n• High · Person 3", "*Findings that got worse* (1)\n• Critical · Person 2", "*Resolved* (2)",
			"*Earlier trouble* (2)", "*Revocation held by a cap* (1)", "*Writes to Meta* (1)\n• Done · Person 8", "news since run 2").
		lacks("Last day", "Tokens")
	g.quiet(scoped, partial("b"))
	g.quiet(partial("a"), held(audit.GuardMaxChanges, firstNight))
}

func TestANewerStateIsLeftAloneAndLoud(t *testing.T) {
	for _, doc := range []string{`{"version":2}`, `{"run":{"new":1}, "version":2}`} {
		g := newRig(t)
		g.doc = []byte(doc)
		got, err := g.notify(g.slack, g.night(g.write(1, audit.Done)), Sent)
		errorText(t, err).has("upgrade audit")
		shown{t, got}.has("upgrade audit", "Done · Person 1")
		if string(g.doc) != doc {
			t.Errorf("%s was overwritten", doc)
		}
	}
}

func TestADamagedStateNeverMutesSlack(t *testing.T) {
	for name, damage := range map[string]func(doc string) string{
		"cut short":  func(doc string) string { return doc[:len(doc)/2] },
		"emptied":    func(string) string { return "" },
		"no version": func(string) string { return "{}" },
		"wrong type": func(string) string { return `{"version":1,"run":"x"}` },
		"a digit":    func(doc string) string { return strings.Replace(doc, `"run":2`, `"run":6`, 1) },
		"version":    func(doc string) string { return strings.Replace(doc, `"version":1`, `"version":3`, 1) },
		"a digit in a state of the first release": func(string) string { return `{"version":1,"run":2,"journal":902}` },
	} {
		t.Run(name, func(t *testing.T) {
			g := newRig(t)
			g.sent(g.write(8, audit.Done))
			g.kept(appear(policy.High, 1, 1))
			g.doc = []byte(damage(string(g.doc)))
			errorText(t, Check(g)).has("damaged")
			got, err := g.notify(g.slack, g.night(g.write(9, audit.Done)), Sent)
			errorText(t, err).has("damaged")
			shown{t, got}.has("damaged", "High · Person 1", "Done · Person 9")
			g.quiet()
		})
	}
}

func TestStateIsBounded(t *testing.T) {
	g := newRig(t)
	for n := range 120 {
		g.kept(appear(policy.High, 50*n, 50*n+49), resolve(45), g.write(n, audit.Done))
		g.kept(failed("a"), func(r *audit.Result) { r.Run.Scope.Pages = []policy.ID{holder(n).Holder} })
	}
	if len(g.doc) > 100_000 {
		t.Errorf("the state has %d bytes", len(g.doc))
	}
	g.sent().has("*New findings* (600)", "*Resolved* (5400)", "*Earlier trouble* (120)", "*Writes to Meta* (120)",
		"`audit restore 239 --yes`", "`audit restore 41 --yes`", "`audit restore RUN --yes` for 20 more runs between 1 and 39")
}
