package report

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"

	"github.com/pageaudit/pageaudit/internal/table"
)

const (
	refA, refB = "R12-AAAAAAAAAAAAAAA2", "R12-BBBBBBBBBBBBBBB3"
	tidy       = "Ref,Decision,Reviewer,Comment\n" + refA + ",keep,Zoë,\n" + refB + ",revoke,Sam,left\n"
)

// readBack goes through a file whose name says nothing of its type.
func readBack(t *testing.T, content string) ([]string, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "returned.dat")
	must(t, os.WriteFile(path, []byte(content), 0o600))
	got, err := ReadReview(path)
	if err != nil {
		return nil, err
	}
	equal(t, "file", got.Name+" "+got.SHA256, fmt.Sprintf("returned.dat %x", sha256.Sum256([]byte(content))))
	var lines []string
	for _, a := range got.Answers {
		lines = append(lines, strings.Join([]string{a.Place, a.Ref, a.Decision, a.Reviewer, a.Comment}, "|"))
	}
	return lines, nil
}

func expect(t *testing.T, what, content string, want ...string) {
	t.Helper()
	got, err := readBack(t, content)
	if err != nil {
		t.Errorf("%s: %v", what, err)
		return
	}
	equal(t, what, got, want)
}

func contentOf(tb testing.TB, path string) string {
	tb.Helper()
	data, err := os.ReadFile(path)
	must(tb, err)
	return string(data)
}

func TestCSVAsPeopleSaveIt(t *testing.T) {
	encode := func(e encoding.Encoding) string {
		s, err := e.NewEncoder().String(tidy)
		must(t, err)
		return s
	}
	swap := func(old, with string) string { return strings.ReplaceAll(tidy, old, with) }
	for what, content := range map[string]string{
		"tidy": tidy, "semicolon": swap(",", ";"), "tab": swap(",", "\t"), "bar": swap(",", "|"),
		"CRLF": swap("\n", "\r\n"), "CR": swap("\n", "\r"), "no last newline": strings.TrimSpace(tidy),
		"sep line": "sep=;\r\n" + swap(",", ";"), "BOM": "\ufeff" + tidy, "end-of-file mark": tidy + "\x1a",
		"UTF-16LE": encode(utf.UTF16(utf.LittleEndian, utf.UseBOM)), "UTF-16BE": encode(utf.UTF16(utf.BigEndian, utf.UseBOM)),
		"bare UTF-16LE": encode(utf.UTF16(utf.LittleEndian, utf.IgnoreBOM)), "bare UTF-16BE": encode(utf.UTF16(utf.BigEndian, utf.IgnoreBOM)),
		"Windows-1252": encode(charmap.Windows1252), "header spelling": swap("Ref,Decision", " REF\u00a0,\u200bdeci sion:"),
		"short row": swap("Zoë,", "Zoë"), "long row": swap("left", "left,,note"), "blank rows below": tidy + ",,,\n \n\n",
		"quoted": swap("Sam", ` "Sam" `),
	} {
		expect(t, what, content, "row 2|"+refA+"|keep|Zoë|", "row 3|"+refB+"|revoke|Sam|left")
	}
}

func TestRowsAreFoundAndNumberedAsShown(t *testing.T) {
	a, b := "|"+refA+"|keep||", "|"+refB+"|revoke||"
	expect(t, "title", "Q2 review, UK\n\nDecision;x;Ref\nkeep;a,b,c;"+refA+"\n\nrevoke;\"two\nlines\";"+refB+"\n;;R\nmaybe",
		"row 4"+a, "row 6"+b, "row 7|R|||", "row 8||maybe||")
	expect(t, "second header", "Ref,Decision\n"+refA+",keep\nDecision,Ref\nrevoke,"+refB, "row 2"+a, "row 4"+b)
	expect(t, "header sorted with the rows", refA+",keep\nRef,Decision\n"+refB+",revoke", "row 1"+a, "row 3"+b)
	expect(t, "names like headers", "Ref,Page,Holder,Decision\n"+refA+",Decision,Ref,keep\n"+refB+",,,revoke", "row 2"+a, "row 3"+b)
	expect(t, "quotes within", "Ref,Decision,Comment\n"+refA+`,keep,5" tall`+"\n"+refB+`,revoke,"said ""go"""`,
		"row 2"+a+`5" tall`, "row 3"+b+`said "go"`)
	expect(t, "stray byte", "Ref,Decision,Reviewer,Comment\n"+refA+",keep,Zoë Müller,\x92", "row 2|"+refA+"|keep|Zoë Müller|\ufffd")
	expect(t, "only a header", "Ref,Decision")
}

func zipped(tb testing.TB, files map[string]string) string {
	tb.Helper()
	var b bytes.Buffer
	z := zip.NewWriter(&b)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		w, err := z.CreateHeader(&zip.FileHeader{Name: name})
		must(tb, err)
		_, err = io.WriteString(w, files[name])
		must(tb, err)
	}
	must(tb, z.Close())
	return b.String()
}

