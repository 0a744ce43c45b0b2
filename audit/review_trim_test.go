package audit_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

const tooMuch = "ADVERTISE ANALYZE MODERATE"

// outgrown is a world in whose run 1 Cy has more than ANALYZE on Page 11.
func outgrown(t *testing.T, policyText string) (*world, *audit.Result) {
	t.Helper()
	w := newWorld(t, policyText)
	w.grant("11", cy, tooMuch)
	return w, w.run()
}

func (w *world) proves(off *audit.SignOff, outcome audit.Outcome, proof string) {
	w.t.Helper()
	equal(w.t, "outcome", decided(off)[0].Outcome, outcome)
	contains(w.t, decided(off)[0].Proof, proof)
}

func TestATrimIsReadBackUndoneAndThenSpent(t *testing.T) {
	w, r := outgrown(t, basePolicy+revoking("after: 30d"))
	file := returned(r, "11 23 Trim Ada")
	w.proves(w.review(file, false), audit.Outstanding, "Not trimmed yet")
	off := w.review(file, true)
	w.proves(off, audit.Trimmed, "Trimmed by run 2; the read-back")
	w.holds("11", cy, "ANALYZE")
	equal(t, "the policy agrees", decided(off)[0].PolicyNote, "")

	w.restore(off.Removal.ID)
	w.wait(30 * day)
	w.proves(w.review(file, true), audit.Outstanding, "changed since run 1")
	w.holds("11", cy, tooMuch)
}

func TestATrimByHandIsProvenAndNeverTakesALaterGrant(t *testing.T) {
	w, r := outgrown(t, basePolicy+revokeOn)
	file := returned(r, "11 23 trim Ada")
	w.grant("11", cy, "ANALYZE")
	w.proves(w.review(file, true), audit.Trimmed, "Run 2 at")
	w.grant("11", cy, tooMuch)
	w.run()
	w.proves(w.review(file, true), audit.Outstanding, "changed since run 1")
	w.grant("11", cy, "")
	w.proves(w.review(file, true), audit.Removed, "by hand")
	equal(t, "writes, of which one would bring Cy back", w.Stats().WriteCalls, 0)
}

func TestATrimKeepsWhatTheReviewedRunAllowed(t *testing.T) {
	w, r := outgrown(t, basePolicy+revokeOn)
	w.policy = strings.Replace(w.policy, "tasks: ANALYZE", "tasks: MODERATE", 1)
	contains(t, decided(w.review(returned(r, "11 23 trim Ada"), true))[0].PolicyNote, "allows MODERATE today")
	w.holds("11", cy, "ANALYZE")
}

func TestGuardsHoldATrim(t *testing.T) {
	byAddress := strings.Replace(basePolicy, "allow:\n", "allow:\n  - {who: cy@example.com, tasks: [ADVERTISE, MODERATE]}\n", 1)
	for guard, c := range map[audit.Guard]struct {
		policy string
		before func(*world)
	}{
		"protect":      {basePolicy + revoking(`protect: ["23"]`), func(*world) {}},
		"max_changes":  {basePolicy + revoking("max_changes: 0"), func(*world) {}},
		"unknown_task": {basePolicy + revokeOn, func(w *world) { w.grant("11", cy, tooMuch+" MADE_UP") }},
		"restored":     {basePolicy + revokeOn, func(w *world) { w.restore(w.revoke().Run.ID) }},
		"earlier_address": {byAddress + revokeOn, func(w *world) {
			w.SetUser("1", sandbox.User{ID: cy, Name: "Cy", Email: "cy.stone@example.com"})
		}},
	} {
		t.Run(string(guard), func(t *testing.T) {
			w, _ := outgrown(t, c.policy)
			c.before(w)
			file := returned(w.run(), "11 23 trim Ada")
			w.ResetStats()
			w.proves(w.review(file, true), audit.Outstanding, "The trim is held in run")
			equal(t, "guard", w.review(file, true).Actions[0].Guard, guard)
			equal(t, "writes", w.Stats().WriteCalls, 0)
		})
	}
}

