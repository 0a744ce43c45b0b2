package audit_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/policy"
)

func dropped(r *audit.Result) []string {
	return brief(r.Dropped, func(d audit.Dropped) string { return fmt.Sprint(d.Page, " ", d.What, " ", findings(d.Findings)) })
}

func resolutions(r *audit.Result) []string {
	return brief(r.Resolved, func(f audit.Finding) string { return fmt.Sprint(f.Page, " ", f.Rule, " ", f.Resolution) })
}

func (w *world) edit(old, with string) {
	w.t.Helper()
	contains(w.t, w.policy, old)
	w.policy = strings.Replace(w.policy, old, with, 1)
}

func TestAPageThatMovedAwayIsNotClean(t *testing.T) {
	t.Parallel()
	for name, text := range map[string]string{"listed": basePolicy, "discovered too": discovering} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, text)
			w.grant("11", mal, "MANAGE")
			w.run()
			w.MovePage("1", "11")
			for _, refused := range []bool{false, false, true} {
				if refused {
					w.Inject(sandbox.Fault{Edge: sandbox.EdgeOwnedPages, Code: 200})
				}
				r := w.run()
				equal(t, "pages", statuses(r), list("11 incomplete", "12 complete"))
				equal(t, "unchecked", findings(r.Unchecked), list("11 24 unlisted open"))
				equal(t, "resolved and changed", append(findings(r.Resolved), changes(r)...), nil)
			}
		})
	}
}

func TestWithoutListingsAnEmptyPageIsWholeOnlyIfItAlwaysWas(t *testing.T) {
	w := newWorld(t, strings.Replace(basePolicy, `{id: "12"}`, `{id: "12"}, {id: "13"}`, 1))
	w.AddPage("1", sandbox.Page{ID: "13"})
	w.run()
	for _, user := range []sandbox.ID{self, ada, ben, cy} {
		w.grant("12", user, "")
	}
	for range 2 {
		equal(t, "the listings name both", statuses(w.run()), list("11 complete", "12 complete", "13 complete"))
	}
	w.Inject(sandbox.Fault{Edge: sandbox.EdgeOwnedPages, Code: 200})
	for range 2 {
		equal(t, "refused", statuses(w.run()), list("11 complete", "12 incomplete", "13 complete"))
	}
}

// goneWorld has lost Page 13, on which Mal had access, and has said so.
func goneWorld(t *testing.T) *world {
	t.Helper()
	w := newWorld(t, discovering)
	w.AddPage("1", staffedPage("13"))
	w.grant("13", mal, "ANALYZE")
	w.run()
	w.RemovePage("1", "13")

	w.Inject(sandbox.Fault{Edge: sandbox.EdgeClientPages, Code: 2})
	r := w.run()
	equal(t, "a broken listing proves nothing", findings(r.Findings), nil)
	equal(t, "pages", statuses(r), list("11 complete", "12 complete", "13 unreadable"))
	contains(t, r.Run.Problems[0], "business 1")

	w.ClearFaults()
	r = w.run()
	equal(t, "gone", findings(r.Findings), list("13 page_gone new"))
	equal(t, "its findings stay unresolved", append(findings(r.Resolved), dropped(r)...), nil)
	return w
}

func TestPageGoneStaysOpenUntilThePageIsBack(t *testing.T) {
	w := goneWorld(t)
	equal(t, "the next night", findings(w.run().Findings), list("13 page_gone open"))
	w.scope.Pages = []policy.ID{"11"}
	equal(t, "out of scope", w.run().Verdict(), "All clear: access to 1 Page in this run's scope matches the policy.")
	w.scope = audit.Scope{Businesses: []policy.ID{"1"}}
	equal(t, "in scope", findings(w.run().Findings), list("13 page_gone open"))

	w.AddPage("1", staffedPage("13"))
	r := w.run()
	equal(t, "a scoped run does not close it", findings(r.Unchecked), list("13 page_gone open"))
	w.scope = audit.Scope{}
	equal(t, "back", resolutions(w.run()), list("13 page_gone corrected"))
}

func TestPageGoneIsDroppedWithItsPage(t *testing.T) {
	t.Parallel()
	for name, edit := range map[string][2]string{
		"ignored":      {`{id: "12"}`, `{id: "12"}, {id: "13", ignore: Sold}`},
		"no discovery": {", discover: true", ""},
	} {
		t.Run(name, func(t *testing.T) {
			w := goneWorld(t)
			w.edit(edit[0], edit[1])
			w.scope.Businesses = []policy.ID{"1"}
			equal(t, "scoped", dropped(w.run()), nil)
			w.scope = audit.Scope{}
			r := w.run()
			equal(t, "dropped", dropped(r), list("13 page [13 page_gone open 13 24 unlisted open]"))
			equal(t, "nothing else", len(r.Findings)+len(r.Resolved)+len(r.Unchecked), 0)
			equal(t, "once", dropped(w.run()), nil)
		})
	}
}

