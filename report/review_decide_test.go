package report_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report"
)

func TestYourNameFillsEmptyReviewerCells(t *testing.T) {
	const header, open, signed = "Holder,Ref,Decision,Reviewer\n", "Cy,R1-AAAAAAAAAAAAAAA2,keep,\n", "Cy,R1-AAAAAAAAAAAAAAA3,keep,Sam\n"
	for content, want := range map[string]string{
		"Your name,Rita\n" + header + open + signed:                     "Rita|Sam",
		"YOUR NAME:,,Rita\n" + header + open:                            "Rita",
		header + open + "Your name,Rita\n":                              "Rita",
		"Your name,\n" + header + open:                                  "",
		header + open + "Your name,R1-AAAAAAAAAAAAAAA3,keep,Sam\n":      "|Sam",
		"Your name,Rita\n" + header + open + "Your name,rita\n":         "rita",
		"Your name,Rita\n" + header + open + "Your name,Sam\n" + signed: `error: row 4: cell B4 is a second "Your name"`,
		"Your name,#REF!\n" + header + open:                             "error: row 1: cell B1 shows an error",
	} {
		path := filepath.Join(t.TempDir(), "error")
		check(t, os.WriteFile(path, []byte(content), 0o600))
		file, err := report.ReadReview(path)
		if err != nil {
			if !strings.HasPrefix(want, "error") || !strings.HasPrefix(err.Error(), want) {
				t.Errorf("%q: %v, want %s", content, err, want)
			}
			continue
		}
		var names []string
		for _, a := range file.Answers {
			names = append(names, a.Reviewer)
		}
		if got := strings.Join(names, "|"); got != want {
			t.Errorf("%q: got %s, want %s", content, got, want)
		}
	}
}

func TestSheetsShowALinkAndTellNamesakesApart(t *testing.T) {
	r := audit.NewResult(audit.Run{ID: 1, Kind: audit.KindAudit})
	r.Pages = []audit.Page{{ID: "11", Business: "1", Status: audit.Complete, Access: []audit.Access{
		{ID: "21", Name: "Ada", Kind: policy.Person, Known: &audit.Known{Link: "ada@example.com"}},
		{ID: "22", Name: "Ada", Kind: policy.Person, Email: "ada2@mail.example", Known: &audit.Known{Link: "ada2@example.com"}},
	}}}
	list, off := &audit.Worklist{}, &audit.SignOff{Run: r.Run}
	for row := range r.Rows() {
		list.Rows = append(list.Rows, audit.WorkRow{Row: row})
		off.Rows = append(off.Rows, audit.ReviewRow{Email: row.Access.Email, LinkedEmail: row.Access.LinkedEmail()})
	}
	owners := func(path string) (string, error) { return report.OwnerWorkbook(path, &r.Run, list) }
	for _, c := range []struct {
		sheet, also string
		write       func(string) (string, error)
	}{
		{"Decide", "\nAda (ada2@mail.example)|", owners}, {"Access", "", owners},
		{"Access", "", func(path string) (string, error) { return report.Workbook(path, r) }},
		{"Decisions", "", func(path string) (string, error) { return report.SignOffWorkbook(path, off) }},
	} {
		path := filepath.Join(t.TempDir(), "book.xlsx")
		_, err := c.write(path)
		check(t, err)
		f, err := excelize.OpenFile(path)
		check(t, err)
		rows, err := f.GetRows(c.sheet)
		check(t, err)
		check(t, f.Close())
		var all string
		for _, row := range rows {
			all += "\n" + strings.Join(row, "|") + "|"
		}
		for _, want := range []string{"|ada@example.com (linked)|", "|ada2@mail.example|", c.also} {
			if !strings.Contains(all, want) {
				t.Errorf("%s lacks %q:%s", c.sheet, want, all)
			}
		}
	}
}
