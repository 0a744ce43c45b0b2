package audit_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
)

const byDepartment = `
businesses: [{id: "1"}]
pages: [{id: "11"}, {id: "12"}]
groups:
  care: {roster: {Department: [Care, Support]}}
  sales: {roster: {department: sales}}
  front: [care]
allow:
  - {who: ["90", "21", "22"], tasks: Full control}
  - {who: front, tasks: [Insights, Messages]}
  - {who: sales, tasks: Insights, pages: ["12"]}
roster: {}
`

// departments writes a roster in which each department has somebody, with these rows of "address,department" as well.
func (w *world) departments(rows ...string) {
	if w.auditor.Roster == "" {
		w.auditor.Roster = filepath.Join(w.t.TempDir(), "staff.csv")
	}
	all := append(list("ada@example.com,Care", "ben@example.com,Support", "sam@example.com,Sales"), rows...)
	must(w.t, os.WriteFile(w.auditor.Roster, []byte("Email,Department,Status\n"+strings.Join(all, ",Active\n")+",Active\n"), 0o600))
}

func caring(t *testing.T, revoke string) *world {
	t.Helper()
	w := newWorld(t, byDepartment+revoke)
	w.departments("cy@example.com, CARE ")
	contains(t, w.revoke().Verdict(), "All clear")
	return w
}

func TestAJoinerIsAllowedAndAMoverIsAFinding(t *testing.T) {
	w := caring(t, revokeOn)
	w.grant("11", mal, "MESSAGING")
	w.departments("cy@example.com,Care", "mal@example.com,Support")
	r := w.revoke()
	contains(t, r.Verdict(), "All clear")
	equal(t, "the row names the group", r.Pages[0].Access[3].RosterGroups(), list("care"))

	w.departments("cy@example.com,Sales", "mal@example.com,Support")
	for _, state := range list("new", "open", "open") {
		r = w.revoke()
		equal(t, "the mover", fmt.Sprint(findings(r.Findings), actions(r)), "[11 23 unlisted "+state+"] [11 23 held leavers]")
	}
	equal(t, "message", r.Findings[0].Message, "Cy holds ANALYZE but is not allowed on this Page; they are no longer in the roster group care.")

	w.departments("cy@example.com,Care", "mal@example.com,Support")
	equal(t, "moved back", endings(w.run()), list("11 23 unlisted cleared"))
	w.departments("cy@example.com,Sales", "mal@example.com,Support")
	w.policy = strings.Replace(w.policy, "enabled: true", "enabled: true, leavers: true", 1)
	equal(t, "with revoke.leavers", actions(w.revoke()), list("11 23 done"))
}

func TestSomebodyWhoNeverWasInAGroupIsNoMover(t *testing.T) {
	w := caring(t, revokeOn)
	w.grant("11", mal, "MESSAGING")
	w.departments("cy@example.com,Care", "mal@example.com,")
	r := w.revoke()
	equal(t, "outcome", fmt.Sprint(r.Findings[0].Message, actions(r)), "Mal holds MESSAGING but is named by no rule.[11 24 done]")
}

func TestARosterThatSaysLessRemovesNoMember(t *testing.T) {
	rewrite := func(old, with string) func(*world) {
		return func(w *world) {
			text, err := os.ReadFile(w.auditor.Roster)
			must(w.t, err)
			must(w.t, os.WriteFile(w.auditor.Roster, []byte(strings.NewReplacer(old, with, strings.ToUpper(old), with).Replace(string(text))), 0o600))
		}
	}
	undecided := list("11 23 undecided new", "12 23 undecided new")
	for name, c := range map[string]struct {
		spoil    func(*world)
		status   audit.RunStatus
		findings []string
	}{
		"a renamed department": {rewrite("Care", "Customer Care"), audit.RunPartial, nil},
		"a renamed column":     {rewrite("Department", "Unit"), audit.RunPartial, nil},
		"no file":              {func(w *world) { must(w.t, os.Remove(w.auditor.Roster)) }, audit.RunPartial, nil},
		"a blank cell":         {func(w *world) { w.departments("cy@example.com,") }, audit.RunComplete, undecided},
		"a missing row":        {func(w *world) { w.departments() }, audit.RunComplete, undecided},
		"a stray hyphen":       {func(w *world) { w.departments("cy@example.com,Care -") }, audit.RunComplete, undecided},
		"another address":      {func(w *world) { w.call(cy, "Cy", "cy@mail.example") }, audit.RunComplete, undecided},
		"no address":           {func(w *world) { w.SetUnlisted("1", true, cy) }, audit.RunComplete, undecided},
	} {
		t.Run(name, func(t *testing.T) {
			w := caring(t, "revoke: {enabled: true, max_percent: 100, leavers: true}\n")
			c.spoil(w)
			r := w.revoke()
			equal(t, "the first night", fmt.Sprint(r.Run.Status, findings(r.Findings), actions(r)), fmt.Sprint(c.status, c.findings, list()))
			r = w.revoke()
			equal(t, "the second", fmt.Sprint(r.Run.Status, len(r.Findings), r.Run.Counts.New, actions(r)), fmt.Sprint(c.status, len(c.findings), 0, list()))
			w.call(cy, "Cy", "cy@example.com")
			w.departments("cy@example.com,Care")
			r = w.revoke()
			contains(t, r.Verdict(), "All clear")
			equal(t, "cleared", r.Run.Counts.Cleared, len(c.findings))
		})
	}
}

