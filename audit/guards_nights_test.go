package audit_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// slipWorld has Cy on 30 Pages, and a policy that has just lost them.
func slipWorld(t *testing.T, options string) *world {
	t.Helper()
	w := newWorld(t, discovering+"revoke: {enabled: true, discovered: true, "+options+"}")
	for id := 13; id <= 40; id++ {
		w.AddPage("1", staffedPage(sandbox.ID(fmt.Sprint(id))))
	}
	w.run()
	w.edit(`"23"`, `"77"`)
	return w
}

func (w *world) breakPages(first, last int) {
	for id := first; id <= last; id++ {
		w.breakPage(sandbox.ID(fmt.Sprint(id)), sandbox.Fault{Code: 10})
	}
}

func TestCapsCountThePagesThatAreUnread(t *testing.T) {
	t.Parallel()
	for options, says := range map[string]string{
		"max_percent: 100":                  "30 changes would exceed the cap of 10",
		"max_percent: 100, after: 1d":       "30 changes would exceed the cap of 10",
		"max_changes: 100, max_percent: 24": "30 changes would exceed 24% of the 120 assignments",
	} {
		t.Run(options, func(t *testing.T) {
			w := slipWorld(t, options)
			w.breakPages(19, 40)
			w.revoke()
			w.wait(day)
			r := w.revoke()
			equal(t, "writes", w.Stats().WriteCalls, 0)
			for _, part := range list(says, "--max-changes 30", "counts 22", "Page19 (19)", "Page40 (40)") {
				contains(t, r.Actions[0].Reason, part)
			}
			equal(t, "the way out", w.runWith(t.Context(), audit.Writes{Revoke: true, MaxChanges: new(30)}).Run.Counts.Actions[audit.Done], 8)
		})
	}
}

func TestCapsDoNotCountWhatWasAlreadyRemoved(t *testing.T) {
	w := slipWorld(t, "max_percent: 100")
	w.runWith(t.Context(), audit.Writes{Revoke: true, MaxChanges: new(30)})
	w.breakPages(12, 40)
	w.grant("11", mal, "ANALYZE")
	equal(t, "actions", actions(w.revoke()), list("11 24 done"))
}

func TestAReviewsCapsCountThePagesThatAreUnread(t *testing.T) {
	w := newWorld(t, basePolicy+revoking("max_changes: 1"))
	file := returned(w.run(), "11 23 revoke Ada", "12 23 revoke Ada")
	w.breakPages(12, 12)
	equal(t, "guard", w.review(file, true).Actions[0].Guard, audit.GuardMaxChanges)
}

func TestAStrangerDoesNotCountAsAnAdminWhoStays(t *testing.T) {
	w := newWorld(t, `
businesses: [{id: "1"}]
pages: [{id: "11"}]
allow: [{who: ["90", "23"], tasks: MANAGE}, {who: "21", tasks: MANAGE, until: 2026-05-31}]
`+revoking("after: 3d"))
	w.grant("11", ben, "")
	w.revoke()
	w.wait(3 * day)
	w.grant("11", mal, "MANAGE")
	equal(t, "actions", actions(w.revoke()), list("11 21 held min_admins", "11 24 held min_admins"))
	w.edit("after: 3d", `after: 3d, protect: ["24"]`)
	equal(t, "a protected one does", actions(w.revoke()), list("11 21 done", "11 24 held protect"))
}

func TestAnEarlierAddressHoldsARemoval(t *testing.T) {
	t.Parallel()
	for guard, text := range map[string]string{
		"protect":         basePolicy + revoking("protect: [mal@example.com]"),
		"earlier_address": basePolicy + "  - {who: mal@example.com, tasks: MODERATE}\n" + revokeOn,
	} {
		t.Run(guard, func(t *testing.T) {
			w := newWorld(t, text)
			w.grant("11", mal, "MODERATE")
			w.run()
			for _, name := range list("Mallory", "Malin", "Malin") {
				w.SetUser("1", person(mal, name))
				r := w.revoke()
				equal(t, "actions", actions(r), list("11 24 held "+guard))
				contains(t, r.Actions[0].Reason, "mal@example.com, which was the holder's address; it is now "+strings.ToLower(name))
				equal(t, "a warning", strings.Contains(fmt.Sprint(r.Run.Warnings), "names mal@example.com, but nobody"), guard == "protect")
			}
			w.edit("mal@example.com", "ada@example.com")
			equal(t, "once the policy lets go", actions(w.revoke()), list("11 24 done"))
		})
	}
}

func TestAnEarlierAddressShieldsOnlyWhatItIsAllowed(t *testing.T) {
	w := newWorld(t, basePolicy+"  - {who: cy@example.com, tasks: ANALYZE}\n"+revokeOn)
	w.run()
	w.SetUser("1", person(cy, "Cyrus"))
	w.grant("11", cy, "ANALYZE MANAGE")
	equal(t, "actions", actions(w.revoke()), list("11 23 done"))
}

