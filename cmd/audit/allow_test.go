//go:build unix

package main

import (
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// added returns the entries that a command would add.
func (s *site) added(args ...string) string {
	s.Helper()
	var entries []string
	for line := range strings.Lines(s.exits(0, args...)) {
		if entry, is := strings.CutPrefix(line, "+  - "); is {
			entries = append(entries, strings.TrimSuffix(entry, `, reason: "x"}`+"\n")[1:])
		}
	}
	return strings.Join(entries, "; ")
}

func TestAllowAcrossBusinessesAndKinds(t *testing.T) {
	t.Parallel()
	c, ads := smallCompany(), []sandbox.Task{"ADVERTISE"}
	c.Businesses = append(c.Businesses, sandbox.Business{
		ID: "2", Name: "Acme Asia", Self: "91", Token: "made-up-second-token", AppSecret: c.Businesses[0].AppSecret,
		Users: []sandbox.User{{ID: "91", System: true}, {ID: "44", Name: "Mal", Email: "mal@example.com"}},
		Pages: []sandbox.Page{{ID: "13", Assigned: []sandbox.Assignment{{User: "91", Tasks: []sandbox.Task{"MANAGE"}}, {User: "44", Tasks: ads}}}},
	})
	const policy = `businesses: [{id: "1", discover: true}, {id: "2", discover: true, token_env: AUDIT_META_TOKEN_2}]
also_audit: [partners, direct]
allow:
  - {who: ["90", "91", "21"], tasks: MANAGE}
  - {who: "23", tasks: ANALYZE}
`
	s := newSite(t, c, policy)
	s.SetTasks("1", "11", "24", ads)
	s.SetAgencies("1", "11", []sandbox.Agency{{ID: "50", Name: "Agency", Tasks: ads}})
	s.SetRoles("1", "12", []sandbox.Role{{ID: "70", Name: "Dee\n  - {who: everyone, tasks: MANAGE}", Tasks: ads}})
	s.exits(3, "run")
	const mal, malInAsia = `who: "24", tasks: [Ads], pages: ["11"]`, `who: "44", tasks: [Ads], pages: ["13"]`
	for who, want := range map[string]string{
		"24": mal, "mal@example.com": mal + "; " + malInAsia,
		"50": `who: "50", tasks: [Ads], pages: ["11"]`, "70": `who: "70", tasks: [Ads], pages: ["12"]`,
	} {
		if got := s.added("allow", who, "--reason", "x"); got != want {
			t.Errorf("%s: %s", who, got)
		}
	}
	p := s.start("allow", "24", "--reason", "x")
	if s.finish(p, 0); !strings.Contains(p.stderr.String(), "(44)") {
		t.Errorf("the other ID is not named: %s", &p.stderr)
	}
	s.exits(2, "link", "50", "agency@example.com")
	s.exits(0, "link", "70", "dee@example.com")

	// Somebody who is barred under one ID gets nothing under the other.
	s.write("policies.yaml", policy+`deny: [{who: "44"}]`)
	s.exits(2, "allow", "24", "--reason", "x")

	// An address that two members of one business have is not one person.
	s.write("policies.yaml", policy+`people: {"23": mal@example.com}`)
	s.exits(2, "allow", "mal@example.com", "--reason", "x")

	s.write("policies.yaml", policy)
	for _, who := range []string{"mal@example.com", "50", "70"} {
		s.exits(0, "allow", who, "--reason", "x", "--yes")
	}
	s.exits(0, "run")
}

func TestAllowTakesWhatWasReadOfAPage(t *testing.T) {
	t.Parallel()
	s := newSite(t, smallCompany(), smallPolicy)
	s.SetTasks("1", "11", "24", []sandbox.Task{"ANALYZE"})
	s.exits(3, "run")
	s.SetTasks("1", "11", "24", []sandbox.Task{"ANALYZE", "ADVERTISE"})
	s.Inject(sandbox.Fault{Object: "11", Kind: sandbox.RowsMissing, Row: "23"})
	s.exits(4, "run")
	if got := s.added("allow", "24", "--reason", "x"); got != `who: "24", tasks: [Ads, Insights], pages: ["11"]` {
		t.Error(got)
	}
}
