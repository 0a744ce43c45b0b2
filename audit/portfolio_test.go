package audit_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/policy"
)

// portfolioPolicy is basePolicy with Ada as the one admin of the portfolio.
var portfolioPolicy = strings.Replace(basePolicy, `{id: "1"}`, `{id: "1", admins: "21"}`, 1) + "also_audit: [portfolio]\n"

func portfolioWorld(t *testing.T, policyText string) *world {
	t.Helper()
	w := newWorld(t, policyText)
	w.setRole(ada, "Ada", "ADMIN")
	return w
}

func (w *world) setRole(id sandbox.ID, name, role string) {
	u := person(id, name)
	u.Role = role
	w.SetUser("1", u)
}

func severities(list []audit.Finding) []string {
	return brief(list, func(f audit.Finding) string { return fmt.Sprint(f.Page, " ", f.Holder, " ", f.Rule, " ", f.Severity) })
}

func TestPortfolioIsJudgedByAdmins(t *testing.T) {
	w := portfolioWorld(t, portfolioPolicy+revokeOn)
	r := w.run()
	equal(t, "verdict", r.Verdict(), "All clear: access to 2 Pages and 1 portfolio matches the policy.")
	equal(t, "members", len(r.Portfolios[0].Members), 6)
	equal(t, "two-factor", r.Portfolios[0].TwoFactorRequired, "none")
	equal(t, "blind spots", slices.ContainsFunc(r.Evidence.BlindSpots, func(s string) bool { return strings.Contains(s, "Admins of the business portfolio") }), false)

	w.setRole(mal, "Mal", "ADMIN")
	w.setRole(cy, "Cy", "DEVELOPER")
	w.SetUser("1", sandbox.User{ID: "92", Name: "Planted", System: true, Role: "admin"})
	w.SetInvitations("1",
		sandbox.Invitation{ID: "81", Email: "x@example.org", Role: "ADMIN", Expires: time.Now().Add(day)},
		sandbox.Invitation{ID: "82", Email: "y@example.org", Role: "ADMIN", Status: "SENT"},
		sandbox.Invitation{ID: "21", Email: "same.id@example.org", Role: "ADMIN"},
		sandbox.Invitation{ID: "83", Email: "z@example.org"},
		sandbox.Invitation{ID: "84", Email: "a@example.org", Role: "ADMIN", Status: "declined"},
		sandbox.Invitation{ID: "85", Email: "b@example.org", Role: "ADMIN", Expires: time.Now().Add(-day)},
	)
	r = w.revoke()
	equal(t, "findings", severities(r.Findings), list("24 portfolio_admin critical", "92 portfolio_admin critical",
		"21 invitation critical", "81 invitation critical", "82 invitation critical", "23 portfolio_admin medium"))
	equal(t, "changes", changes(r), list("23 [EMPLOYEE] [DEVELOPER]", "24 [EMPLOYEE] [ADMIN]", "92 [] [admin]",
		"21 [] [ADMIN]", "81 [] [ADMIN]", "82 [] [ADMIN]", "83 [] [EMPLOYEE]"))
	equal(t, "actions and writes", len(r.Actions)+w.Stats().WriteCalls, 0)

	w.setRole(mal, "Mal", "EMPLOYEE")
	w.policy = strings.Replace(w.policy, `admins: "21"`, `admins: ["21", "92"]`, 1)
	equal(t, "resolved", brief(w.run().Resolved, func(f audit.Finding) string { return fmt.Sprint(f.Holder, " ", f.Resolution) }), list("24 corrected", "92 allowed"))
}