func TestATrimAgainstAnotherWordIsDisputed(t *testing.T) {
	w, r := outgrown(t, basePolicy+revokeOn)
	for _, word := range list("keep", "revoke") {
		equal(t, word, outcomes(w.review(returned(r, "11 23 trim Ada", "11 23 "+word+" Ben"), true)), list("11 23 disputed"))
	}
	w.holds("11", cy, tooMuch)
}

func TestAnOldFileNeverTakesMoreThanItSays(t *testing.T) {
	w, r := outgrown(t, basePolicy+revokeOn)
	trim := returned(r, "11 23 trim Ada")
	w.review(trim, false)
	w.review(returned(r, "11 23 revoke Ada"), false)
	w.proves(w.review(trim, true), audit.Outstanding, "this file says trim")
	w.holds("11", cy, tooMuch)
}

func TestANewerReviewHasTheLastWordOnATrim(t *testing.T) {
	for _, c := range []struct {
		older, newer, left string
		outcome            audit.Outcome
	}{
		{"revoke", "trim", "ANALYZE MODERATE", audit.Trimmed},
		{"trim", "trim", "ANALYZE MODERATE", audit.Trimmed},
		{"trim", "revoke", "", audit.Removed},
		{"trim", "keep", tooMuch, audit.Kept},
	} {
		t.Run(c.older+" then "+c.newer, func(t *testing.T) {
			w, r := outgrown(t, basePolicy+revokeOn)
			w.policy = strings.Replace(w.policy, "tasks: ANALYZE", "tasks: [ANALYZE, MODERATE]", 1)
			older, newer := returned(r, "11 23 "+c.older+" Ada"), returned(w.run(), "11 23 "+c.newer+" Ben")
			w.review(newer, false)
			contains(t, decided(w.review(older, true))[0].Proof, "newer run 2")
			w.holds("11", cy, tooMuch)
			w.review(newer, true)
			equal(t, "the older row", decided(w.review(older, true))[0].Outcome, c.outcome)
			w.holds("11", cy, c.left)
		})
	}
}

func TestWordsThatAreAndAreNotDecisions(t *testing.T) {
	w, _ := outgrown(t, basePolicy)
	w.grant("12", mal, "ANALYZE")
	r := w.run()
	for word, want := range map[string]audit.Choice{
		"Revoked": audit.Revoke, "REMOVED": audit.Revoke, "Remove access": audit.Revoke, "Retain": audit.Keep, "Kept.": audit.Keep, "Trimmed": audit.Trim,
	} {
		file := returned(r, "11 23 "+strings.ReplaceAll(word, " ", "")+" Ada")
		file.Answers[0].Decision = word
		equal(t, word, decided(w.review(file, false))[0].Choice, want)
	}
	for line, reason := range map[string]string{
		"11 23 Check": "check is not a decision", "11 23 yes": "unclear decision", "11 23 access": "unclear decision",
		"12 23 trim": "a trim would take none", "12 24 trim": "a trim would leave none",
	} {
		_, _, err := w.auditor.Review(t.Context(), w.parsed(), returned(r, line), "Ada", audit.Writes{})
		if !errors.Is(err, audit.ErrInput) || !strings.Contains(err.Error(), reason) {
			t.Errorf("%s: %v", line, err)
		}
	}
}

// advice is about Cy.
func advice(r *audit.Result, page string) string {
	for row := range r.Rows() {
		if string(row.Page.ID) == page && row.Access.ID == "23" {
			return fmt.Sprint(row.Recommendation, row.Remaining)
		}
	}
	return ""
}