func TestASelfFromAnotherTokenIsNotTrusted(t *testing.T) {
	t.Parallel()
	for name, afresh := range map[string]func(*world){
		"changed":         func(w *world) { w.edit(`self: "21"`, `self: "90"`) },
		"one run without": func(w *world) { w.edit(`, self: "21"`, ""); w.run(); w.edit(`{id: "1"`, `{id: "1", self: "21"`) },
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, strings.Replace(basePolicy, `{id: "1"`, `{id: "1", self: "21"`, 1)+revokeOn)
			w.run()
			w.Configure(func(o *sandbox.Options) { o.Me = sandbox.MeUnmappable })
			w.grant("11", mal, "MANAGE")
			for range 2 {
				r := w.revoke()
				equal(t, "actions", actions(r), list("11 24 held self"))
				contains(t, r.Actions[0].Reason, "Change self, or run once without it")
			}
			equal(t, "a review", w.review(returned(w.run(), "11 24 revoke Ada"), true).Actions[0].Guard, "self")
			afresh(w)
			equal(t, "afresh", actions(w.revoke()), list("11 24 done"))
		})
	}
}

func TestSelfOutlastsANightOnWhichMeDoesNotAnswer(t *testing.T) {
	w := newWorld(t, strings.Replace(basePolicy, `{id: "1"`, `{id: "1", self: "90"`, 1)+revokeOn)
	w.run()
	w.Inject(sandbox.Fault{Object: "me", Edge: sandbox.EdgeNode, Code: 10})
	w.grant("11", mal, "MANAGE")
	equal(t, "the same token", actions(w.revoke()), list("11 24 done"))
	w.useToken(w.AddToken("1"))
	w.grant("11", mal, "MANAGE")
	equal(t, "another", actions(w.revoke()), list("11 24 held self"))
}

func TestAWrongClockWritesResolvesAndStartsNothing(t *testing.T) {
	t.Parallel()
	for _, ahead := range []time.Duration{61 * time.Minute, -400 * day} {
		w := startWorld(t, company(), basePolicy+revokeOn)
		w.auditor.Now = nil
		setClock := func(d time.Duration) { w.Configure(func(o *sandbox.Options) { o.ClockAhead = d }) }
		w.grant("12", mal, "ANALYZE")
		removal := w.revoke()
		w.grant("11", mal, "ANALYZE")

		setClock(ahead)
		r := w.revoke()
		equal(t, "status", r.Run.Status, audit.RunPartial)
		equal(t, "told", findings(r.Findings), list("11 24 unlisted new"))
		equal(t, "no clock", len(r.Findings[0].Since), 0)
		equal(t, "not resolved", findings(r.Unchecked), list("12 24 unlisted open"))
		equal(t, "actions", actions(r), list("11 24 held clock"))
		equal(t, "a review", w.review(returned(r, "11 23 revoke Ada"), true).Actions[0].Guard, "clock")
		undone := w.restore(removal.Run.ID)
		equal(t, "a restore only warns", undone.Run.Complete && len(undone.Run.Warnings) == 1, true)
		equal(t, "by Meta's time", (time.Until(undone.Actions[0].Sent)-ahead).Abs() < time.Minute, true)

		w.auditor.Now = time.Now
		equal(t, "a caller's own clock", w.run().Run.Complete, true)
		w.auditor.Now = nil
		setClock(59 * time.Minute)
		equal(t, "within the hour", w.run().Run.Complete, true)
		w.Configure(func(o *sandbox.Options) { o.OmitDate = true })
		equal(t, "no Date", w.run().Run.Complete, true)
	}
}

func TestAStoredTimeInTheFutureCountsAsNow(t *testing.T) {
	w := newWorld(t, basePolicy+revoking("after: 3d"))
	w.grant("12", mal, "ANALYZE")
	w.run()
	w.wait(400 * day)
	w.grant("11", mal, "ANALYZE")
	w.restore(w.revoke().Run.ID)
	w.wait(-399 * day)
	equal(t, "due", brief(w.revoke().Actions, func(a audit.Action) string { return a.Due.Sub(w.now).String() }), list("72h0m0s", "168h0m0s"))
	w.wait(7 * day)
	equal(t, "actions", actions(w.revoke()), list("11 24 done", "12 24 done"))
}

func TestAnUnknownIdentityThatBecomesRevocableIsWorse(t *testing.T) {
	w := newWorld(t, basePolicy+"  - {who: ada@example.com, tasks: ANALYZE}")
	w.SetUser("1", sandbox.User{ID: mal})
	w.grant("11", mal, "ANALYZE")
	w.run()
	w.SetUser("1", person(mal, "Mal"))
	equal(t, "worse", w.run().Findings[0].Worse, true)
}

func TestWritesThatCouldNotBeRecordedAreReturned(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.grant("11", mal, "ANALYZE")
	w.grant("12", mal, "ANALYZE")
	w.auditor.History = noOutcomes{w.store}
	r, err := w.auditor.Run(t.Context(), w.parsed(), audit.Scope{}, audit.Writes{Revoke: true})
	equal(t, "error", errors.Is(err, errFull), true)
	equal(t, "actions", actions(r), list("11 24 done", "12 24 held stopped"))
}
