package report

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

const refC = "R12-CCCCCCCCCCCCCCC4"

// A mockup is a workbook whose columns A to F are Ref, Recommendation, Decision,
// Reviewer, Comment and Note. Its rows 2 to 4 are for refA, refB and refC.
type mockup struct {
	// cells replace those of the table. One that starts with > or a space is the
	// XML after `<c r="A1"`, and any other is text.
	cells  map[string]string
	merges []string
	// rows has the attributes of a row.
	rows                  map[int]string
	columns, tab, options string
	format                string // the code of style 1, or the number of a built-in one
}

// Style 2 is struck through, and style 3 only seems so.
const mockupStyles = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode='%s'/></numFmts>
<fonts><font/><mc:AlternateContent><mc:Choice><font/></mc:Choice><mc:Fallback><font><strike val="0"/></font></mc:Fallback></mc:AlternateContent><font><strike/></font></fonts>
<cellStyleXfs><xf fontId="2"/></cellStyleXfs><cellXfs><xf/><xf numFmtId="%s"/><xf fontId="2"/><xf fontId="1"/></cellXfs>
<dxfs><dxf><font><strike/></font><numFmt numFmtId="164" formatCode=";;;"/></dxf></dxfs></styleSheet>`

func (m mockup) parts() map[string]string {
	var sheet strings.Builder
	for i, row := range [][6]string{
		{"Ref", "Recommendation", "Decision", "Reviewer", "Comment", "Note"}, {refA, "revoke"}, {refB, "revoke"}, {refC, "revoke"}, {},
	} {
		fmt.Fprintf(&sheet, `<row r="%d" %s>`, i+1, m.rows[i+1])
		for column, content := range row {
			name, _ := excelize.CoordinatesToCellName(column+1, i+1)
			if other, ok := m.cells[name]; ok {
				content = other
			}
			if !strings.HasPrefix(content, ">") && !strings.HasPrefix(content, " ") {
				content = styled(0, content)
			}
			fmt.Fprintf(&sheet, `<c r="%s"%s</c>`, name, content)
		}
		sheet.WriteString("</row>")
	}
	sheet.WriteString("</sheetData>")
	for _, area := range m.merges {
		fmt.Fprintf(&sheet, `<mergeCells><mergeCell ref="%s"/></mergeCells>`, area)
	}
	id, builtIn := strings.CutPrefix(m.format, "built-in ")
	if !builtIn {
		id = "164"
	}
	return map[string]string{
		"_rels/.rels":                relationships("officeDocument", "xl/workbook.xml"),
		"xl/workbook.xml":            `<workbook><sheets><sheet name="S" r:id="worksheet" ` + m.tab + `/></sheets>` + m.options + `</workbook>`,
		"xl/_rels/workbook.xml.rels": relationships("worksheet", "s.xml", "sharedStrings", "t.xml", "styles", "u.xml"),
		"xl/s.xml":                   "<worksheet><cols>" + m.columns + "</cols><sheetData>" + sheet.String() + "</worksheet>",
		"xl/t.xml":                   `<sst><si><r><rPr><strike/></rPr><t>revoke</t></r></si><si><t>Zoë 李</t></si></sst>`,
		"xl/u.xml":                   fmt.Sprintf(mockupStyles, m.format, id),
	}
}

// relationships takes kinds, which are their IDs too, and targets.
func relationships(pairs ...string) string {
	all := "<Relationships>"
	for ; len(pairs) > 0; pairs = pairs[2:] {
		all += fmt.Sprintf(`<Relationship Id="%s" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/%[1]s" Target="%s"/>`, pairs[0], pairs[1])
	}
	return all + "</Relationships>"
}

func styled(style int, text string) string {
	return fmt.Sprintf(` s="%d" t="inlineStr"><is><t>%s</t></is>`, style, text)
}

func filled(pairs ...string) map[string]string {
	cells := map[string]string{}
	for ; len(pairs) > 0; pairs = pairs[2:] {
		cells[pairs[0]] = pairs[1]
	}
	return cells
}

func merged(areas string, pairs ...string) mockup {
	return mockup{merges: strings.Fields(areas), cells: filled(pairs...)}
}

// answered gives the answers of a mockup from each row's Decision|Reviewer|Comment.
func answered(rows ...string) (want []string) {
	rows = append(rows, "||", "||")
	for i, ref := range []string{refA, refB, refC} {
		want = append(want, fmt.Sprintf(`sheet "S", row %d|%s|%s`, i+2, ref, rows[i]))
	}
	return want
}

