package audit_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/policy"
)

// history gives one holder's stretches on Page 11 as "TASKS from last until".
func (w *world) history(user sandbox.ID, until time.Time) (lines []string) {
	w.t.Helper()
	all, _, err := audit.Stretches(w.store, audit.Scope{Pages: []policy.ID{"11"}}, until)
	must(w.t, err)
	for _, s := range all {
		if string(s.Holder) == string(user) {
			lines = append(lines, fmt.Sprint(s.Tasks, " ", s.From.Run, " ", s.LastSeen.Run, " ", s.Until.Run))
		}
	}
	return lines
}

// killedAtItsWrite is a run --revoke that dies when its first write has been sent.
func (w *world) killedAtItsWrite() {
	w.t.Helper()
	w.auditor.History = noOutcomes{w.store}
	defer func() { w.auditor.History = w.store }()
	if _, err := w.auditor.Run(w.t.Context(), w.parsed(), w.scope, audit.Writes{Revoke: true}); err == nil {
		w.t.Fatal("the run made no write")
	}
}

type noOutcomes struct{ *store.Store }

func (h noOutcomes) Note(a *audit.Action) error {
	if a.Entry != 0 {
		return errFull
	}
	return h.Store.Note(a)
}

func (noOutcomes) Finish(*audit.Result, []byte, *audit.Carried) error { return errFull }

func returns(r *audit.Result) []string {
	return brief(r.Changes, func(c audit.Change) string {
		return fmt.Sprint(c.Holder, " ", c.Before, " ", c.After, " ", c.RevokedBy)
	})
}

func TestAWriteDatesTheEndOfAStretch(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.grant("11", mal, "ANALYZE")
	w.run()
	first := w.now
	w.wait(day)
	r := w.revoke()
	equal(t, "removed", w.history(mal, time.Time{}), list("[ANALYZE] 1 2 2"))
	equal(t, "that day", w.history(mal, w.now), list("[ANALYZE] 1 2 2"))
	equal(t, "the day before", w.history(mal, first), list("[ANALYZE] 1 1 0"))
	w.restore(r.Run.ID)
	w.run()
	equal(t, "restored", w.history(mal, time.Time{}), list("[ANALYZE] 1 2 2", "[ANALYZE] 3 4 0"))
	equal(t, "a bystander", w.history(cy, time.Time{}), list("[ANALYZE] 1 4 0"))
}

func TestAKilledRunStillExplainsItsWrite(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.grant("11", mal, "MANAGE")
	w.killedAtItsWrite()
	killed, used := w.now, w.policy
	equal(t, "not known to have ended", w.history(mal, time.Time{}), list("[MANAGE] 1 1 0"))

	w.wait(day)
	w.policy += "# edited"
	w.run()
	equal(t, "settled", w.history(mal, killed), list("[MANAGE] 1 1 1"))
	r, err := w.store.Result(1)
	must(t, err)
	contains(t, r.Actions[0].Reason, "unlisted: Mal holds MANAGE")
	equal(t, "address", r.Actions[0].Email, "mal@example.com")
	equal(t, "evidence", r.Evidence.Policy, "policies.yaml")
	source, err := w.store.Policy(1)
	must(t, err)
	equal(t, "policy", string(source), used)
}

func TestAWriteIsSettledAfterItsVariableWasRenamed(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.grant("11", mal, "ANALYZE")
	w.killedAtItsWrite()
	credential := w.auditor.Credential
	w.auditor.Credential = func(variable string) (string, string, error) {
		return credential(map[string]string{"AUDIT_META_TOKEN_NEW": "AUDIT_META_TOKEN"}[variable])
	}
	w.policy = strings.Replace(w.policy, `{id: "1"}`, `{id: "1", token_env: AUDIT_META_TOKEN_NEW}`, 1)
	r := w.run()
	equal(t, "settled", len(r.Settled) == 1 && r.Settled[0].Status == audit.Done, true)
	equal(t, "warnings", r.Run.Warnings, nil)
}

