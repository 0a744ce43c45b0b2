package audit_test

import (
	"errors"
	"fmt"
	"os"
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
	c.Businesses[0].Users[2].Role = "ADMIN"
	c.Businesses[0].Pages[0].Roles = []sandbox.Role{{ID: "71", Name: "cy", Tasks: tasks("MODERATE")}}
	c.Businesses = append(c.Businesses, sandbox.Business{
		ID: "2", Self: "290", Users: []sandbox.User{person("223", "Cy"), {ID: "221", Name: "Ada", Email: "ada@example.com", Role: "ADMIN"}, {ID: "224", Name: "Cyrus", Email: "cyrus@example.com"}},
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

func TestAnIDThatIsGoneListsItsAddressElsewhereButRemovesNobody(t *testing.T) {
	w := twoBusinesses(t)
	w.policy += "people: {71: cy.lund@example.com}\n"
	w.offboard("23", false)
	w.RemoveUser("1", cy)
	r := w.offboard("23", true)
	equal(t, "listed", fmt.Sprint(r.Run.Status, r.Offboard.Count(audit.Outstanding), actions(r)), "complete2 []")
	contains(t, r.Offboard.Holdings[1].Proof, "run: audit offboard 223")
	equal(t, "by their address", actions(w.offboard("cy@example.com", true)), list("15 223 done"))
	w.RemoveUser("2", "223")
	equal(t, "both gone", fmt.Sprint(w.offboard("23", false).Verdict()), "Cy <cy@example.com> holds nothing in what was read; it is shown to be gone from 5 places.")
	w.Inject(sandbox.Fault{Object: "2", Edge: sandbox.EdgeBusinessUsers, Field: "role", Code: 200})
	equal(t, "membership, once seen gone, need not be read again", w.offboard("23", false).Verdict(), "Cy <cy@example.com> is on no Page that was read; it is shown to be gone from 5 places.")
}

func TestALookTiesNobodyForGood(t *testing.T) {
	w := twoBusinesses(t)
	w.offboard("23", false)
	w.SetUser("2", sandbox.User{ID: "223", Name: "Dee", Email: "dee@example.com"})
	r := w.offboard("23", true)
	equal(t, "the mailbox is no longer shared", actions(r), list("11 23 done", "12 23 done"))
	contains(t, strings.Join(r.Offboard.Unseen, " "), "Dee <dee@example.com> (223) is in business 2 and may be the same person")
}

func TestOffboardNeedsThePlacesWhereTheyWereLastSeen(t *testing.T) {
	w := twoBusinesses(t)
	w.offboard("224", false)
	w.RemoveUser("2", "224")
	w.Inject(sandbox.Fault{Object: "2", Edge: sandbox.EdgeBusinessUsers, Field: "role", Code: 200})
	equal(t, "membership unread", w.offboard("224", false).Run.Status, audit.RunPartial)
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

// stands is an offboarding's exit code.
func stands(r *audit.Result) int {
	switch {
	case !r.Run.Complete:
		return 4
	case r.Offboard.Count(audit.Outstanding) > 0:
		return 3
	}
	return 0
}

// staffed is a company whose portfolio has an admin, after its first audit.
func staffed(t *testing.T, policyText string) *world {
	t.Helper()
	t.Parallel()
	c := company()
	c.Businesses[0].Users[2].Role = "ADMIN"
	w := startWorld(t, c, policyText)
	w.run()
	return w
}

func TestAnInvitationIsNeverThePerson(t *testing.T) {
	const audited = "also_audit: portfolio\n" + revokeOn
	invite := func(w *world) {
		w.SetInvitations("1", sandbox.Invitation{ID: "81", Email: "eve@example.com", Role: "EMPLOYEE", Status: "PENDING"})
		w.run()
		equal(w.t, "open", stands(w.offboard("eve@example.com", true)), 3)
		w.SetInvitations("1")
	}
	t.Run("joined with another address", func(t *testing.T) {
		w := staffed(t, discovering+audited)
		invite(w)
		w.SetUser("1", sandbox.User{ID: "25", Name: "Eve", Email: "eve@mail.example"})
		w.grant("11", "25", "ANALYZE")
		for range 2 {
			r := w.offboard("eve@example.com", true)
			equal(t, "outcome", fmt.Sprint(stands(r), actions(r)), "4 []")
			contains(t, r.Verdict(), "No holder is known to be eve@example.com")
			contains(t, r.Run.Problems[0], "one of Eve <eve@mail.example> (25), link")
			w.run()
		}
		w.policy += "people: {25: eve@example.com}\n"
		equal(t, "linked", actions(w.offboard("eve@example.com", true)), list("11 25 done"))
	})
	t.Run("cancelled", func(t *testing.T) {
		w := staffed(t, discovering+audited)
		invite(w)
		equal(t, "nobody has joined", stands(w.offboard("eve@example.com", true)), 0)
	})
	t.Run("dead before the first look", func(t *testing.T) {
		w := staffed(t, discovering+audited)
		w.SetInvitations("1", sandbox.Invitation{ID: "81", Email: "eve@example.com", Role: "EMPLOYEE", Status: "PENDING"})
		w.run()
		w.SetInvitations("1")
		w.SetUser("1", sandbox.User{ID: "25", Name: "Eve", Email: "eve@mail.example"})
		w.run()
		equal(t, "no proof", stands(w.offboard("eve@example.com", true)), 4)
	})
}

func TestOffboardExitsZeroOnlyOnProof(t *testing.T) {
	const nothing, noPage = "Cy <cy@example.com> holds nothing", "Cy <cy@example.com> is on no Page"
	fault := func(edge sandbox.Edge, code int) func(*world) {
		return func(w *world) { w.Inject(sandbox.Fault{Edge: edge, Code: code}) }
	}
	for name, c := range map[string]struct {
		spoil   func(*world)
		exit    int
		verdict string
	}{
		"all is read":                  {func(*world) {}, 0, nothing},
		"direct roles are refused":     {fault(sandbox.EdgeRoles, 200), 0, noPage},
		"direct roles fail":            {fault(sandbox.EdgeRoles, 2), 4, noPage},
		"groups are refused":           {fault(sandbox.EdgeAssetGroups, 200), 0, noPage},
		"groups fail":                  {fault(sandbox.EdgeAssetGroups, 2), 4, noPage},
		"invitations are refused":      {fault(sandbox.EdgePendingUsers, 200), 0, noPage},
		"invitations fail":             {fault(sandbox.EdgePendingUsers, 2), 4, noPage},
		"the directory is refused":     {fault(sandbox.EdgeBusinessUsers, 200), 0, noPage},
		"the directory fails":          {fault(sandbox.EdgeBusinessUsers, 2), 4, noPage},
		"the directory hides somebody": {func(w *world) { w.SetUnlisted("1", true, ben) }, 4, noPage},
		"their Page is ignored": {func(w *world) {
			w.policy = strings.Replace(w.policy, `{id: "12"}`, `{id: "12", ignore: Being sold}`, 1)
		}, 4, nothing},
		"their Page was ignored long ago": {func(w *world) {
			w.policy = strings.Replace(w.policy, `{id: "12"}`, `{id: "12", ignore: Being sold}`, 1)
			w.run()
		}, 4, nothing},
		"a direct role has their name": {func(w *world) {
			w.SetRoles("1", "11", []sandbox.Role{{ID: "71", Name: "CY", Tasks: tasks("MODERATE")}})
		}, 4, nothing},
	} {
		t.Run(name, func(t *testing.T) {
			w := staffed(t, discovering+revokeOn)
			w.RemoveUser("1", cy)
			c.spoil(w)
			r := w.offboard("23", false)
			equal(t, fmt.Sprint("exit, with ", r.Run.Problems), stands(r), c.exit)
			contains(t, r.Verdict(), c.verdict)
		})
	}
}

func TestOffboardWhereTheDirectoryHidesPeople(t *testing.T) {
	w := staffed(t, discovering+revokeOn)
	w.SetUser("1", sandbox.User{ID: "25", Name: "Eve", Email: "eve@example.com", Unlisted: true})
	w.grant("11", "25", "ANALYZE")
	r := w.offboard("eve@example.com", true)
	equal(t, "an address that it may hide", fmt.Sprint(stands(r), actions(r), r.Offboard.NotFound), "4 [] true")
	contains(t, r.Run.Problems[0], "Meta gives no address for Eve (25)")
	equal(t, "somebody whom it lists", stands(w.offboard("cy@example.com", false)), 3)

	r = w.offboard("25", true)
	equal(t, "by ID", fmt.Sprint(stands(r), actions(r)), "4 [11 25 done]")
	equal(t, "she was the only one whom it hid", stands(w.offboard("25", true)), 4)

	w.SetUnlisted("1", true, cy)
	r = w.offboard("cy@example.com", true)
	equal(t, "the last address seen backs no write", fmt.Sprint(stands(r), actions(r), r.Offboard.Count(audit.Outstanding)), "4 [] 2")
}

func TestARehireIsOnePerson(t *testing.T) {
	w := staffed(t, discovering+revokeOn)
	w.RemoveUser("1", cy)
	w.SetUser("1", person("33", "Cy"))
	w.grant("11", "33", "ANALYZE")
	equal(t, "by the old ID", stands(w.offboard("23", true)), 3)
	equal(t, "by name", stands(w.offboard("Cy", false)), 3)
	equal(t, "by address", actions(w.offboard("cy@example.com", true)), list("11 33 done"))
	w.RemoveUser("1", "33")
	equal(t, "both gone", stands(w.offboard("cy@example.com", true)), 0)
}

func TestAnOffboardingKeepsTheLastDay(t *testing.T) {
	w := staffed(t, discovering+revokeOn)
	w.policy += "roster: {}\n"
	w.staff()
	must(t, os.WriteFile(w.auditor.Roster, []byte("Email,Last day\nada@example.com,\ncy@example.com,2026-05-29\n"), 0o600))
	equal(t, "last day", w.offboard("23", true).Offboard.LastDay, "2026-05-29")
}

func TestASharedMailboxRemovesNobodyElse(t *testing.T) {
	for name, c := range map[string]struct {
		share   func(*world)
		byID    []string
		refused bool
	}{
		"by two links": {func(w *world) { w.policy += "people: {23: desk@example.com, 22: desk@example.com}\n" }, list("11 23 done", "12 23 done", "15 223 done"), false},
		"by a link":    {func(w *world) { w.policy += "people: {22: cy@example.com}\n" }, list("11 23 done", "12 23 done"), true},
		"linked apart": {func(w *world) { w.policy += "people: {23: cy.lund@example.com, 223: dee@example.com}\n" }, list("11 23 done", "12 23 done"), true},
		"one is hidden": {func(w *world) {
			w.call(ben, "Ben", "cy@example.com")
			w.run()
			w.SetUnlisted("1", true, ben)
		}, list("11 23 done", "12 23 done"), true},
	} {
		t.Run(name, func(t *testing.T) {
			w := twoBusinesses(t)
			c.share(w)
			_, err := w.auditor.Offboard(t.Context(), w.parsed(), "cy@example.com", audit.Writes{})
			equal(t, "the address is refused", errors.Is(err, audit.ErrInput), c.refused)
			equal(t, "by ID", actions(w.offboard("23", true)), c.byID)
		})
	}
}

func TestAnAccountThatResemblesThePersonLeavesNoProof(t *testing.T) {
	for name, second := range map[string]sandbox.User{
		"a tag":             {Name: "Somebody", Email: "cy+meta@example.com"},
		"a private address": {Name: "Somebody", Email: "lund@mail.example"},
		"the roster's name": {Name: "Cy Lund", Email: "other@mail.example"},
	} {
		t.Run(name, func(t *testing.T) {
			w := staffed(t, discovering+revokeOn)
			w.policy += "roster: {}\n"
			w.namedStaff("cy@example.com,Cy Lund,lund@mail.example,Active")
			w.RemoveUser("1", cy)
			w.call("33", second.Name, second.Email)
			w.grant("11", "33", "ANALYZE")
			r := w.offboard("cy@example.com", true)
			equal(t, "outcome", fmt.Sprint(stands(r), actions(r)), "4 []")
			contains(t, r.Run.Problems[0], "(33) is a member in business 1, and may be the same person")
			w.policy += "people: {33: dee@example.com}\n"
			equal(t, "linked to somebody else", stands(w.offboard("cy@example.com", true)), 0)
		})
	}
}

func TestWhoMayHaveAcceptedAnInvitation(t *testing.T) {
	open := sandbox.Invitation{ID: "81", Email: "cy@example.com", Role: "EMPLOYEE", Status: "PENDING"}
	join := func(w *world) { w.call("25", "C L", "cl@mail.example") }
	invite, cancel := func(w *world) { w.SetInvitations("1", open) }, func(w *world) { w.SetInvitations("1") }
	for name, c := range map[string]struct {
		nights []func(*world)
		exit   int
	}{
		"a rehire under another address":   {[]func(*world){invite, func(w *world) { cancel(w); join(w) }}, 4},
		"while it was still listed":        {[]func(*world){invite, join, cancel}, 4},
		"withdrawn, and others join later": {[]func(*world){invite, cancel, join}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			w := staffed(t, discovering+"also_audit: portfolio\n"+revokeOn)
			w.RemoveUser("1", cy)
			for _, change := range c.nights {
				change(w)
				w.run()
			}
			equal(t, "exit", stands(w.offboard("cy@example.com", false)), c.exit)
		})
	}
}

func TestAPlaceThatThePolicyDroppedStillNeedsProof(t *testing.T) {
	const linked = "people: {71: cy@example.com}\n"
	w := staffed(t, discovering+linked+"also_audit: direct\n")
	w.SetRoles("1", "11", []sandbox.Role{{ID: "71", Name: "C L", Tasks: tasks("MANAGE")}})
	w.run()
	w.RemoveUser("1", cy)
	w.policy = discovering + linked
	w.Inject(sandbox.Fault{Edge: sandbox.EdgeRoles, Code: 200})
	w.run()
	r := w.offboard("cy@example.com", false)
	equal(t, "outcome", fmt.Sprint(stands(r), holdings(r)), "4 [1/11 71 undecided]")
}
