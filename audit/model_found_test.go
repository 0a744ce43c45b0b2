package audit_test

import (
	"testing"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// Faults that TestModel found, each without the rest of its history.

func TestAPageThatMovedAndIsMiscountedEndsNoPartnersFinding(t *testing.T) {
	w := newWorld(t, basePolicy+"also_audit: [partners]\n")
	w.SetAgencies("1", "11", []sandbox.Agency{{ID: "70", Name: "Agency", Tasks: tasks("MANAGE")}})
	w.run()
	w.SetAgencies("1", "11", nil)
	w.MovePage("1", "11")
	w.breakPage("11", sandbox.Fault{Kind: sandbox.WrongTotal})
	r := w.run()
	equal(t, "resolved", findings(r.Resolved), nil)
	equal(t, "unchecked", findings(r.Unchecked), list("11 70 unlisted open"))
}

func TestUndecidedIsNotResolvedByAnUnknownIdentity(t *testing.T) {
	w := newWorld(t, basePolicy+"deny: [{who: gone@example.com, reason: Left}]\n")
	w.SetUser("1", sandbox.User{ID: mal, Name: "Mal"})
	w.grant("11", mal, "ANALYZE")
	equal(t, "findings", findings(w.run().Findings), list("11 24 unlisted new", "11 24 undecided new"))
	w.edit(`who: "23"`, `who: cy@example.com`)
	r := w.run()
	equal(t, "findings", findings(r.Findings), list("11 24 identity_unknown open"))
	equal(t, "resolved", findings(r.Resolved), nil)
}

func TestABanOfAnEarlierAddressBacksNoWrite(t *testing.T) {
	w := newWorld(t, basePolicy+"  - {who: mal@example.com, tasks: MODERATE}\nroster: {}\n"+revokeOn)
	w.staff("mal@example.com,Active")
	w.grant("11", mal, "MODERATE")
	w.run()
	w.staff("mal@example.com,Terminated")
	w.SetUser("1", sandbox.User{ID: mal, Name: "Mal", Email: "mal@example.org"})
	equal(t, "actions", actions(w.revoke()), list("11 24 held earlier_address"))
}

func TestAnUncheckedLeaverResolvesNothingThatItDisplaces(t *testing.T) {
	const withRoster = basePolicy + "roster: {}\n"
	w := newWorld(t, withRoster)
	w.staff("cy@example.com,Active", "mal@example.com,Terminated")
	w.grant("11", mal, "MANAGE")
	w.run()
	w.policy = basePolicy
	equal(t, "without the roster", findings(w.run().Findings), list("11 24 unlisted new"))
	w.policy = withRoster
	w.staff("cy@example.com,Active", "mal@example.com,Active")
	w.SetUser("1", sandbox.User{ID: mal, Name: "Mal"})
	r := w.run()
	equal(t, "resolved", findings(r.Resolved), nil)
	equal(t, "unchecked", findings(r.Unchecked), list("11 24 leaver open", "11 24 unlisted open"))
}

func TestALeaverIsNotClearedByDenyingTheirEarlierAddress(t *testing.T) {
	w := newWorld(t, basePolicy+"roster: {}\n")
	w.staff("cy@example.com,Terminated")
	w.run()
	w.SetUser("1", sandbox.User{ID: cy, Name: "Cy", Email: "cy@example.org"})
	w.run()
	w.policy += "deny: [{who: cy@example.com}]\n"
	r := w.run()
	equal(t, "findings", findings(r.Findings), list("11 23 denied new", "12 23 denied new"))
	equal(t, "resolved", findings(r.Resolved), nil)
}

func TestUndecidedIsNotAllowedByADenial(t *testing.T) {
	w := newWorld(t, basePolicy+"roster: {}\n")
	w.staff()
	w.SetUser("1", sandbox.User{ID: cy, Name: "Cy"})
	w.run()
	w.policy += "deny: [{who: \"23\"}]\n"
	r := w.run()
	equal(t, "findings", findings(r.Findings), list("11 23 denied new", "12 23 denied new"))
	equal(t, "resolved", findings(r.Resolved), nil)
}

func TestATaskThatGoesAndComesBackWhileItsFindingIsUncheckedIsNew(t *testing.T) {
	w := onePage(t, byAddress)
	w.grant("11", cy, "ANALYZE ADVERTISE")
	w.run()
	w.hideAddress(cy)
	w.grant("11", cy, "ANALYZE")
	equal(t, "trimmed", severities(w.run().Unchecked), list("11 23 excess_tasks medium"))
	w.run()
	w.readdress(cy, "cy@example.com")
	w.grant("11", cy, "ANALYZE ADVERTISE")
	equal(t, "granted again", story(w.run())[:1], list("11 23 excess_tasks new"))
}

func TestATaskThatGoesAndComesBackWhileItsFindingIsDroppedIsNews(t *testing.T) {
	w := onePage(t, basePolicy+"roster: {}\n")
	w.staff("cy@example.com,Left")
	w.grant("11", cy, "ANALYZE ADVERTISE")
	w.run()
	w.edit("roster: {}\n", "")
	w.grant("11", cy, "ANALYZE")
	w.run()
	w.run()
	w.policy += "roster: {}\n"
	w.grant("11", cy, "ANALYZE ADVERTISE")
	equal(t, "granted again", story(w.run()), list("11 23 leaver worse"))
}
