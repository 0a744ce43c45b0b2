package audit_test

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// readingAll audits every way onto a Page.
var readingAll = strings.Replace(discovering, "discover: true", `discover: true, admins: "21"`, 1) +
	"also_audit: [portfolio, direct, asset_groups]\n" + removeLeavers

// cyIs writes a roster with Cy's status and last day, in which he has a longer name than at Meta.
func (w *world) cyIs(status, lastDay string) {
	w.staff()
	const others = "Email,Status,Last day,Name\nada@example.com,Active,,Ada\nben@example.com,Active,,Ben\nmal@example.com,Active,,Mal\n"
	must(w.t, os.WriteFile(w.auditor.Roster, []byte(others+"cy@example.com,"+status+","+lastDay+",Cyrus Fox\n"), 0o600))
}

// wantLeavers compares the rows of all June, and looks for parts in the notes of the last.
func (w *world) wantLeavers(what string, want []string, notes ...string) []audit.PeriodLeaver {
	w.t.Helper()
	rows := w.leaversIn(1, 30)
	equal(w.t, what, departures(rows), want)
	if len(rows) != len(want) {
		w.t.FailNow()
	}
	for _, part := range notes {
		contains(w.t, strings.Join(rows[len(rows)-1].Notes, " "), part)
	}
	return rows
}

func TestALeaverIsGoneOnlyIfEveryWayInWasRead(t *testing.T) {
	t.Parallel()
	for lacks, c := range map[string]struct{ old, with, state string }{
		"":                            {"", "", "gone"},
		"membership of the portfolio": {"portfolio, ", "", "gone where read"},
		"direct roles":                {"direct, ", "", "gone where read"},
		"asset groups":                {", asset_groups", "", "gone where read"},
		"ignores":                     {`{id: "12"}`, `{id: "12", ignore: later}`, "gone where read"},
		"does not list":               {"discover: true, ", "", "gone where read"},
	} {
		t.Run(lacks, func(t *testing.T) {
			text := strings.Replace(readingAll, c.old, c.with, 1)
			if !strings.Contains(text, "portfolio") {
				text = strings.Replace(text, `, admins: "21"`, "", 1)
			}
			w := portfolioWorld(t, text)
			w.cyIs("Terminated", "")
			w.run()
			w.RemoveUser("1", cy)
			w.nextNight()
			w.wantLeavers("leavers", list("Cy [leaver]: "+c.state+", runs 1-2 1 -"), lacks)
		})
	}
}

func TestAccessThatIsReadLateWasNeverGone(t *testing.T) {
	w := portfolioWorld(t, discovering+removeLeavers)
	w.cyIs("Terminated", "")
	w.revoke()
	w.nextNight()
	w.wait(day)
	w.offboard("23", false)
	equal(t, "the earlier period", departures(w.leaversIn(1, 2)), list("Cy [leaver]: unproven, runs 1-0 - 1"))
	w.RemoveUser("1", cy)
	w.wait(day)
	w.offboard("23", false)
	rows := w.wantLeavers("leavers", list("Cy [leaver offboarded]: gone, runs 1-4 3 -"))
	equal(t, "notes", rows[0].Notes, []string{})
}

func TestAHolderWhoMayBeTheLeaverLeavesThemUnproven(t *testing.T) {
	t.Parallel()
	for _, name := range list("cy", "Fox, Cyrus") { // as at Meta, and as on the roster
		t.Run(name, func(t *testing.T) {
			w := portfolioWorld(t, readingAll)
			w.SetRoles("1", "11", []sandbox.Role{{ID: "71", Name: name, Tasks: tasks("MANAGE")}})
			w.cyIs("Terminated", "")
			w.run()
			w.RemoveUser("1", cy)
			w.nextNight()
			w.wantLeavers("leavers", list("Cy [leaver]: unproven, runs 1-0 - 1"), "(71)", "Page11")
			w.policy += "people: {71: mal@example.com}\n"
			w.nextNight()
			w.wantLeavers("once it is somebody else", list("Cy [leaver]: gone, runs 1-2 1 -"))
		})
	}
}

func TestANamesakeTellsNoAddressOfTheRoster(t *testing.T) {
	w := newWorld(t, withRoster)
	w.call(cy, "Zed Quux", "zq@mail.example")
	for _, rows := range [][]string{list("zed.quux@example.com,Zed Quux,,Terminated"), nil} {
		w.namedStaff(rows...)
		r := w.run()
		told, err := json.Marshal(r)
		must(t, err)
		equal(t, "findings, and the address", fmt.Sprint(len(r.Findings), strings.Contains(string(told), "zed.quux")), "2 false")
	}
}