func TestWhatIsShownCounts(t *testing.T) {
	for what, c := range map[string]struct {
		mockup
		want []string
	}{
		"keep hides revoke":     {merged("C2:C3", "C2", "keep", "C3", "revoke"), answered("keep||", "keep||")},
		"nothing hides revoke":  {merged("C2:C3", "C3", "revoke"), answered("||")},
		"revoke over two rows":  {merged("C3:C4", "C3", "revoke"), answered("||", "revoke||", "revoke||")},
		"past the last row":     {merged("C4:C1048576", "C4", "keep"), answered("||", "||", "keep||")},
		"backwards, and twice":  {merged("C3:C2 C2:C3 D2", "C2", "keep", "D2", "Ada"), answered("keep|Ada|", "keep||")},
		"each column its own":   {merged("E3:F4 D2:D4 C2:C3", "C2", "keep", "C4", "deny", "D2", "Ada", "D3", "Mal", "E3", "left"), answered("keep|Ada|", "keep|Ada|left", "deny|Ada|left")},
		"empty cells across":    {merged("B2:C2 D3:E3", "B2", "", "C2", "revoke", "C3", "keep", "E3", "old"), answered("||", "keep||")},
		"heading across":        {merged("A5:F5", "A5", "UK Pages", "C5", "revoke"), answered("||")},
		"heading beside Ref":    {merged("B5:F5", "B5", "UK Pages"), answered("||")},
		"wide header and cells": {merged("E1:F1 E2:F2", "C2", "keep", "E2", "fine"), answered("keep||fine")},
		"formulas with results": {merged("", "C2", ` t="str"><f>B2</f><v>revoke</v>`, "C3", ` t="str"><f>""</f><v/>`), answered("revoke||")},
		"doubts that decide nothing": {
			merged("", "C2", "keep", "F1", `><f>1</f>`, "F2", `><f>1</f>`, "D3", ` t="e"><v>#N/A</v>`, "C5", `><f>B5</f>`), answered("keep||", "|#N/A|"),
		},
		"two values in one cell": {
			merged("", "C2", ` t="inlineStr"><v>revoke</v><is><t>keep</t></is>`, "C3", ` t="str"><v>keep</v><is><t>revoke</t></is>`), answered("keep||", "keep||"),
		},
		"switch and emoji":   {merged("", "C2", ` t="b"><v>1</v>`, "D2", ` t="b"><v>0</v>`, "E2", "_xD83D__xDE00_"), answered("TRUE|FALSE|😀")},
		"strike that is off": {merged("", "C2", styled(3, "keep"), "C3", styled(2, " ")), answered("keep||", " ||")},
		"hidden row and Ref": {mockup{cells: filled("C2", "keep"), rows: map[int]string{2: `hidden="1"`}, columns: `<col min="1" max="2" hidden="1"/>`}, answered("keep||")},
		"hidden, undecided":  {mockup{tab: `state="hidden"`}, answered("||")},
		"padded text":        {mockup{cells: filled("C2", styled(1, "keep")), format: `_(0_);(0);"-";[Red]_(@_)`}, answered("keep||")},
		"dates from 1904":    {mockup{cells: filled("E2", ` s="1"><v>44956</v>`), format: "built-in 14", options: `<workbookPr date1904="true"/>`}, answered("||2027-01-31")},
	} {
		expect(t, what, zipped(t, c.parts()), c.want...)
	}
}

func TestNumbersAreReadAsShown(t *testing.T) {
	for _, c := range [][3]string{
		{"General", "4711", "4711"},
		{"General", "0.30000000000000004", "0.3"},
		{"@", "-1.5E3", "-1500"},
		{"00000", "42", "00042"},
		{`"INC-"0`, "4711", "INC-4711"},
		{"built-in 9", "0.125", "13%"},
		{"built-in 4", "1234567.005", "1,234,567.01"},
		{`#.0# [$€-407];(0);"none"`, "0.5", ".5 €"},
		{`#.0# [$€-407];(0);"none"`, "-2", "(2)"},
		{`#.0# [$€-407];(0);"none"`, "0", "none"},
		{"built-in 14", "46418.7", "2027-01-31"},
		{`[$-409]d\-mmm\-yy;@`, "46418", "2027-01-31"},
		{"built-in 22", "46418.5", "2027-01-31 12:00:00"},
		{"h:mm AM/PM", "0.75", "18:00:00"},
	} {
		m := mockup{cells: filled("C2", "keep", "E2", ` s="1"><v>`+c[1]+`</v>`), format: c[0]}
		expect(t, c[0], zipped(t, m.parts()), answered("keep||"+c[2])...)
	}
}

