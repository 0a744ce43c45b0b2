package audit_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

func TestANamesakeWithACurrentRowIsNotPointedAt(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		address, link, status string
		pointedAt             bool
	}{
		"by address":       {"cy2@example.com", "", "Active", false},
		"by link":          {"", "people: {22: cy2@example.com}\n", "Active", false},
		"who has left too": {"", "people: {22: cy2@example.com}\n", "Terminated", true},
		"without a link":   {"", "", "Active", true},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, withRoster+c.link)
			w.call(cy, "Cy Fox", "cy@example.com")
			w.call(ben, "Cy Fox", c.address)
			w.namedStaff("cy@example.com,Cy Fox,,Terminated", "cy2@example.com,Cy Fox,,"+c.status)
			unseen := strings.Join(w.offboard("cy@example.com", false).Offboard.Unseen, " ")
			equal(t, unseen, strings.Contains(unseen, "may be the same person"), c.pointedAt)
		})
	}
}

// hidingWorld has a leaver, Cy, and a directory that hides these people.
func hidingWorld(t *testing.T, hidden ...sandbox.ID) *world {
	t.Helper()
	w := portfolioWorld(t, discovering+"people: {23: cy@example.com}\n"+removeLeavers)
	w.SetUnlisted("1", true, hidden...)
	w.cyIs("Terminated", "")
	w.revoke()
	w.nextNight()
	w.wantLeavers("by the audits alone", list("Cy [leaver]: gone where read, runs 1-1 0 -"))
	return w
}

func TestAnOffboardingFromWhichMetaHidesPeopleKeepsTheDate(t *testing.T) {
	w := hidingWorld(t, ben, cy)
	r := w.offboard("cy@example.com", false)
	equal(t, "the run", fmt.Sprint(r.Run.Status, " ", r.Offboard.Gap), "partial hidden")
	w.wantLeavers("leavers", list("Cy [leaver offboarded]: gone where read, runs 1-1 0 -"), "Meta hid people from the offboarding, run 3")
}

func TestAMemberWhomAHidingDirectoryNoLongerListsIsNeverJustGone(t *testing.T) {
	w := hidingWorld(t, ben)
	w.offboard("23", false)
	w.wantLeavers("still a member", list("Cy [leaver offboarded]: has access, runs 1-0 - 1"))
	w.RemoveUser("1", cy)
	w.Inject(sandbox.Fault{Object: "1", Edge: sandbox.EdgeBusinessUsers, Field: "role", Code: 200})
	w.offboard("23", false)
	w.nextNight()
	w.wantLeavers("a refused list shows nothing", list("Cy [leaver offboarded]: unproven, runs 1-0 - 2"))
	w.ClearFaults()
	problems := strings.Join(w.offboard("23", false).Run.Problems, " ")
	contains(t, problems, "under People in Business Settings")
	equal(t, problems, strings.Contains(problems, "list that Page"), false)
	w.wantLeavers("no longer listed", list("Cy [leaver offboarded]: gone where read, runs 1-6 2 -"), "Run 6 no longer listed them", "no proof")
}

func TestAnOffboardingThatFailsVoidsNoProofAndLiftsNoSuspicion(t *testing.T) {
	w := portfolioWorld(t, readingAll)
	w.cyIs("Terminated", "")
	w.run()
	w.RemoveUser("1", cy)
	w.nextNight()
	w.breakPage("11", sandbox.Fault{Code: 10})
	equal(t, "gap", w.offboard("23", false).Offboard.Gap, "fault")
	w.wantLeavers("the audits' proof", list("Cy [leaver offboarded]: gone, runs 1-2 1 -"))
	w.ClearFaults()
	w.SetRoles("1", "11", []sandbox.Role{{ID: "71", Name: "Cy", Tasks: tasks("MANAGE")}})
	equal(t, "gap", w.offboard("23", false).Offboard.Gap, "suspect")
	w.Inject(sandbox.Fault{Object: "11", Code: 10})
	equal(t, "gap", w.offboard("23", false).Offboard.Gap, "fault")
	w.wantLeavers("a namesake", list("Cy [leaver offboarded]: unproven, runs 1-0 - 1"), "run 4")
}

func TestTheNameThatALinkSpellsFindsButNeverRemoves(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn+"people: {23: cyrus.fox@example.com}\n")
	contains(t, w.offboard("Cyrus Fox", false).Verdict(), "Cy <cyrus.fox@example.com> still has access")
	_, err := w.auditor.Offboard(t.Context(), w.parsed(), "Cyrus Fox", audit.Writes{Revoke: true})
	contains(t, fmt.Sprint(err), "a name is not enough")
	_, err = w.auditor.Offboard(t.Context(), w.parsed(), "Quentin Blake", audit.Writes{})
	contains(t, fmt.Sprint(err), "may still hold access under another name")
}