func TestPortfolioAdminsByAddressAndRequire(t *testing.T) {
	w := portfolioWorld(t, strings.Replace(portfolioPolicy, `admins: "21"`, `admins: [ada@example.com, out@example.net]`, 1)+
		"require: {two_factor: everyone, email_domains: example.com}\n")
	w.SetUser("1", sandbox.User{ID: "31", Name: "Nameless", Role: "ADMIN", TwoFactor: sandbox.TwoFactorOff})
	w.SetUser("1", sandbox.User{ID: "32", Name: "Staff", Email: "staff@example.net", TwoFactor: sandbox.TwoFactorOff})
	w.SetInvitations("1", sandbox.Invitation{ID: "81", Email: "OUT@example.net", Role: "ADMIN"}, sandbox.Invitation{ID: "82", Email: "ada@example.com", Role: "ADMIN"})
	r := w.run()
	equal(t, "findings", severities(r.Findings), list("31 identity_unknown critical", "31 no_two_factor medium", "81 invitation medium"))
	equal(t, "undecided", r.Run.Counts.Undecided, 1)

	w.SetUser("1", sandbox.User{ID: "31", Name: "Nameless", Role: "ADMIN", Email: "n@example.com", TwoFactor: sandbox.TwoFactorOn})
	r = w.run()
	equal(t, "the same finding, now certain", fmt.Sprint(findings(r.Findings)[0], " ", r.Findings[0].Worse), "31 portfolio_admin open true")
}

func TestPortfolioNotReadWhole(t *testing.T) {
	inject := func(f sandbox.Fault) func(*world) { return func(w *world) { w.Inject(f) } }
	for name, c := range map[string]struct {
		spoil func(*world)
		says  string
	}{
		"refused invitations":  {inject(sandbox.Fault{Edge: sandbox.EdgePendingUsers, Code: 200}), "its invitations could not be read"},
		"refused system users": {inject(sandbox.Fault{Edge: sandbox.EdgeSystemUsers, Code: 10}), "its system users could not be read"},
		"refused roles":        {inject(sandbox.Fault{Edge: sandbox.EdgeBusinessUsers, Field: "role", Code: 100}), "its people could not be read"},
		"short":                {inject(sandbox.Fault{Edge: sandbox.EdgeBusinessUsers, Kind: sandbox.WrongTotal}), "total_count is 5, but it listed 4"},
		"uncounted":            {inject(sandbox.Fault{Edge: sandbox.EdgePendingUsers, Kind: sandbox.NoTotal}), "no total_count"},
		"without roles":        {func(w *world) { w.Configure(func(o *sandbox.Options) { o.OmitRoles = true }) }, "a row had no role"},
		"no admin":             {func(w *world) { w.setRole(ada, "Ada", "EMPLOYEE") }, "shows no admin"},
		"lacks a holder":       {func(w *world) { w.SetUser("1", sandbox.User{ID: cy, Name: "Cy", Unlisted: true}) }, "lacks Cy (23)"},
	} {
		t.Run(name, func(t *testing.T) {
			w := portfolioWorld(t, portfolioPolicy+revokeOn)
			w.setRole(mal, "Mal", "ADMIN")
			w.run()
			w.setRole(mal, "Mal", "EMPLOYEE")
			w.grant("11", mal, "ANALYZE")
			c.spoil(w)
			r := w.revoke()
			equal(t, "statuses", fmt.Sprint(r.Run.Status, " ", r.Portfolios[0].Status), "partial incomplete")
			contains(t, r.Run.Problems[0], c.says)
			if peopleWhole := slices.Contains(list("refused invitations", "refused system users", "uncounted"), name); peopleWhole {
				equal(t, "each list is whole by itself", findings(r.Resolved), list("24 portfolio_admin open"))
			} else {
				equal(t, "the finding stays open", findings(r.Unchecked), list("24 portfolio_admin open"))
			}
			equal(t, "no Page write is held", actions(r), list("11 24 done"))
		})
	}
}

func TestPortfolioIsJudgedAsFarAsRead(t *testing.T) {
	w := portfolioWorld(t, portfolioPolicy)
	w.setRole(mal, "Mal", "ADMIN")
	w.Inject(sandbox.Fault{Object: "1", Field: "two_factor_type", Code: 100})
	r := w.run()
	equal(t, "a refused two_factor_type", fmt.Sprint(r.Run.Status, " ", r.Portfolios[0].TwoFactorRequired), "complete unknown")

	w.Inject(sandbox.Fault{Edge: sandbox.EdgePendingUsers, Code: 200})
	w.Inject(sandbox.Fault{Edge: sandbox.EdgeAssignedUsers, Code: 200})
	r = w.run()
	equal(t, "status", r.Run.Status, audit.RunPartial)
	equal(t, "findings", findings(r.Findings), list("24 portfolio_admin open"))
}

