package audit_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/policy"
)

func owned(business, page11 string) string {
	return strings.NewReplacer(`{id: "1"}`, `{id: "1"`+business+`}`, `tags: [emea]`, `owner: `+page11).Replace(basePolicy)
}

// shares returns "owner page holder" for each row, as the stored run has it.
func (w *world) shares(run audit.RunID) (lines, warnings []string) {
	w.t.Helper()
	r, err := w.store.Result(run)
	must(w.t, err)
	lists, warnings, err := audit.Worklists(w.store, r)
	must(w.t, err)
	for _, l := range lists {
		lines = append(lines, l.Owner+": "+strings.Join(brief(l.Rows, func(r audit.WorkRow) string { return fmt.Sprint(r.Page.ID, "/", r.Access.ID) }), " "))
	}
	return lines, warnings
}

func TestEachRowHasOneReviewerWhoIsNotItsHolder(t *testing.T) {
	w := newWorld(t, owned(", owner: Ben@example.com", "ada@example.com")+"also_audit: [portfolio, direct]\n")
	admin := person(cy, "Cy")
	admin.Role = "ADMIN"
	w.SetUser("1", admin)
	w.SetRoles("1", "11", []sandbox.Role{{ID: "71", Name: "Ada", Tasks: tasks("ANALYZE")}})
	w.run()
	w.policy = basePolicy
	w.run()
	lines, warnings := w.shares(1)
	equal(t, "by the run's own policy", lines, list(
		"ada@example.com: 11/22 11/23 11/90", "ben@example.com: /23 11/21 11/71 12/21 12/23 12/90", ": 12/22"))
	equal(t, "warnings", warnings, nil)
}

func TestAnOwnerWhoCannotBeRecognisedIsToldOf(t *testing.T) {
	w := newWorld(t, owned("", "uk.lead@example.com"))
	w.SetUser("1", sandbox.User{ID: cy, Name: "Cy"})
	_, warnings := w.shares(w.run().Run.ID)
	contains(t, strings.Join(warnings, ""), "uk.lead@example.com may hold their own access")
}

func TestAWorklistHasEachRowsPast(t *testing.T) {
	w := newWorld(t, basePolicy)
	first := w.run()
	w.review(returned(first, "11 23 revoke Ada", "12 23 revoke Ada"), false)
	w.wait(day)
	w.grant("12", cy, tooMuch)
	second := w.run()
	w.review(returned(second, "12 23 keep Ada"), false)
	w.wait(day)
	r := w.run()
	w.review(returned(r, "11 23 keep Ada"), false)
	w.grant("11", cy, tooMuch)
	w.wait(day)
	w.run()
	lists, _, err := audit.Worklists(w.store, r)
	must(t, err)
	var past []string
	for _, row := range lists[0].Rows {
		if row.Access.ID == "23" {
			past = append(past, fmt.Sprint(row.Since.Day(), " ", row.Last, " ", row.Reviewed.Day()))
		}
	}
	equal(t, "nothing from its own review, or later", past, list("1 revoke 1", "2 keep 2"))
}

func TestAnOwnerOutsideTheScopeStillKeepsFilesApart(t *testing.T) {
	for policyText, left := range map[string]string{basePolicy: "", owned("", "ada@example.com"): "ANALYZE"} {
		w := startWorld(t, company(), policyText+revokeOn)
		w.scope.Pages = []policy.ID{"12"}
		r := w.run()
		w.policy = basePolicy + revokeOn
		w.review(returned(r, "12 23 revoke Ada"), false)
		w.review(returned(r, "12 21 keep Ben"), true)
		w.holds("12", cy, left)
	}
}

func TestALastReviewVouchesOnlyForTheAccessThatItSaw(t *testing.T) {
	w := newWorld(t, basePolicy)
	w.review(returned(w.run(), "11 23 keep Ada", "12 23 keep Ada"), false)
	w.grant("11", cy, "MANAGE")
	lists, _, err := audit.Worklists(w.store, w.run())
	must(t, err)
	var changed []string
	for _, row := range lists[0].Rows {
		if row.Last != "" {
			changed = append(changed, fmt.Sprint(row.Page.ID, " ", row.Changed))
		}
	}
	equal(t, "changed since", changed, list("11 true", "12 false"))
}

func TestAnOwnerIsKnownByAnEarlierAddress(t *testing.T) {
	w := newWorld(t, owned(", owner: boss@example.com", "cy@example.com"))
	w.run()
	w.SetUser("1", sandbox.User{ID: cy, Name: "Cy Lund", Email: "c.lund@example.com"})
	r := w.run()
	lines, _ := w.shares(r.Run.ID)
	equal(t, "shares", lines, list("boss@example.com: 11/23 12/21 12/22 12/23 12/90", "cy@example.com: 11/21 11/22 11/90"))
	equal(t, "her new address is somebody else", decided(w.review(returned(r, "11 21 keep c.lund@example.com"), false))[0].NotByOwner, false)
	equal(t, "self-review", decided(w.review(returned(r, "11 23 keep cy@example.com"), false))[1].SelfReview, true)
}

func TestAnOwnerWhoIsBarredIsToldOf(t *testing.T) {
	w := newWorld(t, owned("", "cy@example.com")+"deny: [{who: cy@example.com, reason: Left}]\n")
	_, warnings := w.shares(w.run().Run.ID)
	contains(t, strings.Join(warnings, ""), "Do not send cy@example.com their workbook")
}
