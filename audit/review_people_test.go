package audit_test

import (
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// signed is a file with one decision on a row, under any signature.
func signed(r *audit.Result, row, decision, reviewer string) *audit.Returned {
	file := returned(r, row+" "+decision)
	file.Answers[0].Reviewer, file.SHA256 = reviewer, file.SHA256+reviewer
	return file
}

func TestAReviewerCorrectsHerselfHoweverSheSigns(t *testing.T) {
	for _, c := range []struct {
		first, then string
		want        audit.Outcome
	}{
		{"Ada Moss", "ada.moss@example.com", audit.Kept},
		{"ada.moss@example.com", "Moss, Ada", audit.Kept},
		{"ada1987@mail.example", "Ada Moss <ada.moss@example.com>", audit.Disputed}, // only a name ties the two addresses
		{"Ben", "ben@example.com", audit.Kept},
		{"Ben", "Ben (ben@example.com)", audit.Kept},
		{"Rita <team@example.com>", "Sam <team@example.com>", audit.Disputed},
		{"Rita Lünd", "rita.lund+reviews@example.com", audit.Kept},
		{"Ada Moss", "ben@example.com", audit.Disputed},
		{"Ben", "ben@example.org", audit.Disputed},
		{"rita@example.com", "rita@example.org", audit.Disputed},
		{"Cy", "cy@example.com", audit.Disputed}, // there are two of that name
	} {
		t.Run(c.first+" then "+c.then, func(t *testing.T) {
			w := newWorld(t, owned("", "ada.moss@example.com")+"require: {two_factor: admins}\n")
			w.SetUser("1", sandbox.User{ID: ada, Name: "Ada Moss", Email: "ada1987@mail.example"})
			w.SetUser("1", sandbox.User{ID: mal, Name: "Cy", Email: "cy2@example.com"})
			w.grant("11", mal, "ANALYZE")
			r := w.run()
			w.review(signed(r, "11 24", "revoke", c.first), false)
			equal(t, "outcome", decided(w.review(signed(r, "11 24", "keep", c.then), false))[0].Outcome, c.want)

			lists, _, err := audit.Worklists(w.store, w.run())
			must(t, err)
			want := map[audit.Outcome]audit.Choice{audit.Kept: audit.Keep, audit.Disputed: audit.Conflict}[c.want]
			for _, row := range lists[0].Rows {
				if row.Access.ID == "24" {
					equal(t, "what the next review is told", row.Last, want)
				}
			}
		})
	}
}

func TestFilesGivenTogetherAreAtOddsHoweverTheyAreSigned(t *testing.T) {
	w := newWorld(t, owned("", "ada@example.com"))
	r := w.run()
	files := []*audit.Returned{signed(r, "11 23", "keep", "Ada"), signed(r, "11 23", "revoke", "ada@example.com")}
	if _, _, err := w.auditor.ReviewFiles(t.Context(), w.parsed(), files, "", audit.Writes{}); err == nil {
		t.Fatal("the order of the files has decided")
	} else {
		contains(t, err.Error(), "the same reviewer says keep")
	}
}

func TestAnOwnerWithAPrivateAddressIsNotGivenHerOwnRow(t *testing.T) {
	w := newWorld(t, owned(", owner: boss@example.com", "ines.garcia@example.com"))
	w.SetUser("1", sandbox.User{ID: cy, Name: "Inés García", Email: "sunny87@mail.example"})
	r := w.run()
	lines, _ := w.shares(r.Run.ID)
	equal(t, "shares", lines, list("boss@example.com: 11/23 12/21 12/22 12/23 12/90", "ines.garcia@example.com: 11/21 11/22 11/90"))
	for i, row := range list("11 23", "12 23") {
		equal(t, "self-review", decided(w.review(signed(r, row, "keep", "ines.garcia@example.com"), false))[i].SelfReview, true)
	}
}

func TestAColleagueWithTheOwnersNameIsNotTheOwner(t *testing.T) {
	w := newWorld(t, owned(", owner: boss@example.com", "ada@example.com"))
	w.SetUser("1", sandbox.User{ID: cy, Name: "Ada", Email: "ada2@example.com"})
	r := w.run()
	lines, _ := w.shares(r.Run.ID)
	equal(t, "her rows", lines[0], "ada@example.com: 11/22 11/23 11/90")
	equal(t, "self-review", decided(w.review(signed(r, "11 23", "keep", "ada@example.com"), false))[0].SelfReview, false)
}

func TestLinksAloneMakeAReviewByOwner(t *testing.T) {
	w := newWorld(t, owned(", owner: boss@example.com", "uk.lead@example.com")+`deny: [{who: "22", reason: Left}]`)
	for id, name := range map[sandbox.ID]string{ada: "Ada", ben: "Ben", cy: "Cy"} {
		w.SetUser("1", sandbox.User{ID: id, Name: name})
	}
	w.policy += `
people: {"21": UK.lead@example.com, "22": boss@example.com, "23": c.lund@example.com}`
	r := w.run()
	lists, warnings, err := audit.Worklists(w.store, r)
	must(t, err)
	equal(t, "rows of each", []int{len(lists[0].Rows), len(lists[1].Rows), len(lists[len(lists)-1].Rows)}, []int{4, 3, 1})
	equal(t, "warnings", len(warnings), 1)
	contains(t, strings.Join(warnings, ""), "boss@example.com")

	w.review(signed(r, "11 23", "revoke", "Ada"), false)
	row := decided(w.review(signed(r, "11 23", "keep", "uk.lead@example.com"), false))[0]
	equal(t, "her correction", row.Outcome, audit.Kept)
	equal(t, "marks", []bool{row.SelfReview, row.NotByOwner}, []bool{false, false})
	row = decided(w.review(signed(r, "12 23", "keep", "c.lund@example.com"), false))[1]
	equal(t, "marks", []bool{row.SelfReview, row.NotByOwner}, []bool{true, true})
}
