package report

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"path/filepath"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/table"
	"github.com/pageaudit/pageaudit/internal/text"
)

const mb = 1 << 20

// limits bound what a returned file can cost. A workbook of 500,000 rows is
// well inside them, at about 55 MB, and 500 MB unzipped. Only tests change them.
var (
	limits = table.Limits{
		File: 200 * mb, Unzipped: 1500 * mb, Text: 256 * mb, Strings: 8_000_000,
		Cure: "split it into several files, which add up",
	}
	mostAnswers = 1_000_000
)

// ReadReview finds the answers in a reviewed workbook (.xlsx) or table (CSV,
// TSV): the Ref, Decision, Reviewer and Comment of every row that has a Ref or
// a Decision. The cell beside "Your name" fills each empty Reviewer. It returns them as the reviewer
// saw them, and fails with the cell where the file does not settle that. Package audit checks them.
//
// The content tells the file's type. Sheets, rows and columns may come in any
// order and among others. A file may have 200 MB, 1,500 MB unzipped, and one
// million answers.
func ReadReview(path string) (*audit.Returned, error) {
	data, err := table.ReadFile(path, limits)
	if err != nil {
		return nil, err
	}
	name := filepath.Base(path)
	answers, err := parseReview(data)
	if err != nil {
		return nil, inFile(name, err)
	}
	sum := sha256.Sum256(data)
	return &audit.Returned{Name: name, SHA256: hex.EncodeToString(sum[:]), Content: data, Answers: answers}, nil
}

// inFile names the file in each line of an error, and makes the lines harmless:
// errors of the zip and XML readers quote the file.
func inFile(name string, err error) error {
	lines := []string{err.Error()}
	if d, ok := errors.AsType[*doubts](err); ok {
		lines = d.lines()
	}
	var errs []error
	for _, line := range lines {
		errs = append(errs, errors.New(text.Shorten(text.Line(name+": "+line), longest)))
	}
	return errors.Join(errs...)
}

func parseReview(data []byte) ([]audit.Answer, error) {
	sheets, err := table.Open(data, table.Shape{IsHeader: isHeader, IsKey: isRef}, limits)
	if err != nil {
		return nil, err
	}
	var found answers
	for _, s := range sheets {
		if err := found.collect(s); err != nil {
			return nil, err
		}
	}
	if len(found.doubts.first) > 0 {
		return nil, &found.doubts
	}
	if !found.header {
		return nil, errors.New(`no row has the headers "Ref" and "Decision"; ` +
			`fill in the Decide or Access sheet of a run's workbook, and keep its header row ` +
			`(a CSV file holds only the sheet that was showing when it was saved)`)
	}
	for i := range found.all {
		if a := &found.all[i]; table.Blank(a.Reviewer) && !table.Blank(a.Decision) {
			a.Reviewer = cmp.Or(found.name, a.Reviewer)
		}
	}
	return found.all, nil
}
