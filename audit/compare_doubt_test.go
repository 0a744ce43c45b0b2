package audit_test

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/policy"
)

// Knowing less is never good news. TestTwinNights looks for the next case; these are the ones that were found.

// byAddress is basePolicy with Ada and Cy named by their addresses.
var byAddress = strings.NewReplacer(`"21"`, "ada@example.com", `"23"`, "cy@example.com").Replace(basePolicy)

// onePage is a world in which only Page 11 is audited.
func onePage(t *testing.T, policyText string) *world {
	t.Helper()
	return newWorld(t, strings.Replace(policyText, `, {id: "12"}`, "", 1))
}

func (w *world) roster(text string) {
	w.staff()
	must(w.t, os.WriteFile(w.auditor.Roster, []byte(strings.ReplaceAll(text, " ", "\n")+"\n"), 0o600))
}

func (w *world) hideAddress(id sandbox.ID) {
	w.SetUser("1", sandbox.User{ID: id, Name: "User" + string(id)})
}

func (w *world) readdress(id sandbox.ID, address string) {
	w.SetUser("1", sandbox.User{ID: id, Name: "User" + string(id), Email: address, TwoFactor: sandbox.TwoFactorOn})
}

// story is all that a run says of findings.
func story(r *audit.Result) (lines []string) {
	for _, part := range []struct {
		name string
		list []audit.Finding
	}{{"", r.Findings}, {"unchecked", r.Unchecked}, {"accepted", r.Accepted}, {"", r.Resolved}} {
		lines = append(lines, brief(part.list, func(f audit.Finding) string {
			state := cmp.Or(part.name, string(f.Resolution), map[bool]string{true: "worse"}[f.Worse], string(f.State))
			return fmt.Sprint(f.Page, " ", f.Holder, " ", f.Rule, " ", state)
		})...)
	}
	return lines
}

func recommendations(r *audit.Result) (lines []string) {
	for row := range r.Rows() {
		if row.Recommendation != "keep" {
			lines = append(lines, fmt.Sprint(row.Access.ID, " ", row.Recommendation))
		}
	}
	return lines
}

func TestAStatusThatIsNotKnownIsAFinding(t *testing.T) {
	w := onePage(t, basePolicy+removeLeavers)
	w.staff("cy@example.com,Resigned")
	r := w.revoke()
	equal(t, "findings", severities(r.Findings), list("11 23 undecided medium"))
	contains(t, r.Findings[0].Message, `leaver, because the roster cannot tell whether they have left: the status "Resigned" is not known`)
	equal(t, "review and writes", append(recommendations(r), actions(r)...), list("23 check"))
	equal(t, "the next night", story(w.run()), list("11 23 undecided open"))
	w.staff("cy@example.com,Active")
	equal(t, "current", story(w.run()), list("11 23 undecided cleared"))
	w.staff("cy@example.com,Resigned")
	w.run()
	w.staff("cy@example.com,Left")
	equal(t, "it gives way", story(w.run()), list("11 23 leaver new"))
}

func TestAnAddressThatMetaStopsGiving(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ policy, check string }{
		"roster": {basePolicy + "roster: {}", "leaver"},
		"deny":   {basePolicy + "deny: [{who: x@example.com}]", "denied"},
		"allow":  {byAddress, "identity_unknown"},
	} {
		t.Run(name, func(t *testing.T) {
			w := onePage(t, c.policy)
			w.staff("cy@example.com,Active")
			w.run()
			w.hideAddress(ada)
			w.hideAddress(cy)
			r := w.run()
			equal(t, "findings", severities(r.Findings), list("11 21 undecided medium", "11 23 undecided low"))
			equal(t, "checks", r.Findings[1].Checks, list(c.check))
			w.SetUser("1", person(ada, "Ada"))
			w.grant("11", cy, "")
			equal(t, "endings", story(w.run()), list("11 21 undecided cleared", "11 23 undecided corrected"))
		})
	}
}

