package audit_test

import (
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

func TestAKeepIsNeverReplacedOnAGuess(t *testing.T) {
	for _, signers := range [][]string{
		{"sam.lee@example.com", "sl@agency.example"},
		{"sl@agency.example", "sam.lee@example.com"},
		{"sam.lee@example.com", "Sam Lee"},
		{"sam.lee@example.com", "Sam Lee <sl@agency.example>"},
		{"sam.lee@example.com", "Sam Lee", "sl@agency.example"},
		{"rita@example.com", "Rita", "rita@example.org"},
		{"Rita <rita@example.com>", "Rita", "Rita <rita@example.org>"},
	} {
		t.Run(strings.Join(signers, " then "), func(t *testing.T) {
			w := newWorld(t, owned("", "sam.lee@example.com")+revokeOn)
			w.SetUser("1", sandbox.User{ID: ben, Name: "Sam Lee", Email: "sl@agency.example"})
			r, last := w.run(), len(signers)-1
			for _, keeper := range signers[:last] {
				w.review(signed(r, "11 23", "keep", keeper), false)
			}
			row := decided(w.review(signed(r, "11 23", "revoke", signers[last]), true))[0]
			equal(t, "outcome", row.Outcome, audit.Disputed)
			equal(t, "not by owner", row.NotByOwner, signers[last] != "Sam Lee")
			w.holds("11", cy, "ANALYZE")
		})
	}
}

func TestARecordedFileKeepsItsSigner(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	r := w.run()
	bens := returned(r, "11 23 revoke")
	_, _, err := w.auditor.Review(t.Context(), w.parsed(), bens, "Ben", audit.Writes{})
	must(t, err)
	w.review(returned(r, "11 23 keep Ada"), false)
	files := []*audit.Returned{bens, returned(r, "12 23 keep")}
	off, _, err := w.auditor.ReviewFiles(t.Context(), w.parsed(), files, "Ada", audit.Writes{Revoke: true})
	must(t, err)
	equal(t, "outcomes", outcomes(off), list("11 23 disputed", "12 23 kept"))
	equal(t, "files", len(off.Files), 3)
	w.holds("11", cy, "ANALYZE")
}

func TestAnOwnerIsRecognisedInAnySpelling(t *testing.T) {
	for name, mailbox := range map[string]string{
		"Søren Holm": "soren.holm", "Jørgen Ås": "joergen.aas", "Jürgen Müller": "juergen.mueller", "Łukasz Nowak": "lukasz.nowak",
		"Anna Weiß": "anna.weiss", "Freya K. Holm": "freya.holm", "Freya Karin Holm": "holm.freya",
	} {
		t.Run(name, func(t *testing.T) {
			owner := mailbox + "@example.com"
			w := newWorld(t, owned(", owner: boss@example.com", owner))
			w.SetUser("1", sandbox.User{ID: ben, Name: name, Email: "private@mail.example"})
			r := w.run()
			own := decided(w.review(signed(r, "11 22", "keep", owner), false))[0]
			equal(t, "self-review", own.SelfReview, true)
			equal(t, "who reviews it", own.Owner, "boss@example.com")
			w.review(signed(r, "11 23", "revoke", owner), false)
			row := decided(w.review(signed(r, "11 23", "keep", name), false))[1]
			equal(t, "taken back", row.Outcome, audit.Kept)
			equal(t, "not by owner", row.NotByOwner, false)
		})
	}
}

func TestAnOwnerOnNoPageIsKnownByHerNameAtMeta(t *testing.T) {
	w := newWorld(t, owned("", "fh@example.com"))
	w.SetUser("1", sandbox.User{ID: mal, Name: "Freya Holm", Email: "FH@example.com"})
	r := w.run()
	w.review(signed(r, "11 23", "keep", "Freya Holm"), false)
	row := decided(w.review(signed(r, "11 23", "revoke", "fh@example.com"), false))[0]
	equal(t, "her correction", row.Outcome, audit.Outstanding)
}

func TestASoldPageStaysDroppedWithoutItsIgnoreLine(t *testing.T) {
	unlisted := strings.Replace(discovering, `, {id: "12"}`, "", 1)
	for sold, want := range map[bool]audit.Outcome{true: audit.Unaudited, false: audit.Outstanding} {
		w := startWorld(t, company(), unlisted)
		file := returned(w.run(), "12 23 revoke Ada")
		if sold {
			w.RemovePage("1", "12")
		}
		w.run()
		equal(t, "until somebody says that it is sold", outcomes(w.review(file, false)), list("12 23 outstanding"))
		w.policy = strings.Replace(discovering, `{id: "12"}`, `{id: "12", ignore: Sold}`, 1)
		w.run()
		w.policy = unlisted
		for range 3 {
			equal(t, "without the line", decided(w.review(file, false))[0].Outcome, want)
			w.run()
		}
		w.policy = discovering
		equal(t, "when it is listed", outcomes(w.review(file, false)), list("12 23 outstanding"))
	}
}

func TestTheOwnUserOfALaterTokenStays(t *testing.T) {
	w := newWorld(t, basePolicy)
	w.Configure(func(o *sandbox.Options) { o.Me = sandbox.MePage })
	file := returned(w.run(), "11 90 revoke Ada")
	w.Configure(func(o *sandbox.Options) { o.Me = sandbox.MeSystemUser })
	w.run()
	w.proves(w.review(file, false), audit.Outstanding, "This is the audit's own user")
}

func TestWhoMayBeTheOwnUserIsNotToBeRemovedByHand(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.Inject(sandbox.Fault{Object: "me", Field: "name", Code: 100})
	w.grant("11", bot, "MANAGE")
	file := returned(w.run(), "11 91 revoke Ada")
	for _, revoke := range []bool{false, true} {
		off := w.review(file, revoke)
		w.proves(off, audit.Outstanding, "may be the audit's own user")
		equal(t, "actions", len(off.Actions), 0)
	}
	w.policy = strings.Replace(w.policy, `{id: "1"}`, `{id: "1", self: "90"}`, 1)
	w.proves(w.review(file, false), audit.Outstanding, "Hand the file in again")
}

func TestTheOwnUserIsExplainedAndNeverRecommendedAway(t *testing.T) {
	for me, business := range map[sandbox.Identity]string{sandbox.MeSystemUser: `{id: "1"}`, sandbox.MeUnmappable: `{id: "1", self: "90"}`} {
		w := startWorld(t, company(), strings.NewReplacer(`{id: "1"}`, business, `["90", `, "[").Replace(basePolicy))
		w.Configure(func(o *sandbox.Options) { o.Me = me })
		var own []string
		for row := range w.run().Rows() {
			if row.TokenUser {
				own = append(own, string(row.Access.ID)+" "+row.Recommendation)
			}
		}
		equal(t, business, own, list("90 check", "90 check"))
	}
}
