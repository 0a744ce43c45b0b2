package alert

import (
	"errors"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/internal/slack"
	"github.com/pageaudit/pageaudit/policy"
)

func TestFindingsAlertOnce(t *testing.T) {
	g := newRig(t)
	g.quiet()
	g.sent(appear(policy.Medium, 1, 1)).has("1 new finding", "The audit of 12 Pages has 1 finding", "80 assignments",
		"Medium · Person 1 (1001) has Ads on Acme UK (200), which the policy does not allow.", "Run 2", g.results[1].Run.Digest)
	g.quiet()
	g.sent(worsen).has("got worse", "Critical", "has full control of Acme UK")
	g.quiet()
	g.sent(resolve(1)).has("1 finding resolved", "All clear").lacks("Came and went")
	g.quiet()
	if g.lookups != 0 || len(g.doc) > 50 {
		t.Errorf("ordinary nights made %d look-ups and left %s", g.lookups, g.doc)
	}
}

func TestSameRunTwice(t *testing.T) {
	g := newRig(t)
	g.sent(appear(policy.High, 1, 1), partial("a"))
	if _, err := g.notify(g.slack, g.results[0], Quiet); err != nil {
		t.Fatal(err)
	}
}

func TestMinSeverity(t *testing.T) {
	g := newRig(t)
	g.rules = policy.Alerts{MinSeverity: policy.High, RemindAfter: day}
	g.quiet(appear(policy.Medium, 1, 2))
	g.quiet(resolve(1))
	g.sent(appear(policy.High, 3, 3)).has("Person 3").lacks("Person 2")
	g.sent(worsen).has("Person 2")
}

func TestWaitingNewsStaysTrue(t *testing.T) {
	for name, play := range map[string]func(*rig){
		"new, then resolved": func(g *rig) {
			g.kept(appear(policy.High, 1, 1))
			g.sent(resolve(1)).has("Came and went", "news since run 1").lacks("New findings")
		},
		"more come and go than are kept": func(g *rig) {
			g.kept(appear(policy.High, 1, 500))
			g.kept(resolve(498))
			g.sent().has("*New findings* (2)", "Person 499", "Person 500", "*Resolved* (498)", "and 488 more")
		},
		"the worst survive": func(g *rig) {
			g.kept(appear(policy.Low, 1, 100))
			g.kept(appear(policy.Critical, 101, 101))
			g.sent(appear(policy.Low, 102, 200)).has("*New findings* (200)\n• Critical · Person 101", "and 190 more")
		},
		"new, then worse": func(g *rig) {
			g.kept(appear(policy.Medium, 1, 1))
			g.sent(worsen).has("*New findings* (1)", "Critical").lacks("got worse", "Medium")
		},
		"worse, then resolved": func(g *rig) {
			g.sent(appear(policy.Medium, 1, 1))
			g.kept(worsen)
			g.sent(resolve(1)).has("Resolved").lacks("got worse", "Came and went")
		},
		"resolved, then back": func(g *rig) {
			g.sent(appear(policy.Medium, 1, 1))
			g.kept(resolve(1))
			g.sent(appear(policy.Medium, 1, 1)).has("New findings").lacks("Resolved")
		},
		"recovered, then failed": func(g *rig) {
			g.kept(failed("a"))
			g.kept()
			g.sent(failed("b")).has("problem a", "problem b").lacks("Recovered")
			g.sent()
		},
		"exception extended": func(g *rig) {
			g.kept(exception(9, firstNight.Add(3*day)))
			g.quiet(exception(9, firstNight.Add(90*day)))
		},
	} {
		t.Run(name, func(t *testing.T) {
			g := newRig(t)
			play(g)
			g.quiet()
		})
	}
}

func TestUndeliveredNewsGoesOutNextRun(t *testing.T) {
	g := newRig(t)
	g.server.InjectSlack(sandbox.SlackFault{Times: slack.MaxTries})
	_, err := g.notify(g.slack, g.night(appear(policy.High, 1, 1), g.write(2, audit.Done), token(firstNight.Add(9*day))), Kept)
	errorText(t, err).has("not delivered", "503")
	g.sent(token(firstNight.Add(9*day))).has("Person 1", "audit restore 1 --yes", "AUDIT_META_TOKEN")
	g.quiet()
}

func TestCatchUp(t *testing.T) {
	g := newRig(t)
	g.night(appear(policy.High, 1, 1))
	g.night(trouble(audit.RunInterrupted, ""), g.write(2, audit.Unverified))
	g.night(trouble(audit.RunInterrupted, ""), kind(audit.KindReview))
	g.damaged = g.night().Run.ID
	g.sent().has("Person 1", "Run 2 (2027-01-02 03:00 UTC) was interrupted", "audit restore 2 --yes", "Run 4 cannot be read", "Recovered").lacks("Run 3")
	g.quiet()
}

func TestFullDiskStillAlerts(t *testing.T) {
	g := newRig(t)
	g.saveFault = errors.New("disk full")
	_, err := g.notify(g.slack, g.night(failed("a")), Sent)
	errorText(t, err).has("disk full")
}

