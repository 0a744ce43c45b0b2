// Package bundle writes the auditor's zip: a period's workbook, policies, reviews and
// offboardings, with a page that explains them and a list of their hashes.
//
// Start at [Write]. Each workbook is rendered anew from the chain, since a loose one may have been changed or pruned.
package bundle

import (
	"archive/zip"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/atomicfile"
	"github.com/pageaudit/pageaudit/internal/store"
)

// A Bundle is a zip that was written.
type Bundle struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
	Files  []File `json:"files"`
	// Missing holds the returned files that belong in it and are not to be had.
	Missing []File `json:"missing"`
}

// A File is one in the zip. One that is missing has the name under which it was handed in, and Why.
type File struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
	Why    string `json:"why,omitempty"`
}

// Write writes the bundle of p to path, whole or not at all. The caller has verified st.
func Write(path string, st *store.Store, p *audit.Period) (*Bundle, error) {
	scratch, err := os.MkdirTemp(filepath.Dir(path), ".pageaudit-*.tmp")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch) //nolint:errcheck // The zip is sound without it.
	b := &Bundle{Path: path, Missing: []File{}}
	b.SHA256, err = atomicfile.Write(path, func(w io.Writer) error {
		a := &archive{Bundle: b, zip: zip.NewWriter(w), scratch: scratch, created: p.Created}
		sections, err := contents{st, p, a}.add()
		if err != nil {
			return err
		}
		if err := a.add("index.html", func(w io.Writer) error { return writeIndex(w, b, p, sections) }); err != nil {
			return err
		}
		return a.close()
	})
	if err != nil {
		return nil, err
	}
	return b, nil
}

// An archive is the zip in the making. It notes the hash of each file.
type archive struct {
	*Bundle
	zip     *zip.Writer
	scratch string
	created time.Time
}

func (a *archive) add(name string, write func(io.Writer) error) error {
	header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: a.created}
	header.SetMode(0o600)
	w, err := a.zip.CreateHeader(header)
	if err != nil {
		return err
	}
	sum := sha256.New()
	err = write(io.MultiWriter(w, sum))
	a.Files = append(a.Files, File{Name: name, SHA256: hex.EncodeToString(sum.Sum(nil))})
	return err
}

func (a *archive) addBytes(name string, content []byte) error {
	return a.add(name, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// addWorkbook goes by way of a file, which is all that package report writes to.
func (a *archive) addWorkbook(name string, render func(path string) (string, error)) error {
	path := filepath.Join(a.scratch, "workbook.xlsx")
	if _, err := render(path); err != nil {
		return err
	}
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	return a.add(name, func(w io.Writer) error {
		_, err := io.Copy(w, f)
		return err
	})
}

// close adds the list of hashes, in the form of sha256sum.
func (a *archive) close() error {
	var sums strings.Builder
	for _, f := range a.Files {
		fmt.Fprintf(&sums, "%s  %s\n", f.SHA256, f.Name)
	}
	if err := a.addBytes("SHA256SUMS", []byte(sums.String())); err != nil {
		return err
	}
	return a.zip.Close()
}
