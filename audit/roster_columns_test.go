package audit_test

import (
	"fmt"
	"testing"
)

func TestLosingTheColumnThatRaisedDoubtRemovesNobody(t *testing.T) {
	w := onePage(t, basePolicy+removeLeavers)
	w.roster("Email,Status,Absence ada@example.com,Active, cy@example.com,Inactive,Sabbatical")
	r := w.revoke()
	equal(t, "on leave", append(story(r), actions(r)...), list("11 23 undecided new"))
	for _, rows := range list("Email,Status ada@example.com,Active cy@example.com,Inactive", "Email,Status,Absence ada@example.com,Active, cy@example.com,Inactive,") {
		w.roster(rows)
		r = w.revoke()
		contains(t, fmt.Sprint(r.Run.Problems), "list it under roster.columns.ignore")
		equal(t, "without it", append(story(r), actions(r)...), list("11 23 undecided unchecked"))
	}
	w.edit("roster: {", "roster: {columns: {ignore: Absence}")
	equal(t, "the way out", story(w.run()), list("11 23 leaver new"))
}

func TestARosterThatCanFindNobodyIsRefused(t *testing.T) {
	t.Parallel()
	for _, wayOut := range list("domains: example.com", "columns: {status: none}") {
		t.Run(wayOut, func(t *testing.T) {
			w := onePage(t, basePolicy+"roster: {}\n")
			w.roster("Email ada@example.com cy@example.com")
			contains(t, fmt.Sprint(w.run().Run.Problems), "no column says who has left")
			w.edit("roster: {}", "roster: {"+wayOut+"}")
			equal(t, wayOut, len(w.run().Run.Problems), 0)
		})
	}
}

func TestALeaverHasTheirLastDay(t *testing.T) {
	w := onePage(t, basePolicy+"roster: {}\n")
	w.roster("Email,Status,Last_day ada@example.com,Active, cy@example.com,Left,31.01.2026")
	equal(t, "last day", w.run().Findings[0].LastDay, "2026-01-31")
}
