package report

import (
	"archive/zip"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

func open(t *testing.T, path string) *excelize.File {
	t.Helper()
	f, err := excelize.OpenFile(path)
	must(t, err)
	t.Cleanup(func() { must(t, f.Close()) })
	return f
}

// shown returns the named columns of each row under the header, joined by "|".
func shown(t *testing.T, f *excelize.File, sheet string, titles ...string) []string {
	t.Helper()
	rows, err := f.GetRows(sheet)
	must(t, err)
	var got []string
	for _, row := range rows[1:] {
		row = append(row, make([]string, len(rows[0]))...)
		var cells []string
		for _, title := range titles {
			i := slices.Index(rows[0], title)
			if i < 0 {
				t.Fatalf("%s has no column %q", sheet, title)
			}
			cells = append(cells, row[i])
		}
		got = append(got, strings.Join(cells, "|"))
	}
	return got
}

// parts returns the XML of the parts that match a pattern.
func parts(t *testing.T, path, pattern string) string {
	t.Helper()
	z, err := zip.OpenReader(path)
	must(t, err)
	defer z.Close()
	names, err := fs.Glob(z, pattern)
	must(t, err)
	var all []byte
	for _, name := range names {
		data, err := fs.ReadFile(z, name)
		must(t, err)
		all = append(all, data...)
	}
	return string(all)
}

func wholeSheet(t *testing.T, f *excelize.File, sheet string) string {
	t.Helper()
	rows, err := f.GetRows(sheet)
	must(t, err)
	return fmt.Sprint(rows)
}

func contains(t *testing.T, got string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(got, want) {
			t.Errorf("%q is missing from %s", want, text.Shorten(got, 3000))
		}
	}
}

func styleOf(t *testing.T, f *excelize.File, sheet, cell string) *excelize.Style {
	t.Helper()
	id, err := f.GetCellStyle(sheet, cell)
	must(t, err)
	style, err := f.GetStyle(id)
	must(t, err)
	return style
}

func TestWorkbookValues(t *testing.T) {
	f := open(t, save(t, busy()))
	equal(t, "sheets", f.GetSheetList(), strings.Fields("Summary Findings Access People Matrix Pages Changes Actions Exceptions Evidence"))
	for _, c := range []struct {
		sheet, columns string
		want           []string
	}{
		{"Findings", "Severity|Rule|Holder|Not allowed|State|First seen (UTC)|Page ID", []string{
			"critical|unlisted|Zoë Müller|MANAGE|fixed by this run|2026-06-30 03:00:00|104858000000000001",
			"high|unlisted|Bright Agency|ADVERTISE|open|2026-06-27 03:00:00|104858000000000001",
			"medium|excess_tasks|Li Wei|ADVERTISE|new|2026-06-30 03:00:00|104858000000000001",
		}},
		{"Access", "Holder ID|Kind|Recommendation|Notes|Two-factor|Policy lines|Decision|Reviewer|Comment", []string{
			"001001|person|keep||on|14|||", "1002|person|revoke|unlisted (fixed by this run)|off||||",
			"1003|person|trim|excess_tasks, trim leaves Content, Community activity, Messages, Insights|unknown|14|||", "9001|system user|keep|the audit's own user, which needs this access to check the Page||14, 20|||",
			"1002|partner request|revoke|unlisted, pending|||||", "001001|person|keep|Page not read whole|on|14|||",
		}},
		{"People", "Holder|Pages|Pages as admin|Two-factor|Findings|Worst finding", []string{
			"Zoë Müller|1|1|off|1|critical", "Bright Agency|0|0||1|high", "Li Wei|1|0|unknown|1|medium",
			"Ada Okafor|2|1|on|0|", "Audit bot|1|1||0|",
		}},
		{"Pages", "Page|Status|Rows read|Meta's total_count|Partners|Admins|Other admins|Findings|Cause", []string{
			"Acme France|incomplete|1|3|not read|0|0|0|Meta counts 3 holders but listed 1.",
			"Acme Italia|unreadable|not read|not read|not read|not read|not read|not checked|the token lacks pages_manage_metadata (code 10)",
			"Acme UK|complete|4|4|0|2|1|3|",
			"Acme Outlet|ignored|not read|not read|not read|not read|not read|not checked|Being sold",
		}},
		{"Changes", "Change|Holder|Before|After|Earlier finding", []string{
			"access gained|Zoë Müller|nothing|MANAGE|",
			"finding resolved|Ada Okafor|||expired (high): Ada Okafor (001001) had Community activity on Acme UK (104858000000000001) under a rule that had ended.",
		}},
		{"Actions", "Status|Holder|Guard|Due (UTC)|Read back (UTC)|Then held|Run", []string{
			"held|Li Wei|grace|2026-07-03 03:00:00|||12", "done|Zoë Müller|||2026-06-30 03:00:02|nothing|12", "done|Ada Okafor|||||11",
		}},
		{"Exceptions", "Status|Last day|Who|Page|Policy line", []string{
			"ends within 7 days|2026-07-02|1003|Acme UK|31", "matches nobody||interns|(general rule)|18",
		}},
	} {
		equal(t, c.sheet, shown(t, f, c.sheet, strings.Split(c.columns, "|")...), c.want)
	}
	r := busy()
	contains(t, wholeSheet(t, f, "Evidence"), r.Run.Digest, r.Evidence.PolicySHA256, "Audit bot (9001)", r.Evidence.Requests[0], r.Evidence.BlindSpots[0])
	contains(t, wholeSheet(t, f, "Summary"), r.Verdict(), "NOT complete", "Acme Italia (203) is unreadable", r.Run.Warnings[0],
		"[1 1 1 0 1 2 1 6]", "[unlisted  1 1 0 0 2]", "[#12, 30 Jun (partial)  1 1 1 0 3]", "audit restore 12 --yes")
}

