package audit_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

const removeLeavers = "roster: {}\nrevoke: {enabled: true, max_percent: 100, leavers: true}\n"

// staff writes a roster in which Ada and Ben are current, with these rows after theirs.
func (w *world) staff(rows ...string) {
	if w.auditor.Roster == "" {
		w.auditor.Roster = filepath.Join(w.t.TempDir(), "staff.csv")
	}
	all := append(list("Email,Status", "ada@example.com,Active", "ben@example.com,Active"), rows...)
	must(w.t, os.WriteFile(w.auditor.Roster, []byte(strings.Join(all, "\n")+"\n"), 0o600))
}

func endings(r *audit.Result) []string {
	return brief(r.Resolved, func(f audit.Finding) string { return fmt.Sprint(f.Page, " ", f.Holder, " ", f.Rule, " ", f.Resolution) })
}

func TestLeaverWhomThePolicyAllows(t *testing.T) {
	w := newWorld(t, basePolicy+"roster: {}\n"+revokeOn)
	w.staff("cy@example.com,Terminated", "private@example.com,Terminated")
	r := w.revoke()
	equal(t, "findings", severities(r.Findings), list("11 23 leaver high", "12 23 leaver high"))
	equal(t, "message", r.Findings[0].Message, `Cy has left: status "Terminated" (staff.csv, line 4), but holds ANALYZE.`)
	contains(t, r.Findings[0].Remedy, "still names them on line 6")
	equal(t, "without revoke.leavers", actions(r), list("11 23 held leavers", "12 23 held leavers"))
	equal(t, "evidence", fmt.Sprint(r.Evidence.RosterRows, len(r.Evidence.RosterSHA256)), "4 64")
	equal(t, "staff without access are stored", strings.Contains(fmt.Sprintf("%+v", r), "private@"), false)

	w.policy = basePolicy + strings.Replace(removeLeavers, "leavers:", "after: 2d, leavers:", 1)
	equal(t, "in grace", actions(w.revoke()), list("11 23 held grace", "12 23 held grace"))
	w.wait(2 * day)
	equal(t, "after it", actions(w.revoke()), list("11 23 done", "12 23 done"))
	equal(t, "resolved", endings(w.run()), list("11 23 leaver corrected", "12 23 leaver corrected"))
}

func TestDoubtNeitherMakesNorClearsALeaver(t *testing.T) {
	for name, c := range map[string]struct {
		spoil     func(*world)
		status    audit.RunStatus
		undecided int
	}{
		"an unknown word":   {func(w *world) { w.staff("cy@example.com,Sabbatical?") }, audit.RunComplete, 2},
		"no address":        {func(w *world) { w.SetUser("1", sandbox.User{ID: cy, Name: "Cy"}) }, audit.RunComplete, 2},
		"a row that is not": {func(w *world) { w.staff() }, audit.RunComplete, 2},
		"no file":           {func(w *world) { must(w.t, os.Remove(w.auditor.Roster)) }, audit.RunPartial, 0},
		"nobody current": {func(w *world) {
			must(w.t, os.WriteFile(w.auditor.Roster, []byte("Email,Status\nada@example.com,Left\ncy@example.com,Left\n"), 0o600))
		}, audit.RunPartial, 0},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy+removeLeavers)
			w.staff("cy@example.com,Left")
			w.run()
			c.spoil(w)
			for range 2 {
				r := w.revoke()
				equal(t, "status and undecided", fmt.Sprint(r.Run.Status, r.Run.Counts.Undecided), fmt.Sprint(c.status, c.undecided))
				equal(t, "unchecked", findings(r.Unchecked), list("11 23 leaver open", "12 23 leaver open"))
				equal(t, "all else", len(r.Findings)+len(r.Resolved)+len(r.Actions), 0)
			}
			w.grant("11", cy, "")
			equal(t, "until the access goes", endings(w.run()), list("11 23 leaver corrected"))
		})
	}
}

func TestBarringTakesThePlaceOfOtherFindings(t *testing.T) {
	w := newWorld(t, basePolicy+strings.Replace(removeLeavers, "leavers:", "after: 2d, leavers:", 1))
	w.staff("cy@example.com,Active", "mal@example.com,Active")
	w.grant("11", mal, "MANAGE")
	w.run()
	w.wait(day)
	w.staff("cy@example.com,Active", "mal@example.com,Left")
	r := w.revoke()
	equal(t, "leaver", append(findings(r.Findings), endings(r)...), list("11 24 leaver new"))
	w.wait(day)
	w.policy += "deny: [{who: mal@example.com, reason: Left in May}]\n"
	r = w.revoke()
	equal(t, "denied", append(severities(r.Findings), endings(r)...), list("11 24 denied critical"))
	equal(t, "the first grace period ran on", actions(r), list("11 24 done"))
}

