//go:build unix

package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

func shop(n int) sandbox.ID { return sandbox.ID(fmt.Sprint(1000 + n)) }

// chainSite has 40 discovered Pages, on which the policy allows the two admins, and three strangers from 500 on.
func chainSite(t *testing.T, more string) *site {
	t.Helper()
	t.Parallel()
	c := smallCompany()
	b := &c.Businesses[0]
	b.Pages = nil
	for n := range 40 {
		admins := []sandbox.Assignment{{User: "90", Tasks: []sandbox.Task{"MANAGE"}}, {User: "21", Tasks: []sandbox.Task{"MANAGE"}}}
		b.Pages = append(b.Pages, sandbox.Page{ID: shop(n), Name: fmt.Sprint("Shop ", n), Assigned: admins})
	}
	for _, id := range []sandbox.ID{"500", "501", "502"} {
		b.Users = append(b.Users, sandbox.User{ID: id, Name: "Stranger " + string(id)})
	}
	return newSite(t, c, `businesses: [{id: "1", discover: true}]`+"\nallow:\n  - {who: [\"90\", \"21\"], tasks: MANAGE}\n"+more)
}

func (s *site) says(out, part string, times int) {
	s.Helper()
	if strings.Count(out, part) != times {
		s.Errorf("want %q %d times in:\n%s", part, times, out)
	}
}

func TestADiffTellsOneChangeOnManyPagesOnce(t *testing.T) {
	s := chainSite(t, "")
	s.SetTasks("1", shop(0), "500", []sandbox.Task{"ADVERTISE"})
	s.SetTasks("1", shop(0), "501", []sandbox.Task{"MANAGE"})
	s.exits(3, "run")
	for n := range 40 {
		s.SetTasks("1", shop(n), "500", []sandbox.Task{"MANAGE"})
	}
	s.SetTasks("1", shop(0), "501", []sandbox.Task{"ANALYZE"})
	s.exits(3, "run")
	out := s.exits(0, "diff")
	s.says(out, "gains Full control: Shop 1, Shop 2, Shop 3 and 36 more\n", 1)
	s.says(out, "gains Full control\n", 1)
	s.says(out, "loses Full control; is left with Insights\n", 1)
	s.says(s.exits(0, "diff", "--format", "csv"), "Stranger 500", 40)
}

func TestTooManyAdminsIsOneCauseWhateverTheirNumber(t *testing.T) {
	s := chainSite(t, "  - {who: everyone, tasks: MANAGE}\nrequire: {max_admins: 1}\n")
	for n, id := range []sandbox.ID{"500", "501", "501", "502"} {
		s.SetTasks("1", shop(min(n, 1)), id, []sandbox.Task{"MANAGE"})
	}
	out := s.exits(3, "run")
	s.says(out, "[too_many_admins]", 1)
	s.says(out, "has more admins than the policy allows", 1)
}

func TestAsAboveMeansTheReasonJustAbove(t *testing.T) {
	s := chainSite(t, "also_audit: [asset_groups]\nrevoke: {enabled: true, max_percent: 100, discovered: true}\n")
	member := func(id sandbox.ID) sandbox.Assignment {
		return sandbox.Assignment{User: id, Tasks: []sandbox.Task{"ANALYZE"}}
	}
	s.SetGroup("1", sandbox.Group{ID: "71", Name: "Europe", Pages: []sandbox.ID{shop(0)}, Members: []sandbox.Assignment{member("500"), member("502")}})
	s.SetGroup("1", sandbox.Group{ID: "72", Name: "Asia", Pages: []sandbox.ID{shop(0)}, Members: []sandbox.Assignment{member("501")}})
	out := s.exits(3, "run")
	s.says(out, "asset_group: ", 3)
	s.says(out, "as above", 0)
}