func TestUndecidedGetsWorseWithACheckAndEndsWithItsKey(t *testing.T) {
	w := onePage(t, basePolicy+"require: {two_factor: everyone}\n")
	w.hideAddress(cy)
	w.run()
	w.policy += "deny: [{who: x@example.com}]\n"
	r := w.run()
	equal(t, "one finding", append(story(r), r.Findings[0].Checks...), list("11 23 undecided worse", "denied", "no_two_factor"))
	w.edit("require: {two_factor: everyone}\n", "")
	w.run()
	w.edit("deny: [{who: x@example.com}]", "")
	equal(t, "no check is left", story(w.run()), list("11 23 undecided allowed"))
}

func TestOnlyWhoAcceptsAHolderWhoMayHaveLeft(t *testing.T) {
	w := onePage(t, basePolicy+"roster: {}\n"+`accept: [{rule: undecided, page: "11", until: 2027-01-01, reason: Known}]`)
	w.staff("cy@example.com,Resigned")
	w.hideAddress(ben)
	equal(t, "by Page", story(w.run()), list("11 23 undecided new", "11 22 undecided accepted"))
	w.edit(`page: "11", until`, `who: ["22", "23"], until`)
	equal(t, "by name alone", story(w.run()), list("11 23 undecided open", "11 22 undecided accepted"))
	w.edit(`"23"], until`, `"23"], checks: [leaver, may_have_left], until`)
	equal(t, "by name", story(w.run()), list("11 22 undecided accepted", "11 23 undecided accepted"))
}

func TestAnOutageOfTheDirectoryRaisesNoAlarmAndHidesNoStranger(t *testing.T) {
	w := onePage(t, byAddress+revokeOn)
	w.run()
	w.Inject(sandbox.Fault{Edge: sandbox.EdgeBusinessUsers, Code: 200})
	r := w.revoke()
	equal(t, "nothing has changed", append(story(r), string(r.Run.Status)), list("partial"))
	w.grant("11", mal, "MANAGE")
	w.grant("11", cy, "ANALYZE ADVERTISE")
	r = w.revoke()
	equal(t, "new access", append(story(r), actions(r)...), list("11 24 identity_unknown new", "11 23 excess_tasks new", "11 23 held page_unread"))
	w.ClearFaults()
	w.readdress(mal, "ada@example.com")
	equal(t, "it answers again", story(w.run()), list("11 23 excess_tasks open", "11 24 identity_unknown cleared"))
}

func TestTheLastSeenAddressBacksNoWrite(t *testing.T) {
	w := onePage(t, basePolicy+revokeOn)
	w.run()
	w.hideAddress(cy)
	w.policy += "deny: [{who: cy@example.com}]"
	r := w.revoke()
	equal(t, "denied", slices.Concat(story(r), actions(r), recommendations(r)), list("11 23 denied new", "11 23 held earlier_address", "23 check"))
	equal(t, "after that", story(w.revoke()), list("11 23 denied unchecked"))
	w.edit("cy@example.com", "x@example.com")
	equal(t, "its entry is withdrawn", story(w.revoke()), list("11 23 undecided new", "11 23 denied allowed"))
	w.holds("11", cy, "ANALYZE")
}

func TestAnEarlierAddress(t *testing.T) {
	w := onePage(t, basePolicy+"roster: {domains: example.com}\ndeny: [{who: mal@example.com}]\n"+revokeOn)
	w.staff("mal@example.com,Active")
	w.grant("11", mal, "MANAGE")
	equal(t, "before", story(w.run()), list("11 24 denied new", "11 23 not_in_roster new"))
	w.readdress(mal, "mal@example.org")
	w.readdress(cy, "cy@example.org")
	r := w.revoke()
	equal(t, "it hides no write", append(story(r), actions(r)...),
		list("11 24 denied open", "11 24 unlisted new", "11 23 not_in_roster open", "11 24 done"))
	w.staff("cy@example.com,Left")
	equal(t, "a row for the old one", story(w.run()), list("11 23 leaver new", "11 24 denied corrected", "11 24 unlisted corrected"))
	w.staff("cy@example.com,Left", "cy@example.org,Active")
	equal(t, "a current row for today's", story(w.run()), list("11 23 leaver cleared"))
}