func TestEarlierAddressIsByHand(t *testing.T) {
	for rule, keys := range map[string]string{"leaver": removeLeavers, "denied": "deny: [{who: cy@example.com}]\n" + revokeOn} {
		t.Run(rule, func(t *testing.T) {
			w := newWorld(t, basePolicy)
			w.run()
			w.SetUser("1", sandbox.User{ID: cy, Name: "Cy", Email: "cy@example.org"})
			if w.policy += keys; rule == "leaver" {
				w.staff("cy@example.com,Left")
			}
			r := w.revoke()
			equal(t, "findings", findings(r.Findings), list("11 23 "+rule+" new", "12 23 "+rule+" new"))
			contains(t, r.Findings[0].Message, "had the address cy@example.com")
			equal(t, "actions", actions(r), nil)
		})
	}
}

func TestLeaverIsNoAdminWhoStays(t *testing.T) {
	w := newWorld(t, basePolicy+"roster: {}\n"+revokeOn)
	w.staff("cy@example.com,Active")
	must(t, os.WriteFile(w.auditor.Roster, []byte("Email,Status\nada@example.com,Left\nben@example.com,Left\ncy@example.com,Active\n"), 0o600))
	w.grant("11", mal, "MANAGE")
	contains(t, strings.Join(actions(w.revoke()), ";"), "11 24 held min_admins")
}

func TestRosterAndPortfolio(t *testing.T) {
	w := portfolioWorld(t, portfolioPolicy+"roster: {domains: example.com}\ndeny: [{who: sam@example.com}]\n"+revokeOn)
	w.staff("mal@example.com,Left")
	w.SetInvitations("1", sandbox.Invitation{ID: "81", Email: "sam@example.com"}, sandbox.Invitation{ID: "82", Email: "newcomer@example.com"})
	r := w.revoke()
	equal(t, "findings", severities(r.Findings), list("24 leaver high", "81 invitation high",
		"23 not_in_roster medium", "11 23 not_in_roster medium", "12 23 not_in_roster medium"))
	equal(t, "actions", actions(r), nil)

	w.policy, w.auditor.Roster = portfolioPolicy+"deny: [{who: sam@example.com}]\n", ""
	r = w.run()
	equal(t, "dropped", brief(r.Dropped, func(d audit.Dropped) string { return fmt.Sprint(d.Page, " ", d.What, " ", len(d.Findings)) }),
		list("roster 2", "11 roster 1", "12 roster 1"))
	equal(t, "resolved", endings(r), nil)
}

func TestAcceptedFindingRestsUntilItsDay(t *testing.T) {
	w := newWorld(t, basePolicy+"require: {two_factor: admins}\n")
	w.SetUser("1", sandbox.User{ID: ben, Name: "Ben", Email: "ben@example.com", TwoFactor: sandbox.TwoFactorOff})
	w.run()
	w.policy += `accept: [{rule: no_two_factor, who: ben@example.com, page: "11", until: 2026-06-02, reason: Phone lost}]`
	r := w.run()
	equal(t, "open", append(findings(r.Findings), endings(r)...), list("12 22 no_two_factor open"))
	equal(t, "accepted", findings(r.Accepted), list("11 22 no_two_factor new"))
	equal(t, "exception", fmt.Sprint(r.Exceptions[0].Accepts, " ", r.Exceptions[0].PageName, " ", r.Exceptions[0].Unused), "no_two_factor Page11 false")

	w.wait(day)
	w.breakPage("11", sandbox.Fault{Code: 10})
	r = w.run()
	equal(t, "on an unread Page", append(findings(r.Accepted), findings(r.Unchecked)...), list("11 22 no_two_factor open"))
	equal(t, "unchecked", r.Run.Counts.Unchecked, 0)

	w.ClearFaults()
	w.wait(day)
	r = w.run()
	equal(t, "after its day", append(findings(r.Findings), findings(r.Accepted)...), list("11 22 no_two_factor new", "12 22 no_two_factor open"))
}