const (
	sheetStart = `<worksheet><sheetData><row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>`
	sheetEnd   = `</sheetData></worksheet>`
	oddRow     = `<row r="1048576"><c t="inlineStr"><is><r><t>R1</t></r><r><t>_x0032_</t></r><rPh><t>x</t></rPh></is></c>` +
		`<c t="str"><f>A1</f><v>keep</v></c><c r="XFD1048576"><v>1</v></c></row>`
)

// crafted is the smallest workbook around one sheet's XML.
func crafted(tb testing.TB, sheet string) string {
	tb.Helper()
	return zipped(tb, map[string]string{
		"xl/workbook.xml": `<workbook><sheets><sheet name="S" r:id="a"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Target="/xl/s.xml"/>` +
			`<Relationship Id="b" Type="x/sharedStrings" Target="t.xml"/></Relationships>`,
		"xl/t.xml": `<sst><si><t>Ref</t></si><si><t>Decision</t></si><si><t>` + strings.Repeat(" ", 1000) + `</t></si></sst>`,
		"xl/s.xml": sheet,
	})
}

func withRows(tb testing.TB, rows string) string {
	tb.Helper()
	return crafted(tb, sheetStart+rows+sheetEnd)
}

func TestRichTextFormulasAndFarCells(t *testing.T) {
	expect(t, "sheet", withRows(t, oddRow), `sheet "S", row 1048576|R12|keep||`)
}

func refused(t *testing.T, content, want string) {
	t.Helper()
	if got, err := readBack(t, content); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%.60q: got %v and %v, want an error with %q", content, got, err, want)
	}
}

func TestRefusals(t *testing.T) {
	workbook := contentOf(t, save(t, busy()))
	for _, c := range [][2]string{
		{"", "empty"},
		{"Page,Decision\nx,keep", `no row has the headers "Ref" and "Decision"`},
		{"Ref,Verdict\n" + refA + ",keep", `row 2 has a Ref, but no row there has the headers "Ref" and "Decision"; put the header row of the Decide or Access sheet back`},
		{"x\nRef,Decision,decision", `row 2: two columns are headed "Decision"`},
		{"Ref,Decision,REF", `two columns are headed "Ref"`},
		{strings.Replace(tidy, "Zoë", `"Zoë`, 1), "row 2: a quote"},
		{strings.NewReplacer("Zoë", `"Zoë`, "left", `"left"`).Replace(tidy), "row 2: a quote"},
		{strings.NewReplacer("Zoë", `"Zoë`, "left", `5"`).Replace(tidy), "row 2: a quote"},
		{"Ref,Tasks,Recommendation,Decision\n" + refA + ",ANALYZE, MANAGE,revoke,keep", "row 2: the cells are not under their headers"},
		{tidy + strings.Repeat(",", 16384), "row 4 has more than 16384 columns"},
		{"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "(.xls); save it as"},
		{"\xd0\xcf\x11\xe0E\x00n\x00c\x00r\x00y\x00p\x00t\x00e\x00d\x00P\x00", "without a password"},
		{zipped(t, map[string]string{"content.xml": ""}), "(.ods); save it as"},
		{zipped(t, map[string]string{"review.csv": tidy}), "unpack it"},
		{"PK\x03\x04" + strings.Repeat("PK\x01\x02", 20_001), "parts"},
		{"%PDF-1.7", "PDF"},
		{"<?xml version", "XML"},
		{"\x89PNG\x00\x00\x00\rIHDR", "neither a workbook nor a text file"},
		{strings.Replace(tidy, "Sam", "S\x00m", 1), "line 3 has a zero byte"},
		{contentOf(t, saveSignOff(t, signOff())), "this is a sign-off, which a review writes and does not read; fill in the Access sheet of"},
		{workbook[:len(workbook)/2], "damaged"},
		{crafted(t, sheetStart), "damaged"},
		{strings.Replace(withRows(t, oddRow), "keep", "deny", 1), "checksum"},
		{withRows(t, `<row r="2000000000"/>`), "impossible row"},
		{withRows(t, `<row r="-1"/>`), "impossible row"},
		{withRows(t, `<row><c r="ZZZZZZZZ2"/></row>`), "impossible column"},
		{withRows(t, `<row><c r="B2"/><c r="B2"/></row>`), "impossible column"},
		{withRows(t, `<row><c t="s"><v>9</v></c></row>`), "text that is not there"},
		{withRows(t, strings.Repeat("<a>", 200)), "nested"},
		{withRows(t, strings.Repeat("x", 5*mb)), "overlong"},
	} {
		refused(t, c[0], c[1])
	}
}

func TestLimits(t *testing.T) {
	t.Run("file", func(t *testing.T) {
		set(t, &limits.File, int64(len(tidy)))
		_, err := readBack(t, tidy)
		must(t, err)
		refused(t, tidy+"\n", "is larger than")
	})
	t.Run("unzipped", func(t *testing.T) {
		set(t, &limits.Unzipped, 10_000)
		refused(t, withRows(t, strings.Repeat(" ", 10_000)), "when unzipped")
		refused(t, withRows(t, strings.Repeat(`<row><c t="s"><v>2</v></c></row>`, 50)), "when unzipped")
	})
	t.Run("answers", func(t *testing.T) {
		set(t, &mostAnswers, 2)
		_, err := readBack(t, tidy)
		must(t, err)
		refused(t, tidy+"x", "more than 2 rows")
	})
	t.Run("text", func(t *testing.T) {
		set(t, &limits.Text, 50)
		refused(t, tidy, "answers are longer")
		refused(t, withRows(t, ""), "pieces of text")
	})
}

// reviewed edits a workbook as people do, and returns its answers.
func reviewed(t *testing.T) (path string, want []string) {
	t.Helper()
	r := busy()
	r.Findings[0].PageName, r.Findings[0].HolderName, r.Findings[1].HolderName = "Ref", "Decision", refA
	f := open(t, save(t, r))
	refs := shown(t, f, "Access", "Ref")
	_, err := f.NewSheet("Sam's")
	for _, err := range []error{
		err,
		f.SetSheetRow("Access", "J2", &[]string{" Keep", "Zoë", "a & <b>"}),
		f.SetSheetRow("Access", "J3", &[]string{"revoke", "李"}),
		f.RemoveRow("Access", 7), f.RemoveRow("Access", 6), f.RemoveRow("Access", 5),
		f.InsertCols("Access", "A", 1), f.InsertRows("Access", 1, 2), f.SetCellStr("Access", "B1", "Q2 review"),
		f.SetRowVisible("Access", 5, false), f.SetSheetName("Access", "Q2"),
		f.SetSheetRow("Sam's", "C1", &[]string{"DECISION", "ref"}), f.SetSheetRow("Sam's", "C2", &[]string{"deny", refs[5]}),
		f.Save(),
	} {
		must(t, err)
	}
	return f.Path, []string{
		`sheet "Q2", row 4|` + refs[0] + "| Keep|Zoë|a & <b>", `sheet "Q2", row 5|` + refs[1] + "|revoke|李|",
		`sheet "Q2", row 6|` + refs[2] + "|||", `sheet "Sam's", row 2|` + refs[5] + "|deny||",
	}
}

func TestEditedWorkbook(t *testing.T) {
	path, want := reviewed(t)
	expect(t, "answers", contentOf(t, path), want...)

	f := open(t, path)
	must(t, f.RemoveRow("Sam's", 1))
	must(t, f.Save())
	refused(t, contentOf(t, path), `sheet "Sam's", row 1 has a Ref, but no row`)
	must(t, f.Save(excelize.Options{Password: "secret"}))
	refused(t, contentOf(t, path), "encrypted")
}

// savedByLibreOffice returns a folder with each file as a workbook.
func savedByLibreOffice(t *testing.T, files ...string) string {
	t.Helper()
	soffice, err := exec.LookPath("soffice")
	if err != nil || testing.Short() {
		t.Skip("needs LibreOffice's soffice on the PATH, and no -short")
	}
	out := t.TempDir()
	profile := "-env:UserInstallation=file:///" + strings.TrimPrefix(filepath.ToSlash(t.TempDir()), "/")
	args := append([]string{profile, "--headless", "--convert-to", "xlsx", "--outdir", out}, files...)
	if log, err := exec.CommandContext(t.Context(), soffice, args...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, log)
	}
	return out
}