func TestAGroupsMembersWithoutAKeyStayUnchecked(t *testing.T) {
	w := onePage(t, basePolicy+groupsOn+revokeOn)
	members := []sandbox.Assignment{{User: cy, Tasks: tasks("ANALYZE")}, {User: mal, Tasks: tasks("MANAGE")}}
	w.SetGroup("1", sandbox.Group{ID: "61", Name: "Europe", Pages: []sandbox.ID{"11"}, Members: members})
	w.run()
	w.Inject(sandbox.Fault{Object: "61", Edge: sandbox.EdgeAssignedUsers, Kind: sandbox.RowWithoutTasks})
	for _, state := range list("new", "open") {
		r := w.revoke()
		equal(t, "findings and changes", append(story(r), changes(r)...), list("11 24 undecided "+state, "11 24 unlisted unchecked"))
	}
	equal(t, "history", w.history(mal, time.Time{}), list("[MANAGE] 1 1 0"))
	w.ClearFaults()
	equal(t, "a key comes", story(w.run()), list("11 24 unlisted open", "11 24 undecided cleared"))
	w.Configure(func(o *sandbox.Options) { o.GroupsOmitTasks = true })
	w.run()
	w.SetGroup("1", sandbox.Group{ID: "61", Name: "Europe", Pages: []sandbox.ID{"11"}})
	r := w.run()
	equal(t, "they leave it", append(story(r), changes(r)...),
		list("11 24 unlisted corrected", "11 23 undecided cleared", "11 24 undecided corrected", "11 24 [MANAGE] []"))
}

func TestHalfOfAHoldersTasksDoNotSoftenTheirFinding(t *testing.T) {
	w := onePage(t, basePolicy+groupsOn)
	w.SetTasks("1", "11", mal, tasks("ANALYZE"))
	w.SetGroup("1", sandbox.Group{ID: "61", Name: "Europe", Pages: []sandbox.ID{"11"}, Members: []sandbox.Assignment{{User: mal, Tasks: tasks("MANAGE")}}})
	w.run()
	w.Inject(sandbox.Fault{Object: "61", Edge: sandbox.EdgeAssignedUsers, Code: 10})
	r := w.run()
	equal(t, "without the group", append(severities(r.Findings), severities(r.Unchecked)...), list("11 24 unlisted critical"))
	contains(t, r.Verdict(), "no findings in what was read. 1 earlier critical finding could not be checked again.")
	equal(t, "its state", story(r), list("11 24 unlisted unchecked"))
	w.ClearFaults()
	equal(t, "with it again", story(w.run()), list("11 24 unlisted open"))
}

func TestARosterThatLosesAColumnHasFailed(t *testing.T) {
	t.Parallel()
	for key, without := range map[string]string{"status": "Email,Last_day ada@example.com,", "last_day": "Email,Status ada@example.com,Active"} {
		t.Run(key, func(t *testing.T) {
			w := onePage(t, basePolicy+"roster: {}\n")
			w.roster("Email,Status,Last_day ada@example.com,Active, cy@example.com,Left,2026-05-01")
			w.run()
			w.roster(without + " cy@example.com,")
			for range 2 {
				r := w.run()
				contains(t, fmt.Sprint(r.Run.Problems), "set roster.columns."+key)
				equal(t, "findings", story(r), list("11 23 leaver unchecked"))
			}
			w.edit("roster: {}", "roster: {columns: {"+key+": none}}")
			r := w.run()
			equal(t, "with none", append(story(r), string(r.Run.Status)), list("11 23 leaver unchecked", "complete"))
			equal(t, "notices, that night and the next", []int{len(r.Run.Notices), len(w.run().Run.Notices)}, []int{1, 0})
		})
	}
}

