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

func (w *world) offboard(person string, revoke bool) *audit.Result {
	w.t.Helper()
	r, err := w.auditor.Offboard(w.t.Context(), w.parsed(), person, audit.Writes{Revoke: revoke})
	must(w.t, err)
	return r
}

func holdings(r *audit.Result) []string {
	return brief(r.Offboard.Holdings, func(h audit.Holding) string {
		return fmt.Sprint(h.Business, "/", h.Page, " ", h.Holder, " ", h.Outcome)
	})
}

func TestOffboardTouchesNobodyElse(t *testing.T) {
	w := portfolioWorld(t, discovering+"revoke: {enabled: true, after: 30d, max_percent: 100}\n")
	w.AddPage("1", staffedPage("13"))
	w.grant("11", mal, "MANAGE")
	w.group(cy, "ANALYZE")
	audited, before := w.run(), w.Snapshot()
	r := w.offboard("Cy <CY@example.com>", true)
	equal(t, "actions", actions(r), list("11 23 held asset_group", "12 23 done", "13 23 done"))
	equal(t, "holdings", holdings(r), list("1/ 23 outstanding", "1/11 23 outstanding", "1/12 23 removed", "1/13 23 removed"))
	equal(t, "policy lines", r.Offboard.PolicyLines, []int{6})
	equal(t, "others' assignments", len(w.Snapshot()), len(before)-2)

	stretches, _, err := audit.Stretches(w.store, audit.Scope{}, time.Time{})
	must(t, err)
	for _, s := range stretches {
		if s.Holder != "23" && (s.Until.Run != 0 || s.LastSeen.Run != audited.Run.ID) {
			t.Errorf("the offboarding speaks of somebody else: %+v", s)
		}
	}
	equal(t, "undo", actions(w.restore(r.Run.ID)), list("13 23 done", "12 23 done"))
	equal(t, "a restore does not shield them", actions(w.offboard("23", true)), list("11 23 held asset_group", "12 23 done", "13 23 done"))

	w.RemoveUser("1", cy)
	r = w.offboard("cy@example.com", true)
	equal(t, "proven", r.Verdict(), "Cy <cy@example.com> holds nothing in what was read; it is shown to be gone from 4 places.")
	contains(t, r.Offboard.Holdings[1].Proof, "Removed by hand. Run 5")
	contains(t, r.Offboard.Holdings[2].Proof, "Removed by run 4")
}

func TestOffboardKeepsToGuardsAndCaps(t *testing.T) {
	w := newWorld(t, basePolicy+"revoke: {enabled: true, max_changes: 1, max_percent: 100, protect: ben@example.com}\n")
	w.run()
	equal(t, "protect", actions(w.offboard("22", true)), list("11 22 held protect", "12 22 held protect"))
	equal(t, "self", actions(w.offboard("90", true)), list("11 90 held self", "12 90 held self"))
	w.breakPage("12", sandbox.Fault{Code: 10})
	r := w.offboard("23", true)
	equal(t, "the cap counts the unread Page", actions(r), list("11 23 held max_changes"))
	equal(t, "unread", fmt.Sprint(r.Run.Status, holdings(r)), "partial[1/ 23 outstanding 1/11 23 outstanding 1/12 23 undecided]")
	equal(t, "writes", w.Stats().WriteCalls, 0)
}

// twoBusinesses has Cy as 23 in the first and as 223 in the second.
func twoBusinesses(t *testing.T) *world {
	t.Helper()
	t.Parallel()
	c := company()
	c.Businesses[0].Pages[0].Roles = []sandbox.Role{{ID: "71", Name: "cy", Tasks: tasks("MODERATE")}}
	c.Businesses = append(c.Businesses, sandbox.Business{
		ID: "2", Self: "290", Users: []sandbox.User{person("223", "Cy"), person("221", "Ada"), {ID: "224", Name: "Cyrus", Email: "cyrus@example.com"}},
		Pages: []sandbox.Page{{ID: "15", Assigned: []sandbox.Assignment{{User: "221", Tasks: tasks("MANAGE")}, {User: "223", Tasks: tasks("ANALYZE")}, {User: "224", Tasks: tasks("ANALYZE")}}}},
	})
	w := startWorld(t, c, `
businesses: [{id: "1", discover: true}, {id: "2", discover: true, token_env: AUDIT_META_TOKEN_2}]
allow: [{who: everyone, tasks: MANAGE}]
`+revokeOn)
	w.run()
	return w
}