func TestAnOffboardingWithoutProofStaysSo(t *testing.T) {
	w := portfolioWorld(t, discovering+revokeOn)
	w.SetRoles("1", "11", []sandbox.Role{{ID: "71", Name: "Cy", Tasks: tasks("MANAGE")}})
	w.offboard("23", true)
	w.RemoveUser("1", cy)
	equal(t, "complete", w.offboard("23", false).Run.Complete, false)
	w.nextNight()
	w.wantLeavers("leavers", list("Cy [offboarded]: unproven, runs 1-0 - 1"), "run 2")
	w.SetRoles("1", "11", nil)
	w.offboard("23", false)
	w.wantLeavers("after another look", list("Cy [offboarded]: gone, runs 1-2 0 -"))
}

func TestALeaverInAGroupThatDoesNotSayWhatItGives(t *testing.T) {
	w := newWorld(t, withRoster+groupsOn)
	w.takeCyOff()
	w.group(cy, "MANAGE")
	w.Configure(func(o *sandbox.Options) { o.GroupsOmitTasks = true })
	w.cyIs("Active", "")
	w.run()
	w.wantLeavers("while he is current", nil)
	w.cyIs("Terminated", "2026-06-01")
	w.nextNight()
	rows := w.wantLeavers("leavers", list("Cy [leaver]: has access, runs 2-0 - 0"), "Page11")
	equal(t, "address and last day", rows[0].Email+" "+rows[0].LastDay, "cy@example.com 2026-06-01")
	w.policy = withRoster
	w.nextNight()
	w.nextNight()
	w.wantLeavers("once groups are not read", list("Cy [leaver]: unproven, runs 2-0 - 2"), "Not read again: Page11")
	w.policy += groupsOn
	w.group(mal, "MANAGE")
	w.nextNight()
	w.wantLeavers("out of the group", list("Cy [leaver]: gone where read, runs 2-5 3 -"))
}

func TestAKilledOffboardingHasARow(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.run()
	w.auditor.History = noOutcomes{w.store}
	if _, err := w.auditor.Offboard(t.Context(), w.parsed(), "23", audit.Writes{Revoke: true}); err == nil {
		t.Fatal("the offboarding made no write")
	}
	w.auditor.History = w.store
	w.nextNight()
	w.wantLeavers("leavers", list("Cy [offboarded]: has access, runs 2-0 - 1"), "Still there: Page12")
}

func TestALookAloneMakesNobodyALeaver(t *testing.T) {
	w := portfolioWorld(t, discovering+removeLeavers)
	w.cyIs("Active", "")
	w.run()
	w.offboard("23", false)
	w.wantLeavers("a look", nil)
	w.RemoveUser("1", cy)
	w.nextNight()
	w.cyIs("Terminated", "2026-05-30")
	w.nextNight()
	w.offboard("23", false)
	rows := w.wantLeavers("a look at somebody who has left", list("Cy [offboarded]: gone, runs 5-5 0 -"))
	equal(t, "last day", rows[0].LastDay, "2026-05-30")
}

func TestEachDepartureHasItsRow(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		first func(w *world)
		want  []string
	}{
		"a rehire": {func(w *world) { w.revoke(); w.grant("11", cy, "ANALYZE") }, list("Cy [leaver]: no longer flagged, runs 1-1 0 -", "Cy [leaver]: gone where read, runs 3-3 0 -")},
		"a slip":   {func(w *world) { w.run() }, list("Cy [leaver]: no longer flagged, runs 1-0 - -", "Cy [leaver]: gone where read, runs 3-3 0 -")},
		"a slip that was looked into": {
			func(w *world) { w.run(); w.offboard("23", false) },
			list("Cy [leaver offboarded]: no longer flagged, runs 1-0 - -", "Cy [leaver]: unproven, runs 4-0 - 0"),
		},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy+removeLeavers)
			w.cyIs("Terminated", "2026-05-30")
			c.first(w)
			w.cyIs("Active", "")
			w.nextNight()
			w.wait(9 * day)
			w.cyIs("Terminated", "2026-06-09")
			w.revoke()
			rows := w.wantLeavers("leavers", c.want)
			equal(t, "last days", rows[0].LastDay+" "+rows[1].LastDay, "2026-05-30 2026-06-09")
		})
	}
}

func TestTheLastDayIsGivenWhateverBarsThem(t *testing.T) {
	w := newWorld(t, withRoster+denyCy)
	w.cyIs("Terminated", "2026-05-30")
	w.run()
	equal(t, "denied", w.leaversIn(1, 1)[0].LastDay, "2026-05-30")

	w.policy = withRoster
	w.cyIs("Active", "2026-06-01")
	equal(t, "offboarded on that day", w.offboard("23", true).Offboard.LastDay, "2026-06-01")
}

func TestALeaversAddressUnderAnotherNameLeavesThemUnproven(t *testing.T) {
	w := newWorld(t, withRoster)
	w.cyIs("Terminated", "")
	w.run()
	w.RemoveUser("1", cy)
	w.SetUser("1", sandbox.User{ID: "25", Name: "C. Fox", Email: "cy@example.com"})
	w.grant("11", "25", "ANALYZE")
	w.nextNight()
	w.wantLeavers("leavers", list("Cy [leaver]: unproven, runs 1-0 - 1", "C. Fox [leaver]: has access, runs 2-0 - 0"))
}
