package audit_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/policy"
)

// june returns the period between two days of the month in which a world begins.
func (w *world) june(from, to int) *audit.Period {
	w.t.Helper()
	date := func(d int) time.Time { return time.Date(2026, 6, d, 0, 0, 0, 0, time.UTC) }
	p, err := audit.PeriodOf(w.store, date(from), date(to), w.now)
	must(w.t, err)
	return p
}

// nextNight is an audit a day later.
func (w *world) nextNight() {
	w.wait(day)
	w.run()
}

func courses(p *audit.Period) []string {
	return brief(p.Findings, func(f audit.PeriodFinding) string {
		return fmt.Sprintf("%s/%s %s: %s, runs %d-%d %s %dd", f.Page, f.Holder, f.Rule, f.AtEnd, f.Began.Run, f.Ended.Run, f.How, f.Days)
	})
}

func TestAPeriodHasEveryDayInItsZone(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.now = w.now.In(time.FixedZone("", -7*60*60)) // the evening of 31 May
	w.run()
	w.breakPage("12", sandbox.Fault{Code: 10})
	w.run()
	w.nextNight()
	w.ClearFaults()
	w.scope = audit.Scope{Pages: []policy.ID{"11"}}
	w.nextNight()
	w.scope = audit.Scope{}
	w.wait(day)
	_, err := w.auditor.Fail(audit.Scope{}, errFull)
	must(t, err)
	w.wait(day)
	w.grant("11", mal, "ANALYZE")
	w.killedAtItsWrite()
	w.wait(day)
	w.restore(6)
	w.wait(day)
	equal(t, "days", brief(w.june(-1, 7).Days, func(d audit.PeriodDay) string { return fmt.Sprint(d.Day[5:], " ", d.Audit, " ", d.Run) }), list(
		"05-30 before the history 0", "05-31 complete 1", "06-01 partial 3", "06-02 scoped 4", "06-03 failed 5", "06-04 interrupted 6",
		"06-05 none 0", "06-06 not yet 0", "06-07 to come 0"))
	p := w.june(4, 5)
	equal(t, "writes", brief(p.Writes, func(x audit.PeriodWrite) string {
		return fmt.Sprint(x.Command, " ", x.Status, " ", x.SettledBy, x.UndoneBy)
	}),
		list("audit done 7 7", "restore done 0 0"))
	equal(t, "what only the journal knows", courses(p), list(
		"11/24 unlisted: fixed by a write, runs 6-6 fixed by a write 0d", "11/24 unlisted: open, runs 7-0 0d"))
}

func TestAPeriodHasTheFindingsThatTouchIt(t *testing.T) {
	w := newWorld(t, basePolicy)
	w.grant("11", mal, "ANALYZE")
	w.grant("12", mal, "ANALYZE")
	w.grant("11", cy, "ANALYZE MODERATE")
	w.grant("12", cy, "ANALYZE MODERATE")
	w.run()
	w.grant("12", mal, "")
	w.nextNight()
	w.grant("11", cy, "ANALYZE")
	w.nextNight()
	w.nextNight()
	w.policy += `  - {who: "24", tasks: MANAGE}`
	w.grant("11", bot, "ANALYZE")
	w.nextNight()
	p := w.june(3, 4)
	equal(t, "findings", courses(p), list(
		"11/24 unlisted: open, runs 1-5 now allowed 4d", "11/23 excess_tasks: corrected, runs 1-3 corrected 2d", "12/23 excess_tasks: open, runs 1-0 3d"))
	versions := func(p *audit.Period) []string {
		return brief(p.Policies, func(v audit.PeriodPolicy) string { return fmt.Sprint(v.First.Run, v.Last.Run, v.Runs) })
	}
	equal(t, "policies", versions(p), list("1 4 2"))
	w.policy = basePolicy
	w.nextNight()
	equal(t, "a version that is back", versions(w.june(4, 30)), list("1 4 1", "5 5 1", "6 6 1"))
}