func TestOffboardTakesNoAddressForAPerson(t *testing.T) {
	w := twoBusinesses(t)
	w.SetUser("1", sandbox.User{ID: mal, Name: "Mal", Email: "cy@example.com"})
	w.grant("11", mal, "ANALYZE")
	_, err := w.auditor.Offboard(t.Context(), w.parsed(), "cy@example.com", audit.Writes{Revoke: true})
	contains(t, fmt.Sprint(err), "several people have that address")

	w.RemoveUser("1", mal)
	w.RemoveUser("1", cy)
	w.RemoveUser("2", "223")
	w.SetUser("2", sandbox.User{ID: "224", Name: "Cyrus", Email: "cy@example.com"})
	r := w.offboard("23", true)
	equal(t, "the address's new owner", actions(r), nil)
	contains(t, strings.Join(r.Offboard.Unseen, " "), "Cyrus <cy@example.com> (224)")
}

func TestOffboardRemembersWhoWasMeant(t *testing.T) {
	w := twoBusinesses(t)
	w.offboard("23", false)
	w.RemoveUser("1", cy)
	w.SetUser("2", sandbox.User{ID: "223", Name: "Cy", Email: "cy@example.org"})
	equal(t, "still there", w.offboard("23", false).Offboard.Count(audit.Outstanding), 2)
	w.RemoveUser("2", "223")
	w.Inject(sandbox.Fault{Object: "2", Edge: sandbox.EdgeBusinessUsers, Field: "role", Code: 200})
	equal(t, "membership unread", w.offboard("23", false).Run.Status, audit.RunPartial)
}

func TestOffboardFindsThePersonInEveryBusiness(t *testing.T) {
	w := twoBusinesses(t)
	w.SetUser("1", sandbox.User{ID: ben, Name: "Ben", Email: "ben@example.org"})
	for _, c := range []struct {
		person string
		revoke bool
		says   string
	}{
		{"Cy", false, "fits several people"}, {"Cyrus", true, "a name is not enough"}, {"Cyrus", true, "Cyrus <cyrus@example.com> (224)"},
		{"ben@example.com", true, "Ben <ben@example.org> (22)"}, {"cyrus@exmaple.com", false, "the nearest: Cyrus"}, {"999999", false, "No run has seen"},
	} {
		_, err := w.auditor.Offboard(t.Context(), w.parsed(), c.person, audit.Writes{Revoke: c.revoke})
		if !errors.Is(err, audit.ErrInput) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s: %v", c.person, err)
		}
	}
	equal(t, "by an earlier address, to look", len(w.offboard("ben@example.com", false).Offboard.Holdings), 3)
	r := w.offboard("23", true)
	equal(t, "refusals leave no run", r.Run.ID, 3)
	equal(t, "actions", actions(r), list("11 23 done", "12 23 done", "15 223 done"))
	contains(t, r.Offboard.Unseen[0], "cy (71) is a direct role")
}

func TestAnInvitationDoesNotPassForAPersonWithoutAnAddress(t *testing.T) {
	w := portfolioWorld(t, basePolicy)
	w.SetUser("1", sandbox.User{ID: cy, Name: "Cy Lund"})
	w.SetInvitations("1", sandbox.Invitation{ID: "81", Email: "cy@example.com", Role: "EMPLOYEE", Status: "PENDING"})
	contains(t, w.offboard("cy@example.com", false).Offboard.Unseen[0], "Meta gives no address for Cy Lund (23)")
	equal(t, "somebody who was found is in doubt", strings.Contains(fmt.Sprint(w.offboard("ada@example.com", false).Offboard.Unseen), "no address"), false)
}