func TestAFailedRosterHidesNoStrangerAndEndsNoFinding(t *testing.T) {
	w := caring(t, revokeOn)
	w.grant("12", cy, "ANALYZE ADVERTISE")
	w.run()
	must(t, os.Remove(w.auditor.Roster))
	w.grant("11", mal, "MESSAGING")
	r := w.revoke()
	equal(t, "the stranger", findings(r.Findings), list("11 24 identity_unknown new"))
	equal(t, "the earlier finding", findings(r.Unchecked), list("12 23 excess_tasks open"))
	equal(t, "the next night", findings(w.revoke().Unchecked), list("11 24 identity_unknown open", "12 23 excess_tasks open"))
	w.departments("cy@example.com,Care")
	r = w.run()
	equal(t, "it is back", fmt.Sprint(findings(r.Findings), r.Findings[0].Worse, r.Findings[1].Worse), "[11 24 unlisted open 12 23 excess_tasks open] true false")
}

func TestRenamingAGroupRemovesNoFormerMember(t *testing.T) {
	for _, row := range list("cy@example.com,Sales", "cy@example.com,None") {
		t.Run(row, func(t *testing.T) {
			w := caring(t, revokeOn)
			w.departments(row)
			w.revoke()
			w.policy = strings.NewReplacer("care:", "support:", "[care]", "[support]").Replace(w.policy)
			equal(t, "resolved", endings(w.revoke()), nil)
			equal(t, "writes", w.Stats().WriteCalls, 0)
		})
	}
}

func TestAJoinerWhomMetaKnowsByATagIsNotRemoved(t *testing.T) {
	w := caring(t, revokeOn)
	w.call(mal, "Mal", "mal+meta@example.com")
	w.grant("11", mal, "MESSAGING")
	w.departments("cy@example.com,Care", "mal@example.com,Care")
	r := w.revoke()
	equal(t, "outcome", fmt.Sprint(findings(r.Findings), actions(r)), "[11 24 identity_unknown new] []")
	contains(t, r.Findings[0].Message, "a second address of the row of mal@example.com")
	w.policy += "people: {24: mal@example.com}\n"
	contains(t, w.revoke().Verdict(), "All clear")
}

func TestARenameThatMissesOneRowRemovesNobody(t *testing.T) {
	w := caring(t, strings.Replace(revokeOn, "enabled: true", "enabled: true, leavers: true", 1))
	in := func(department string) {
		w.departments("cy@example.com,"+department, "di@example.com,"+department, "ed@example.com,"+department)
	}
	for _, department := range list("Care", "", "Care") {
		in(department)
		equal(t, "problems with the cell "+department, w.revoke().Run.Problems, nil)
	}
	in("Customer care")
	for range 2 {
		r := w.revoke()
		contains(t, fmt.Sprint(r.Run.Problems), `3 of the 5 people in the group "care" have moved out of it`)
		equal(t, "actions", actions(r), nil)
	}
	named := w.policy
	w.policy = strings.Replace(named, "[Care, Support]", "[Care, Support, Customer care]", 1)
	contains(t, w.revoke().Verdict(), "All clear")

	in("Stores")
	w.policy = strings.NewReplacer("care:", "help:", "[care]", "[help]").Replace(named)
	equal(t, "once the move is confirmed", actions(w.revoke()), list("11 23 done", "12 23 done"))
}