func TestARosterThatLosesAnyOtherColumnHasFailedToo(t *testing.T) {
	t.Parallel()
	const ada = " ada@example.com,Active,,"
	for _, tc := range []struct{ key, cure, before, after string }{
		{"start", "none", "Email,Status,Last_day,Rehire_date" + ada + " cy@example.com,,2025-03-31,2026-02-01",
			"Email,Status,Last_day,Office" + ada + " cy@example.com,,2025-03-31,"},
		{"last_day", "Last_day", "Email,Status,Last_day,Office" + ada + " cy@example.com,Left,2099-03-31, zed@example.com,Left,2025-01-31,",
			"Email,Status,Last_day,Office" + ada + " cy@example.com,Left,,"},
		{"email", "userPrincipalName", "userPrincipalName,accountEnabled,mail a@example.net,True,ada@example.com c@example.net,True,cy@example.com",
			"userPrincipalName,accountEnabled ada@example.com,True cy@example.com,False"},
	} {
		t.Run(tc.key, func(t *testing.T) {
			w := onePage(t, basePolicy+removeLeavers)
			w.roster(tc.before)
			equal(t, "before", story(w.revoke()), nil)
			w.roster(tc.after)
			for range 2 {
				r := w.revoke()
				contains(t, fmt.Sprint(r.Run.Problems), "set roster.columns."+tc.key)
				equal(t, "findings and writes", append(story(r), actions(r)...), nil)
			}
			w.edit("roster: {", "roster: {columns: {"+tc.key+": "+tc.cure+"}")
			equal(t, "the way out", story(w.run()), list("11 23 leaver new"))
		})
	}
}

func TestTheOnlyLastDayMayGoWithARehire(t *testing.T) {
	w := onePage(t, basePolicy+"roster: {}\n")
	w.roster("Email,Status,Last_day zed@example.com,Left, ada@example.com,Active, cy@example.com,Left,2026-01-31")
	w.run()
	w.roster("Email,Status,Last_day zed@example.com,Left, ada@example.com,Active, cy@example.com,Active,")
	r := w.run()
	equal(t, "findings and problems", append(story(r), r.Run.Problems...), list("11 23 leaver cleared"))
}

func TestDeletingARowInDoubtSettlesNothing(t *testing.T) {
	w := onePage(t, basePolicy+"roster: {}\n")
	w.staff("cy@example.com,Resigned")
	w.run()
	w.roster("Email,Status ada@example.com,Active")
	for range 2 {
		r := w.run()
		equal(t, "findings", story(r), list("11 23 undecided open"))
		contains(t, r.Findings[0].Message, "their row was in doubt, and is now gone")
	}
	w.staff("cy@example.com,Active")
	equal(t, "it is back", story(w.run()), list("11 23 undecided cleared"))
	w.roster("Email,Status ada@example.com,Active")
	equal(t, "and then forgotten", story(w.run()), nil)
}

func TestALeaverIsRememberedWhileTheyAreDenied(t *testing.T) {
	w := newWorld(t, basePolicy+"roster: {}\ndeny: [{who: \"23\"}]\n")
	w.staff("cy@example.com,Left")
	w.run()
	w.roster("Email,Status ada@example.com,Active")
	w.run()
	w.edit(`deny: [{who: "23"}]`, "")
	equal(t, "findings", severities(w.run().Findings), list("11 23 leaver high", "12 23 leaver high"))
}

func TestUndecidedGetsWorseWhenTheyMayHaveLeft(t *testing.T) {
	w := onePage(t, basePolicy+"roster: {}\n")
	w.roster("Email,Status ada@example.com,Active cy@example.com,Active")
	w.run()
	w.hideAddress(ada)
	w.run()
	w.roster("Email,Status ada@example.com,Resigned cy@example.com,Active")
	equal(t, "an admin's is medium already", story(w.run()), list("11 21 undecided worse"))
	equal(t, "once", story(w.run()), list("11 21 undecided open"))
}