func TestCellsInDoubtAreNamed(t *testing.T) {
	const across, noResult = " is merged with the cell to its left", " is a formula whose result is not stored"
	filtered := func(row int, how string) mockup {
		return mockup{merges: []string{"C2:C4"}, cells: filled("C2", "revoke"), rows: map[int]string{row: how}}
	}
	formatted := func(code, cell string) mockup { return mockup{cells: filled("C2", cell), format: code} }
	for _, c := range []struct {
		mockup
		want string
	}{
		{merged("B2:C2", "C2", "keep"), `sheet "S", row 2: cell C2` + across},
		{merged("B2:C3"), "cell C3" + across},
		{merged("A2:F2"), "cell C2" + across},
		{merged("C2:D2", "C2", "revoke", "D2", "Ada"), "cell D2" + across},
		{merged("D2:E2", "C2", "revoke", "D2", "Ada"), "cell E2" + across},
		{merged("A2:A3", "C3", "revoke"), "cell A3 is merged with the Ref above"},
		{merged("A2:A3 C2:C3", "C2", "revoke"), "cell A3 is merged with the Ref above"},
		{merged("C1:D1", "C2", "revoke", "D2", "keep"), "cell D2 shares a merged header"},
		{merged("B1:C1", "C2", "revoke"), `row 2 has a Ref, but no row there has the headers`},
		{merged("C2:C3 B3:C4"), "merged cells overlap at C3"},
		{merged("C2:C"), `merges the impossible cells "C2:C"`},
		{filtered(3, `hidden="true"`), "cell C3 is merged over a hidden row"},
		{filtered(2, `ht="0"`), "cell C2 is merged over a hidden row"},
		{merged("", "C2", `><f>B2</f>`), "cell C2" + noResult},
		{merged("", "C2", `><f>B2</f><v/>`), "cell C2" + noResult},
		{merged("", "C2", ` t="str"><f t="shared" si="0"/>`), "cell C2" + noResult},
		{merged("C2:C3", "C2", `><f>B2</f>`), "cell C3" + noResult},
		{merged("", "C2", "keep", "A2", `><f>F2</f>`), "cell A2" + noResult},
		{merged("", "C2", "keep", "D2", `><f>F2</f>`), "cell D2" + noResult},
		{merged("", "C2", "keep", "E2", `><f>F2</f>`), "cell E2" + noResult},
		{merged("", "D1", `><f>"Reviewer"</f>`), "cell D1" + noResult},
		{merged("", "B2", `><f t="array" ref="B2:C4">X2:Y4</f>`), "cell B2" + noResult},
		{mockup{cells: filled("C2", ` t="str"><f>F2</f><v>revoke</v>`), options: `<calcPr fullCalcOnLoad="1"/>`}, "cell C2" + noResult},
		{merged("", "C2", "keep", "D2", ` t="e"><f>1/0</f><v>#BUSY!</v>`), "cell D2 shows an error"},
		{formatted(";;;", styled(1, "revoke")), "cell C2 has a number format"},
		{formatted(`;;;"keep"`, styled(1, "revoke")), "cell C2 has a number format"},
		{formatted(`"do not "@`, styled(1, "revoke")), "cell C2 has a number format"},
		{formatted(";;;", ` s="1"><v>1</v>`), "cell C2 has a number format"},
		{formatted(`[=1]"keep";"revoke"`, ` s="1"><v>2</v>`), "cell C2 has a number format"},
		{formatted("built-in 12", ` s="1"><v>0.5</v>`), "cell C2 has a number format"},
		{formatted("built-in 14", ` s="1"><v>1e300</v>`), "cell C2 has a number format"},
		{merged("", "C2", styled(2, "revoke")), "cell C2 is struck through"},
		{merged("", "C2", ` t="s"><v>0</v>`), "cell C2 is struck through"},
		{merged("", "C2", "keep", "D2", ` t="inlineStr"><is><r><rPr><strike/></rPr><t>Ada</t></r><r><t>Cy</t></r></is>`), "cell D2 is struck through"},
		{merged("", "C1", styled(2, "Decision")), "cell C1 is struck through"},
		{mockup{cells: filled("C2", "revoke"), columns: `<col min="2" max="3" hidden="1"/>`}, "cell C2 holds a decision in a hidden column or sheet"},
		{mockup{cells: filled("C2", "revoke"), columns: `<col min="3" max="3" width="0"/>`}, "cell C2 holds a decision in a hidden"},
		{mockup{cells: filled("C2", "revoke"), tab: `state="veryHidden"`}, "cell C2 holds a decision in a hidden"},
	} {
		refused(t, zipped(t, c.parts()), c.want)
	}
	refused(t, withRows(t, `<row r="2"><c r="A2"/><c r="B3"/></row>`), "row 2 holds a cell of row 3")
}

