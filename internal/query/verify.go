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
	"github.com/pageaudit/pageaudit/internal/text"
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
	// Period is "FROM to TO" for the workbook or the bundle of a period.
	Period string `json:"period,omitempty"`
	// Bundle is set for the zip itself, and InBundle for a file that is known only as a part of one.
	Bundle   bool `json:"bundle,omitempty"`
	InBundle bool `json:"in_bundle,omitempty"`
}

// SupplyCopy is the cure for a returned file of which the data folder has no copy.
const SupplyCopy = "To supply a copy, hand the file in again with: audit review FILE"

// Verify checks the hash chain, and that the files and the digest are in it.
func (f Folder) Verify(files []string, digest string) (v Verification, err error) {
	v.Files = []VerifiedFile{}
	err = v.check(f, files, digest)
	v.OK = err == nil
	if !v.OK {
		v.Error = err.Error()
	}
	return v, err
}

func (v *Verification) check(f Folder, files []string, digest string) error {
	st, err := store.Open(f.Dir)
	if err != nil {
		return err
	}
	defer st.Close()
	proof, err := st.Verify()
	if err != nil {
		return err
	}
	// A lost copy fails nothing: the chain has its decisions, and a backup of the database alone must verify.
	if lost := st.LostCopies(); len(lost) > 0 {
		f.warnf("the data folder has no sound copy of %s, which a bundle would list as missing: %s. %s",
			text.Count(len(lost), "returned file"), text.Some(lost, 5), SupplyCopy)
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
		return exit.BadInputf("%w; give a workbook, a bundle or a returned review, or a digest with --digest", err)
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
	if len(w.Holds) > 0 {
		f.Bundle, f.InBundle = sum == w.SHA256, sum != w.SHA256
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