func TestAGroupsMemberWithoutAKeyIsStillLookedUp(t *testing.T) {
	w := onePage(t, basePolicy+groupsOn+"roster: {}\naccept: [{rule: undecided, page: \"11\", until: 2099-01-31, reason: No keys}]\n")
	w.SetGroup("1", sandbox.Group{ID: "61", Name: "Europe", Pages: []sandbox.ID{"11"}, Members: []sandbox.Assignment{{User: mal, Tasks: tasks("MANAGE")}}})
	w.Configure(func(o *sandbox.Options) { o.GroupsOmitTasks = true })
	w.readdress(mal, "mal@example.com")
	w.staff("mal@example.com,Active")
	equal(t, "current", story(w.run()), list("11 24 undecided accepted"))
	w.staff("mal@example.com,Left")
	r := w.run()
	equal(t, "left", severities(r.Findings), list("11 24 undecided medium"))
	contains(t, r.Findings[0].Message, `this member has left: status "Left"`)
}

func TestAnInvitationThatLosesItsAddressStaysUnchecked(t *testing.T) {
	w := portfolioWorld(t, portfolioPolicy+"roster: {}\n")
	w.staff("eve@example.com,Left")
	w.SetInvitations("1", sandbox.Invitation{ID: "70", Email: "eve@example.com", Role: "EMPLOYEE"})
	w.run()
	w.SetInvitations("1", sandbox.Invitation{ID: "70", Role: "EMPLOYEE"})
	equal(t, "findings", story(w.run()), list("70 invitation unchecked"))
}

func TestAnUncheckedFindingOfACompleteRunNamesItsWayOut(t *testing.T) {
	w := onePage(t, byAddress+"roster: {}\n")
	w.grant("11", mal, "MANAGE")
	w.readdress(mal, "mal@example.com")
	w.roster("Email,Last_day ada@example.com, cy@example.com,2026-01-31")
	w.run()
	w.hideAddress(mal)
	w.roster("Email,Last_day ada@example.com, cy@example.com,")
	r := w.run()
	equal(t, "unchecked", severities(r.Unchecked), list("11 24 unlisted critical", "11 23 leaver high"))
	contains(t, r.Unchecked[0].WhyUnchecked, "Link their ID")
	contains(t, r.Unchecked[1].WhyUnchecked, "accept leaver for them")
}

func TestAListInWhichNobodyHasATaskProvesNothing(t *testing.T) {
	w := onePage(t, basePolicy)
	w.grant("11", cy, "MANAGE")
	w.run()
	w.RemovePage("1", "11")
	bare := []sandbox.Assignment{{User: "90", Tasks: []sandbox.Task{}}, {User: cy, Tasks: []sandbox.Task{}}}
	w.AddPage("1", sandbox.Page{ID: "11", Name: "Page11", Assigned: bare})
	r := w.run()
	equal(t, "findings and changes", append(story(r), changes(r)...), list("11 23 excess_tasks unchecked"))
}

func TestAnInvitedLeaverWhoseRowGoesIsNotUndecided(t *testing.T) {
	w := portfolioWorld(t, portfolioPolicy+"roster: {}\n")
	w.staff("eve@example.com,Left")
	w.SetInvitations("1", sandbox.Invitation{ID: "70", Email: "eve@example.com", Role: "EMPLOYEE"})
	w.run()
	w.staff()
	equal(t, "findings", story(w.run()), list("70 invitation unchecked"))
}

