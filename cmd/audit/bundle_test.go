//go:build unix

package main

import (
	"archive/zip"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/bundle"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// An unpacked bundle is what the command printed, and the files of its zip.
type unpacked struct {
	audit.Period
	Bundle bundle.Bundle `json:"bundle"`
	files  map[string]string
}

func (s *site) unzip(content string) map[string]string {
	s.Helper()
	z, err := zip.NewReader(strings.NewReader(content), int64(len(content)))
	s.must(err)
	files := map[string]string{}
	for _, f := range z.File {
		part, err := fs.ReadFile(z, f.Name)
		s.must(err)
		files[f.Name] = string(part)
	}
	return files
}

var safeOnWindows = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9@._+/-]{0,120}[A-Za-z]$`)

// bundle writes one up to today, and checks what holds of each: its mode, its names, its hashes and its record.
func (s *site) bundle(from string) unpacked {
	s.Helper()
	b := decoded[unpacked](s, s.exits(0, "report", "--from", from, "--to", "today", "--bundle", "--out", "out", "--format", "json"))
	path := filepath.Join(s.dir, b.Bundle.Path)
	content, err := os.ReadFile(path)
	s.must(err)
	if info, _ := os.Stat(path); info.Mode() != 0o600 || fmt.Sprintf("%x", sha256.Sum256(content)) != b.Bundle.SHA256 {
		s.Errorf("the zip has the mode %v, or not the hash that was printed", info.Mode())
	}
	b.files = s.unzip(string(content))
	var sums []string
	for name, content := range b.files {
		if !safeOnWindows.MatchString(name) {
			s.Errorf("the name %q is not safe", name)
		}
		if name != "SHA256SUMS" {
			sums = append(sums, fmt.Sprintf("%x  %s\n", sha256.Sum256([]byte(content)), name))
		}
		if name != "SHA256SUMS" && name != "index.html" && !strings.Contains(b.files["index.html"], ">"+strings.ReplaceAll(name, "+", "&#43;")+"<") {
			s.Errorf("the index lacks %s", name)
		}
	}
	if diff := cmp.Diff(slices.Sorted(slices.Values(sums)), slices.Sorted(strings.Lines(b.files["SHA256SUMS"]))); diff != "" {
		s.Errorf("SHA256SUMS: %s", diff)
	}
	s.wantIn(s.exits(0, "verify", b.Bundle.Path, "--digest", b.Head), "is an unaltered bundle of the period")
	return b
}

func (s *site) sheetOf(workbook, name string) string {
	s.Helper()
	f, err := excelize.OpenReader(strings.NewReader(workbook))
	s.must(err)
	defer f.Close()
	rows, err := f.GetRows(name)
	s.must(err)
	var text strings.Builder
	for _, row := range rows {
		text.WriteString(strings.Join(row, "|") + "\n")
	}
	return text.String()
}

// refuse returns a review file that revokes all that a holder has in a run.
func refuse(r audit.Result, holder string) string {
	file := "Ref,Decision,Reviewer\r\n"
	for row := range r.Rows() {
		if string(row.Access.ID) == holder {
			file += row.Ref + ",revoke,Ada\r\n"
		}
	}
	return file
}

func TestABundleHoldsTheEvidenceAndNothingElse(t *testing.T) {
	t.Parallel()
	const markup = `<script>alert(1)</script>`
	c := smallCompany()
	c.Businesses[0].Users[2].Name = "Cy " + markup + "\u202e"
	first := strings.Replace(smallPolicy, "name: Acme", `name: "Acme & <i>Sons"`, 1) + "roster: {file: staff.csv}\r\nrevoke: {enabled: true, max_percent: 100}"
	s := newSite(t, c, first)
	s.write("staff.csv", "Email,Status,Last day\nada@example.com,Active,\nmal@example.com,Active,\ncy@example.com,Terminated,2020-01-31\nquiet@example.com,Terminated,\n")
	s.SetTasks("1", "11", "24", []sandbox.Task{"ANALYZE"})
	answers := refuse(s.result(3, "run"), "24")
	s.write(`<img src=x> aux?.bat`, answers)
	s.exits(3, "review", `<img src=x> aux?.bat`)
	s.SetTasks("1", "11", "24", nil)
	s.exits(3, "offboard", "23", "--revoke")
	for _, source := range []string{first + "\n# second", first} {
		s.write("policies.yaml", source)
		s.exits(0, "run")
	}
	s.must(os.RemoveAll(filepath.Join(s.dir, "audit-data", "reports")))
	s.must(os.Remove(filepath.Join(s.dir, "policies.yaml")))
	s.ResetStats()

	b := s.bundle("today")
	period, policy := "period-"+b.From+"-to-"+b.To+".xlsx", fmt.Sprintf("policies/policy-1-%.4x.yaml", sha256.Sum256([]byte(first)))
	const returned, signOff = "reviews/run-1/returned/1-_img_src_x_aux_.bat.csv", "reviews/run-1/run-1-sign-off.xlsx"
	want := []string{
		"SHA256SUMS", "index.html", "offboardings/run-2.xlsx", period, policy,
		fmt.Sprintf("policies/policy-2-%.4x.yaml", sha256.Sum256([]byte(first+"\n# second"))), returned, signOff, "reviews/run-1/run-1.xlsx",
	}
	if diff := cmp.Diff(want, slices.Sorted(maps.Keys(b.files))); diff != "" {
		t.Fatal(diff)
	}
	if b.files[policy] != first || b.files[returned] != answers || len(b.Bundle.Missing) > 0 || s.Stats().Requests > 0 {
		t.Errorf("a policy or a returned file differs, or Meta was asked: %+v", b.Bundle)
	}
	s.wantIn(s.sheetOf(b.files[signOff], "Decisions"), "|revoke|removed|Removed by hand.") // which no loose sign-off ever said
	s.wantIn(s.sheetOf(b.files[period], "Summary"), "Acme & <i>Sons. ")
	s.wantIn(s.sheetOf(b.files[period], "Leavers"), "|cy@example.com|leaver, offboarded|2020-01-31|")
	index := b.files["index.html"]
	for _, said := range []string{"Acme &amp; &lt;i&gt;Sons", "&lt;script&gt;", "Leavers by the last day: 1 unproven.", "1 review left rows open", b.Head, "own staff"} {
		s.wantIn(index, said)
	}
	if found := regexp.MustCompile(`<(script|img|link|i)\b|https?:|url\(|\x{202e}`).FindString(index); found != "" {
		t.Errorf("the index has %q", found)
	}
	for name, content := range b.files {
		if strings.HasSuffix(name, ".xlsx") {
			content = fmt.Sprint(s.unzip(content))
		}
		for _, secret := range append(s.Secrets(), "quiet@") {
			if strings.Contains(content, secret) {
				t.Errorf("%s has %s", name, secret)
			}
		}
	}

	s.write("part.xlsx", b.files[signOff])
	s.wantIn(s.exits(0, "verify", "part.xlsx"), "unaltered part of the bundle")
	s.write("part.xlsx", b.files[signOff]+" ")
	s.exits(1, "verify", "part.xlsx")
	s.wantIn(s.exits(0, "report", "--from", "today", "--to", "today", "--bundle", "--out", "out"), b.To+".2.zip\nSHA-256:  ")
	if left, _ := os.ReadDir(filepath.Join(s.dir, "out")); len(left) != 2 || strings.HasSuffix(s.runs()[3].Report, ".zip") {
		t.Errorf("the folder has %v, or a bundle passes for the last run's workbook", left)
	}
	s.exits(2, "report", "last", "--bundle")
	s.exits(1, "report", "--from", "today", "--to", "today", "--bundle", "--out", "staff.csv")
}

func TestALostCopyIsListedAsMissingUntilItIsHandedInAgain(t *testing.T) {
	s := strangerSite(t)
	answers := refuse(s.result(3, "run"), "24")
	sum, folder := fmt.Sprintf("%x", sha256.Sum256([]byte(answers))), filepath.Join(s.dir, "audit-data", "returned")
	s.write("back.csv", answers)
	s.write("bad.csv", strings.Replace(answers, "revoke", "perhaps", 1))
	s.exits(2, "review", "back.csv", "bad.csv")
	if kept, _ := os.ReadDir(folder); len(kept) > 0 {
		t.Errorf("files that were refused are kept: %v", kept)
	}
	s.must(os.WriteFile(folder, nil, 0o600))
	s.exits(1, "review", "back.csv")
	if b := s.bundle("today"); len(b.Reviews) > 0 {
		t.Error("a file is on record of which no copy could be kept")
	}
	s.must(os.Remove(folder))
	s.exits(3, "review", "back.csv")

	for why, lose := range map[string]func() error{
		"has no copy": func() error { return os.RemoveAll(folder) },
		"was altered": func() error { return os.WriteFile(filepath.Join(folder, sum), []byte(answers+"\n"), 0o600) },
	} {
		s.must(lose())
		b := s.bundle("today")
		if len(b.Bundle.Missing) != 1 || strings.Contains(b.files["SHA256SUMS"], "returned") {
			t.Fatalf("the bundle is %+v", b.Bundle)
		}
		for _, said := range []string{sum, why, "lacks 1 returned file"} {
			s.wantIn(b.files["index.html"], said)
		}
		verify := s.start("verify")
		s.finish(verify, 0)
		s.wantIn(verify.stderr.String(), "back.csv (run 1)")
		s.exits(3, "review", "back.csv")
		if b = s.bundle("today"); b.files["reviews/run-1/returned/1-back.csv"] != answers || len(b.Reviews) != 1 {
			t.Errorf("the bundle is %+v, with %d review files", b.Bundle, len(b.Reviews))
		}
	}
}

func TestADamagedHistoryGivesNoBundle(t *testing.T) {
	s := damageSite(t)
	s.exits(3, "offboard", "24")
	s.exits(3, "run")
	s.flip("pages", `"name":"Mal`)
	p := s.start("report", "--from", "today", "--to", "today", "--bundle", "--out", "out")
	s.finish(p, 1)
	s.wantIn(p.stderr.String(), "No bundle was written")
	if left, _ := os.ReadDir(filepath.Join(s.dir, "out")); len(left) > 0 {
		t.Errorf("the folder has %v", left)
	}
	s.wantIn(s.exits(0, "report", "--from", "today", "--to", "today"), "is damaged, first that of run 2")
}

