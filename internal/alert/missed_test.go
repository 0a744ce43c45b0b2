package alert

import (
	"slices"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

func ease(r *audit.Result) {
	f := &r.Findings[0]
	f.Severity, f.Tasks = policy.Medium, []policy.Task{"ADVERTISE"}
}

func TestSlackHearsTheWorstStateThatItMissed(t *testing.T) {
	const worst = "In an earlier run it was critical, with Full control."
	for name, after := range map[string][][]edit{
		"eased":                    {{ease}},
		"eased for two nights":     {{ease}, {}},
		"eased, then resolved":     {{ease}, {resolve(1)}},
		"resolved, then new again": {{resolve(1)}, {appear(policy.Low, 1, 1)}},
	} {
		t.Run(name, func(t *testing.T) {
			g := newRig(t)
			g.rules.MinSeverity = policy.Medium
			g.sent(appear(policy.Medium, 1, 1))
			g.kept(worsen)
			for _, edits := range after[:len(after)-1] {
				g.kept(edits...)
			}
			g.sent(after[len(after)-1]...).has(worst)
		})
	}
}

func TestSlackHearsThatARequestWasAcceptedMeanwhile(t *testing.T) {
	const had = "In an earlier run the partner had access"
	status := func(status string) edit {
		return func(r *audit.Result) { r.Findings[0].Kind, r.Findings[0].Status = policy.Partner, status }
	}
	asks := status("CLIENT_RESPONSE_PENDING")
	rests := func(r *audit.Result) {
		r.Accepted, r.Findings = r.Findings, nil
		r.Accepted[0].State = audit.New
	}
	for name, after := range map[string][][]edit{
		"pending again":            {{asks}},
		"pending for two nights":   {{asks}, {}},
		"pending, then withdrawn":  {{asks}, {resolve(1)}},
		"pending, then let rest":   {{asks}, {rests}},
		"removed, then asks again": {{resolve(1)}, {appear(policy.Medium, 1, 1), asks}},
	} {
		t.Run(name, func(t *testing.T) {
			g := newRig(t)
			g.kept(appear(policy.Medium, 1, 1), asks)
			g.sent().lacks(had)
			g.kept(status("CONFIRMED"), func(r *audit.Result) { r.Findings[0].Worse = true })
			for _, edits := range after[:len(after)-1] {
				g.kept(edits...)
			}
			g.sent(after[len(after)-1]...).has(had)
		})
	}
}

func TestAPartialRunDoesNotHideANewCriticalFinding(t *testing.T) {
	newRig(t).sent(partial("a"), appear(policy.Critical, 1, 1), appear(policy.High, 2, 2)).has("is partial, with 1 new critical finding")
}

func TestUncheckedFindingsAreRemindedOf(t *testing.T) {
	g := newRig(t)
	g.rules.RemindAfter = 2 * day
	g.sent(appear(policy.Medium, 1, 1))
	open := g.open
	unchecked := func(r *audit.Result) { r.Findings, r.Unchecked = nil, open }
	g.quiet(unchecked)
	g.sent(unchecked).has("Reminder: still open", "Person 1", "could not be checked again")
}

func TestAWrongClockStopsNoReminder(t *testing.T) {
	for name, skew := range map[string]edit{
		"noticed":     func(r *audit.Result) { r.Run.ClockSkew = -400 * 24 * 3600 },
		"not noticed": func(*audit.Result) {},
	} {
		t.Run(name, func(t *testing.T) {
			g := newRig(t)
			g.rules.RemindAfter = 2 * day
			g.sent(appear(policy.Medium, 1, 1))
			g.now = g.now.Add(400 * day)
			g.sent(skew, partial("clock"))
			g.now = g.now.Add(-401 * day)
			g.sent()
			heard := ""
			for range 2 {
				_, _ = Notify(t.Context(), g, g.slack, g.night(), g.rules, g.now)
				heard = g.server.Messages()[len(g.server.Messages())-1].Text
			}
			shown{t, heard}.has("Reminder: still open")
		})
	}
}

func TestARestoreNamesItsDeadline(t *testing.T) {
	g := newRig(t)
	due := func(*audit.Result) { g.journal[0].Due = time.Date(2027, 1, 8, 3, 0, 0, 0, time.UTC) }
	g.sent(kind(audit.KindRestore), g.write(1, audit.Done), due).has("revoked again after 2027-01-08 03:00 UTC")
}

func TestWhatTheFirstReleaseKeptHidesNoIntruder(t *testing.T) {
	g := newRig(t)
	g.sent(appear(policy.Low, 1, 1))
	items := slices.Repeat([]item{{Severity: policy.Critical, Text: "Critical · Somebody known."}}, 12)
	items[0] = item{Key: accessKey(holder(7)), Severity: policy.Critical, Text: "Critical · Person 7 holds MANAGE. Came and went since the last message."}
	st := state{Version: 1, Run: 1, Pending: pending{From: 1, Resolved: list{Count: 12, Items: items}}}
	if err := st.save(g); err != nil {
		t.Fatal(err)
	}
	g.open = nil
	g.kept(appear(policy.High, 8, 8))
	g.sent(resolve(1), appear(policy.Low, 7, 7)).has("*Resolved* (12)\n• High · Person 8", "Critical · Person 7 (1007) has", "it was critical")
}

func TestASentenceThatHoldsForAllPagesIsSaidOnce(t *testing.T) {
	g := newRig(t)
	g.kept(stranger(1, 2, "MANAGE"))
	g.kept(ease)
	g.sent(resolve(2)).has("Shop 1. Came and went before this message. In an earlier run it was critical, with Full control (on 1 of them).")
}

func TestAFailedRunThatDiedBeforeItsAlertStillTellsWhatWasDropped(t *testing.T) {
	g := newRig(t)
	g.quiet()
	g.night(failed("a"), func(r *audit.Result) {
		r.Dropped = []audit.Dropped{{Business: "1", Page: "200", PageName: "Outlet", What: "page"}}
	})
	g.sent().has("No longer audited", "Outlet")
}
