//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// testdata/format1 is what a user of the first release has: a policy, a
// database, a workbook, and the JSON of each run. The runs are an audit, a
// revocation, a restore of half of it, a review's removal, a partial audit and
// a failed one. Neither the files nor these expectations may ever change.
func TestTheFirstFormatStillOpensWhole(t *testing.T) {
	t.Parallel()
	s := releasedSite(t, "format1")
	results, err := os.ReadFile(filepath.Join(s.dir, "results.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	s.SetTasks("1", "11", "23", nil)
	s.SetTasks("1", "11", "24", []sandbox.Task{"ANALYZE"})
	s.SetTasks("1", "12", "24", []sandbox.Task{"MODERATE"})

	s.exits(0, "verify", "run-1.xlsx", "--digest", "bc9a4938c7321fb06eb9a9baba4d81b3851fc59b5cdea91cfdf3e87e7ca32408")
	for i, then := range strings.Split(strings.TrimSpace(string(results)), "\n") {
		var was, is any
		now := s.exits(0, "report", fmt.Sprint(i+1), "--format", "json")
		if json.Unmarshal([]byte(then), &was) != nil || json.Unmarshal([]byte(now), &is) != nil {
			t.Fatalf("run %d is not JSON", i+1)
		}
		keeps(t, fmt.Sprint("run ", i+1), was, is)
	}
	if out := s.exits(0, "review", "run-1.xlsx"); !strings.Contains(out, "1 kept, 1 removed") {
		t.Errorf("the review is now:\n%s", out)
	}

	var next audit.Result
	if err := json.Unmarshal([]byte(s.exits(3, "run", "--format", "json")), &next); err != nil {
		t.Fatal(err)
	}
	if next.Run.ID != 7 || len(next.Findings) != 1 || next.Findings[0].FirstRun != 1 || len(next.Changes) != 0 {
		t.Errorf("the next run does not build on the others: %+v", next)
	}
	if !s.slackSays("missing.yaml") {
		t.Errorf("the news that was kept is lost: %v", s.Messages())
	}
	s.exits(0, "restore", "2", "--yes")
	if got := fmt.Sprint(s.Tasks("1", "11", "24")); got != "[ADVERTISE ANALYZE]" {
		t.Errorf("restored to %s", got)
	}
	s.exits(0, "verify")
}

// keeps checks that is says all that was did. It may say more.
func keeps(t *testing.T, path string, was, is any) {
	t.Helper()
	switch was := was.(type) {
	case map[string]any:
		fields, _ := is.(map[string]any)
		for name, value := range was {
			keeps(t, path+"."+name, value, fields[name])
		}
	case []any:
		items, ok := is.([]any)
		if !ok || len(items) != len(was) {
			t.Fatalf("%s was %v, and is %v", path, was, is)
		}
		for i := range was {
			keeps(t, fmt.Sprintf("%s[%d]", path, i), was[i], items[i])
		}
	default:
		if was != is {
			t.Errorf("%s was %v, and is %v", path, was, is)
		}
	}
}
