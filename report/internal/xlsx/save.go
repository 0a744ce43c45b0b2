package xlsx

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/klauspost/compress/flate"

	"github.com/pageaudit/pageaudit/internal/atomicfile"
)

// Save writes the workbook to a file that only its owner can read, and returns its
// SHA-256. The file appears whole or not at all.
func (b *Book) Save(path string) (string, error) {
	sum, err := atomicfile.Write(path, b.Write)
	if err = errors.Join(err, b.file.Close()); err != nil {
		return "", fmt.Errorf("cannot write the workbook %s: %w", path, err)
	}
	return sum, nil
}

// Write streams the workbook to w.
func (b *Book) Write(w io.Writer) error {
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
		} else if strings.HasPrefix(part.Name, "xl/charts/chart") {
			err = b.fillChart(out, part)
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

// rewrite returns what excelize made of a part, and where to write it anew.
func rewrite(out *zip.Writer, part *zip.File) ([]byte, io.Writer, error) {
	src, err := part.Open()
	if err != nil {
		return nil, nil, err
	}
	frame, err := io.ReadAll(src)
	if err = cmp.Or(err, src.Close()); err != nil {
		return nil, nil, err
	}
	w, err := out.CreateHeader(&zip.FileHeader{Name: part.Name, Method: zip.Deflate})
	return frame, w, err
}

// fill copies a sheet with rows in place of its cells.
func (b *Book) fill(out *zip.Writer, part *zip.File, rows iter.Seq2[[]Cell, float64]) error {
	frame, w, err := rewrite(out, part)
	if err != nil {
		return err
	}
	at := sheetData.FindIndex(frame)
	if at == nil {
		return fmt.Errorf("%s has no place for cells", part.Name)
	}
	return pipelined(w, func(w io.Writer) error {
		buf, n := slices.Concat(frame[:at[0]], []byte("<sheetData>")), 0
		for cells, height := range rows {
			n++
			if buf = b.styles.appendRow(buf, n, height, cells); len(buf) > chunk {
				if _, err := w.Write(buf); err != nil {
					return err
				}
				buf = buf[:0]
			}
		}
		_, err := w.Write(slices.Concat(buf, []byte("</sheetData>"), frame[at[1]:]))
		return err
	})
}

const chunk = 128 << 10

// pipelined lets w compress one chunk while write encodes the next.
func pipelined(w io.Writer, write func(io.Writer) error) error {
	from, to := io.Pipe()
	copied := make(chan error, 1)
	go func() {
		_, err := io.CopyBuffer(w, from, make([]byte, 2*chunk))
		from.CloseWithError(err)
		copied <- err
	}()
	return cmp.Or(write(to), to.Close(), <-copied)
}