func TestAccessThatIsBackIsAChange(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		between func(w *world, removal audit.RunID)
		want    []string
	}{
		"granted again":    {func(w *world, _ audit.RunID) { w.grant("11", ben, "MANAGE") }, list("22 [] [MANAGE] 2")},
		"with other tasks": {func(w *world, _ audit.RunID) { w.grant("11", ben, "ANALYZE") }, list("22 [MANAGE] [ANALYZE] 2")},
		"still gone":       {func(*world, audit.RunID) {}, list("22 [MANAGE] [] 0")},
		"our own restore":  {func(w *world, removal audit.RunID) { w.restore(removal) }, nil},
		"after an audit of another Page": {func(w *world, _ audit.RunID) {
			w.scope.Pages = []policy.ID{"12"}
			w.run()
			w.scope = audit.Scope{}
			w.grant("11", ben, "MANAGE")
		}, list("22 [] [MANAGE] 2")},
		"on a Page not read whole": {func(w *world, _ audit.RunID) {
			w.grant("11", ben, "MANAGE")
			w.breakPage("11", sandbox.Fault{Kind: sandbox.WrongTotal})
		}, list("22 [] [MANAGE] 2")},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy+revokeOn)
			c.between(w, w.review(returned(w.run(), "11 22 revoke Ada"), true).Removal.ID)
			equal(t, "changes", returns(w.run()), c.want)
			equal(t, "told once", returns(w.run()), nil)
		})
	}
}

func TestARefusalIsSpent(t *testing.T) {
	t.Parallel()
	for name, carryOut := range map[string]func(*world){
		"by the review": func(*world) {},
		"by hand":       func(w *world) { w.grant("11", cy, "") },
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy+revokeOn)
			file := returned(w.run(), "11 23 revoke Ada")
			carryOut(w)
			equal(t, "proven", outcomes(w.review(file, true)), list("11 23 removed"))
			w.grant("11", cy, "ANALYZE")
			// Another row's removal makes the next review read the Page, and see the new grant.
			w.review(returned(must2(w.store.Result(1)), "11 22 revoke Ada"), true)
			w.review(file, true)
			w.run()
			w.review(file, true)
			w.holds("11", cy, "ANALYZE")
		})
	}
}

