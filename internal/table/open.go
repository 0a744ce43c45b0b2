package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

const (
	mb       = 1 << 20
	saveCure = "save it as an Excel workbook (.xlsx) or as CSV"
)

// Limits bound what a file can cost.
type Limits struct {
	// File and Unzipped are sizes in bytes.
	File, Unzipped int64
	// Text and Strings are the bytes and the number of a workbook's shared
	// strings, which are kept in memory.
	Text, Strings int
	// Rows, if set, has a longer sheet refused where a quick look shows it. The
	// exact count is the caller's.
	Rows int
	// Cure says what to do with a file that is too large.
	Cure string
}

// TooManyRows is the error for a file past [Limits.Rows].
func (l Limits) TooManyRows() error {
	return fmt.Errorf("the file has more than %d rows; %s", l.Rows, l.Cure)
}

// A Shape is what the caller knows of the table. A text file cannot be split
// safely without it.
type Shape struct {
	// IsHeader picks the separator: the one with which a header appears.
	IsHeader func(Row) bool
	// IsKey knows the cell that identifies a row, which shows when a stray quote
	// has swallowed that row.
	IsKey func(cell string) bool
	// AnyCodePage is for a caller that may need only ASCII. Text whose encoding is
	// in doubt is then read, and [Sheet.Garbled] is set.
	AnyCodePage bool
}

// ReadFile reads the file once, so that its hash is that of the bytes parsed.
func ReadFile(path string, limits Limits) ([]byte, error) {
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, missing(path)
	} else if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, fmt.Errorf("%s is a folder; name the files in it, as in %s", path, filepath.Join(path, "*.xlsx"))
	}
	if info.Size() <= limits.File {
		// A pipe has no size, so the limit applies to the reading too.
		data := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
		if n, err := data.ReadFrom(io.LimitReader(f, limits.File+1)); n <= limits.File {
			return data.Bytes(), err
		}
	}
	return nil, fmt.Errorf("%s is larger than %d MB; %s", path, limits.File/mb, limits.Cure)
}

type missing string

func (m missing) Error() string {
	return string(m) + ": there is no such file; check its name and folder"
}
func (missing) Unwrap() error { return fs.ErrNotExist }

// Open returns the sheets of a workbook (.xlsx) or the one of a text table (CSV,
// TSV). The content tells which it is.
func Open(data []byte, shape Shape, limits Limits) ([]Sheet, error) {
	starts := func(magic string) bool { return bytes.HasPrefix(data, []byte(magic)) }
	switch {
	case len(data) == 0:
		return nil, errors.New("the file is empty; " + saveCure + " again")
	case starts("PK\x03\x04"), starts("PK\x05\x06"):
		return openXLSX(data, limits)
	case starts("\xd0\xcf\x11\xe0"): // Office's older container, which also wraps encrypted workbooks
		if bytes.Contains(data, []byte("E\x00n\x00c\x00r\x00y\x00p\x00t\x00e\x00d\x00P\x00")) {
			return nil, errors.New("the workbook is encrypted; save a copy without a password or sensitivity label")
		}
		return nil, errors.New("this is an Excel 97-2003 file (.xls); " + saveCure)
	case starts("%PDF"):
		return nil, errors.New("this is a PDF file; open the workbook and " + saveCure)
	}
	return openDelimited(data, shape)
}
