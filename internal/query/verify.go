package query

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/pageaudit/pageaudit/internal/alert"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/store"
)

// A Verification is what Verify found.
type Verification struct {
	OK      bool   `json:"ok"`
	Error   string `json:"error,omitempty"`
	Records int    `json:"records"`
	// Head is the newest record's digest, which vouches for all before it.
	Head   string        `json:"head"`
	File   *store.Record `json:"file_record,omitempty"`
	Digest *store.Record `json:"digest_record,omitempty"`
	// Files has each file that was given. File is set only if that was one.
	Files []VerifiedFile `json:"files"`
}

// A VerifiedFile is the verdict on one file.
type VerifiedFile struct {
	Path   string        `json:"file"`
	OK     bool          `json:"ok"`
	Error  string        `json:"error,omitempty"`
	Record *store.Record `json:"record,omitempty"`
	// Period is "FROM to TO" for the workbook of a period.
	Period string `json:"period,omitempty"`
}

// Verify checks the hash chain, and that the files and the digest are in it.
func (f Folder) Verify(files []string, digest string) (v Verification, err error) {
	v.Files = []VerifiedFile{}
	err = v.check(f.Dir, files, digest)
	v.OK = err == nil
	if !v.OK {
		v.Error = err.Error()
	}
	return v, err
}

func (v *Verification) check(dir string, files []string, digest string) error {
	st, err := store.Open(dir)
	if err != nil {
		return err
	}
	defer st.Close()
	proof, err := st.Verify()
	if err != nil {
		return err
	}
	v.Records, v.Head = len(proof.Records), proof.Records[len(proof.Records)-1].Hash
	if i := slices.IndexFunc(proof.Records, func(r store.Record) bool { return r.Hash == digest }); i >= 0 {
		v.Digest = &proof.Records[i]
	} else if digest != "" {
		return fmt.Errorf("no record has the digest %s: the history was rewritten or cut short, "+
			"or the digest is from another data folder", digest)
	}
	var errs []error
	for _, path := range files {
		file := VerifiedFile{Path: path}
		err := file.find(st, proof)
		file.OK = err == nil
		if !file.OK {
			file.Error = err.Error()
		}
		v.Files = append(v.Files, file)
		errs = append(errs, err)
	}
	if len(files) == 1 {
		v.File = v.Files[0].Record
	}
	return exit.Worst(append(errs, alert.Check(st))...)
}

func (f *VerifiedFile) find(st *store.Store, proof *store.Proof) error {
	sum, err := hashFile(f.Path)
	if err != nil {
		return exit.BadInputf("%w; give a workbook or a returned review, or a digest with --digest", err)
	}
	record, known := proof.Files[sum]
	if !known {
		return fmt.Errorf("%s is not a file that this history wrote or took in: "+
			"it was altered or saved again, or is from another data folder", f.Path)
	}
	f.Record = &record
	w, err := st.WorkbookOf(record)
	if w.From != "" {
		f.Period = w.From + " to " + w.To
	}
	return err
}

func hashFile(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	h := sha256.New()
	_, err = io.Copy(h, f)
	return hex.EncodeToString(h.Sum(nil)), err
}