func TestReleasedDataFoldersGiveBundles(t *testing.T) {
	t.Parallel()
	for folder, want := range map[string]struct {
		missing  int
		returned string // unless the folder lacks it
		leavers  []string
	}{
		"format1":        {1, "", nil},
		"format1-nights": {1, "review.csv", nil},
		"format1-wide":   {1, "review.csv", []string{"mal@example.com [offboarded] has access"}},
		"format1-doubt":  {0, "", []string{"cy@example.com [leaver] has access"}},
	} {
		s := releasedSite(t, folder)
		b := s.bundle(s.runs()[0].Started.Format("2006-01-02"))
		var leavers []string
		for _, l := range b.Leavers {
			leavers = append(leavers, fmt.Sprint(l.Email, " ", l.Why, " ", l.AtEnd))
		}
		if !slices.Equal(leavers, want.leavers) || len(b.Bundle.Missing) != want.missing {
			t.Errorf("%s has the leavers %q, and lacks %v", folder, leavers, b.Bundle.Missing)
		}
		if want.returned == "" {
			continue
		}
		_ = s.start("review", want.returned).Wait() // its exit code is that of the review
		content, err := os.ReadFile(filepath.Join(s.dir, want.returned))
		s.must(err)
		b = s.bundle(b.From)
		if len(b.Bundle.Missing) > 0 || !slices.Contains(slices.Collect(maps.Values(b.files)), string(content)) {
			t.Errorf("%s still lacks %v", folder, b.Bundle.Missing)
		}
	}
}