func TestHealth(t *testing.T) {
	g := newRig(t)
	g.sent(failed("a")).has("audit failed", "no Page was checked", "problem a; run: audit doctor").lacks("Earlier")
	g.sent(failed("a"))
	g.sent(partial("a")).has("is partial", "problem a").lacks("Recovered")
	g.quiet(partial("a"))
	g.sent(partial("b")).has("problem b")
	g.quiet(kind(audit.KindReview))
	g.quiet(kind(audit.KindRestore), failed("c"))
	g.quiet(partial("b"))
	g.sent().has("audit has recovered")
	g.quiet()
}

func TestScopesKeepTheirOwnHealth(t *testing.T) {
	g := newRig(t)
	g.sent(partial("a"))
	g.quiet(scoped)
	g.quiet(scoped, partial("a"))
	g.sent(scoped, partial("b")).has("Scoped run 4")
	g.quiet(partial("a"))
	g.quiet(scoped, partial("b"))
	g.sent(scoped).has("of a scope has recovered").lacks("audit has recovered")
	g.quiet(partial("a"))
	g.sent().has("audit has recovered")
	g.sent(scoped, failed("c"))
	g.quiet()
}

func TestExceptions(t *testing.T) {
	g := newRig(t)
	ends := firstNight.Add(8 * day)
	g.quiet(exception(9, ends), exception(10, firstNight.Add(-day)), exception(11, time.Time{}))
	g.sent(exception(9, ends)).has("Last day 2027-01-08 · 1004 on Acme UK (200): Ads (policy line 9). Reason: Winter campaign")
	g.sent(failed("a"))
	g.sent(exception(30, ends)).lacks("Last day")
	g.sent(exception(30, ends.Add(day))).has("Last day 2027-01-09")
	g.now = ends.Add(day)
	g.quiet(exception(30, ends.Add(day)))
	shown{t, string(g.doc)}.lacks("warned")
}

func TestTokenExpiry(t *testing.T) {
	g := newRig(t)
	expiring := token(firstNight.Add(15 * day))
	g.quiet(expiring)
	g.sent(expiring).has("*Tokens that expire soon* (1)", "AUDIT_META_TOKEN", "within 14 days, on 2027-01-16")
	g.rules.RemindAfter = 7 * day
	g.sent(expiring, appear(policy.Low, 1, 1)).lacks("Tokens")
	for range 6 {
		g.quiet(expiring)
	}
	g.sent(expiring).has("Reminder", "within 6 days")
	g.quiet(expiring)
	g.quiet(expiring)
	g.sent(expiring).has("within 3 days")
	g.quiet(expiring)
}

func TestCap(t *testing.T) {
	g := newRig(t)
	capped := held(audit.GuardMaxChanges, time.Time{})
	g.quiet(held("protect", time.Time{}))
	g.sent(capped, capped).has("held 2 changes. max_changes: use --max-changes.")
	g.quiet(scoped)
	g.sent(failed("a"))
	g.sent(capped).lacks("cap")
	g.quiet()
	g.sent(held(audit.GuardMaxPercent, time.Time{})).has("held 1 change. max_percent")
}

func TestWrites(t *testing.T) {
	g := newRig(t)
	g.rules.MinSeverity = policy.Critical
	g.kept(g.write(1, audit.Done), g.write(2, audit.Failed))
	g.sent(kind(audit.KindReview), g.write(3, audit.Unverified)).has(
		"Done · Person 1 (1001) was removed from Acme UK (200), losing Ads (run 1).\n",
		"Failed · Person 2 (1002) was to be removed from Acme UK (200), losing Ads (run 1). Meta said no.",
		"Unverified · Person 3", "To undo: `audit restore 2 --yes`\n`audit restore 1 --yes`")
	g.journal[2].Record++
	g.quiet()
	g.journal[2].Record, g.journal[2].Status, g.record = 8, audit.Done, 8
	g.sent().has("Now known: done · Person 3", "audit restore 2 --yes").lacks("Person 1")
	g.sent(kind(audit.KindRestore), g.write(1, audit.Done)).has("got back Ads").lacks("--yes")
	g.quiet()
}

func TestFateOfAFinding(t *testing.T) {
	g := newRig(t)
	g.sent(appear(policy.High, 1, 3), held("grace", firstNight.Add(3*day)), func(r *audit.Result) { r.Findings[1].Fixed = true }).has(
		"(1001) has Ads on Acme UK (200), which the policy does not allow. Due for revocation after 2027-01-04 03:00 UTC.",
		"(1002) has Ads on Acme UK (200), which the policy does not allow. Revoked by run 1.",
		"(1003) has Ads on Acme UK (200), which the policy does not allow.\n")
}

func TestReminders(t *testing.T) {
	g := newRig(t)
	g.rules.RemindAfter = 2 * day
	g.sent(appear(policy.High, 1, 1))
	g.quiet()
	g.now = g.now.Add(-20 * time.Second)
	g.sent(appear(policy.Low, 2, 2)).has("*Reminder: still open* (1)", "Open since 2027-01-01")
	g.quiet()
	g.quiet(scoped)
	g.sent().has("findings still open", "*Reminder: still open* (2)")
	g.rules.RemindAfter = 0
	g.now = g.now.Add(400 * day)
	g.quiet()

	g = newRig(t)
	g.rules.RemindAfter = 2 * day
	g.sent(partial("a"))
	g.quiet(partial("a"))
	g.kept(partial("a"))
	g.sent(partial("a")).has("Reminder: partial since 2027-01-01", "problem a")
	g.quiet(partial("a"))
}