func TestWhatThePolicyNoLongerCoversIsDroppedAndNotResolved(t *testing.T) {
	t.Parallel()
	const covering = basePolicy + "also_audit: [partners, direct]\nrequire: {min_admins: 0, max_admins: 2, two_factor: admins, email_domains: [example.com]}\n"
	for name, c := range map[string]struct {
		old, with string
		want      []string
	}{
		"a Page":        {`, {id: "12"}`, "", list("12 page [12 22 no_two_factor open 12 22 outside_email open]")},
		"ignored":       {`{id: "12"}`, `{id: "12", ignore: Sold}`, list("12 page [12 22 no_two_factor open 12 22 outside_email open]")},
		"partners":      {"partners, ", "", list("11 partners [11 50 unlisted open]", "12 partners []")},
		"direct":        {", direct", "", list("11 direct [11 60 unlisted open 11 too_many_admins open]", "12 direct []")},
		"max_admins":    {"max_admins: 2, ", "", list("11 max_admins [11 too_many_admins open]", "12 max_admins []")},
		"two_factor":    {"two_factor: admins", "two_factor: none", list("11 two_factor [11 22 no_two_factor open]", "12 two_factor [12 22 no_two_factor open]")},
		"on one Page":   {`{id: "12"}`, `{id: "12", require: {two_factor: none}}`, list("12 two_factor [12 22 no_two_factor open]")},
		"email_domains": {", email_domains: [example.com]", "", list("11 email_domains [11 22 outside_email open]", "12 email_domains [12 22 outside_email open]")},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			co := company()
			co.Businesses[0].Pages[0].Agencies = []sandbox.Agency{{ID: "50", Tasks: tasks("ADVERTISE")}}
			co.Businesses[0].Pages[0].Roles = []sandbox.Role{{ID: "60", Tasks: tasks("MANAGE")}}
			w := startWorld(t, co, covering)
			w.SetUser("1", sandbox.User{ID: ben, Email: "ben@example.org", TwoFactor: sandbox.TwoFactorOff})
			w.run()
			w.edit(c.old, c.with)
			for _, want := range [][]string{c.want, nil} {
				r := w.run()
				equal(t, "dropped", dropped(r), want)
				equal(t, "resolved and unchecked", append(findings(r.Resolved), findings(r.Unchecked)...), nil)
				equal(t, "policy_changed", r.Run.PolicyChanged, want != nil)
			}
		})
	}
}

func TestAScopedRunDropsOnlyWhatItHas(t *testing.T) {
	w := newWorld(t, basePolicy+"require: {min_admins: 1}")
	w.run()
	w.policy, w.scope.Pages = basePolicy, []policy.ID{"11"}
	equal(t, "scoped", dropped(w.run()), list("11 min_admins []"))
	w.scope = audit.Scope{}
	equal(t, "the rest", dropped(w.run()), list("12 min_admins []"))
}

func TestACheckThatMetaStopsAnsweringIsToldOnce(t *testing.T) {
	w := newWorld(t, basePolicy+"require: {two_factor: admins, email_domains: [example.com]}")
	w.scope.Pages = []policy.ID{"11"}
	w.run()
	w.SetUser("1", sandbox.User{ID: ada, Name: "Ada"})
	line := func(u audit.Unanswered) string { return fmt.Sprint(u.Holder, " ", u.Rule) }
	equal(t, "unanswered", brief(w.run().Unanswered, line), list("21 no_two_factor", "21 outside_email"))
	equal(t, "once", brief(w.run().Unanswered, line), nil)
}

func TestResolutionTellsAllowedFromCorrected(t *testing.T) {
	t.Parallel()
	everyone := func(w *world) { w.edit("allow:\n", "allow:\n  - {who: everyone, tasks: MANAGE}\n") }
	stranger := func(w *world) { w.grant("11", mal, "MANAGE") }
	weak := func(w *world) {
		w.policy += "require: {two_factor: everyone}"
		w.SetUser("1", sandbox.User{ID: cy, TwoFactor: sandbox.TwoFactorOff})
	}
	crowded := func(w *world) { w.policy += "require: {max_admins: 1}" }
	for name, c := range map[string]struct {
		before, after func(*world)
		want          string
	}{
		"removed":             {stranger, func(w *world) { w.grant("11", mal, "") }, "unlisted corrected"},
		"allowed":             {stranger, everyone, "unlisted allowed"},
		"allowed, with more":  {stranger, func(w *world) { everyone(w); w.grant("11", mal, "MANAGE ANALYZE") }, "unlisted allowed"},
		"allowed and removed": {stranger, func(w *world) { everyone(w); w.grant("11", mal, "") }, "unlisted corrected"},
		"a new address": {
			func(w *world) { stranger(w); w.edit(`"22"]`, `"22", mallory@example.com]`) },
			func(w *world) { w.SetUser("1", person(mal, "Mallory")) }, "unlisted corrected",
		},
		"two-factor on":      {weak, func(w *world) { w.SetUser("1", person(cy, "Cy")) }, "no_two_factor corrected"},
		"two-factor relaxed": {weak, func(w *world) { w.edit("everyone", "admins") }, "no_two_factor allowed"},
		"an admin less":      {crowded, func(w *world) { w.grant("11", ben, "") }, "too_many_admins corrected"},
		"a higher limit":     {crowded, func(w *world) { w.edit("max_admins: 1", "max_admins: 2") }, "too_many_admins allowed"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy)
			w.scope.Pages = []policy.ID{"11"}
			c.before(w)
			w.run()
			c.after(w)
			equal(t, "resolved", resolutions(w.run()), list("11 "+c.want))
		})
	}
}

func TestADroppedPageTellsOfAFindingUnlessAReviewSawItEnd(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		holder     sandbox.ID
		then, want string
	}{
		"other tasks":  {mal, "ADVERTISE", "12 page [12 24 unlisted open]"},
		"removed":      {mal, "", "12 page []"},
		"allowed ones": {cy, "ANALYZE", "12 page []"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy+revoking("protect: [23, 24]"))
			w.grant("12", c.holder, "MANAGE")
			r := w.run()
			w.grant("12", c.holder, c.then)
			w.review(returned(r, fmt.Sprint("12 ", c.holder, " revoke Ada")), true)
			w.edit(`{id: "12"}`, `{id: "12", ignore: Sold}`)
			equal(t, "dropped", dropped(w.run()), list(c.want))
		})
	}
}
