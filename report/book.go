package report

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"compress/flate"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/xuri/excelize/v2"
)

// A book is a workbook in the making. excelize builds all of it but the cells:
// sheets, styles, filters, links and charts. The cells are encoded straight
// into the archive as it is saved. excelize's own stream writer takes several
// times as long, spills the rows to a temporary folder and then holds the
// whole archive in memory.
type book struct {
	file   *excelize.File
	styles styles
	// caption is printed at the head of every page. It holds only our own words.
	caption string
	// rows holds each sheet's rows with their heights, by its name in the archive.
	rows map[string]iter.Seq2[[]cell, float64]
	err  error
}

func newBook(title, caption string, created time.Time) *book {
	f := excelize.NewFile()
	b := &book{
		file: f, styles: styles{file: f}, caption: caption,
		rows: map[string]iter.Seq2[[]cell, float64]{},
	}
	stamp := created.UTC().Format(time.RFC3339)
	b.check(f.SetDocProps(&excelize.DocProperties{Title: title, Creator: "pageaudit", Created: stamp, Modified: stamp}))
	return b
}

// check keeps the first error for save to return.
func (b *book) check(err error) {
	if b.err == nil {
		b.err = err
	}
}

// addSheet adds a sheet that prints in landscape, one page wide and at most
// pagesTall high (0 for any number). area is the range that rows fill.
func (b *book) addSheet(name, area string, tab tone, pagesTall int, rows iter.Seq2[[]cell, float64]) {
	if len(b.rows) == 0 {
		b.check(b.file.SetSheetName(b.file.GetSheetName(0), name))
	} else {
		_, err := b.file.NewSheet(name)
		b.check(err)
	}
	b.rows[fmt.Sprintf("xl/worksheets/sheet%d.xml", len(b.rows)+1)] = rows

	const a4 = 9
	props := &excelize.SheetPropsOptions{FitToPage: new(true)}
	if tab != neutral {
		props.TabColorRGB = new("FF" + toneColours[tab].paper)
	}
	b.check(errors.Join(
		b.file.SetSheetDimension(name, area),
		b.file.SetSheetProps(name, props),
		b.file.SetSheetView(name, 0, &excelize.ViewOptions{ShowGridLines: new(false)}),
		b.file.AddIgnoredErrors(name, area, excelize.IgnoredErrorsNumberStoredAsText),
		b.file.SetPageLayout(name, &excelize.PageLayoutOptions{
			Size: new(a4), Orientation: new("landscape"), FitToWidth: new(1), FitToHeight: &pagesTall,
		}),
		b.file.SetPageMargins(name, &excelize.PageLayoutMarginsOptions{
			Left: new(0.4), Right: new(0.4), Top: new(0.7), Bottom: new(0.7), Header: new(0.3), Footer: new(0.3),
		}),
		b.file.SetHeaderFooter(name, &excelize.HeaderFooterOptions{
			OddHeader: "&L&A&R" + b.caption, OddFooter: "&R&P / &N",
		}),
	))
}

func (b *book) defineName(sheet, name, area string) {
	b.check(b.file.SetDefinedName(&excelize.DefinedName{Name: name, RefersTo: "'" + sheet + "'!" + area, Scope: sheet}))
}

// save writes the workbook and returns its SHA-256.
func (b *book) save(path string) (string, error) {
	sum := sha256.New()
	err := writeAtomically(path, func(w io.Writer) error { return b.write(io.MultiWriter(w, sum)) })
	if err = errors.Join(err, b.file.Close()); err != nil {
		return "", fmt.Errorf("cannot write the workbook %s: %w", path, err)
	}
	return hex.EncodeToString(sum.Sum(nil)), nil
}

// writeAtomically leaves either the whole new file at path, or no trace.
func writeAtomically(path string, write func(io.Writer) error) error {
	tmp, err := os.CreateTemp(filepath.Dir(path), ".report-*.tmp") // mode 0600
	if err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(tmp, 64<<10)
	err = cmp.Or(write(buffered), buffered.Flush(), tmp.Sync(), tmp.Close())
	if err == nil {
		err = os.Rename(tmp.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(tmp.Name()))
	}
	return nil
}

func (b *book) write(w io.Writer) error {
	if err := cmp.Or(b.err, b.styles.err); err != nil {
		return err
	}
	frame, err := b.file.WriteToBuffer()
	if err != nil {
		return err
	}
	parts, err := zip.NewReader(bytes.NewReader(frame.Bytes()), int64(frame.Len()))
	if err != nil {
		return err
	}
	out := zip.NewWriter(w)
	deflater, err := flate.NewWriter(nil, flate.BestSpeed)
	if err != nil {
		return err
	}
	out.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) {
		deflater.Reset(w)
		return deflater, nil
	})
	// excelize lists the parts backwards; tools that tell a file's type by its
	// start expect [Content_Types].xml there.
	for _, part := range slices.Backward(parts.File) {
		if rows, ok := b.rows[part.Name]; ok {
			err = b.fill(out, part, rows)
		} else {
			err = out.Copy(part)
		}
		if err != nil {
			return err
		}
	}
	return out.Close()
}

var sheetData = regexp.MustCompile(`(?s)<sheetData>.*</sheetData>`)

// fill copies a sheet with rows in place of its cells.
func (b *book) fill(out *zip.Writer, part *zip.File, rows iter.Seq2[[]cell, float64]) error {
	src, err := part.Open()
	if err != nil {
		return err
	}
	frame, err := io.ReadAll(src)
	if err = cmp.Or(err, src.Close()); err != nil {
		return err
	}
	at := sheetData.FindIndex(frame)
	if at == nil {
		return fmt.Errorf("%s has no place for cells", part.Name)
	}
	w, err := out.CreateHeader(&zip.FileHeader{Name: part.Name, Method: zip.Deflate})
	if err != nil {
		return err
	}
	buf, n := slices.Concat(frame[:at[0]], []byte("<sheetData>")), 0
	for cells, height := range rows {
		n++
		if buf = b.styles.appendRow(buf, n, height, cells); len(buf) > 64<<10 {
			if _, err := w.Write(buf); err != nil {
				return err
			}
			buf = buf[:0]
		}
	}
	_, err = w.Write(slices.Concat(buf, []byte("</sheetData>"), frame[at[1]:]))
	return err
}