func TestOnePersonPerBusiness(t *testing.T) {
	r := clean()
	r.Pages = append(r.Pages, r.Pages[0])
	r.Pages[1].Business = "7"
	equal(t, "People", shown(t, open(t, save(t, r)), "People", "Business ID", "Pages"), []string{"100200300|1", "7|1"})
}

func TestWorkbookFurniture(t *testing.T) {
	path := save(t, busy())
	f := open(t, path)
	for i, sheet := range f.GetSheetList()[1:] {
		contains(t, parts(t, path, fmt.Sprintf("xl/worksheets/sheet%d.xml", i+2)),
			`state="frozen"`, "<autoFilter", `fitToPage="true"`, `orientation="landscape"`, "NOT COMPLETE")
		repeated := "'" + sheet + "'!$1:$1"
		if sheet == "Matrix" {
			repeated = "'Matrix'!$A:$A,'Matrix'!$1:$4"
		}
		contains(t, fmt.Sprint(f.GetDefinedName()), repeated)
	}
	contains(t, parts(t, path, "xl/charts/*.xml"), "Findings by rule", "Findings over past runs")

	lists, err := f.GetDataValidations("Access")
	must(t, err)
	equal(t, "drop-down", []string{lists[0].Sqref, lists[0].Formula1}, []string{"J2:J7", `"keep,revoke,trim"`})
	_, link, err := f.GetCellHyperLink("Findings", "L2")
	must(t, err)
	equal(t, "link", link, "https://business.facebook.com/settings/pages/104858000000000001?business_id=100200300")
	date, err := f.GetCellValue("Findings", "K2", excelize.Options{RawCellValue: true})
	must(t, err)
	equal(t, "serial date", date, "46203.125")
	equal(t, "format of an ID", styleOf(t, f, "Access", "O2").NumFmt, 49)
	equal(t, "colour of critical", styleOf(t, f, "Findings", "A2").Fill.Color, []string{alarmFill})
}

