package audit_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

func TestADisputeEndsWhenWhatWasRefusedIsGone(t *testing.T) {
	for _, c := range []struct {
		name, one, other, left string
		want                   audit.Outcome
	}{
		{"removed", "keep", "revoke", "", audit.Removed},
		{"trimmed", "keep", "trim", "ANALYZE", audit.Trimmed},
		{"removed, where one asked for less", "trim", "revoke", "", audit.Removed},
		{"trimmed, where one asked for more", "trim", "revoke", "ANALYZE", audit.Disputed},
		{"still there", "keep", "revoke", tooMuch, audit.Disputed},
	} {
		t.Run(c.name, func(t *testing.T) {
			w, r := outgrown(t, basePolicy+revokeOn)
			file := returned(r, "11 23 "+c.one+" Ada", "11 23 "+c.other+" Ben")
			w.grant("11", cy, c.left)
			w.breakPage("11", sandbox.Fault{Kind: sandbox.WrongTotal})
			if w.run(); c.left == "" {
				w.proves(w.review(file, true), audit.Disputed, "hands in a correction")
			}
			w.ClearFaults()
			w.run()
			row := decided(w.review(file, true))[0]
			equal(t, "outcome", row.Outcome, c.want)
			equal(t, "the decisions stay on record", row.Choice, audit.Conflict)

			w.grant("11", cy, tooMuch)
			w.run()
			w.proves(w.review(file, true), audit.Disputed, "hands in a correction")
			equal(t, "writes", w.Stats().WriteCalls, 0)
		})
	}
}

func TestANewerKeepEndsADispute(t *testing.T) {
	w := newWorld(t, basePolicy)
	file := returned(w.run(), "11 23 keep Ada", "11 23 revoke Ben")
	w.review(returned(w.run(), "11 23 keep Ada"), false)
	w.proves(w.review(file, false), audit.Kept, "newer run 2")
}

func TestARefusalIsDroppedWithWhatThePolicyNoLongerAudits(t *testing.T) {
	const also = "also_audit: [direct, portfolio]\n"
	for name, c := range map[string]struct{ lines, old, now string }{
		"a Page taken out": {"12 23 revoke Ada", `, {id: "12"}`, ""},
		"a Page ignored":   {"12 23 revoke Ada", `{id: "12"}`, `{id: "12", ignore: Sold}`},
		"a dispute":        {"12 23 revoke Ada;12 23 keep Ben", `, {id: "12"}`, ""},
		"the own user":     {"12 90 revoke Ada", `, {id: "12"}`, ""},
		"a direct role":    {"11 71 revoke Ada", "direct, ", ""},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy+also+revokeOn)
			w.SetRoles("1", "11", []sandbox.Role{{ID: "71", Name: "Dee", Tasks: tasks("ANALYZE")}})
			file := returned(w.run(), strings.Split(c.lines, ";")...)
			w.RemovePage("1", "12")
			w.run()
			open := decided(w.review(file, false))[0]
			equal(t, "while the policy asks", open.Outcome == audit.Outstanding || open.Outcome == audit.Disputed, true)
			equal(t, "the way out is named", strings.Contains(open.Proof, "with ignore"), open.Page == "12")

			before := w.policy
			w.policy = strings.Replace(w.policy, c.old, c.now, 1)
			w.ResetStats()
			w.proves(w.review(file, true), "dropped", "Nothing was proven")
			equal(t, "requests", w.Stats().Requests, 0)
			w.policy = before
			equal(t, "when it asks again", decided(w.review(file, false))[0].Outcome, open.Outcome)
		})
	}
}

func TestAProvenRemovalStaysProvenWhenItsPageIsDropped(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	file := returned(w.run(), "12 23 revoke Ada")
	w.review(file, true)
	w.policy = strings.Replace(w.policy, `, {id: "12"}`, "", 1)
	w.proves(w.review(file, false), audit.Removed, "Removed by run 2")
}

