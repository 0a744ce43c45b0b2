package audit_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/policy"
)

func TestAFindingsLife(t *testing.T) {
	w := newWorld(t, basePolicy)
	w.grant("11", mal, "ANALYZE ADVERTISE")
	first := w.run()
	equal(t, "first", findings(first.Findings), list("11 24 unlisted new"))
	equal(t, "a baseline", first.Run.Baseline && len(first.Changes) == 0, true)

	w.wait(day)
	w.policy += `  - {who: "24", tasks: ANALYZE}`
	r := w.run()
	equal(t, "it moves between rules", findings(r.Findings), list("11 24 excess_tasks open"))
	equal(t, "neither worse nor resolved", r.Findings[0].Worse || len(r.Resolved) > 0 || r.Run.Baseline, false)
	equal(t, "age", r.Findings[0].FirstSeen, first.Run.Started)

	w.grant("11", mal, "ADVERTISE ANALYZE MODERATE")
	r = w.run()
	equal(t, "worse", r.Findings[0].Worse, true)
	equal(t, "changes", changes(r), list("11 24 [ADVERTISE ANALYZE] [ADVERTISE ANALYZE MODERATE]"))

	w.grant("11", mal, "")
	r = w.run()
	equal(t, "resolved", findings(r.Resolved), list("11 24 excess_tasks open"))
	equal(t, "changes", changes(r), list("11 24 [ADVERTISE ANALYZE MODERATE] []"))
	equal(t, "resolved once", findings(w.run().Resolved), nil)
	equal(t, "trend", len(r.Trend), 4)
}

func TestWhatWasNotReadResolvesAndChangesNothing(t *testing.T) {
	t.Parallel()
	for name, hide := range map[string]func(*world){
		"unreadable":   func(w *world) { w.breakPage("11", sandbox.Fault{Code: 10}) },
		"incomplete":   func(w *world) { w.breakPage("11", sandbox.Fault{Kind: sandbox.WrongTotal}) },
		"all fail":     func(w *world) { w.Inject(sandbox.Fault{Code: 190}) },
		"out of scope": func(w *world) { w.scope.Pages = []policy.ID{"12"} },
		"ignored":      func(w *world) { w.policy = strings.Replace(basePolicy, "tags: [emea]", "ignore: For now", 1) },
		"not listed":   func(w *world) { w.policy = strings.Replace(basePolicy, `{id: "11", tags: [emea]}, `, "", 1) },
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy)
			w.grant("11", mal, "ANALYZE")
			w.grant("11", cy, "ANALYZE MODERATE")
			first := w.run()

			w.grant("11", mal, "")
			hide(w)
			for range 2 {
				w.wait(day)
				r := w.run()
				equal(t, "resolved and changed", append(findings(r.Resolved), changes(r)...), nil)
			}
			_, err := w.auditor.Fail(audit.Scope{}, errors.New("bad policy"))
			must(t, err)

			w.ClearFaults()
			w.policy, w.scope = basePolicy, audit.Scope{}
			r := w.run()
			equal(t, "open", findings(r.Findings), list("11 23 excess_tasks open"))
			equal(t, "age", r.Findings[0].FirstSeen, first.Run.Started)
			equal(t, "resolved", findings(r.Resolved), list("11 24 unlisted open"))
			equal(t, "changes", changes(r), list("11 24 [ANALYZE] []"))
		})
	}
}

func TestWhatTheDirectoryDoesNotSayIsNotAllClear(t *testing.T) {
	w := newWorld(t, basePolicy+"require: {two_factor: admins}")
	w.SetUser("1", sandbox.User{ID: ada, Name: "Ada", TwoFactor: sandbox.TwoFactorOff})
	equal(t, "off", findings(w.run().Findings), list("11 21 no_two_factor new", "12 21 no_two_factor new"))

	w.SetUser("1", sandbox.User{ID: ada, Name: "Ada"})
	r := w.run()
	equal(t, "unknown", append(findings(r.Findings), findings(r.Resolved)...), nil)
	equal(t, "unchecked", findings(r.Unchecked), list("11 21 no_two_factor open", "12 21 no_two_factor open"))
	equal(t, "verdict", r.Verdict(), "No findings on 2 Pages, but 2 earlier findings could not be checked again.")

	w.SetUser("1", person(ada, "Ada"))
	equal(t, "on", len(w.run().Resolved), 2)
	w.SetUser("1", sandbox.User{ID: ben, Name: "Ben"})
	equal(t, "verdict", w.run().Verdict(), "The audit of 2 Pages has 2 findings (2 medium).")
}

func TestAnUnknownIdentityResolvesNoUnknownTask(t *testing.T) {
	w := newWorld(t, strings.Replace(basePolicy, `"23"`, "cy@example.com", 1))
	w.scope.Pages = []policy.ID{"11"}
	w.grant("11", cy, "ANALYZE TELEPORT")
	equal(t, "known", findings(w.run().Findings), list("11 23 unknown_task new"))
	w.Configure(func(o *sandbox.Options) { o.EmptyDirectory = true })
	equal(t, "resolved", findings(w.run().Resolved), nil)
}

func TestCauseIDIgnoresWordingButNotCause(t *testing.T) {
	w := newWorld(t, basePolicy)
	causeID := func(page sandbox.ID, f sandbox.Fault) string {
		w.ClearFaults()
		w.breakPage(page, f)
		return w.run().Run.CauseID
	}
	first := causeID("11", sandbox.Fault{Code: 10, Message: "at 03:00"})
	equal(t, "other words", causeID("11", sandbox.Fault{Code: 10, Message: "at 03:01"}), first)
	equal(t, "other Page", causeID("12", sandbox.Fault{Code: 10}) == first, false)
	equal(t, "other cause", causeID("11", sandbox.Fault{Code: 2}) == first, false)
}

func TestExceptions(t *testing.T) {
	w := newWorld(t, basePolicy+`  - {who: "77", tasks: ANALYZE}
  - {who: "23", tasks: MODERATE, until: 2026-09-01}
  - {who: "21", tasks: MODERATE, until: 2026-07-01}
`)
	line := func(e audit.Exception) string {
		return strings.Join(e.Who, "") + " " + e.Until + map[bool]string{true: " unused"}[e.Unused]
	}
	equal(t, "whole", brief(w.run().Exceptions, line), list("21 2026-07-01", "23 2026-09-01", "77 unused"))
	w.breakPage("11", sandbox.Fault{Code: 10})
	equal(t, "77 may be on the unread Page", brief(w.run().Exceptions, line), list("21 2026-07-01", "23 2026-09-01"))
}

func TestPreview(t *testing.T) {
	w := newWorld(t, basePolicy)
	w.grant("11", mal, "ANALYZE")
	w.grant("12", mal, "ANALYZE")
	r := w.run()
	w.policy = strings.NewReplacer(`"23"`, `"24"`, `{id: "12"}`, `{id: "13"}`).Replace(basePolicy)
	view := r.Preview(w.parsed(), w.now)
	equal(t, "added", findings(view.Added), list("11 23 unlisted new"))
	equal(t, "resolved", findings(view.Resolved), list("11 24 unlisted open"))
	equal(t, "dropped and unread", []policy.ID{view.Dropped[0].Page, view.Unread[0].Page}, []policy.ID{"12", "13"})
	stored, err := w.store.Result(r.Run.ID)
	must(t, err)
	equal(t, "the result, untouched and as stored", r, stored)
}
