package report

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/plain"
)

const mb = 1 << 20

// limits bound what a returned file can cost. A workbook of 500,000 rows is
// well inside them. Only tests change them.
var limits = struct {
	file, unzipped int64
	// text is what is kept in memory: a workbook's shared strings, or the answers.
	text, strings, answers int
}{file: 200 * mb, unzipped: 1500 * mb, text: 256 * mb, strings: 8_000_000, answers: 1_000_000}

const (
	splitCure = "split it into several files, which add up"
	saveCure  = "save it as an Excel workbook (.xlsx) or as CSV"
)

// ReadReview finds the answers in a reviewed workbook (.xlsx) or table (CSV,
// TSV): the Ref, Decision, Reviewer and Comment of every row that has a Ref or
// a Decision. It returns them as typed; package audit checks them.
//
// The content tells the file's type. Sheets, rows and columns may come in any
// order and among others. A file may have 200 MB, 1,500 MB unzipped, and one
// million answers.
func ReadReview(path string) (*audit.Returned, error) {
	data, err := readLimited(path)
	if err != nil {
		return nil, err
	}
	name := filepath.Base(path)
	answers, err := parseReview(data)
	if err != nil {
		// Errors of the zip and XML readers quote the file.
		return nil, errors.New(shorten(plain.Line(name+": "+err.Error()), longest))
	}
	sum := sha256.Sum256(data)
	return &audit.Returned{Name: name, SHA256: hex.EncodeToString(sum[:]), Answers: answers}, nil
}

// readLimited reads the file once, so that its hash is that of the bytes parsed.
func readLimited(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() <= limits.file {
		// A pipe has no size, so the limit applies to the reading too.
		data := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
		if n, err := data.ReadFrom(io.LimitReader(f, limits.file+1)); n <= limits.file {
			return data.Bytes(), err
		}
	}
	return nil, fmt.Errorf("%s is larger than %d MB; %s", path, limits.file/mb, splitCure)
}

func parseReview(data []byte) ([]audit.Answer, error) {
	sheets, err := openSheets(data)
	if err != nil {
		return nil, err
	}
	var found answers
	for _, s := range sheets {
		if err := found.collect(s); err != nil {
			return nil, err
		}
	}
	if !found.header {
		return nil, errors.New(`no row has the headers "Ref" and "Decision"; fill in the Access sheet of a run's workbook, and keep its header row (a CSV file holds only the sheet that was showing when it was saved)`)
	}
	return found.all, nil
}

func openSheets(data []byte) ([]sheet, error) {
	starts := func(magic string) bool { return bytes.HasPrefix(data, []byte(magic)) }
	switch {
	case len(data) == 0:
		return nil, errors.New("the file is empty; " + saveCure + " again")
	case starts("PK\x03\x04"), starts("PK\x05\x06"):
		return openXLSX(data)
	case starts("\xd0\xcf\x11\xe0"): // Office's older container, which also wraps encrypted workbooks
		if bytes.Contains(data, []byte("E\x00n\x00c\x00r\x00y\x00p\x00t\x00e\x00d\x00P\x00")) {
			return nil, errors.New("the workbook is encrypted; save a copy without a password or sensitivity label")
		}
		return nil, errors.New("this is an Excel 97-2003 file (.xls); " + saveCure)
	case starts("%PDF"):
		return nil, errors.New("this is a PDF file; open the reviewed workbook and " + saveCure)
	}
	return openDelimited(data)
}