func TestALeaverIsBackOnlyOnTheRostersWord(t *testing.T) {
	t.Parallel()
	for row, want := range map[string]string{
		",":                     "unchecked",
		",2020-01-01":           "unchecked",
		",2026-06-01":           "cleared",
		"2026-05-01,2026-05-15": "cleared",
		"2026-12-31,":           "cleared",
	} {
		t.Run(row, func(t *testing.T) {
			w := onePage(t, basePolicy+"roster: {}\n")
			w.roster("Email,Last_day,Start_date ada@example.com,, cy@example.com,2026-05-01,")
			w.run()
			w.roster("Email,Last_day,Start_date ada@example.com,, cy@example.com," + row)
			equal(t, "finding", story(w.run()), list("11 23 leaver "+want))
		})
	}
}

func TestALeaversFindingFollowsThemToOtherPages(t *testing.T) {
	w := newWorld(t, basePolicy+removeLeavers)
	w.grant("12", cy, "")
	w.staff("cy@example.com,Left")
	w.run()
	w.staff()
	w.grant("11", cy, "")
	w.grant("12", cy, "ANALYZE")
	r := w.revoke()
	equal(t, "moved", append(story(r), actions(r)...), list("12 23 leaver new", "11 23 leaver corrected", "12 23 held leavers"))
	equal(t, "the next night", story(w.revoke()), list("12 23 leaver unchecked"))
	w.grant("12", cy, "MANAGE")
	equal(t, "promoted", story(w.revoke()), list("12 23 leaver worse"))
}

func TestAPlantedAdminIsNewAgainWhileInvitationsAreRefused(t *testing.T) {
	w := portfolioWorld(t, portfolioPolicy)
	w.Inject(sandbox.Fault{Edge: sandbox.EdgePendingUsers, Code: 200})
	for range 2 {
		w.SetUser("1", sandbox.User{ID: "92", Name: "Planted", System: true, Role: "ADMIN"})
		equal(t, "planted", story(w.run()), list("92 portfolio_admin new"))
		w.RemoveUser("1", "92")
		equal(t, "removed", story(w.run()), list("92 portfolio_admin corrected"))
	}
}

func TestAStrangerIsNewAgainWhilePartnersAreRefused(t *testing.T) {
	w := onePage(t, withOutsiders)
	w.partner("CONFIRMED")
	w.run()
	w.Inject(sandbox.Fault{Edge: sandbox.EdgeAgencies, Code: 200})
	for range 2 {
		w.grant("11", mal, "ANALYZE")
		r := w.run()
		equal(t, "granted", append(story(r), changes(r)...), list("11 24 unlisted new", "11 50 unlisted unchecked", "11 24 [] [ANALYZE]"))
		w.grant("11", mal, "")
		equal(t, "removed", story(w.run()), list("11 50 unlisted unchecked", "11 24 unlisted corrected"))
	}
}

func TestAnInvitationThatJoinsWithAFindingIsNotResolved(t *testing.T) {
	w := portfolioWorld(t, portfolioPolicy)
	w.SetInvitations("1", sandbox.Invitation{ID: "81", Email: "mal@example.com", Role: "ADMIN"})
	w.run()
	w.SetInvitations("1")
	w.setRole(mal, "Mal", "ADMIN")
	equal(t, "joined", story(w.run()), list("24 portfolio_admin new"))
}

func TestAnIgnoredPageThatComesBackIsNews(t *testing.T) {
	const ignore = `, {id: "13", ignore: Sold}]`
	w := newWorld(t, discovering)
	w.AddPage("1", staffedPage("13"))
	w.run()
	w.RemovePage("1", "13")
	w.run()
	w.edit(`{id: "12"}]`, `{id: "12"}`+ignore)
	w.run()
	w.edit(ignore, "]")
	equal(t, "without the line", append(story(w.run()), dropped(w.run())...), nil)
	w.edit(`{id: "12"}]`, `{id: "12"}`+ignore)
	w.AddPage("1", staffedPage("13"))
	contains(t, fmt.Sprint(w.run().Run.Notices), "Page Page13 (13) was gone, and is among the business's Pages again. The policy ignores it")
	equal(t, "once", w.run().Run.Notices, nil)
}