func TestAcceptedLeaverIsJudgedAsAnyoneElse(t *testing.T) {
	w := newWorld(t, basePolicy+removeLeavers+`accept: [{rule: leaver, who: "23", until: 2026-06-30, reason: Shared mailbox}]`)
	w.staff("cy@example.com,Left")
	w.grant("11", cy, "ANALYZE ADVERTISE")
	r := w.revoke()
	equal(t, "findings", findings(r.Findings), list("11 23 excess_tasks new"))
	equal(t, "fixed", r.Findings[0].Fixed, true)
	w.holds("11", cy, "ANALYZE")
	equal(t, "verdict", w.run().Verdict(), "All clear: access to 2 Pages matches the policy, which accepts 2 findings for now.")
}

func TestAcceptedPortfolioAdminAndGonePage(t *testing.T) {
	w := portfolioWorld(t, strings.Replace(portfolioPolicy, `admins:`, `discover: true, admins:`, 1))
	w.setRole(mal, "Mal", "ADMIN")
	w.AddPage("1", staffedPage("13"))
	w.run()
	w.RemovePage("1", "13")
	w.policy += `accept: [{rule: portfolio_admin, who: "24", until: 2026-06-02, reason: Migration}, {rule: page_gone, page: "13", until: 2026-06-02, reason: Sold}]`
	for range 2 {
		r := w.run()
		equal(t, "accepted", severities(r.Accepted), list("24 portfolio_admin critical", "13 page_gone high"))
		equal(t, "all else", len(r.Findings)+len(r.Unchecked)+len(r.Resolved), 0)
		w.wait(day)
	}
	equal(t, "new again", findings(w.run().Findings), list("24 portfolio_admin new", "13 page_gone new"))
}

func TestBadExportLeavesNoLeaverAloneWithAPage(t *testing.T) {
	w := newWorld(t, basePolicy+"roster: {}\n"+revokeOn)
	w.grant("11", ben, "")
	w.grant("11", mal, "MANAGE")
	w.staff()
	must(t, os.WriteFile(w.auditor.Roster, []byte("Email,Status\nada@example.com,Left\ncy@example.com,Active\n"), 0o600))
	w.run()
	must(t, os.Remove(w.auditor.Roster))
	equal(t, "by a run", actions(w.revoke()), list("11 24 held page_unread"))
	equal(t, "by offboarding", actions(w.offboard("24", true)), list("11 24 held min_admins"))
}

func TestLeaversInvitationOutlastsTheirRow(t *testing.T) {
	w := portfolioWorld(t, portfolioPolicy+"roster: {}\n")
	w.SetInvitations("1", sandbox.Invitation{ID: "81", Email: "sam@example.com"})
	w.staff("sam@example.com,Left")
	w.run()
	w.staff()
	equal(t, "unchecked", findings(w.run().Unchecked), list("81 invitation open"))
}

func TestAcceptanceBeginsAndEndsOnAnUncheckedFinding(t *testing.T) {
	w := newWorld(t, basePolicy+"roster: {}\n")
	w.grant("12", cy, "")
	w.staff("cy@example.com,Left")
	w.run()
	w.staff()
	w.policy += `accept: [{rule: leaver, who: cy@example.com, until: 2026-06-01, reason: Shared}]`
	equal(t, "accepted", findings(w.run().Accepted), list("11 23 leaver new"))
	w.wait(day)
	equal(t, "ended", findings(w.run().Unchecked), list("11 23 leaver new"))
	equal(t, "the night after", findings(w.run().Unchecked), list("11 23 leaver open"))
}

func TestUndeniedButUnlistedIsNotAllowed(t *testing.T) {
	w := newWorld(t, basePolicy+`deny: [{who: "24"}]`)
	w.grant("11", mal, "ANALYZE")
	w.run()
	w.policy = basePolicy
	r := w.run()
	equal(t, "findings and resolved", append(findings(r.Findings), endings(r)...), list("11 24 unlisted new"))
}

func TestALeaversNewGrantGetsGraceThoughTheRosterMissedANight(t *testing.T) {
	w := newWorld(t, basePolicy+strings.Replace(removeLeavers, "leavers:", "after: 2d, leavers:", 1))
	w.staff("cy@example.com,Terminated")
	w.run()
	w.wait(2 * day)
	w.revoke()
	w.grant("11", cy, "ANALYZE")
	must(t, os.Remove(w.auditor.Roster))
	w.run()
	w.staff("cy@example.com,Terminated")
	equal(t, "actions", actions(w.revoke()), list("11 23 held grace"))
}
