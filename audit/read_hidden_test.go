package audit_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

func (w *world) makeTokenAdmin() {
	w.SetUser("1", sandbox.User{ID: self, Name: "Auditor", System: true, Role: "ADMIN"})
}

func TestHiddenPeopleAloneLeaveARunComplete(t *testing.T) {
	w := newWorld(t, basePolicy+"require: {email_domains: [example.com]}\n")
	w.SetUnlisted("1", true, ben, cy)
	for _, options := range []sandbox.Options{{}, {CountHidden: true}, {HidePeople: true}, {HidePeople: true, CountHidden: true}} {
		w.Configure(func(o *sandbox.Options) { *o = options })
		r := w.run()
		equal(t, fmt.Sprintf("problems with %+v", options), r.Run.Problems, nil)
		contains(t, fmt.Sprint(findings(r.Findings)), "11 23 undecided")
	}
}

func TestAPortfolioThatHidesPeople(t *testing.T) {
	t.Parallel()
	const cure = "Get Advanced Access for the app, or take portfolio out of also_audit"
	for name, c := range map[string]struct {
		spoil func(*world)
		says  string
	}{
		"a holder": {func(w *world) { w.SetUnlisted("1", true, cy) }, "it lacks Cy (23), whom its Pages or asset groups list. " + cure},
		"a member of a group": {func(w *world) {
			w.SetUnlisted("1", true, mal)
			w.SetGroup("1", sandbox.Group{ID: "61", Members: []sandbox.Assignment{{User: mal}}})
		}, "it lacks Mal (24)"},
		"one whom only the count shows": {func(w *world) {
			w.SetUnlisted("1", true, mal)
			w.Configure(func(o *sandbox.Options) { o.CountHidden = true })
		}, "total_count is 4, but it listed 3. " + cure},
		"its only admin who is a person": {func(w *world) { w.setRole(ada, "Ada", "EMPLOYEE") }, "no person among its admins, though every portfolio has one. " + cure},
		"from a token that is no admin's": {func(w *world) {
			w.SetUnlisted("1", true, cy)
			w.SetUser("1", sandbox.User{ID: self, System: true})
		}, "Get Advanced Access for the app and use an admin's token, or take portfolio out"},
	} {
		t.Run(name, func(t *testing.T) {
			w := portfolioWorld(t, strings.Replace(portfolioPolicy, "[portfolio]", "[portfolio, asset_groups]", 1))
			w.makeTokenAdmin()
			equal(t, "before", w.run().Run.Problems, nil)
			c.spoil(w)
			r := w.run()
			equal(t, "statuses", fmt.Sprint(r.Run.Status, " ", r.Portfolios[0].Status), "partial incomplete")
			contains(t, r.Run.Problems[0], c.says)
		})
	}
}

func TestWhatMetaMayHideStaysABlindSpot(t *testing.T) {
	w := portfolioWorld(t, strings.Replace(portfolioPolicy, "[portfolio]", "[portfolio, direct, asset_groups]", 1))
	w.SetRoles("1", "11", []sandbox.Role{{ID: "70", Tasks: tasks("MANAGE")}})
	w.Configure(func(o *sandbox.Options) { o.RolesShowOnlyOwner = true })
	r := w.run()
	equal(t, "complete", r.Run.Complete, true)
	for _, what := range list("direct roles", "the portfolio's members", "the members of asset groups") {
		contains(t, fmt.Sprint(r.Evidence.BlindSpots), "Of "+what+", the audit sees only what Meta shows.")
	}
	w.policy = basePolicy
	equal(t, "where they are not read", strings.Contains(fmt.Sprint(w.run().Evidence.BlindSpots), "only what Meta shows"), false)
}

func TestGroupsAreReconciledWithTheirCount(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		fault sandbox.Fault
		want  []string
	}{
		"one is hidden":  {sandbox.Fault{Kind: sandbox.RowsMissing}, list("11 incomplete", "12 incomplete")},
		"only once":      {sandbox.Fault{Kind: sandbox.RowsMissing, Times: 1}, list("11 complete", "12 complete")},
		"no count comes": {sandbox.Fault{Kind: sandbox.NoTotal}, list("11 complete", "12 complete")},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy+groupsOn)
			w.group(mal, "MANAGE")
			w.run()
			c.fault.Edge = sandbox.EdgeAssetGroups
			w.Inject(c.fault)
			r := w.run()
			equal(t, "Pages", statuses(r), c.want)
			equal(t, "Mal's finding", findings(append(r.Findings, r.Unchecked...)), list("11 24 unlisted open"))
		})
	}
}

func TestAGroupsTasksAreAskedForByName(t *testing.T) {
	t.Parallel()
	type options = sandbox.Options
	const whole, short = "[11 complete 12 complete]", "[11 incomplete 12 complete]"
	for name, c := range map[string]struct {
		options options
		failing string
		want    string
	}{
		"page_tasks":            {options{GroupTasksByName: true}, "", whole + "[11 24 unlisted new]"},
		"page_roles":            {options{GroupTasksByName: true, GroupsSayPageRoles: true}, "", whole + "[11 24 unlisted new]"},
		"both are refused":      {options{GroupTasksByName: true, GroupsRefuseNames: true}, "", short + "[]"},
		"the right one fails":   {options{GroupTasksByName: true}, "page_tasks", short + "[]"},
		"the wrong one fails":   {options{GroupTasksByName: true}, "page_roles", whole + "[11 24 unlisted new]"},
		"no key comes even so":  {options{GroupsOmitTasks: true}, "", whole + "[11 24 undecided new 11 91 undecided new]"},
		"they need not be, too": {options{GroupsRefuseNames: true}, "", whole + "[11 24 unlisted new]"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy+groupsOn)
			w.group(mal, "MANAGE")
			w.Configure(func(o *options) { *o = c.options })
			if c.failing != "" {
				w.Inject(sandbox.Fault{Field: c.failing, Code: 2})
			}
			r := w.run()
			equal(t, "Pages and findings", fmt.Sprint(statuses(r))+fmt.Sprint(findings(r.Findings)), c.want)
			if c.options.GroupsRefuseNames && c.options.GroupTasksByName {
				contains(t, r.Run.Problems[0], "refused both page_roles and page_tasks")
			}
		})
	}
}

func TestAGroupWithoutPagesIsNotAskedAgain(t *testing.T) {
	w := newWorld(t, basePolicy+groupsOn)
	w.SetGroup("1", sandbox.Group{ID: "61", Members: []sandbox.Assignment{{User: mal}}})
	calls := w.run().Run.APICalls
	w.Configure(func(o *sandbox.Options) { o.GroupTasksByName, o.GroupsRefuseNames = true, true })
	r := w.run()
	equal(t, "problems", r.Run.Problems, nil)
	equal(t, "calls", r.Run.APICalls, calls)
}

func TestARestoreHeedsTheGroupsThatWereRead(t *testing.T) {
	w := newWorld(t, basePolicy+groupsOn+revokeOn)
	w.grant("11", mal, "ADVERTISE")
	removal := w.revoke().Run.ID
	w.group(mal, "ANALYZE")
	w.Inject(sandbox.Fault{Edge: sandbox.EdgeAssetGroups, Kind: sandbox.WrongTotal})
	equal(t, "miscounted", actions(w.restore(removal)), list("11 24 held asset_group"))
	w.ClearFaults()
	w.Configure(func(o *sandbox.Options) { o.GroupTasksByName, o.GroupsRefuseNames = true, true })
	equal(t, "both names refused", actions(w.restore(removal)), list("11 24 held asset_group"))
}
