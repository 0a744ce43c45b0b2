package audit_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/leavers"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

const (
	withRoster = basePolicy + "roster: {}\n" + revokeOn
	denyCy     = "deny: [{who: \"23\"}]\n"
)

func (w *world) leaversIn(from, to int) []audit.PeriodLeaver {
	w.t.Helper()
	p := w.june(from, to)
	must(w.t, leavers.Fill(w.store, p, w.now))
	return p.Leavers
}

// departures has, after the runs, the days to the end and the days open.
func departures(rows []audit.PeriodLeaver) []string {
	days := func(n *int) string {
		if n == nil {
			return "-"
		}
		return fmt.Sprint(*n)
	}
	return brief(rows, func(l audit.PeriodLeaver) string {
		return fmt.Sprintf("%s %v: %s, runs %d-%d %s %s", l.Name, l.Why, l.AtEnd, l.Known.Run, l.Gone.Run, days(l.DaysFromKnown), days(l.DaysOpen))
	})
}

// takeCyOff removes Cy from both Pages by hand.
func (w *world) takeCyOff() {
	w.grant("11", cy, "")
	w.grant("12", cy, "")
}

func TestALeaverIsGoneOnlyOnProof(t *testing.T) {
	unread := func(w *world) { w.breakPage("12", sandbox.Fault{Code: 10}) }
	for name, c := range map[string]struct {
		then       func(w *world)
		want, note string
	}{
		"nothing done":   {func(*world) {}, "has access, runs 1-0 - 2", "Still there: Page11 (11), Page12 (12)."},
		"by hand":        {(*world).takeCyOff, "gone where read, runs 1-2 1 -", ""},
		"on one Page":    {func(w *world) { w.grant("11", cy, "") }, "has access, runs 1-0 - 2", "Still there: Page12 (12). Seen gone by 2026-06-02: Page11 (11)."},
		"one not read":   {func(w *world) { w.takeCyOff(); unread(w) }, "unproven, runs 1-0 - 2", "Not read again: Page12 (12)."},
		"one not in use": {func(w *world) { w.takeCyOff(); w.policy = strings.Replace(w.policy, `, {id: "12"}`, "", 1) }, "unproven, runs 1-0 - 2", "No longer audited: Page12 (12)."},
		"no roster now":  {func(w *world) { w.policy = basePolicy }, "unproven, runs 1-0 - 2", "No longer audited: Page11"},
		"roster failed":  {func(w *world) { must(w.t, os.Remove(w.auditor.Roster)) }, "has access, runs 1-0 - 2", "Still there"},
		"row lost":       {func(w *world) { w.staff() }, "has access, runs 1-0 - 2", "Still there"},
		"accepted": {
			func(w *world) { w.policy += `accept: [{rule: leaver, who: "23", until: 2026-06-30, reason: Handover}]` },
			"has access, runs 1-0 - 2", "Accepted by the policy: Page11",
		},
		"cleared": {func(w *world) { w.staff("cy@example.com,Active") }, "no longer flagged, runs 1-0 - -", "On 2026-06-02, run 2 ended the finding (cleared), while they still had access."},
		"cleared on the Page that is left": {
			func(w *world) { w.grant("11", cy, ""); w.nextNight(); w.wait(-day); w.staff("cy@example.com,Active") }, "no longer flagged, runs 1-0 - -", "run 3 ended",
		},
		"cleared where it was read": {func(w *world) { w.staff("cy@example.com,Active"); unread(w) }, "has access, runs 1-0 - 2", "Not read again: Page12 (12)."},
		"granted again":             {func(w *world) { w.takeCyOff(); w.run(); w.grant("12", cy, "ANALYZE") }, "has access, runs 1-0 - 2", "was gone on 2026-06-01, and some was seen again on 2026-06-02."},
		"taken on again":            {func(w *world) { w.takeCyOff(); w.run(); w.staff("cy@example.com,Active"); w.grant("12", cy, "ANALYZE") }, "no longer flagged, runs 1-2 0 -", "seen again on 2026-06-02"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, withRoster)
			w.staff("cy@example.com,Terminated", "mal@example.com,Terminated") // Mal has no access
			w.run()
			c.then(w)
			w.nextNight()
			w.nextNight()
			rows := w.leaversIn(1, 30)
			equal(t, "leavers", departures(rows), list("Cy [leaver]: "+c.want))
			contains(t, strings.Join(rows[0].Notes, " "), c.note)
		})
	}
}

func TestALeaverBelongsToEachPeriodThatTheirAccessLastedInto(t *testing.T) {
	w := newWorld(t, withRoster)
	w.staff()
	w.run()
	must(t, os.WriteFile(w.auditor.Roster, []byte("Email,Status,Last day\nada@example.com,Active,\ncy@example.com,Terminated,2026-05-29\n"), 0o600))
	w.nextNight()
	w.nextNight()
	w.takeCyOff()
	w.nextNight()
	w.nextNight()
	equal(t, "before", departures(w.leaversIn(1, 1)), nil)
	equal(t, "gone after the period", departures(w.leaversIn(3, 3)), list("Cy [leaver]: has access, runs 2-4 2 -"))
	equal(t, "gone in it", departures(w.leaversIn(4, 5)), list("Cy [leaver]: gone where read, runs 2-4 2 -"))
	equal(t, "after", departures(w.leaversIn(5, 5)), nil)
	row := w.leaversIn(4, 5)[0]
	equal(t, "last day", fmt.Sprint(row.Email, " ", row.LastDay, " ", *row.DaysFromLastDay), "cy@example.com 2026-05-29 6")

	w.staff("cy@example.com,Active")
	w.auditor.Roster, w.policy = "", basePolicy
	w.grant("11", cy, "ANALYZE")
	w.nextNight()
	w.nextNight()
	w.policy += denyCy
	w.nextNight()
	equal(t, "taken on again", departures(w.leaversIn(6, 6)), list("Cy [leaver]: no longer flagged, runs 2-4 2 -"))
	equal(t, "and staying", departures(w.leaversIn(7, 7)), nil)
	equal(t, "a second departure", departures(w.leaversIn(8, 8)), list("Cy [denied]: has access, runs 8-0 - 0"))
	w.policy = basePolicy
	w.nextNight()
	w.nextNight()
	equal(t, "denied no longer", departures(w.leaversIn(9, 9)), list("Cy [denied]: no longer flagged, runs 8-0 - -"))
	equal(t, "and afterwards", departures(w.leaversIn(10, 10)), nil)
}