func TestOnlyAnAllClearIsGreen(t *testing.T) {
	unchecked, partial := clean(), clean()
	unchecked.Run.Counts.Unchecked = 1
	partial.Run.Status, partial.Run.Complete = audit.RunPartial, false
	for _, r := range []*audit.Result{
		clean(), unchecked, partial, busy(), large(1), stopped(audit.RunFailed), stopped(audit.RunInterrupted),
		stopped(audit.RunRunning), writing(audit.KindRestore, audit.Done),
	} {
		green := strings.Contains(parts(t, save(t, r), "xl/styles.xml"), goodFill)
		equal(t, r.Verdict(), green, strings.HasPrefix(r.Verdict(), "All clear"))
	}
}

func TestEmptySheetsExplainThemselvesWithoutARow(t *testing.T) {
	partial := clean()
	partial.Run.Status, partial.Run.Complete = audit.RunPartial, false
	for want, r := range map[string]*audit.Result{
		"No findings.": clean(), baselinePhrase: clean(), "No findings in what was read, but the run is NOT complete": partial,
		"nothing is known": stopped(audit.RunFailed), "a restore, not an audit": writing(audit.KindRestore, audit.Done),
	} {
		path := save(t, r)
		contains(t, parts(t, path, "xl/drawings/*.xml"), want)
		equal(t, "rows", len(shown(t, open(t, path), "Findings", "Rule")), 0)
	}
}

func TestNamesStayText(t *testing.T) {
	for in, want := range map[string]string{
		`=HYPERLINK("https://example.com")`: "", "</t></is></c><c><f>1</f>&amp;]]>": "", " 007 ": "", "李 👩‍👧": "",
		"a_x0020_x0041_b_x005F_": "", "</sheetData>": "",
		"a\x00\x1b\uffff\xff\u202e\nb":    "a\ufffd\ufffd\ufffd\ufffd\ufffd b",
		strings.Repeat("x", xlsx.MaxText): "", strings.Repeat("😀", 20_000): strings.Repeat("😀", 16_383) + "…",
	} {
		if want == "" {
			want = in
		}
		path := save(t, named(in))
		f := open(t, path)
		equal(t, "Access", shown(t, f, "Access", "Page", "Holder")[0], want+"|"+want)
		equal(t, "Findings", shown(t, f, "Findings", "Finding")[0], want)
		if strings.Contains(parts(t, path, "xl/worksheets/*.xml"), "<f>") {
			t.Errorf("%.40q became a formula", in)
		}
	}
}

func set[T any](t *testing.T, variable *T, value T) {
	old := *variable
	*variable = value
	t.Cleanup(func() { *variable = old })
}

func TestRowsContinueOnFurtherSheets(t *testing.T) {
	for limit, want := range map[int][]int{30: {30}, 15: {15, 15}, 14: {14, 14, 2}} {
		set(t, &xlsx.MaxRows, limit)
		r := large(3)
		path := save(t, r)
		f := open(t, path)
		var sizes []int
		var refs, wantRefs []string
		for _, sheet := range f.GetSheetList() {
			if strings.HasPrefix(sheet, "Access") {
				equal(t, "name", sheet, []string{"Access", "Access 2", "Access 3"}[len(sizes)])
				part := shown(t, f, sheet, "Ref")
				sizes, refs = append(sizes, len(part)), append(refs, part...)
			}
		}
		for row := range r.Rows() {
			wantRefs = append(wantRefs, row.Ref)
		}
		equal(t, "rows a sheet", sizes, want)
		equal(t, "refs", refs, wantRefs)
		back, err := ReadReview(path)
		must(t, err)
		equal(t, "rows read back", len(back.Answers), 30)
	}
}

func TestLinksGiveWayToAddresses(t *testing.T) {
	r := large(1)
	r.Findings = slices.Repeat(r.Findings, xlsx.MaxLinkRows+1)
	path := save(t, r)
	equal(t, "last rows", shown(t, open(t, path), "Findings", "Link")[xlsx.MaxLinkRows-1:],
		[]string{"Page settings", "https://business.facebook.com/settings/pages/104858000000000?business_id=100200300"})
	equal(t, "links", strings.Count(parts(t, path, "xl/worksheets/sheet2.xml"), "<hyperlink "), xlsx.MaxLinkRows)
}