func TestAChangeByHandIsDatedToTheFirstAuditThatSawIt(t *testing.T) {
	for name, c := range map[string]struct {
		words      []string
		first, now string
	}{
		"a removal":           {list("revoke"), "", ""},
		"a trim":              {list("trim"), "ANALYZE MODERATE", "ANALYZE MODERATE"},
		"a trim in two steps": {list("trim"), "ANALYZE MODERATE", "ANALYZE"},
		"before a keep":       {list("revoke", "keep"), "", ""},
	} {
		t.Run(name, func(t *testing.T) {
			w, r := outgrown(t, strings.Replace(basePolicy, "tasks: ANALYZE", "tasks: [ANALYZE, MODERATE]", 1))
			for _, left := range list(c.first, c.now, c.now) {
				w.wait(day)
				w.grant("11", cy, left)
				w.run()
			}
			var proof string
			for _, word := range c.words {
				proof = decided(w.review(returned(r, "11 23 "+word+" Ada"), false))[0].Proof
			}
			_, firstNamed, _ := strings.Cut(proof, "Run ")
			equal(t, proof, strings.HasPrefix(firstNamed, "2 at 2026-06-02T03:00:00Z"), true)
		})
	}
}

func TestADemotionInThePortfolioIsDatedToTheFirstAuditThatSawIt(t *testing.T) {
	w := newWorld(t, basePolicy+"also_audit: [portfolio]\n")
	member, file := person(cy, "Cy"), &audit.Returned{}
	for _, member.Role = range []string{"ADMIN", "EMPLOYEE", "EMPLOYEE"} {
		w.SetUser("1", member)
		for row := range w.run().Rows() {
			if row.Page.ID == "" && row.Access.ID == "23" {
				file.Answers = []audit.Answer{{Ref: row.Ref, Decision: "revoke", Reviewer: "Ada"}}
			}
		}
	}
	w.proves(w.review(file, false), audit.Removed, "Done by hand. Run 2 at")
}

func TestAFileThatWasRecordedNeedsItsReviewerOnlyOnce(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	r := w.run()
	file := returned(r, "11 23 revoke", "12 23 keep Ben")
	_, _, err := w.auditor.Review(t.Context(), w.parsed(), file, "Ada", audit.Writes{})
	must(t, err)
	off, _, err := w.auditor.Review(t.Context(), w.parsed(), file, "ada@example.com", audit.Writes{})
	must(t, err)
	equal(t, "her address brings nothing new", off.Repeated, true)
	off = w.review(file, true)
	equal(t, "nor does no name", off.Repeated, true)
	equal(t, "outcomes", outcomes(off), list("11 23 removed", "12 23 kept"))
	contains(t, off.Actions[0].Reason, "refused by Ada in")

	_, _, err = w.auditor.Review(t.Context(), w.parsed(), returned(r, "11 23 revoke"), "", audit.Writes{})
	equal(t, "another file still needs one", errors.Is(err, audit.ErrInput), true)
}

func TestARevokeOfTheAuditsOwnUserIsAnsweredWithWhyItStays(t *testing.T) {
	for name, me := range map[string]sandbox.Identity{"by ID": sandbox.MeSystemUser, "by name": sandbox.MeUnmappable} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy+revoking(`protect: ["90"]`))
			w.Configure(func(o *sandbox.Options) { o.Me = me })
			file := returned(w.run(), "11 90 revoke Ada")
			w.run()
			for _, revoke := range []bool{false, true} {
				off := w.review(file, revoke)
				w.proves(off, audit.Outstanding, "the audit's own user")
				said := decided(off)[0].Proof + decided(off)[0].PolicyNote
				for _, a := range off.Actions {
					said += a.Reason
				}
				equal(t, said, strings.Contains(said, "by hand") || strings.Contains(said, "take the holder out"), false)
			}
			w.holds("11", self, "MANAGE")
		})
	}
}

func TestANamesakeOfTheAuditsOwnUserIsRemoved(t *testing.T) {
	for me, business := range map[sandbox.Identity]string{sandbox.MeSystemUser: `{id: "1"}`, sandbox.MeUnmappable: `{id: "1", self: "90"}`} {
		w := startWorld(t, company(), strings.Replace(basePolicy, `{id: "1"}`, business, 1)+revoking("system_users: true"))
		w.Configure(func(o *sandbox.Options) { o.Me = me })
		w.SetUser("1", sandbox.User{ID: bot, Name: "Auditor", System: true})
		w.grant("11", bot, "ANALYZE")
		equal(t, business, outcomes(w.review(returned(w.run(), "11 91 revoke Ada", "11 90 revoke Ada"), true)), list("11 90 outstanding", "11 91 removed"))
	}
}
