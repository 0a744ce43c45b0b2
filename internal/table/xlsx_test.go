package table_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"html"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/pageaudit/pageaudit/internal/table"
)

// parts are the files in a workbook's archive.
type parts map[string]string

const sheetPart, bookPart = "xl/sheet.xml", "xl/workbook.xml"

// workbook has one sheet, Staff, with the given rows.
func workbook(rows string) parts {
	return parts{
		"_rels/.rels":                relations("officeDocument", bookPart),
		bookPart:                     `<workbook><sheets><sheet name="Staff" r:id="worksheet"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": relations("worksheet", "sheet.xml", "sharedStrings", "strings.xml", "styles", "styles.xml"),
		sheetPart:                    "<worksheet><sheetData>" + rows + "</sheetData></worksheet>",
	}
}

// relations takes pairs of a kind, which is also the ID, and a target.
func relations(pairs ...string) string {
	xml := "<Relationships>"
	for i := 0; i < len(pairs); i += 2 {
		xml += fmt.Sprintf(`<Relationship Id="%s" Type="http://example.com/%[1]s" Target="%s"/>`, pairs[i], pairs[i+1])
	}
	return xml + "</Relationships>"
}

func row(number int, texts ...string) string {
	xml := fmt.Sprintf(`<row r="%d">`, number)
	for _, text := range texts {
		xml += `<c t="inlineStr"><is><t>` + text + `</t></is></c>`
	}
	return xml + "</row>"
}

func (p parts) with(name, content string) parts {
	p[name] = content
	return p
}

func (p parts) replace(name, old, replacement string) parts {
	return p.with(name, strings.Replace(p[name], old, replacement, 1))
}

func (p parts) merging(areas ...string) parts {
	for _, area := range areas {
		p.replace(sheetPart, "</worksheet>", `<mergeCells><mergeCell ref="`+area+`"/></mergeCells></worksheet>`)
	}
	return p
}

// formatted has one cell, which stores the value and has a number format of its own.
func formatted(code, value string) parts {
	return workbook(`<row><c s="1"><v>`+value+`</v></c></row>`).with("xl/styles.xml",
		`<styleSheet><numFmts><numFmt numFmtId="164" formatCode="`+html.EscapeString(code)+`"/></numFmts>`+
			`<cellXfs><xf/><xf numFmtId="164"/></cellXfs></styleSheet>`)
}

func (p parts) zip(t *testing.T) []byte {
	t.Helper()
	var data bytes.Buffer
	z := zip.NewWriter(&data)
	for name, content := range p {
		w, err := z.Create(name)
		if err == nil {
			_, err = w.Write([]byte(content))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := z.Close(); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

func (p parts) firstCell(t *testing.T) table.Cell {
	t.Helper()
	return mustScan(t, p.zip(t))[0].Cell(1)
}

func TestAWorkbookFromAnotherProgram(t *testing.T) {
	f := excelize.NewFile()
	defer f.Close()
	day, err := f.NewStyle(&excelize.Style{NumFmt: 14})
	err = errors.Join(err,
		f.SetSheetRow("Sheet1", "A1", &[]any{"Email", "Last day", "Active", "Grade"}),
		f.SetSheetRow("Sheet1", "A3", &[]any{"zoë@example.com", time.Date(2027, 1, 31, 0, 0, 0, 0, time.UTC), true, 2.5}),
		f.SetCellStyle("Sheet1", "B3", "B3", day))
	data, writeErr := f.WriteToBuffer()
	if err = errors.Join(err, writeErr); err != nil {
		t.Fatal(err)
	}
	wantRows(t, data.Bytes(), "1: Email|Last day|Active|Grade", "3: zoë@example.com|2027-01-31|TRUE|2.5")
}

func TestText(t *testing.T) {
	for stored, want := range map[string]string{
		`<t>R&amp;D</t>`: "R&D",
		`<r><t xml:space="preserve">Ada </t></r><r><rPr><b/></rPr><t>Moss</t></r>`: "Ada Moss",
		`<t>山田</t><rPh><t>ヤマダ</t></rPh>`:                                           "山田",
		`<t>a_x000A_b _xD83D__xDE00_ _x005F_x0020_</t>`:                            "a\nb 😀 _x0020_",
		`<t>00123</t>`: "00123",
	} {
		shared := workbook(`<row><c t="s"><v>1</v></c></row>`).with("xl/strings.xml", "<sst><si><t>other</t></si><si>"+stored+"</si></sst>")
		inline := workbook(`<row><c t="inlineStr"><is>` + stored + `</is></c></row>`)
		equal(t, shared.firstCell(t), table.Cell{Column: 1, Last: 1, Text: want})
		equal(t, inline.firstCell(t), table.Cell{Column: 1, Last: 1, Text: want})
	}
}

func TestPositionsMayBeLeftOut(t *testing.T) {
	wantRows(t, workbook(`<row><c><v>1</v></c></row><row r="4"><c r="C4"><v>2</v></c><c><v>3</v></c></row><row><c/></row>`).zip(t),
		"1: 1", "4: ||2|3")
}

func TestPartsInOtherEncodingsAndSpellings(t *testing.T) {
	wide := workbook(row(1, "Zoë"))
	wide[sheetPart] = string(utf16LE("\ufeff" + `<?xml version="1.0" encoding="UTF-16"?>` + wide[sheetPart]))
	latin := workbook(row(1, "Zo\xeb")).replace(sheetPart, "<", `<?xml version="1.0" encoding="ISO-8859-1"?><`)
	respelt := workbook(row(1, "Zoë")).replace("xl/_rels/workbook.xml.rels", "sheet.xml", `\XL\Sheet.xml`)
	for _, p := range []parts{wide, latin, respelt} {
		wantRows(t, p.zip(t), "1: Zoë")
	}
}

func TestNumberFormats(t *testing.T) {
	for _, c := range []struct{ code, stored, want string }{
		{"General", "0.30000000000000004", "0.3"},
		{"General", "1.04858E+14", "104858000000000"},
		{"General", "-7", "-7"},
		{"00000", "123", "00123"},
		{"0", "2.5", "3"},
		{"0.0#", "1.5", "1.5"},
		{"#,##0.00", "1234567.891", "1,234,567.89"},
		{"0%", "0.25", "25%"},
		{`[$€-407]0.00`, "3", "€3.00"},
		{`0;[Red](0)`, "-4", "(4)"},
		{`"Yes";"Yes";"No"`, "0", "No"},
	} {
		equal(t, formatted(c.code, c.stored).firstCell(t), table.Cell{Column: 1, Last: 1, Text: c.want})
	}
	for _, code := range []string{";;;", "# ?/?", "[>5]0;0.0", "[h]:mm"} {
		wantDoubt(t, formatted(code, "1.5").firstCell(t), "has a number format")
	}
}

func TestDatesReadTheSameInEveryCountry(t *testing.T) {
	const evening = "46418.75" // of 31 January 2027
	for code, want := range map[string]string{
		"dd/mm/yyyy": "2027-01-31", "m/d/yy": "2027-01-31", `[$-407]d\. mmmm yyyy;@`: "2027-01-31",
		"yyyy-mm-dd hh:mm": "2027-01-31 18:00:00", "h:mm": "18:00:00", "mmm yy": "2027-01",
	} {
		equal(t, formatted(code, evening).firstCell(t), table.Cell{Column: 1, Last: 1, Text: want, Date: true})
	}
	oldMac := formatted("d/m/y", "44956").replace(bookPart, "<sheets>", `<workbookPr date1904="1"/><sheets>`)
	equal(t, oldMac.firstCell(t).Text, "2027-01-31")
	equal(t, workbook(row(1, "2027-01-31")).firstCell(t).Date, false)
	wantDoubt(t, formatted("d/m/y", "99999999").firstCell(t), "has a number format")
}

func TestFormulas(t *testing.T) {
	const calculated = `<row><c t="str"><f>LOWER("A")</f><v>a</v></c></row>`
	wantRows(t, workbook(calculated).zip(t), "1: a")
	madeUp := workbook(calculated).replace(bookPart, "</sheets>", `</sheets><calcPr fullCalcOnLoad="1"/>`)
	wantDoubt(t, madeUp.firstCell(t), "is a formula whose result is not stored")
	wantDoubt(t, workbook(`<row><c><f>1+1</f></c></row>`).firstCell(t), "is a formula whose result is not stored")
	wantDoubt(t, workbook(`<row><c t="e"><f>1/0</f><v>#DIV/0!</v></c></row>`).firstCell(t), "shows an error")
	_, err := scan(workbook(`<row><c><f t="array" ref="A1:A9">B1:B9</f></c></row>`).zip(t), roomy)
	wantError(t, err, `sheet "Staff", row 1: cell A1 is a formula whose result is not stored`)
}

func TestTextThatMayNotCount(t *testing.T) {
	inFont := func(font, fill string) table.Cell {
		return workbook(`<row><c s="1" t="str"><v>left</v></c></row>`).with("xl/styles.xml",
			`<styleSheet><fonts><font/><font>`+font+`</font></fonts><fills><fill/><fill>`+fill+`</fill></fills>`+
				`<cellXfs><xf/><xf fontId="1" fillId="1"/></cellXfs></styleSheet>`).firstCell(t)
	}
	const white, red = `<color rgb="FFFFFFFF"/>`, `<patternFill patternType="solid"><fgColor rgb="FFC00000"/></patternFill>`
	wantDoubt(t, inFont("<strike/>", ""), "is struck through")
	wantDoubt(t, inFont(white, ""), "is in white text")
	equal(t, inFont(`<strike val="0"/>`, "").Doubt, nil)
	equal(t, inFont(white, red).Doubt, nil)
	partly := workbook(`<row><c t="inlineStr"><is><r><rPr><strike/></rPr><t>left</t></r><r><t> back</t></r></is></c></row>`)
	wantDoubt(t, partly.firstCell(t), "is struck through")
}

func TestMergedCells(t *testing.T) {
	down := workbook(row(1, "a", "left") + row(2, "b", "covered") + row(3, "", "covered") + row(4, "c", "own")).merging("B1:B3").zip(t)
	wantRows(t, down, "1: a|left", "2: b|left", "4: c|own")
	equal(t, mustScan(t, down)[1].Cell(2), table.Cell{Column: 2, Last: 2, Text: "left", FromAbove: true})

	across := mustScan(t, workbook(row(1, "title", "covered", "own")).merging("A1:B1").zip(t))[0]
	equal(t, across.Cells, []table.Cell{{Column: 1, Last: 2, Text: "title"}, {Column: 3, Last: 3, Text: "own"}})
	wantDoubt(t, across.Cell(2), "is merged with the cell to its left")
	equal(t, across.Cell(2).FromLeft, true)

	filtered := workbook(row(1, "a", "left")+row(2, "b")).merging("B1:B2").replace(sheetPart, `r="2"`, `r="2" hidden="1"`)
	wantDoubt(t, mustScan(t, filtered.zip(t))[1].Cell(2), "is merged over a hidden row")
}

func TestHiddenSheetsAndColumnsButNotRows(t *testing.T) {
	hiddenCells := func(p parts) (hidden []bool) {
		for _, c := range mustScan(t, p.zip(t))[0].Cells {
			hidden = append(hidden, c.Hidden)
		}
		return hidden
	}
	abc := func() parts { return workbook(row(1, "a", "b", "c")) }
	const columns = `<cols><col min="2" max="2" hidden="1"/><col min="3" max="3" width="0"/></cols><sheetData>`
	equal(t, hiddenCells(abc().replace(sheetPart, "<sheetData>", columns)), []bool{false, true, true})
	equal(t, hiddenCells(abc().replace(sheetPart, "<row", `<row hidden="1"`)), []bool{false, false, false})
	for state, want := range map[string]bool{"visible": false, "hidden": true, "veryHidden": true} {
		p := abc().replace(bookPart, "<sheet ", `<sheet state="`+state+`" `)
		sheets, err := table.Open(p.zip(t), staff, roomy)
		if err != nil || sheets[0].Name != "Staff" || sheets[0].Hidden != want {
			t.Errorf("%s: got %+v and %v", state, sheets, err)
		}
		equal(t, hiddenCells(p), []bool{want, want, want})
	}
}

func TestDamageIsNeverTakenForTheEnd(t *testing.T) {
	sound := func() parts { return workbook(row(1, "a", "b") + row(2, "c", "d")) }
	for want, p := range map[string]parts{
		"xl/sheet.xml: EOF":                             sound().replace(sheetPart, "</sheetData></worksheet>", ""),
		"XML syntax error":                              workbook(row(1, "a") + row(2, "R&D")),
		"rows and cells do not open and close in turn":  sound().replace(sheetPart, "</row>", ""),
		"row 2 is followed by an impossible row number": workbook(row(2, "a") + row(1, "b")),
		"row 1 has a cell in an impossible column":      workbook(`<row><c r="B1"/><c r="A1"/></row>`),
		"row 1 holds a cell of row 5":                   workbook(`<row><c r="A1"/><c r="B5"/></row>`),
		"row 1 refers to text that is not there":        workbook(`<row><c t="s"><v>3</v></c></row>`),
		"merged cells overlap at B1":                    sound().merging("A1:B1", "B1:B2"),
		"it merges the impossible cells":                sound().merging("A0:B"),
		`its part "xl/gone.xml" is missing`:             sound().replace("xl/_rels/workbook.xml.rels", "sheet.xml", "gone.xml"),
		"overly nested":                                 workbook(strings.Repeat("<x>", 200)),
	} {
		_, err := scan(p.zip(t), roomy)
		wantError(t, err, "the workbook is damaged")
		wantError(t, err, want)
	}
}

func TestWorkbookLimits(t *testing.T) {
	data := workbook(row(1, strings.Repeat("a", mb))+row(2, "b")+row(3, "c")).
		with("xl/strings.xml", "<sst><si><t>one</t></si><si><t>two</t></si></sst>").zip(t)
	exact := table.Limits{Unzipped: 2 * mb, Text: 6, Strings: 2, Rows: 3, Cure: "export less"}
	if rows, err := scan(data, exact); err != nil || len(rows) != 3 {
		t.Errorf("at the limits: %d rows and %v", len(rows), err)
	}
	for want, lower := range map[string]func(*table.Limits){
		"larger than 1 MB when unzipped; export less": func(l *table.Limits) { l.Unzipped = mb },
		"or 2 pieces of text; export less":            func(l *table.Limits) { l.Text-- },
		"or 1 pieces of text; export less":            func(l *table.Limits) { l.Strings-- },
		"more than 2 rows; export less":               func(l *table.Limits) { l.Rows-- },
	} {
		limits := exact
		lower(&limits)
		_, err := scan(data, limits)
		wantError(t, err, want)
	}
}
