package table_test

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/pageaudit/pageaudit/internal/table"
)

func utf16LE(s string) []byte { return utf16In(binary.LittleEndian, s) }

func utf16In(order binary.AppendByteOrder, s string) (data []byte) {
	for _, unit := range utf16.Encode([]rune(s)) {
		data = order.AppendUint16(data, unit)
	}
	return data
}

func TestSeparatorsAndLineEnds(t *testing.T) {
	for name, file := range map[string]string{
		"commas":                  "Email,Name\nada@example.com,\"Moss, Ada, Dr\"\n",
		"semicolons and CRLF":     "Email;Name\r\nada@example.com;Moss, Ada, Dr\r\n",
		"tabs and CR":             "Email\tName\rada@example.com\tMoss, Ada, Dr\r",
		"bars and no last end":    "Email|Name\nada@example.com|Moss, Ada, Dr",
		"Excel's sep line":        "sep=^\r\nEmail^Name\r\nada@example.com^Moss, Ada, Dr\r\n",
		"all quoted, with spaces": "\"Email\", \"Name\"\n\"ada@example.com\" , \"Moss, Ada, Dr\"\n",
		"padding at the end":      "Email;Name\nada@example.com;Moss, Ada, Dr\n\x1a\x00\x00",
	} {
		t.Run(name, func(t *testing.T) {
			wantRows(t, []byte(file), "1: Email|Name", "2: ada@example.com|Moss, Ada, Dr")
		})
	}
}

func TestWithoutAHeaderTheCommonestSeparatorCounts(t *testing.T) {
	wantRows(t, []byte("a;b,c;d\n"), "1: a|b,c|d")
}

func TestEncodings(t *testing.T) {
	const file = "Email,Name\nzoe@example.com,Zoë Müller\n"
	var utf32 []byte
	for _, r := range "\ufeff" + file {
		utf32 = binary.LittleEndian.AppendUint32(utf32, uint32(r))
	}
	for name, data := range map[string][]byte{
		"UTF-8":                []byte(file),
		"UTF-8 with BOM":       []byte("\ufeff" + file),
		"UTF-16LE with BOM":    utf16LE("\ufeff" + file),
		"UTF-16BE with BOM":    utf16In(binary.BigEndian, "\ufeff"+file),
		"UTF-16LE without BOM": utf16LE(file),
		"UTF-32LE with BOM":    utf32,
		"Windows-1252":         []byte("Email,Name\nzoe@example.com,Zo\xeb M\xfcller\n"),
	} {
		t.Run(name, func(t *testing.T) { wantRows(t, data, "1: Email|Name", "2: zoe@example.com|Zoë Müller") })
	}
}

func TestAnotherCodePageIsNotGuessed(t *testing.T) {
	for codePage, name := range map[string]string{"Windows-1251": "\xc8\xe2\xe0\xed", "Windows-1250": "Pawe\xb3"} {
		t.Run(codePage, func(t *testing.T) {
			const want = "line 2: this text is not UTF-8"
			data := []byte("Email,Name\na@example.com," + name + "\n")
			_, err := scan(data, roomy)
			wantError(t, err, want)

			lenient := staff
			lenient.AnyCodePage = true
			sheets, err := table.Open(data, lenient, roomy)
			if err != nil {
				t.Fatal(err)
			}
			wantError(t, sheets[0].Garbled, want)
		})
	}
}

func TestQuotes(t *testing.T) {
	wantRows(t, []byte("Email,Note\na@example.com,\"says \"\"hi\"\"\"\nb@example.com,a 5\" screen\n"),
		"1: Email|Note", `2: a@example.com|says "hi"`, `3: b@example.com|a 5" screen`)
	for _, file := range []string{
		"Email,Note\na@example.com,\"open\nb@example.com,x\n",
		"Email,Note\na@example.com,\"open\nb@example.com,5\"\n", // closed by chance, a row later
	} {
		_, err := scan([]byte(file), roomy)
		wantError(t, err, `row 2: a quote (") opens a cell and is not closed`)
	}
}

func TestRowsAreNumberedAsInASpreadsheet(t *testing.T) {
	cell := func(column int, text string) table.Cell { return table.Cell{Column: column, Last: column, Text: text} }
	equal(t, mustScan(t, []byte("Email,Note,\n\n,\"two\nlines\",\n,,\nb@example.com")), []table.Row{
		{Number: 1, Line: 1, Fields: 3, Cells: []table.Cell{cell(1, "Email"), cell(2, "Note")}},
		{Number: 3, Line: 3, Fields: 3, Cells: []table.Cell{cell(2, "two\nlines")}},
		{Number: 5, Line: 6, Fields: 1, Cells: []table.Cell{cell(1, "b@example.com")}, Unended: true},
	})
}

func TestAFailedFormulaInTextIsInDoubt(t *testing.T) {
	r := mustScan(t, []byte("#N/A,#1 fan\n"))[0]
	wantDoubt(t, r.Cell(1), "shows an error")
	equal(t, r.Cell(2).Doubt, nil)
}

func TestColumnLimit(t *testing.T) {
	equal(t, mustScan(t, []byte("Email"+strings.Repeat(",", 16383)))[0].Fields, 16384)
	_, err := scan([]byte("Email,a"+strings.Repeat(",", 16383)), roomy)
	wantError(t, err, "row 1 has more than 16384 columns")
}