func TestWorkbookFile(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", filepath.Join(dir, "missing"))
	path := filepath.Join(dir, "run.xlsx")
	hash, err := Workbook(path, busy())
	must(t, err)
	info, err := os.Stat(path)
	must(t, err)
	if runtime.GOOS != "windows" {
		equal(t, "mode", info.Mode(), 0o600)
	}

	must(t, os.Mkdir(filepath.Join(dir, "taken"), 0o700))
	_, taken := Workbook(filepath.Join(dir, "taken"), clean())
	_, missing := Workbook(filepath.Join(dir, "missing", "run.xlsx"), clean())
	if taken == nil || missing == nil {
		t.Errorf("want two errors, got %v and %v", taken, missing)
	}
	data, err := os.ReadFile(path)
	must(t, err)
	equal(t, "hash", hash, fmt.Sprintf("%x", sha256.Sum256(data)))
	left, err := os.ReadDir(dir)
	must(t, err)
	equal(t, "folder", fmt.Sprint(left), "[- run.xlsx d taken/]")
}

func saveSignOff(t *testing.T, s *audit.SignOff) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "sign-off.xlsx")
	_, err := SignOffWorkbook(path, s)
	must(t, err)
	return path
}

func TestSignOffWorkbook(t *testing.T) {
	s := signOff()
	s.Rows[0].Decisions[0].Comment = "=1+1"
	f := open(t, saveSignOff(t, s))
	equal(t, "sheets", f.GetSheetList(), strings.Fields("Sign-off Decisions Undecided Self-reviews Evidence"))
	equal(t, "Decisions", shown(t, f, "Decisions", "Recommendation", "Decision", "Outcome", "Proof", "Reviewer", "Comment", "Policy note"), []string{
		"keep|keep|kept||Ada Okafor|=1+1|",
		"revoke|revoke|removed|Read back by run 19.|Sam Reyes|Left in May|",
		"trim|conflict|disputed||Ada Okafor (keep), Sam Reyes (revoke)|Sam Reyes: Left in May|",
		"keep|revoke|outstanding|Held: this is the token's own user.|Sam Reyes|Left in May|policies.yaml:20 still allows this.",
		"revoke||undecided||||", "keep||undecided||||",
	})
	equal(t, "Undecided", shown(t, f, "Undecided", "Ref"), []string{s.Rows[4].Ref, s.Rows[5].Ref})
	equal(t, "Self-reviews", shown(t, f, "Self-reviews", "Holder", "Reviewer"), []string{"Ada Okafor|Ada Okafor"})
	contains(t, wholeSheet(t, f, "Sign-off"), "4 of 6 rows decided", "NOT complete", "Acme Italia (203)", "[6 4 1 0 1 1 1 2] [Self-reviews] [1]", "[Sam Reyes  3 0 3 0]", s.Run.Digest)
	contains(t, wholeSheet(t, f, "Evidence"), "q2.xlsx", s.Files[0].SHA256, s.Files[0].Digest, s.Removal.Digest, s.Run.Digest)
}

func TestOnlyAFinishedReviewIsGreen(t *testing.T) {
	for outcome, want := range map[audit.Outcome]tone{
		audit.Kept: good, audit.Removed: good, audit.Undecided: warning, audit.Disputed: warning, audit.Outstanding: warning,
	} {
		s := &audit.SignOff{Run: clean().Run, Rows: []audit.ReviewRow{{Outcome: outcome}}}
		equal(t, string(outcome), tally(s).tone, want)
		s.Run = busy().Run
		equal(t, string(outcome)+" in a partial run", tally(s).tone, alarm)
	}
}

func TestUndecidedChecksAreNotGreen(t *testing.T) {
	r := clean()
	r.Run.Counts.Undecided = 2
	equal(t, "tone", runTone(r), warning)
}
