//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/job"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// releasedSite works in a copy of a data folder under testdata.
func releasedSite(t *testing.T, folder string) *site {
	t.Helper()
	s := newSite(t, smallCompany(), "")
	s.env = append(s.env, "AUDIT_DATA_DIR=.")
	if err := os.Remove(filepath.Join(s.dir, "policies.yaml")); err != nil {
		t.Fatal(err)
	}
	if err := os.CopyFS(s.dir, os.DirFS(filepath.Join("testdata", folder))); err != nil {
		t.Fatal(err)
	}
	return s
}

func decoded[T any](tb testing.TB, text string) (value T) {
	tb.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		tb.Fatalf("%v in:\n%s", err, text)
	}
	return value
}

// testdata/released holds what the first release printed for two data folders
// that it made. In format1-nights the runs are: an audit; one killed after its
// write; one that settles it and sees a new address; a review's removal; an
// audit that misses that this access is back; a restore; a scoped audit; and
// one with a Page gone and a write without effect.
func TestReleasedDataFoldersTellTheSameStory(t *testing.T) {
	t.Parallel()
	for folder, written := range map[string][]string{
		"format1":        {"11/23", "11/24", "12/24"},
		"format1-nights": {"11/23", "11/24", "12/23", "12/24"},
	} {
		released, err := txtar.ParseFile(filepath.Join("testdata", "released", folder+".txtar"))
		if err != nil {
			t.Fatal(err)
		}
		t.Run(folder, func(t *testing.T) {
			t.Parallel()
			for _, f := range released.Files {
				command, then := f.Name, string(f.Data)
				now := releasedSite(t, folder).exits(0, strings.Fields(command)...)
				switch {
				case strings.HasPrefix(command, "history"):
					keeps(t, command, unwritten(t, then, written), unwritten(t, now, written))
				case strings.HasSuffix(command, "json"):
					keeps(t, command, decoded[any](t, then), decoded[any](t, now))
				case strings.HasSuffix(command, "csv") || strings.HasSuffix(command, "policy") || strings.HasPrefix(command, "runs") || strings.HasPrefix(command, "verify"):
					if now != then {
						t.Errorf("%s (-then +now):\n%s", command, cmp.Diff(then, now))
					}
				default:
					tellsTheSame(t, command, then, now)
				}
			}
		})
	}
}

// A summary for people may be reworded. It keeps its first lines, and every name, ID, rule, guard, status and command.
var fact = regexp.MustCompile(`(?m)\A.*\n|^(Run|Pages:|Since|To undo:|Digest:|Actions:) .*|\b(Acme \w+|Ada|Cy|Mal|[a-z]+_[a-z_]+|unlisted|critical|high|medium|done|held|failed|planned|unverified|gained|lost|changed)\b`)

func tellsTheSame(t *testing.T, command, then, now string) {
	t.Helper()
	for _, said := range fact.FindAllString(then, -1) {
		if !strings.Contains(now, said) {
			t.Errorf("%s has lost %q:\n%s", command, said, cmp.Diff(then, now))
		}
	}
}

// unwritten is a history without the holders whose stretches a read-back can date.
func unwritten(t *testing.T, history string, written []string) any {
	t.Helper()
	fields := decoded[map[string]any](t, history)
	stretches, _ := fields["access"].([]any)
	fields["access"] = slices.DeleteFunc(stretches, func(item any) bool {
		stretch, _ := item.(map[string]any)
		return slices.Contains(written, fmt.Sprint(stretch["page"], "/", stretch["holder"]))
	})
	return fields
}

func TestReadBacksDateAReleasedHistory(t *testing.T) {
	t.Parallel()
	var got []string
	for _, s := range decoded[job.Recollection](t, releasedSite(t, "format1-nights").exits(0, "history", "--format", "json", "--user", "23,24")).Access {
		got = append(got, fmt.Sprint(s.Page, " ", s.Holder, " ", s.Tasks, " ", s.From.Run, " ", s.LastSeen.Run, " ", s.Until.Run))
	}
	want := []string{
		"11 23 [ANALYZE] 1 7 8", "11 23 [ADVERTISE ANALYZE] 8 8 0", "11 24 [MANAGE] 1 2 2",
		"12 23 [ANALYZE] 1 4 4", "12 23 [ANALYZE] 5 8 0", "12 24 [MODERATE] 5 5 5", "12 24 [MODERATE] 6 8 0",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

// upgradedSite has format1-nights, and a sandbox as its last run left it.
func upgradedSite(t *testing.T) *site {
	t.Helper()
	t.Parallel()
	s := releasedSite(t, "format1-nights")
	s.SetUser("1", sandbox.User{ID: "23", Name: "Cy Stone", Email: "cy.stone@example.com"})
	s.SetTasks("1", "11", "23", []sandbox.Task{"ADVERTISE", "ANALYZE"})
	s.SetTasks("1", "12", "24", []sandbox.Task{"MODERATE"})
	return s
}

func TestAnUpgradeKeepsTheGuardsMemoryAndIsNoNews(t *testing.T) {
	s := upgradedSite(t)
	for range 2 {
		r := decoded[audit.Result](t, s.exits(3, "run", "--format", "json"))
		if len(r.Findings) != 2 || r.Run.Counts.New+len(r.Changes)+len(r.Resolved) > 0 || r.Actions[1].Guard != "no_effect" {
			t.Errorf("the run is now %+v", r)
		}
	}
}

func TestAnUpgradeKnowsWhatWasCoveredAndWhoseTheTokenWas(t *testing.T) {
	s := upgradedSite(t)
	source := s.exits(0, "report", "8", "--format", "policy")
	s.write("policies.yaml", strings.Replace(source, "require: {two_factor: admins}", "", 1))
	s.Configure(func(o *sandbox.Options) { o.Me = sandbox.MeUnmappable })
	r := decoded[audit.Result](t, s.exits(3, "run", "--format", "json"))
	if len(r.Dropped) != 2 || r.Dropped[0].What != "two_factor" || !r.Run.PolicyChanged || !strings.Contains(fmt.Sprint(r.Run.Warnings), "is not trusted") {
		t.Errorf("dropped %+v, in %+v", r.Dropped, r.Run)
	}
}
