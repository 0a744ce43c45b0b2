package audit_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// returned makes a file from lines of "page holder decision reviewer".
func returned(r *audit.Result, lines ...string) *audit.Returned {
	refs := map[string]string{}
	for row := range r.Rows() {
		refs[fmt.Sprint(row.Page.ID, " ", row.Access.ID)] = row.Ref
	}
	file := &audit.Returned{Name: "file.csv", SHA256: strings.Join(lines, ";")}
	for i, line := range lines {
		f := append(strings.Fields(line), "", "")
		file.Answers = append(file.Answers, audit.Answer{Place: fmt.Sprint("row ", i+2), Ref: refs[f[0]+" "+f[1]], Decision: f[2], Reviewer: f[3]})
	}
	return file
}

func (w *world) review(file *audit.Returned, revoke bool) *audit.SignOff {
	w.t.Helper()
	off, _, err := w.auditor.Review(context.Background(), w.parsed(), file, "", audit.Writes{Revoke: revoke})
	must(w.t, err)
	return off
}

func decided(off *audit.SignOff) (rows []audit.ReviewRow) {
	for _, r := range off.Rows {
		if r.Outcome != audit.Undecided {
			rows = append(rows, r)
		}
	}
	return rows
}

func outcomes(off *audit.SignOff) []string {
	return brief(decided(off), func(r audit.ReviewRow) string { return fmt.Sprint(r.Page, " ", r.Holder, " ", r.Outcome) })
}

func TestFilesAddUp(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	r := w.run()
	w.ResetStats()
	first := returned(r, "11 21 Approve ADA@example.com", "11 23 DENY Ben", "12 23")
	off := w.review(first, false)
	equal(t, "first", outcomes(off), list("11 21 kept", "11 23 outstanding"))
	equal(t, "self-review", []bool{decided(off)[0].SelfReview, decided(off)[1].SelfReview}, []bool{true, false})
	equal(t, "rows", len(off.Rows), 8)

	equal(t, "disagreement", outcomes(w.review(returned(r, "11 23 keep Ada"), true)), list("11 21 kept", "11 23 disputed"))
	equal(t, "correction", outcomes(w.review(returned(r, "11 23 keep BEN"), true)), list("11 21 kept", "11 23 kept"))
	off = w.review(first, true)
	equal(t, "the old file again undoes nothing", outcomes(off), list("11 21 kept", "11 23 kept"))
	equal(t, "files", off.Repeated && len(off.Files) == 3, true)
	equal(t, "requests", w.Stats().Requests, 0)
}

func TestBadAnswersComeAllAtOnceAndRecordNothing(t *testing.T) {
	w := newWorld(t, basePolicy)
	r := w.run()
	other := startWorld(t, company(), basePolicy).run()
	file := returned(r, "11 21 keep Ben", "11 22 maybe Ben", "11 23 revoke", "11 77 keep Ben", "11 21 revoke ben")
	file.Answers = append(file.Answers, returned(other, "11 21").Answers...)
	_, _, err := w.auditor.Review(t.Context(), w.parsed(), file, "", audit.Writes{})
	equal(t, "bad input", errors.Is(err, audit.ErrInput), true)
	for _, part := range []string{`row 3: unclear decision "maybe"`, "row 4: a decision without a reviewer", "row 5: a decision without a Ref", "row 6: revoke here", "row 2: unknown Ref"} {
		contains(t, err.Error(), part)
	}
	files, err := w.store.Submissions(r.Run.ID)
	must(t, err)
	equal(t, "recorded", len(files), 0)

	file = returned(r, "11 23 revoke")
	file.Answers[0].Ref, file.Answers[0].Decision = " "+strings.ToLower(file.Answers[0].Ref)+"\u200b", "\u00a0Re voke "
	off, _, err := w.auditor.Review(t.Context(), w.parsed(), file, "Ben", audit.Writes{})
	must(t, err)
	equal(t, "--reviewer, and any spacing", outcomes(off), list("11 23 outstanding"))
}

func TestReviewRemovalsAreGuardedProvenAndUndone(t *testing.T) {
	w := newWorld(t, basePolicy+revoking(`after: 30d, protect: ["22"]`))
	w.grant("11", mal, "ANALYZE")
	w.grant("12", mal, "ANALYZE")
	r := w.run()
	file := returned(r, "11 22 revoke Ada", "11 23 revoke Ada", "11 24 revoke Ada", "12 23 revoke Ada", "12 24 keep Ada")
	w.review(file, false)
	w.grant("12", cy, "ANALYZE MODERATE")

	off := w.review(file, true)
	equal(t, "outcomes", outcomes(off), list("11 22 outstanding", "11 23 removed", "11 24 removed", "12 23 outstanding", "12 24 kept"))
	rows := decided(off)
	contains(t, rows[0].Proof, "protect")
	contains(t, rows[1].Proof, "Removed by run 2; the read-back")
	contains(t, rows[1].PolicyNote, "policies.yaml:6 still allows")
	contains(t, rows[3].Proof, "changed since run 1")
	contains(t, rows[4].PolicyNote, "policies.yaml:3")
	equal(t, "the policy agrees", rows[2].PolicyNote, "")

	equal(t, "restore", actions(w.restore(off.Removal.ID)), list("11 24 done", "11 23 done"))
	off = w.review(file, true)
	equal(t, "restored", decided(off)[1].Outcome, audit.Outstanding)
	w.holds("11", cy, "ANALYZE")
}

func TestARemovalByHandIsProvenByAWholeReading(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	file := returned(w.run(), "11 23 revoke Ada")
	w.grant("11", cy, "")
	w.breakPage("11", sandbox.Fault{Kind: sandbox.WrongTotal})
	w.run()
	equal(t, "incomplete", outcomes(w.review(file, false)), list("11 23 outstanding"))
	w.ClearFaults()
	w.run()
	off := w.review(file, false)
	equal(t, "complete", outcomes(off), list("11 23 removed"))
	contains(t, decided(off)[0].Proof, "by hand. Run 3")

	w.grant("11", cy, "ANALYZE")
	w.run()
	off = w.review(file, true)
	equal(t, "granted anew, which the old decision was not about", outcomes(off), list("11 23 outstanding"))
	equal(t, "guard", off.Actions[0].Guard, "changed")
}

func TestReviewRemovalsAreCapped(t *testing.T) {
	w := newWorld(t, basePolicy+revoking("max_changes: 1"))
	file := returned(w.run(), "11 23 revoke Ada", "12 23 revoke Ada")
	equal(t, "guard", w.review(file, true).Actions[0].Guard, audit.GuardMaxChanges)
	off, _, err := w.auditor.Review(t.Context(), w.parsed(), file, "", audit.Writes{Revoke: true, MaxChanges: new(2)})
	must(t, err)
	equal(t, "outcomes", outcomes(off), list("11 23 removed", "12 23 removed"))
}

func TestARowThatTheFileInHandKeepsIsNeverRemoved(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	r := w.run()
	keep := returned(r, "11 23 keep Ada")
	w.review(keep, false)
	w.review(returned(r, "11 23 revoke Ada"), false)
	contains(t, decided(w.review(keep, true))[0].Proof, "this file says keep")
	w.holds("11", cy, "ANALYZE")
}
