//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// adminCompany is smallCompany with Ada and the token's user as admins of the portfolio, and Cy in an asset group.
func adminCompany() sandbox.Company {
	c := smallCompany()
	b := &c.Businesses[0]
	b.Users[0].Role, b.Users[1].Role = "ADMIN", "ADMIN"
	b.Groups = []sandbox.Group{{ID: "71", Name: "Europe", Pages: []sandbox.ID{"11"}, Members: []sandbox.Assignment{{User: "23", Tasks: []sandbox.Task{"ADVERTISE"}}}}}
	return c
}

// drafts runs init into drafted.yaml, and returns what it told and what it wrote.
func (s *site) drafts(exit int, args ...string) (told, policy string) {
	s.Helper()
	p := s.start(append([]string{"init", "--out", "drafted.yaml", "--business", "1"}, args...)...)
	s.finish(p, exit)
	written, err := os.ReadFile(filepath.Join(s.dir, "drafted.yaml"))
	s.must(err)
	return oneLine(p.stderr.String()), string(written)
}

func TestInitTurnsOnNothingThatKeepsRunsPartial(t *testing.T) {
	t.Parallel()
	configure := func(o sandbox.Options) func(*site) {
		return func(s *site) { s.Configure(func(current *sandbox.Options) { *current = o }) }
	}
	inject := func(f sandbox.Fault) func(*site) { return func(s *site) { s.Inject(f) } }
	const all, noPortfolio, noGroups = "[partners, direct, asset_groups, portfolio]", "[partners, direct, asset_groups]", "[partners, direct, portfolio]"
	for name, c := range map[string]struct {
		arrange      func(*site)
		exit         int
		writes, says string
	}{
		"all is well":          {func(*site) {}, 0, all, "allows today's access to 2 Pages"},
		"one is hidden":        {func(s *site) { s.SetUnlisted("1", true, "23") }, 0, noPortfolio, "Acme (1) hides 1 person found on the Pages or in asset groups"},
		"all are hidden":       {configure(sandbox.Options{HidePeople: true, CountHidden: true}), 0, noPortfolio, "hides 2 people"},
		"no person is admin":   {func(s *site) { s.SetUser("1", sandbox.User{ID: "21", Name: "Ada"}) }, 0, noPortfolio, "no person among its admins"},
		"tasks come by name":   {configure(sandbox.Options{GroupTasksByName: true}), 0, all, ""},
		"or not at all":        {configure(sandbox.Options{GroupTasksByName: true, GroupsRefuseNames: true}), 0, noGroups, "leaves out asset_groups"},
		"a group is hidden":    {inject(sandbox.Fault{Edge: sandbox.EdgeAssetGroups, Kind: sandbox.WrongTotal}), 0, noGroups, "leaves out asset_groups"},
		"roles show the owner": {configure(sandbox.Options{RolesShowOnlyOwner: true}), 0, all, ""},
		"a listing is refused": {inject(sandbox.Fault{Edge: sandbox.EdgeClientPages, Code: 200}), 4, "discover: false", "discover off for business Acme (1)"},
		"or fails for now":     {inject(sandbox.Fault{Edge: sandbox.EdgeClientPages, Code: 2, Times: 5}), 4, "discover: true", "could not be listed whole"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t, adminCompany(), "")
			c.arrange(s)
			told, policy := s.drafts(c.exit)
			says(t, told, c.says)
			says(t, policy, c.writes)
			if strings.Contains(policy, "Ads") != strings.Contains(policy, "direct, asset_groups") || strings.Contains(told, "admin's token") {
				t.Errorf("it told %s, and wrote:\n%s", told, policy)
			}
			s.exits(0, "run", "--policy", "drafted.yaml")
		})
	}
}

func TestDoctorCountsTheHiddenOfItsSample(t *testing.T) {
	t.Parallel()
	c := adminCompany()
	b := &c.Businesses[0]
	for n := range 8 {
		stranger := sandbox.Assignment{User: sandbox.ID(fmt.Sprint(500 + n)), Tasks: []sandbox.Task{"ANALYZE"}}
		b.Pages = append(b.Pages, sandbox.Page{ID: shop(n), Assigned: append(slices.Clone(b.Pages[0].Assigned), stranger)})
	}
	s := newSite(t, c, smallPolicy)
	const cure = ", or link their IDs to addresses under people in the policy"
	says(t, oneLine(s.exits(0, "doctor", "--business", "1")),
		"warning directory: it lists 3 business users, but hides 3 people found on a sample of 5 Pages, and so", "Advanced Access for the app"+cure)
	says(t, oneLine(s.exits(0, "doctor")), "ok directory: 3 business users listed")

	s.Configure(func(o *sandbox.Options) { o.HidePeople = true })
	says(t, oneLine(s.exits(0, "doctor")), "hides 2 people found on the Pages, and so")
	s.Inject(sandbox.Fault{Edge: sandbox.EdgeSystemUsers, Code: 200})
	says(t, oneLine(s.exits(0, "doctor")), "Advanced Access for the app and use an admin's token"+cure)
	s.write("policies.yaml", smallPolicy+`people: {"21": ada@example.com}`)
	says(t, oneLine(s.exits(0, "doctor")), "hides 1 person found on the Pages", "and 1 more whom the policy links")
	s.write("policies.yaml", smallPolicy+`people: {"21": ada@example.com, "23": cy@example.com}`)
	says(t, oneLine(s.exits(0, "doctor")), "ok directory: 0 business users listed, and the policy links the 2 found hidden")
}

func TestASecondBusinessIsToldItsOwnVariables(t *testing.T) {
	t.Parallel()
	c := adminCompany()
	c.Businesses = append(c.Businesses, sandbox.Business{
		ID: "2", Suffix: "EU", AppSecret: "another-made-up-secret",
		Pages: []sandbox.Page{{ID: "13", Assigned: []sandbox.Assignment{{User: "31", Tasks: []sandbox.Task{"MANAGE"}}}}},
	})
	s := newSite(t, c, "")
	const second = "--business=2=AUDIT_META_TOKEN_EU"
	s.exits(0, "doctor", second)

	s.env = append(s.env, "AUDIT_META_APP_SECRET_EU=")
	says(t, oneLine(s.exits(1, "doctor", second)), "Set AUDIT_META_APP_SECRET_EU to the secret")
	told, _ := s.drafts(4, second)
	says(t, told, "Set AUDIT_META_APP_SECRET_EU to the secret", "leaves out business 2, which showed no Page")
	s.exits(0, "run", "--policy", "drafted.yaml")

	s.env = append(s.env, "AUDIT_META_TOKEN_EU=made-up-and-revoked")
	says(t, oneLine(s.exits(1, "doctor", second)), "Make a new token and put it in AUDIT_META_TOKEN_EU")
}