func TestLibreOfficeRoundTrip(t *testing.T) {
	edited, want := reviewed(t)
	const awkward = " =1+1 a_x0020_b_x20_ "
	untouched := filepath.Join(t.TempDir(), "untouched.xlsx")
	_, err := Workbook(untouched, named(awkward))
	must(t, err)
	out := savedByLibreOffice(t, edited, untouched)
	expect(t, "answers", contentOf(t, filepath.Join(out, "run.xlsx")), want...)
	// LibreOffice saves text unescaped, so its XML shows what it had read.
	contains(t, parts(t, filepath.Join(out, "untouched.xlsx"), "xl/sharedStrings.xml"), ">"+awkward+"<", ">104858000000000001<", ">001001<")
}

// FuzzReadReview takes its input as a file, and as the XML of a sheet, which
// random changes to an archive would hardly ever reach.
func FuzzReadReview(f *testing.F) {
	for _, seed := range []string{tidy, "sep=;\n\"Ref\";Decision\r\"a\nb\";\"\"\"\"", "\xff\xfeR\x00", sheetStart + oddRow + sheetEnd, withRows(f, oddRow),
		merged("C2:C3 D2:E4", "C2", "keep", "D2", `><f>A1</f>`).parts()["xl/s.xml"]} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		for _, file := range []string{content, crafted(t, content)} {
			answers, err := parseReview([]byte(file))
			if err != nil && answers != nil {
				t.Errorf("answers beside %v", err)
			}
			for _, a := range answers {
				if table.Blank(a.Ref) && table.Blank(a.Decision) || !strings.Contains(a.Place, "row ") {
					t.Errorf("bad answer %+v", a)
				}
			}
		}
	})
}

func TestErrorsHoldNoControls(t *testing.T) {
	_, err := readBack(t, zipped(t, map[string]string{"A\x1b[2J": "", "a\x1b[2J": ""}))
	if err == nil || strings.ContainsFunc(err.Error(), unicode.IsControl) {
		t.Errorf("got %q", err)
	}
}
