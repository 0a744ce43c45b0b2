package audit_test

import (
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/policy"
)

// A night that knows less makes no write that a good night would hold.

// sixAndSix has six leavers and six slips on Page 11, which together pass the cap.
func sixAndSix(t *testing.T) *world {
	t.Helper()
	w := onePage(t, basePolicy+removeLeavers)
	var leavers []string
	for n := range 12 {
		id := sandbox.ID(fmt.Sprint(30 + n))
		w.SetUser("1", person(id, "P"+string(id)))
		w.grant("11", id, "ANALYZE")
		if n < 6 {
			leavers = append(leavers, "p"+string(id)+"@example.com,Left")
		}
	}
	w.staff(leavers...)
	equal(t, "held", w.revoke().Run.Counts.Actions[audit.Held], 12)
	return w
}

func TestACapStillCountsTheLeaversThatAreInDoubt(t *testing.T) {
	t.Parallel()
	for name, spoil := range map[string]func(*world){
		"no roster":    func(w *world) { must(w.t, os.Remove(w.auditor.Roster)) },
		"no rows":      func(w *world) { w.staff() },
		"no addresses": func(w *world) { w.hideAddress("30"); w.hideAddress("31") },
	} {
		t.Run(name, func(t *testing.T) {
			w := sixAndSix(t)
			spoil(w)
			r := w.revoke()
			equal(t, "writes, and over the cap", fmt.Sprint(len(w.Writes()), r.Run.OverCap), "0 true")
		})
	}
}

func TestAHolderWhoMayHaveLeftIsHeldAsALeaverIs(t *testing.T) {
	w := onePage(t, basePolicy+"roster: {}\n"+revokeOn)
	w.grant("11", mal, "ANALYZE")
	w.staff("mal@example.com,Resigned")
	equal(t, "actions", actions(w.revoke()), list("11 24 held leavers"))
	w.edit("enabled: true", "enabled: true, leavers: true")
	equal(t, "with revoke.leavers", actions(w.revoke()), list("11 24 done"))
}

func TestAnAdminWhoMayHaveLeftDoesNotCountAsStaying(t *testing.T) {
	w := onePage(t, basePolicy+removeLeavers)
	w.roster("Email,Status ada@example.com,Resigned ben@example.com,Left cy@example.com,Active")
	equal(t, "actions", actions(w.revoke()), list("11 22 held min_admins"))
	w.edit("leavers: true", `leavers: true, protect: "21"`)
	equal(t, "protected", actions(w.revoke()), list("11 22 done"))
}

func TestARosterThatFailsDoesNotClearAnAdminForAnOffboarding(t *testing.T) {
	w := onePage(t, basePolicy+removeLeavers)
	w.roster("Email,Status ada@example.com,Resigned ben@example.com,Active cy@example.com,Active")
	w.run()
	w.roster("")
	equal(t, "actions", actions(w.offboard("22", true)), list("11 22 held min_admins"))
	equal(t, "beside one who was current", actions(w.offboard("21", true)), list("11 21 done"))
}

func TestAReviewRemovesNoAdminWhileTheRosterFails(t *testing.T) {
	w := onePage(t, basePolicy+removeLeavers)
	w.roster("Email,Status ada@example.com,Active ben@example.com,Active cy@example.com,Active")
	file := returned(w.run(), "11 22 revoke Ada")
	w.roster("")
	off := w.review(file, true)
	equal(t, "without the roster", outcomes(off), list("11 22 outstanding"))
	contains(t, decided(off)[0].Proof, "min_admins")
	w.roster("Email,Status ada@example.com,Active ben@example.com,Active cy@example.com,Active")
	equal(t, "with it", outcomes(w.review(file, true)), list("11 22 removed"))
}