func TestAPageThatOnlyAScopedRunSawCanBeGone(t *testing.T) {
	w := newWorld(t, discovering)
	w.run()
	w.AddPage("1", staffedPage("13"))
	w.scope.Pages = []policy.ID{"13"}
	w.run()
	w.scope.Pages = nil
	w.RemovePage("1", "13")
	r := w.run()
	equal(t, "gone", append(story(r), dropped(r)...), list("13 page_gone new"))
}

func TestWhatAGroupGaveIsNotResolvedWithoutGroups(t *testing.T) {
	w := onePage(t, basePolicy+groupsOn+revokeOn)
	w.group(mal, "MANAGE")
	w.grant("11", mal, "MANAGE")
	w.run()
	w.edit(groupsOn, "")
	w.run()
	w.grant("11", mal, "")
	r := w.run()
	equal(t, "their own is removed", append(story(r), dropped(r)...), list("11 asset_groups [11 24 unlisted open]"))
	equal(t, "once", dropped(w.run()), nil)
	w.policy += groupsOn
	equal(t, "with groups again", story(w.run()), list("11 24 unlisted open"))
}

func TestARowForSomebodyWhoHasLeftCorrectsNothing(t *testing.T) {
	w := onePage(t, basePolicy+"roster: {domains: example.com}\n")
	w.staff()
	w.run()
	w.nextNight()
	w.staff("cy@example.com,Terminated")
	equal(t, "added as a leaver", story(w.run()), list("11 23 leaver new"))
	w.staff("cy@example.com,Active")
	w.policy += "# an edit that has nothing to do with it"
	equal(t, "rehired", story(w.run()), list("11 23 leaver cleared"))
	equal(t, "period", courses(w.june(1, 2)), list("11/23 not_in_roster: replaced, runs 1-3 replaced 1d", "11/23 leaver: cleared, runs 3-4 cleared 0d"))
}

func TestAPeriodEndsADroppedFindingAndCountsADayWithAFailedWrite(t *testing.T) {
	w := onePage(t, basePolicy+"roster: {}\n"+revokeOn)
	w.staff("cy@example.com,Left")
	w.grant("11", mal, "ANALYZE")
	w.Configure(func(o *sandbox.Options) { o.DeleteRefused = true })
	equal(t, "status", w.revoke().Run.Status, audit.RunPartial)
	w.grant("11", mal, "")
	w.edit("roster: {}", "")
	w.nextNight()
	w.grant("11", cy, "")
	w.nextNight()
	p := w.june(1, 3)
	equal(t, "the first day", p.Days[0].Audit, "complete")
	equal(t, "findings", courses(p), list("11/23 leaver: corrected, runs 1-3 corrected 2d", "11/24 unlisted: corrected, runs 1-2 corrected 1d"))
}

func TestABusinessHasItsOwnAlsoAudit(t *testing.T) {
	t.Parallel()
	c := company()
	second := c.Businesses[0]
	second.ID, second.Pages = "2", []sandbox.Page{staffedPage("31")}
	c.Businesses = append(c.Businesses, second)
	w := startWorld(t, c, `
businesses: [{id: "1"}, {id: "2", token_env: AUDIT_META_TOKEN_2, also_audit: []}]
also_audit: partners
pages: [{id: "11", business: "1"}, {id: "31", business: "2"}]
allow: [{who: everyone, tasks: MANAGE}]`)
	w.partner("CONFIRMED")
	w.Inject(sandbox.Fault{Object: "31", Edge: sandbox.EdgeAgencies, Code: 200})
	r := w.run()
	equal(t, "run", append(story(r), string(r.Run.Status)), list("11 50 unlisted new", "complete"))
	contains(t, fmt.Sprint(r.Evidence.BlindSpots), "Partner businesses were not read in business 2")
}