func must2[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestAKeepInANewerReviewOverrulesARefusal(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	old := returned(w.run(), "11 23 revoke Ada", "12 23 revoke Ada")
	w.review(old, false)
	w.review(returned(w.run(), "11 23 keep Ben"), false)
	off := w.review(old, true)
	equal(t, "outcomes", outcomes(off), list("11 23 kept", "12 23 removed"))
	contains(t, decided(off)[0].Proof, "Ben kept this access in the review of the newer run 2")
	w.holds("11", cy, "ANALYZE")
}

func TestAccessThatAReviewSawGoneGetsANewGrace(t *testing.T) {
	w := newWorld(t, basePolicy+revoking("after: 3d"))
	w.grant("11", mal, "ANALYZE")
	file := returned(w.run(), "11 24 revoke Ada")
	w.grant("11", mal, "")
	w.review(file, true)
	w.grant("11", mal, "ANALYZE")
	w.wait(4 * day)
	r := w.revoke()
	equal(t, "findings", findings(r.Findings), list("11 24 unlisted new"))
	equal(t, "actions", actions(r), list("11 24 held grace"))
}

func TestARestoreShieldsOnlyWhatItPutBack(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.grant("11", mal, "ANALYZE")
	w.restore(w.revoke().Run.ID)
	w.grant("11", mal, "ANALYZE MANAGE")
	w.revoke()
	w.holds("11", mal, "ANALYZE")
	equal(t, "the restored task", actions(w.revoke()), list("11 24 held restored"))

	w.grant("11", mal, "")
	w.run()
	w.grant("11", mal, "ANALYZE")
	equal(t, "a later grant of it", actions(w.revoke()), list("11 24 done"))
}

func TestAHiddenHolderIsTriedOnceWithEachToken(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.grant("11", mal, "ANALYZE")
	w.Inject(sandbox.Fault{Method: "DELETE", Code: 100, Subcode: 33})
	first := w.Env()["AUDIT_META_TOKEN"]
	for _, token := range list(first, w.AddToken("1")) {
		w.useToken(token)
		equal(t, "a new token", actions(w.revoke()), list("11 24 failed"))
		equal(t, "the same token", actions(w.revoke()), list("11 24 held no_effect"))
	}
	w.useToken(first)
	equal(t, "the first again", actions(w.revoke()), list("11 24 held no_effect"))
}

func (w *world) useToken(token string) {
	w.auditor.Credential = func(string) (string, string, error) { return token, w.Env()["AUDIT_META_APP_SECRET"], nil }
}

// counting is a History of somebody else's making: it has only the released methods.
type counting struct {
	audit.History
	loads *int
	drops bool
}

func (c counting) Result(id audit.RunID) (*audit.Result, error) {
	*c.loads++
	return c.History.Result(id)
}

func (c counting) Finish(r *audit.Result, source []byte, carried *audit.Carried) error {
	if c.drops && carried != nil {
		carried = &audit.Carried{Pages: carried.Pages, Findings: carried.Findings}
	}
	return c.History.Finish(r, source, carried)
}

func TestANightReplaysThePastOnlyIfNothingWasCarried(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.grant("11", mal, "ANALYZE")
	var loads int
	w.auditor.History = counting{w.store, &loads, true}
	w.restore(w.revoke().Run.ID)
	w.run()
	w.auditor.History = counting{w.store, &loads, false}
	for _, want := range []int{3, 0, 0} {
		loads = 0
		equal(t, "actions", actions(w.revoke()), list("11 24 held restored"))
		equal(t, "runs loaded", loads, want)
	}
}

func TestARowWithoutTasksEndsNothing(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.grant("11", mal, "ANALYZE")
	w.restore(w.revoke().Run.ID)
	w.breakPage("11", sandbox.Fault{Kind: sandbox.RowWithoutTasks})
	w.run()
	w.ClearFaults()
	equal(t, "actions", actions(w.revoke()), list("11 24 held restored"))
	equal(t, "history", w.history(mal, time.Time{}), list("[ANALYZE] 1 1 1", "[ANALYZE] 2 4 0"))
}

func TestARestoreKnownToHaveFailedShieldsNothing(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.grant("11", mal, "ANALYZE")
	removal := w.revoke().Run.ID
	w.Inject(sandbox.Fault{Method: "POST", Edge: sandbox.EdgeAssignedUsers, Kind: sandbox.Cut, Times: 1})
	equal(t, "restore", actions(w.restore(removal)), list("11 24 failed"))
	w.run()
	w.grant("11", mal, "ANALYZE")
	equal(t, "granted by hand", actions(w.revoke()), list("11 24 done"))
}

func TestAReadThatEndsInAHoldIsRemembered(t *testing.T) {
	t.Parallel()
	t.Run("before a review's write", func(t *testing.T) {
		w := newWorld(t, basePolicy+revokeOn)
		file := returned(w.run(), "11 23 revoke Ada")
		w.beforeReread(func() { w.grant("11", cy, "") })
		equal(t, "gone just in time", outcomes(w.review(file, true)), list("11 23 removed"))
		w.grant("11", cy, "ANALYZE")
		w.review(file, true)
		w.holds("11", cy, "ANALYZE")
	})
	t.Run("by a restore", func(t *testing.T) {
		w := newWorld(t, basePolicy+revokeOn)
		w.grant("11", mal, "MANAGE")
		removal := w.revoke().Run.ID
		for _, tasks := range list("ANALYZE", "") {
			w.grant("11", mal, tasks)
			equal(t, "restore", actions(w.restore(removal)), list("11 24 held changed"))
		}
	})
}

func TestATrimThatStoredOtherTasksCanComeBack(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.Configure(func(o *sandbox.Options) { o.PostAlsoStores = tasks("ADVERTISE") })
	w.grant("11", cy, "ANALYZE MODERATE")
	w.revoke()
	w.grant("11", cy, "ANALYZE MODERATE")
	equal(t, "changes", returns(w.run()), list("23 [ADVERTISE ANALYZE] [ANALYZE MODERATE] 1"))
}