func TestPortfolioAcrossScopesAndPolicies(t *testing.T) {
	w := portfolioWorld(t, portfolioPolicy)
	w.setRole(mal, "Mal", "ADMIN")
	first := w.run()
	for _, w.scope = range []audit.Scope{{Pages: []policy.ID{"11"}}, {Tags: []string{"emea"}}} {
		w.ResetStats()
		r := w.run()
		equal(t, "left out", len(r.Portfolios)+len(r.Findings)+len(r.Resolved)+len(r.Dropped)+w.Stats().ByEdge[sandbox.EdgePendingUsers], 0)
	}
	w.scope = audit.Scope{Businesses: []policy.ID{"1"}}
	equal(t, "by business", findings(w.run().Findings), list("24 portfolio_admin open"))

	w.scope, w.policy = audit.Scope{}, basePolicy
	equal(t, "preview", findings(first.Preview(w.parsed(), w.now).LeftOpen[0].Findings), list("24 portfolio_admin open"))
	r := w.run()
	equal(t, "dropped", brief(r.Dropped, func(d audit.Dropped) string { return fmt.Sprint(d.Page, d.What, findings(d.Findings)) }), list("portfolio[24 portfolio_admin open]"))
	equal(t, "resolved and changed", len(r.Resolved)+len(r.Changes)+len(w.run().Dropped), 0)

	w.policy = portfolioPolicy
	equal(t, "unread in a preview", r.Preview(w.parsed(), w.now).Unread, []audit.Subject{{Business: "1", PageName: "portfolio 1"}})
	w.setRole(mal, "Mal", "EMPLOYEE")
	equal(t, "back in the policy", findings(w.run().Resolved), list("24 portfolio_admin open"))
	stretches, _, err := audit.Stretches(w.store, audit.Scope{}, time.Time{})
	must(t, err)
	stretches = slices.DeleteFunc(stretches, func(s audit.Stretch) bool { return s.Holder != policy.ID(mal) })
	equal(t, "history", brief(stretches, func(s audit.Stretch) string { return fmt.Sprint(s.Tasks, s.From.Run, s.LastSeen.Run, s.Until.Run) }),
		list("[ADMIN] 1 4 7", "[EMPLOYEE] 7 7 0"))
}

func TestNewMembersShowWhileInvitationsAreRefused(t *testing.T) {
	w := portfolioWorld(t, portfolioPolicy)
	w.SetInvitations("1", sandbox.Invitation{ID: "81", Email: "x@example.com"})
	w.Inject(sandbox.Fault{Edge: sandbox.EdgePendingUsers, Code: 200})
	equal(t, "first reading", changes(w.run()), nil)
	w.SetUser("1", sandbox.User{ID: "92", Name: "Planted", System: true})
	w.RemoveUser("1", mal)
	equal(t, "who came and went", changes(w.run()), list("24 [EMPLOYEE] []", "92 [] [EMPLOYEE]"))
	equal(t, "once", changes(w.run()), nil)
	w.ClearFaults()
	equal(t, "read whole", changes(w.run()), nil)
}

func TestDemotionIsNotWorse(t *testing.T) {
	w := portfolioWorld(t, portfolioPolicy)
	w.setRole(mal, "Mal", "ADMIN")
	w.run()
	w.setRole(mal, "Mal", "FINANCE_ANALYST")
	equal(t, "worse", w.run().Findings[0].Worse, false)
}

func TestALeaverWhoBecomesAnAdminIsWorseThoughCriticalAlready(t *testing.T) {
	w := portfolioWorld(t, basePolicy+"also_audit: [portfolio]\ndeny: [{who: \"24\", reason: Left}]\n")
	var worse []bool
	for _, role := range []string{"DEVELOPER", "FINANCE_EDITOR", "ADMIN"} {
		w.SetUser("1", sandbox.User{ID: mal, Name: "Mal", Role: role})
		r := w.run()
		worse = append(worse, r.Findings[slices.IndexFunc(r.Findings, func(f audit.Finding) bool { return f.Rule == policy.Denied })].Worse)
	}
	equal(t, "worse", worse, []bool{false, false, true})
}