func TestEveryWayInWhichAFindingEndsOrRests(t *testing.T) {
	const ended, open = "11/24 unlisted: fixed by a write, runs 1-2 fixed by a write 1d", "11/24 unlisted: open, runs 3-0 0d"
	without11 := strings.Replace(basePolicy, `{id: "11", tags: [emea]}, `, "", 1)
	unread := func(w *world) { w.breakPage("11", sandbox.Fault{Code: 10}) }
	for name, c := range map[string]struct {
		then func(w *world, first *audit.Result)
		want []string
	}{
		"a write, then unread": {func(w *world, _ *audit.Result) { w.revoke(); unread(w); w.nextNight() }, list(ended)},
		"a review":             {func(w *world, r *audit.Result) { w.review(returned(r, "11 24 revoke Ada"), true) }, list(ended)},
		"a killed write":       {func(w *world, _ *audit.Result) { w.killedAtItsWrite(); w.nextNight() }, list(ended)},
		"an unsettled write":   {func(w *world, _ *audit.Result) { w.killedAtItsWrite() }, list("11/24 unlisted: open, runs 1-0 1d")},
		"granted again":        {func(w *world, _ *audit.Result) { w.revoke(); w.grant("11", mal, "ANALYZE"); w.nextNight() }, list(ended, open)},
		"restored":             {func(w *world, _ *audit.Result) { w.restore(w.revoke().Run.ID); w.run() }, list(ended, open)},
		"restored, then taken by hand": {
			func(w *world, _ *audit.Result) {
				w.revoke()
				w.run()
				w.restore(2)
				w.grant("11", mal, "")
				w.nextNight()
			},
			list(ended, "11/24 unlisted: not raised again, runs 4-5 not raised again 1d"),
		},
		"seen gone by a review, and back": {
			func(w *world, r *audit.Result) {
				w.grant("11", mal, "")
				w.review(returned(r, "11 24 revoke Ada"), true)
				w.grant("11", mal, "ANALYZE")
				w.run()
			},
			list("11/24 unlisted: gone and back, runs 1-3 gone and back 1d", open),
		},
		"unread":       {func(w *world, _ *audit.Result) { w.grant("11", mal, ""); unread(w); w.run() }, list("11/24 unlisted: unchecked, runs 1-0 1d")},
		"out of scope": {func(w *world, _ *audit.Result) { w.scope.Pages = []policy.ID{"12"}; w.run() }, list("11/24 unlisted: open, runs 1-0 1d")},
		"dropped":      {func(w *world, _ *audit.Result) { w.policy = without11; w.run(); w.nextNight() }, list("11/24 unlisted: dropped, runs 1-0 2d")},
		"audited again": {
			func(w *world, _ *audit.Result) { w.policy = without11; w.run(); w.policy = basePolicy; w.nextNight() },
			list("11/24 unlisted: open, runs 1-0 2d"),
		},
		"moved": {
			func(w *world, _ *audit.Result) {
				w.policy = basePolicy + `  - {who: "24", tasks: ANALYZE, until: 2026-01-31}`
				w.run()
			},
			list("11/24 expired: open, runs 1-0 1d"),
		},
		"denied": {
			func(w *world, _ *audit.Result) { w.policy += `deny: [{who: "24"}]`; w.run() },
			list("11/24 unlisted: replaced, runs 1-2 replaced 1d", "11/24 denied: open, runs 2-0 0d"),
		},
		"denied no longer": {
			func(w *world, _ *audit.Result) {
				w.policy += `deny: [{who: "24"}]`
				w.run()
				w.policy = basePolicy
				w.run()
			},
			list("11/24 unlisted: replaced, runs 1-2 replaced 1d", "11/24 denied: replaced, runs 2-3 replaced 0d", open),
		},
		"a leaver": {
			func(w *world, _ *audit.Result) {
				w.policy += "roster: {}"
				w.staff("mal@example.com,Terminated")
				w.run()
			},
			list("11/24 unlisted: replaced, runs 1-2 replaced 1d", "11/24 leaver: open, runs 2-0 0d"),
		},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy+revokeOn)
			w.grant("11", mal, "ANALYZE")
			first := w.run()
			w.wait(day)
			c.then(w, first)
			equal(t, "findings", courses(w.june(1, 30)), c.want)
		})
	}
}

func TestAPeriodHasFindingsThatAreStoredByShape(t *testing.T) {
	t.Parallel()
	c, text := sandbox.Generate(sandbox.Spec{Seed: 1, Pages: 120, People: 50, HoldersPerPage: 10})
	w := startWorld(t, c, fmt.Sprintf("businesses: [{id: %q, discover: true}]\nallow: [{who: %q, tasks: MANAGE}]", sandbox.GeneratedBusiness, sandbox.GeneratedSelf))
	n := len(w.run().Findings)
	w.policy = text
	w.nextNight()
	ends := map[string]int{}
	for _, f := range w.june(1, 2).Findings {
		ends[f.How]++
	}
	equal(t, "more than the store lists one by one", n > 1000, true)
	equal(t, "ends", ends, map[string]int{"now allowed": n})
}

func TestARestDoesNotResetTheAgeOfAFinding(t *testing.T) {
	w := portfolioWorld(t, portfolioPolicy)
	w.setRole(mal, "Mal", "ADMIN")
	w.run()
	w.policy += `accept: [{rule: portfolio_admin, who: "24", until: 2026-06-03, reason: Migration}]`
	w.nextNight()
	w.wait(2 * day)
	equal(t, "accepted", courses(w.june(1, 3)), list("/24 portfolio_admin: accepted, runs 1-0 2d"))
	equal(t, "run out unseen", courses(w.june(1, 4)), list("/24 portfolio_admin: unchecked, runs 1-0 3d"))
	w.nextNight()
	equal(t, "open again", courses(w.june(1, 5)), list("/24 portfolio_admin: open, runs 1-0 4d"))
	equal(t, "course", w.june(1, 5).Findings[0].Course, list("2026-06-02, run 2: accepted until 2026-06-03 (Migration).", "2026-06-05, run 3: no longer accepted."))
	w.policy = strings.Replace(w.policy, "06-03", "06-30", 1)
	w.nextNight()
	w.setRole(mal, "Mal", "EMPLOYEE")
	w.nextNight()
	equal(t, "ended at rest", courses(w.june(1, 7)), list("/24 portfolio_admin: not raised again, runs 1-5 not raised again 6d"))
}

func TestAWriteEndsAFindingAboutThePageUntilItIsUndone(t *testing.T) {
	w := newWorld(t, basePolicy+"require: {max_admins: 2}\n"+revokeOn)
	w.grant("11", mal, "MANAGE")
	w.restore(w.revoke().Run.ID)
	equal(t, "findings", courses(w.june(1, 1)), list(
		"11/24 unlisted: fixed by a write, runs 1-1 fixed by a write 0d", "11/ too_many_admins: fixed by a write, runs 1-1 fixed by a write 0d",
		"11/24 unlisted: open, runs 2-0 0d", "11/ too_many_admins: open, runs 2-0 0d"))
}