func TestOnePersonHasOneRow(t *testing.T) {
	c := company()
	second := sandbox.Business{ID: "2", Self: "80", Users: []sandbox.User{{ID: "80", Name: "Auditor", System: true}, person("33", "Cy")}}
	second.Users = append(second.Users, sandbox.User{ID: "31", Name: "Ada", Email: "ada@example.com", Role: "ADMIN"})
	second.Pages = []sandbox.Page{{ID: "13", Name: "Page13", Assigned: []sandbox.Assignment{{User: "80", Tasks: tasks("MANAGE")}, {User: "33", Tasks: tasks("ANALYZE")}}}}
	c.Businesses = append(c.Businesses, second)
	t.Parallel()
	w := startWorld(t, c, `
businesses: [{id: "1", discover: true}, {id: "2", discover: true, token_env: AUDIT_META_TOKEN_2}]
allow: [{who: everyone, tasks: MANAGE}]
roster: {}
`+revokeOn)
	w.setRole(ada, "Ada", "ADMIN")
	w.staff("cy@example.com,Terminated")
	w.run()
	w.policy += denyCy
	w.nextNight()
	equal(t, "by address", departures(w.leaversIn(1, 30)), list("Cy [leaver denied]: has access, runs 1-0 - 1"))
	w.offboard("cy@example.com", true)
	rows := w.leaversIn(1, 30)
	equal(t, "still in the portfolios", departures(rows), list("Cy [leaver denied offboarded]: has access, runs 1-0 - 1"))
	equal(t, "IDs", brief(rows[0].Holders, func(s audit.Subject) string { return string(s.Business + "/" + s.Holder) }), list("1/23", "2/33"))
	w.RemoveUser("1", cy)
	w.RemoveUser("2", "33")
	w.nextNight()
	equal(t, "which no audit reads", departures(w.leaversIn(1, 30)), list("Cy [leaver denied offboarded]: unproven, runs 1-0 - 2"))
	w.offboard("23", false)
	equal(t, "until the offboarding looks again", departures(w.leaversIn(1, 30)), list("Cy [leaver denied offboarded]: gone, runs 1-5 2 -"))
}

func TestASharedAddressMakesNobodyALeaver(t *testing.T) {
	w := newWorld(t, basePolicy+denyCy)
	w.SetUser("1", sandbox.User{ID: ben, Name: "Ben", Email: "cy@example.com"})
	w.policy += "require: {email_domains: [example.com]}\n"
	w.run()
	w.takeCyOff()
	w.nextNight()
	equal(t, "leavers", departures(w.leaversIn(1, 30)), list("Cy [denied]: gone where read, runs 1-2 1 -"))
}

func TestAPlaceThatWasNeverReadMayHoldMore(t *testing.T) {
	w := newWorld(t, basePolicy+denyCy+revokeOn)
	w.breakPage("12", sandbox.Fault{Code: 10})
	w.revoke()
	rows := w.leaversIn(1, 1)
	equal(t, "leavers", departures(rows), list("Cy [denied]: gone where read, runs 1-1 0 -"))
	contains(t, fmt.Sprint(rows[0].Notes), "12")
	w.ClearFaults()
	w.wait(day)
	w.revoke()
	equal(t, "it did", departures(w.leaversIn(2, 2)), list("Cy [denied]: gone where read, runs 1-2 1 -"))
}

func TestAnUnsettledWriteProvesNothing(t *testing.T) {
	w := newWorld(t, basePolicy+denyCy+revokeOn)
	w.grant("12", cy, "")
	w.run()
	w.killedAtItsWrite()
	equal(t, "a removal", departures(w.leaversIn(1, 1)), list("Cy [denied]: has access, runs 1-0 - 0"))
	w.run()
	equal(t, "settled", departures(w.leaversIn(1, 1)), list("Cy [denied]: gone where read, runs 1-2 0 -"))
	w.auditor.History = noOutcomes{w.store}
	if _, err := w.auditor.Restore(t.Context(), audit.Undo{Run: 2, Confirmed: true}); err == nil {
		t.Fatal("the restore made no write")
	}
	equal(t, "a restore", w.leaversIn(1, 1)[0].AtEnd, "unproven")
}

func TestAnOffboardingThatFoundNobodyShowsNothingGone(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.SetUser("1", sandbox.User{ID: cy, Name: "Cy"})
	w.offboard("cy@example.com", true)
	w.offboard("Cy@example.com", false)
	w.nextNight()
	equal(t, "leavers", departures(w.leaversIn(1, 30)), list("cy@example.com [offboarded]: unproven, runs 1-0 - 1"))

	w.policy += `people: {"23": cy@example.com}`
	w.nextNight()
	rows := w.leaversIn(1, 30)
	equal(t, "once a link says who it is", departures(rows), list("Cy [offboarded]: has access, runs 1-0 - 2"))
	equal(t, "address", rows[0].Email, "cy@example.com")
}
