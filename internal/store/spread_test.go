package store

import (
	"fmt"
	"regexp"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

// slip has the same two findings and actions on each of many Pages.
func slip(state audit.FindingState) *audit.Result {
	began := time.Date(2026, 6, 1, 3, 0, 0, 0, time.UTC)
	r := audit.NewResult(audit.Run{Kind: audit.KindAudit, Started: began})
	for page := range spreadFrom {
		for _, holder := range []policy.ID{"21", "22"} {
			s := audit.Subject{Business: "1", Page: policy.ID(fmt.Sprint(page)), PageName: fmt.Sprint("Shop ", page), Holder: holder}
			tasks := []policy.Task{"ANALYZE"}
			r.Findings = append(r.Findings, audit.Finding{
				Rule: policy.Unlisted, Severity: policy.High, Subject: s, Tasks: tasks, State: state, FirstRun: 1, FirstSeen: began,
				Since: map[policy.Task]time.Time{"ANALYZE": began}, Fixed: page == 7,
			})
			r.Actions = append(r.Actions, audit.Action{Change: audit.Change{Subject: s, Before: tasks}, Status: audit.Held})
		}
	}
	return r
}

func TestLongListsComeBackWholeAndAreStoredOnce(t *testing.T) {
	s, err := Lock(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	var parts [2]int
	for night, state := range []audit.FindingState{audit.New, audit.Open} {
		r := slip(state)
		if err := s.Begin(r); err != nil {
			t.Fatal(err)
		}
		for i := range r.Actions {
			r.Actions[i].Run = r.Run.ID
		}
		if err := s.Finish(r, nil, &audit.Carried{}); err != nil {
			t.Fatal(err)
		}
		got, err := s.Result(r.Run.ID)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(r.Findings, got.Findings) + cmp.Diff(r.Actions, got.Actions); diff != "" {
			t.Errorf("night %d: %.2000s", night+1, diff)
		}
		if err := s.db.QueryRow(`SELECT count(*) FROM parts`).Scan(&parts[night]); err != nil {
			t.Fatal(err)
		}
	}
	if parts[0] > spreadFrom/4 || parts[1] != parts[0] {
		t.Errorf("parts after each night: %v", parts)
	}
	var first string
	if err := s.db.QueryRow(`SELECT body FROM parts WHERE body LIKE '[["0",%' ORDER BY id`).Scan(&first); err != nil ||
		!regexp.MustCompile(`^\[\["0","Shop 0"(,"[\w-]{24}"){2}\],\["1",`).MatchString(first) {
		t.Errorf("the released form of a run: %s, %v", first, err)
	}
	if _, err := s.Verify(); err != nil {
		t.Error(err)
	}
}
