package table_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pageaudit/pageaudit/internal/table"
)

const mb = 1 << 20

var (
	roomy = table.Limits{File: 10 * mb, Unzipped: 10 * mb, Text: mb, Strings: 1000, Cure: "export less"}
	staff = table.Shape{
		IsHeader: func(r table.Row) bool { return r.Has("Email") },
		IsKey:    func(cell string) bool { return strings.Contains(cell, "@") },
	}
)

// scan returns the rows of all sheets.
func scan(data []byte, limits table.Limits) (rows []table.Row, err error) {
	sheets, err := table.Open(data, staff, limits)
	for _, s := range sheets {
		err = errors.Join(err, s.Scan(func(r table.Row) error {
			r.Cells = append([]table.Cell(nil), r.Cells...)
			rows = append(rows, r)
			return nil
		}))
	}
	return rows, err
}

func mustScan(t *testing.T, data []byte) []table.Row {
	t.Helper()
	rows, err := scan(data, roomy)
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

// wantRows takes each row as "number: first column|second column".
func wantRows(t *testing.T, data []byte, want ...string) {
	t.Helper()
	var got []string
	for _, r := range mustScan(t, data) {
		texts := make([]string, r.Cells[len(r.Cells)-1].Last)
		for i := range texts {
			texts[i] = r.Cell(i + 1).Text
		}
		got = append(got, fmt.Sprintf("%d: %s", r.Number, strings.Join(texts, "|")))
	}
	equal(t, got, want)
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want one with %q", err, want)
	}
}

func wantDoubt(t *testing.T, c table.Cell, cause string) {
	t.Helper()
	if c.Doubt == nil || !strings.HasPrefix(c.Doubt.Cause, cause) || c.Doubt.Cure == "" {
		t.Errorf("the cell %q has the doubt %v, want %q with a cure", c.Text, c.Doubt, cause)
	}
}

func TestReadFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "staff.csv")
	if err := os.WriteFile(path, make([]byte, mb+1), 0o600); err != nil {
		t.Fatal(err)
	}
	if data, err := table.ReadFile(path, table.Limits{File: mb + 1}); err != nil || len(data) != mb+1 {
		t.Errorf("a file at the limit gave %d bytes and %v", len(data), err)
	}
	_, err := table.ReadFile(path, table.Limits{File: mb, Cure: "export less"})
	wantError(t, err, "staff.csv is larger than 1 MB; export less")
	_, err = table.ReadFile(dir, roomy)
	wantError(t, err, "is a folder")
	_, err = table.ReadFile(filepath.Join(dir, "absent.csv"), roomy)
	wantError(t, err, "absent.csv: there is no such file")
	equal(t, errors.Is(err, fs.ErrNotExist), true)
}

func TestOtherKindsOfFileAreNamed(t *testing.T) {
	for want, data := range map[string][]byte{
		"the file is empty":                 nil,
		"a PDF file":                        []byte("%PDF-1.7\n"),
		"Excel 97-2003":                     []byte("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"),
		"the workbook is encrypted":         append([]byte("\xd0\xcf\x11\xe0"), utf16LE("EncryptedPackage")...),
		"an XML file or a web page":         []byte("\n<html><table>"),
		"line 2 has a zero byte":            []byte("Email,Name\nada@example.com,A\x00da\n"),
		"OpenDocument":                      parts{"content.xml": "<document/>"}.zip(t),
		"a binary workbook":                 parts{"xl/workbook.bin": "data"}.zip(t),
		"a zip archive but no Excel":        parts{"staff.csv": "Email"}.zip(t),
		"an Office file but no Excel":       parts{"_rels/.rels": relations("officeDocument", "d.xml"), "d.xml": "<document/>"}.zip(t),
		"the workbook is damaged (zip: not": []byte("PK\x03\x04 cut off"),
	} {
		_, err := scan(data, roomy)
		wantError(t, err, want)
	}
}

func TestScanStopsAndStartsAgain(t *testing.T) {
	for _, data := range [][]byte{[]byte("Email\na\nb\n"), workbook(row(1, "Email") + row(2, "a") + row(3, "b")).zip(t)} {
		sheets, err := table.Open(data, staff, roomy)
		if err != nil {
			t.Fatal(err)
		}
		var visited []int
		for range 2 {
			err := sheets[0].Scan(func(r table.Row) error {
				if visited = append(visited, r.Number); r.Number == 2 {
					return table.ErrStop
				}
				return nil
			})
			equal(t, errors.Is(err, table.ErrStop), true)
		}
		equal(t, visited, []int{1, 2, 1, 2})
	}
}

func TestTitles(t *testing.T) {
	for text, want := range map[string]bool{"Last day": true, " LAST_DAY* ": true, "lastday": true, "Last": false, "Last days": false, "": false} {
		if got := table.SameTitle(text, "Last day"); got != want {
			t.Errorf("SameTitle(%q) = %v", text, got)
		}
	}
	header := mustScan(t, []byte("E-mail,Last day\n"))[0]
	equal(t, header.Has("Last day", "Email"), true)
	equal(t, header.Has("Email", "Status"), false)
}

func TestBlank(t *testing.T) {
	equal(t, table.Blank(" \u00a0\u200b\t"), true)
	equal(t, table.Blank(" - "), false)
	space, doubted := table.Cell{Text: " "}, table.Cell{Doubt: &table.Doubt{}}
	equal(t, []bool{space.Blank(), space.Empty(), doubted.Blank(), doubted.Empty()}, []bool{true, false, false, false})
}

func TestFaultNamesTheCell(t *testing.T) {
	doubt := &table.Doubt{Cause: "is odd", Cure: "mend it"}
	equal(t, table.Sheet{Name: "Staff"}.Fault(2, 28, doubt).Error(), `sheet "Staff", row 2: cell AB2 is odd; mend it`)
	equal(t, table.Sheet{}.Fault(3, 1, doubt).Error(), "row 3: cell A3 is odd; mend it")
}