func TestATrimLeavesNoTaskThatNoRuleAllows(t *testing.T) {
	w := newWorld(t, basePolicy)
	w.grant("11", cy, "ANALYZE MODERATE NEW_THING")
	w.grant("12", cy, "MODERATE NEW_THING")
	r := w.run()
	equal(t, "advice", list(advice(r, "11"), advice(r, "12")), list("trim[ANALYZE]", "revoke[]"))
}

func TestAnUncheckedFindingIsNeverAdvisedToStay(t *testing.T) {
	w, _ := outgrown(t, basePolicy)
	w.policy += "roster: {}\n"
	w.staff("cy@example.com,Terminated")
	w.run()
	w.staff()
	r := w.run()
	equal(t, "a leaver whose row is gone", list(advice(r, "11"), advice(r, "12")), list("check[]", "check[]"))
}

func TestAKeepThatComesTooLateIsNotToldAsKept(t *testing.T) {
	for first, outcome := range map[string]audit.Outcome{"11 23 revoke Ada": audit.Removed, "11 23 trim Ada": audit.Trimmed, "11 23 revoke Ben": audit.Removed} {
		t.Run(first, func(t *testing.T) {
			w, r := outgrown(t, basePolicy+revokeOn)
			removal := w.review(returned(r, first), true).Removal
			keep := returned(r, "11 23 keep Ada")
			w.proves(w.review(keep, true), outcome, "audit restore 2 --yes --mark "+removal.Mark+" --user 23 --page 11")
			w.restore(removal.ID)
			if outcome = audit.Kept; strings.HasSuffix(first, "Ben") {
				outcome = audit.Disputed
			}
			w.proves(w.review(keep, true), outcome, "showed the holder with ADVERTISE")
			w.holds("11", cy, tooMuch)
		})
	}
}

func TestALateKeepTellsWhatIsSoNow(t *testing.T) {
	w, r := outgrown(t, basePolicy+revokeOn)
	w.review(returned(r, "11 23 trim Ada"), false)
	w.revoke()
	keep := returned(r, "11 23 keep Ada")
	w.proves(w.review(keep, false), audit.Trimmed, "Run 2 has already trimmed")
	w.grant("11", cy, "MANAGE")
	w.run()
	w.proves(w.review(keep, false), audit.Kept, "showed the holder with MANAGE")
	w.grant("11", cy, "")
	w.run()
	w.proves(w.review(keep, false), audit.Removed, "removed by hand")
}

func TestALateKeepDoesNotCountOnARestoreThatWasKilled(t *testing.T) {
	w, r := outgrown(t, basePolicy+revokeOn)
	removal := w.review(returned(r, "11 23 revoke Ada"), true).Removal
	w.auditor.History = noOutcomes{w.store}
	_, err := w.auditor.Restore(t.Context(), audit.Undo{Run: removal.ID, Confirmed: true})
	equal(t, "the restore dies", errors.Is(err, errFull), true)

	w.auditor.History = w.store
	keep := returned(r, "11 23 keep Ada")
	w.proves(w.review(keep, false), audit.Removed, "Run 3 may have changed the access")
	w.run()
	w.proves(w.review(keep, false), audit.Kept, "showed the holder with ADVERTISE")
}

func TestALateKeepIsKeptWhereATrimTookOnlyALaterGrant(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	r := w.run()
	w.review(returned(r, "11 23 revoke Ada"), false)
	w.grant("11", cy, tooMuch)
	w.revoke()
	w.proves(w.review(returned(r, "11 23 keep Ada"), false), audit.Kept, "showed the holder with ANALYZE")
}

func TestAReviewThatRemovesTellsALateKeepOnce(t *testing.T) {
	w, r := outgrown(t, basePolicy+revokeOn)
	w.review(returned(r, "11 23 trim Ada"), true)
	off := w.review(returned(r, "11 23 keep Ada", "12 23 revoke Ada"), true)
	equal(t, "outcomes", outcomes(off), list("11 23 trimmed", "12 23 removed"))
	equal(t, "told", strings.Count(decided(off)[0].Proof, "has already trimmed"), 1)
}
