//go:build unix

package main

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

func TestABundleJudgesAReviewByThePolicyOfItsLastSignOff(t *testing.T) {
	s := strangerSite(t)
	s.SetTasks("1", "12", "24", nil)
	s.write("back.csv", refuse(s.result(3, "run"), "24"))
	outcome := func(want string) unpacked {
		t.Helper()
		b := s.bundle("today")
		s.wantIn(s.sheetOf(b.files["reviews/run-1/run-1-sign-off.xlsx"], "Decisions"), "|revoke|"+want+"|")
		return b
	}
	const less = "businesses: [{id: \"1\"}]\npages: [{id: \"11\", ignore: sold}, {id: \"12\"}]\nallow: [{who: everyone, tasks: MANAGE}]\n"
	s.write("less.yaml", less)
	s.exits(3, "review", "back.csv")
	s.exits(4, "offboard", "23", "--policy", "less.yaml")
	outcome("outstanding")

	sold := less + "# No run uses this text.\n"
	s.write("sold.yaml", sold)
	s.exits(0, "review", "back.csv", "--policy", "sold.yaml")
	s.exits(3, "run")
	if b := outcome("dropped"); !slices.Contains(slices.Collect(maps.Values(b.files)), sold) || !strings.Contains(b.files["index.html"], "last sign-off") {
		t.Errorf("the bundle lacks the policy of the sign-off: %v", b.Bundle.Files)
	}
}

func TestALookThatEndedWithoutProofKeepsABundleInDoubt(t *testing.T) {
	t.Parallel()
	c := smallCompany()
	c.Businesses[0].Users[1].Role = "ADMIN"
	s := newSite(t, c, smallPolicy)
	s.SetRoles("1", "11", []sandbox.Role{{ID: "71", Name: "Cy", Tasks: []sandbox.Task{"MANAGE"}}})
	s.exits(0, "run")
	s.RemoveUser("1", "23")
	s.exits(4, "offboard", "23")
	index := s.bundle("today").files["index.html"]
	s.wantIn(index, "verdict doubtful")
	s.wantIn(index, "1 offboarding ended without proof")
	s.SetRoles("1", "11", nil)
	s.exits(0, "offboard", "23")
	s.wantIn(s.bundle("today").files["index.html"], "verdict good")
}