func TestAPageThatIsListedUnderAnotherBusinessIsHeld(t *testing.T) {
	t.Parallel()
	for _, entry := range list("tags: emea", "ignore: Being sold") {
		c := company()
		second := c.Businesses[0]
		second.ID, second.Pages = "2", []sandbox.Page{staffedPage("11")}
		c.Businesses = append(c.Businesses, second)
		w := startWorld(t, c, `
businesses: [{id: "1"}, {id: "2", token_env: AUDIT_META_TOKEN_2, discover: true}]
pages: [{id: "11", business: "1", `+entry+`}, {id: "12", business: "1"}]
allow: [{who: everyone, tasks: ANALYZE}, {who: ["90", "21", "22"], tasks: MANAGE}]
`+revoking("discovered: true"))
		w.SetTasks("2", "11", cy, tasks("ANALYZE ADVERTISE"))
		r := w.revoke()
		equal(t, entry, actions(r), list("11 23 held discovered"))
		contains(t, r.Actions[0].Reason, "only under business 1")
	}
}

func TestAProtectedAddressThatNoRunHasSeenHoldsAdmins(t *testing.T) {
	w := onePage(t, basePolicy+revoking("protect: old@example.com"))
	w.grant("11", mal, "MANAGE")
	w.grant("11", cy, "ANALYZE ADVERTISE")
	equal(t, "actions", actions(w.revoke()), list("11 24 held protect", "11 23 done"))
	w.edit("old@example.com", "ada@example.com")
	equal(t, "corrected", actions(w.revoke()), list("11 24 done"))
}

func TestAScopedRunLeavesNoOtherPageUnread(t *testing.T) {
	w := newWorld(t, basePolicy+revoking("after: 1d, max_changes: 1"))
	w.grant("11", mal, "ANALYZE")
	w.run()
	w.wait(day)
	w.scope.Pages = []policy.ID{"11"}
	w.run()
	w.scope.Pages = nil
	w.edit(`{who: "23", tasks: ANALYZE}`, `{who: "23", tasks: ANALYZE, tags: emea}`)
	equal(t, "actions", actions(w.revoke()), list("11 24 done", "12 23 held grace"))
}

func dates(r *audit.Result) []string {
	return brief(slices.Concat(r.Findings, r.Unchecked), func(f audit.Finding) string {
		return fmt.Sprint(f.Holder, " ", !f.Due.IsZero(), " ", f.Overdue)
	})
}

func TestADateIsGivenOnlyWhereTheWriteWouldBeMade(t *testing.T) {
	w := onePage(t, basePolicy+revoking("after: 3d"))
	w.grant("11", mal, "ANALYZE")
	equal(t, "a run that only reads", dates(w.run()), list("24 false false"))
	equal(t, "one that revokes", dates(w.revoke()), list("24 true false"))

	w = startWorld(t, company(), basePolicy+revoking("after: 3d, max_changes: 1"))
	w.grant("11", mal, "ANALYZE")
	w.grant("12", mal, "ANALYZE")
	equal(t, "a cap would hold", dates(w.revoke()), list("24 false false", "24 false false"))

	w = startWorld(t, company(), basePolicy+"require: {min_admins: 3}\n"+revoking("after: 3d"))
	w.grant("11", mal, "MANAGE")
	r := w.revoke()
	equal(t, "min_admins would", append(dates(r)[:1], actions(r)...), list("24 false false", "11 24 held min_admins"))
}

func TestARestoreThatAGroupHoldsIsPartial(t *testing.T) {
	w := onePage(t, basePolicy+groupsOn+revokeOn)
	w.grant("11", mal, "ADVERTISE")
	removal := w.revoke().Run.ID
	w.group(mal, "ANALYZE")
	r := w.restore(removal)
	equal(t, "restore", append(actions(r), string(r.Run.Status)), list("11 24 held asset_group", "partial"))
	w.Configure(func(o *sandbox.Options) { o.GroupsOmitTasks = true })
	r = w.restore(removal)
	equal(t, "without a key", append(actions(r), string(r.Run.Status)), list("11 24 held asset_group", "partial"))
}

func TestOnlyAWriteSinceTheLastAuditExplainsAChange(t *testing.T) {
	w := onePage(t, basePolicy+revokeOn)
	w.grant("11", mal, "MANAGE")
	removal := w.revoke().Run.ID
	equal(t, "the removal", w.run().Changes[0].MadeBy, removal)
	restore := w.restore(removal).Run.ID
	equal(t, "the restore", w.run().Changes[0].MadeBy, restore)
	w.grant("11", mal, "")
	w.run()
	w.grant("11", mal, "MANAGE")
	equal(t, "the same by hand", w.run().Changes[0].MadeBy, 0)
}