func TestManyDoubtsComeAtOnce(t *testing.T) {
	_, err := readBack(t, "Ref,Decision,Reviewer\n"+strings.Repeat(refA+",keep,#N/A\n", mostRows+2))
	if err == nil {
		t.Fatal("an error value passed for a reviewer")
	}
	lines := strings.Split(err.Error(), "\n")
	equal(t, "last lines", lines[mostRows-1:], []string{
		"returned.dat: row 16: cell C16 shows an error, not a value; mend its formula, or type the value", "returned.dat: and 2 more",
	})
}

func TestMergedCellsAreFoundWhereverTheyAreListed(t *testing.T) {
	const chunk = 64 << 10 // in which a sheet is searched
	parts := merged("C2:C3", "C2", "keep", "C3", "revoke").parts()
	before, after, _ := strings.Cut(strings.NewReplacer("<mergeCells>", "", "</mergeCells>", "").Replace(parts["xl/s.xml"]), "<mergeCell")
	for start := chunk - len("<mergeCell"); start <= chunk; start++ {
		parts["xl/s.xml"] = before + strings.Repeat(" ", start-len(before)) + "<mergeCell" + after
		expect(t, fmt.Sprint("at byte ", start), zipped(t, parts), answered("keep||", "keep||")...)
	}
}

func TestMergedTextCountsTowardsTheLimit(t *testing.T) {
	set(t, &limits.Unzipped, 10_000)
	rows := `<row><c/><c/><c t="s"><v>2</v></c></row>` + strings.Repeat("<row/>", 50)
	refused(t, crafted(t, sheetStart+rows+`</sheetData><mergeCell ref="C2:XFD1048576"/></worksheet>`), "when unzipped")
}

// When it merges cells, LibreOffice offers to keep the covered values.
func TestMergedByLibreOffice(t *testing.T) {
	words := func(s string) string { return "<t:table-cell><x:p>" + s + "</x:p></t:table-cell>" }
	rows := []string{
		words("Ref") + words("Decision") + words("Reviewer"),
		words(refA) + `<t:table-cell t:number-rows-spanned="2"><x:p>keep</x:p></t:table-cell>` + `<t:table-cell o:value-type="float" o:value="4711"/>`,
		words(refB) + `<t:covered-table-cell><x:p>revoke</x:p></t:covered-table-cell>`,
		words(refC) + `<t:table-cell t:formula="of:=LOWER(&quot;REVOKE&quot;)"/>`,
	}
	const oasis = "urn:oasis:names:tc:opendocument:xmlns:"
	path := filepath.Join(t.TempDir(), "back.fods")
	must(t, os.WriteFile(path, []byte(`<?xml version="1.0"?><office:document xmlns:office="`+oasis+`office:1.0" xmlns:o="`+oasis+`office:1.0" xmlns:t="`+oasis+
		`table:1.0" xmlns:x="`+oasis+`text:1.0" xmlns:of="`+oasis+`of:1.2" office:mimetype="application/vnd.oasis.opendocument.spreadsheet">`+
		`<o:body><o:spreadsheet><t:table t:name="S"><t:table-row>`+strings.Join(rows, "</t:table-row><t:table-row>")+
		`</t:table-row></t:table></o:spreadsheet></o:body></office:document>`), 0o600))
	saved := filepath.Join(savedByLibreOffice(t, path), "back.xlsx")
	expect(t, "answers", contentOf(t, saved), answered("keep|4711|", "keep||", "revoke||")...)
}

// No number format may turn a stored decision into another.
func FuzzNumberFormat(f *testing.F) {
	for _, seed := range []string{"General", `[Red]#,##0.0#;(0);"-";@`, `[$-409]d\-mmm;@`, `;;;"revoke"`, "0%"} {
		f.Add(seed, 46418.5)
	}
	f.Fuzz(func(t *testing.T, code string, n float64) {
		m := mockup{cells: filled("C2", styled(1, "keep"), "E2", fmt.Sprintf(` s="1"><v>%v</v>`, n)), format: code}
		if got, err := parseReview([]byte(zipped(t, m.parts()))); err == nil && got[0].Decision != "keep" {
			t.Errorf("got %+v", got[0])
		}
	})
}
