//go:build unix

package main

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/query"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// releasedSite works in a copy of a data folder under testdata.
func releasedSite(t *testing.T, folder string) *site {
	t.Helper()
	return copyInto(newSite(t, smallCompany(), ""), folder)
}

func copyInto(s *site, folder string) *site {
	s.Helper()
	s.env = append(s.env, "AUDIT_DATA_DIR=.")
	if err := os.Remove(filepath.Join(s.dir, "policies.yaml")); err != nil {
		s.Fatal(err)
	}
	if err := os.CopyFS(s.dir, os.DirFS(filepath.Join("testdata", folder))); err != nil {
		s.Fatal(err)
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
//
// format1-wide is from the second release, which added to the format. Its runs are an audit with spread
// lists, a portfolio, a group and a roster; a review's trim; an offboarding; and an audit whose news was kept.
//
// format1-doubt is from the third. Its runs are an audit with a leaver, an unknown status and promised writes; one that
// has lost a Page, an address, a group's tasks and the leaver's status; one that ignores that Page and is refused
// another's partners; and one with --page.
//
// format1-links is from the fourth. Its runs are an audit with links, a roster group, a leaver and her namesake, which is
// reviewed; two offboardings, one of nobody; and an audit with a mover and a new Page, whose news was kept. A bundle follows.
func TestReleasedDataFoldersTellTheSameStory(t *testing.T) {
	t.Parallel()
	for folder, written := range map[string][]string{
		"format1":        {"11/23", "11/24", "12/24"},
		"format1-nights": {"11/23", "11/24", "12/23", "12/24"},
		"format1-wide":   nil,
		"format1-doubt":  nil,
		"format1-links":  nil,
	} {
		released := printedFor(t, folder)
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

func printedFor(t *testing.T, folder string) *txtar.Archive {
	t.Helper()
	path := filepath.Join("testdata", "released", folder+".txtar")
	printed, err := os.ReadFile(path)
	if packed, missing := os.ReadFile(path + ".gz"); missing == nil {
		var r io.Reader
		if r, err = gzip.NewReader(bytes.NewReader(packed)); err == nil {
			printed, err = io.ReadAll(r)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return txtar.Parse(printed)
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
	for _, s := range decoded[query.AccessHistory](t, releasedSite(t, "format1-nights").exits(0, "history", "--format", "json", "--user", "23,24")).Access {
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

// wideCompany is what format1-wide first read: smallCompany, and 25 strangers on each of 40 more Pages.
func wideCompany() sandbox.Company {
	c := smallCompany()
	b := &c.Businesses[0]
	b.Users[1].Role, b.Users[3].TwoFactor = "ADMIN", sandbox.TwoFactorOff
	holders := slices.Clone(b.Pages[0].Assigned[:2])
	for n := range 25 {
		id := sandbox.ID(fmt.Sprint(500 + n))
		b.Users = append(b.Users, sandbox.User{ID: id, Name: "Stranger " + string(id), Email: string(id) + "@example.org"})
		holders = append(holders, sandbox.Assignment{User: id, Tasks: []sandbox.Task{"ANALYZE"}})
	}
	for n := range 40 {
		b.Pages = append(b.Pages, sandbox.Page{ID: shop(n), Name: fmt.Sprint("Shop ", n), Assigned: slices.Clone(holders)})
	}
	b.Groups = []sandbox.Group{{ID: "71", Name: "Europe", Pages: []sandbox.ID{"11"}, Members: []sandbox.Assignment{{User: "21", Tasks: []sandbox.Task{"ADVERTISE"}}}}}
	return c
}

func TestARunBuildsOnTheSecondRelease(t *testing.T) {
	t.Parallel()
	s := copyInto(newSite(t, wideCompany(), ""), "format1-wide")
	s.SetUser("1", sandbox.User{ID: "23", Name: "Cy", Email: "cy.stone@example.com"})
	s.SetTasks("1", shop(3), "500", []sandbox.Task{"MANAGE"})
	r := decoded[audit.Result](t, s.exits(3, "run", "--format", "json"))
	// The only news is the admin whose two-factor state that release left undecided.
	news := r.Run.Counts.New + len(r.Changes) + len(r.Resolved)
	if len(r.Findings) != 1001 || news != 1 || r.Findings[999].FirstRun != 1 || r.Findings[1000].Rule != "undecided" {
		t.Errorf("the run is now %+v", r.Run)
	}
	if !s.slackSays("(500) has full control of Shop 3") {
		t.Errorf("the news that was kept is lost: %v", s.Messages())
	}
	s.says(s.exits(0, "review", "review.csv"), "1 trimmed", 1)
	s.says(s.exits(0, "restore", "3", "--yes"), "Restore of run 3: 1 done", 1)
}

// doubtCompany is what format1-doubt first read: smallCompany with a stranger, a group and a third Page.
func doubtCompany() sandbox.Company {
	c := smallCompany()
	b := &c.Businesses[0]
	b.Users = append(b.Users, sandbox.User{ID: "25", Name: "Eve", Email: "eve@example.com"})
	b.Pages = append(b.Pages, sandbox.Page{ID: "13", Name: "Acme FR", Assigned: slices.Clone(b.Pages[0].Assigned[:2])})
	b.Pages[1].Assigned = append(b.Pages[1].Assigned, sandbox.Assignment{User: "24", Tasks: []sandbox.Task{"ANALYZE"}})
	b.Groups = []sandbox.Group{{ID: "71", Name: "Europe", Pages: []sandbox.ID{"11"}, Members: []sandbox.Assignment{{User: "25", Tasks: []sandbox.Task{"MANAGE"}}}}}
	return c
}

func TestARunBuildsOnTheThirdRelease(t *testing.T) {
	t.Parallel()
	s := copyInto(newSite(t, doubtCompany(), ""), "format1-doubt")
	s.SetUser("1", sandbox.User{ID: "23", Name: "Cy"})
	s.Configure(func(o *sandbox.Options) { o.GroupsOmitTasks = true })
	s.write("staff.csv", "Email\nada@example.com\ncy@example.com\n")
	r := s.result(4, "run")
	s.wantIn(fmt.Sprint(r.Run.Problems), "set roster.columns.status")
	s.wantIn(fmt.Sprint(r.Run.Notices), "Acme FR")
	s.findingOn(r, "14", "page_gone")
	var unchecked []string
	for _, f := range r.Unchecked {
		unchecked = append(unchecked, fmt.Sprint(f.Page, " ", f.Holder, " ", f.Rule, " ", f.FirstRun))
	}
	want := []string{
		"11 25 unlisted 1", "11 23 leaver 1", "12 23 leaver 1", "11  too_many_admins 1",
		"11 21 undecided 1", "12 21 undecided 1", "14 21 undecided 4",
	}
	if diff := cmp.Diff(want, unchecked); diff != "" || r.Run.Counts.New != 1 || len(r.Resolved) > 0 {
		t.Errorf("unchecked: %s\nin %+v", diff, r)
	}
}

// linksCompany is what format1-links first read: smallCompany with two people whose address Meta does not give.
func linksCompany() sandbox.Company {
	c := smallCompany()
	b := &c.Businesses[0]
	b.Users = append(b.Users, sandbox.User{ID: "25", Name: "Eve Low", Unlisted: true}, sandbox.User{ID: "26", Name: "Fay Gone", Email: "fay@example.org"})
	for _, id := range []sandbox.ID{"24", "25", "26"} {
		b.Pages[0].Assigned = append(b.Pages[0].Assigned, sandbox.Assignment{User: id, Tasks: []sandbox.Task{"ANALYZE"}})
	}
	return c
}

// laterInLinks makes the company what the last run of format1-links read.
func (s *site) laterInLinks() {
	s.SetTasks("1", "11", "24", nil)
	s.AddPage("1", sandbox.Page{ID: "13", Name: "Acme FR", Assigned: smallCompany().Businesses[0].Pages[0].Assigned})
}

func TestARunBuildsOnTheFourthRelease(t *testing.T) {
	t.Parallel()
	s := copyInto(newSite(t, linksCompany(), ""), "format1-links")
	s.laterInLinks()
	b := s.bundle(s.runs()[0].Started.Format("2006-01-02"))
	if len(b.Bundle.Missing) > 0 || len(b.Reviews) != 1 {
		t.Errorf("the bundle has the reviews %v, and lacks %v", b.Reviews, b.Bundle.Missing)
	}
	// Only what the folder remembers tells of Fay's row and of Eve's group.
	s.write("staff.csv", "Name,Email,Status,Last day,Department\nAda,ada@example.com,Active,,IT\nCy,cy@example.com,Active,,Care\n"+
		"Eve Low,eve@example.com,Active,,Sales\nMal,mal@example.com,Left,2026-01-31,Care\n")
	r := s.result(3, "run")
	var found []string
	for _, f := range r.Findings {
		found = append(found, fmt.Sprint(f.Page, " ", f.Holder, " ", f.Rule, " ", f.FirstRun, " ", f.LeftGroup))
	}
	want := []string{"11 25 unlisted 4 care", "13 23 unlisted 4 ", "11 26 undecided 1 "}
	if diff := cmp.Diff(want, found); diff != "" || r.Run.Counts.New+len(r.Resolved) > 0 {
		t.Errorf("findings: %s\nin %+v", diff, r)
	}
	if !s.slackSays("Acme FR (13) is new") {
		t.Errorf("the news that was kept is lost: %v", s.Messages())
	}
}
