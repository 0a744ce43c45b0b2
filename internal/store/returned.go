package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/atomicfile"
)

// returnedName is the folder that has a copy of each returned review file, named by its SHA-256.
// The chain has only that hash, so a copy is checked whenever it is read.
const returnedName = "returned"

func (s *Store) copyPath(sha256hex string) string {
	return filepath.Join(s.dir, returnedName, filepath.Base(sha256hex))
}

// Returned gives the bytes of the returned file with that hash, or says why they are not to be had.
func (s *Store) Returned(sha256hex string) ([]byte, error) {
	content, err := os.ReadFile(s.copyPath(sha256hex))
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, errors.New("the data folder has no copy")
	case err != nil:
		return nil, fmt.Errorf("the data folder's copy cannot be read: %w", err)
	case fmt.Sprintf("%x", hashOf(content)) != sha256hex:
		return nil, errors.New("the data folder's copy was altered")
	}
	return content, nil
}

// LostCopies names the returned files on record of which there is no sound copy.
func (s *Store) LostCopies() (names []string) {
	checked := map[string]bool{}
	for _, r := range s.reviews {
		if file := r.body.Submission; !checked[file.SHA256] {
			checked[file.SHA256] = true
			if _, err := s.Returned(file.SHA256); err != nil {
				names = append(names, fmt.Sprintf("%s (run %d)", file.File, file.Run))
			}
		}
	}
	return names
}

// Receiving returns the history as a review of these files needs it: it keeps a copy of each before
// it records it, and so none of a file that is refused. One that is on record already gets its copy at once.
func (s *Store) Receiving(files []*audit.Returned) (audit.History, error) {
	err := s.sync(s.db)
	for _, f := range files {
		if err == nil && slices.ContainsFunc(s.reviews, func(r stored[review]) bool { return r.body.SHA256 == f.SHA256 }) {
			err = s.keep(f)
		}
	}
	return receiving{s, files}, err
}

type receiving struct {
	*Store
	files []*audit.Returned
}

func (h receiving) Submit(sub *audit.Submission) error {
	for _, f := range h.files {
		if f.SHA256 == sub.SHA256 {
			if err := h.keep(f); err != nil {
				return err
			}
		}
	}
	return h.Store.Submit(sub)
}

func (s *Store) keep(f *audit.Returned) error {
	if _, err := s.Returned(f.SHA256); err == nil {
		return nil
	}
	path := s.copyPath(f.SHA256)
	err := os.MkdirAll(filepath.Dir(path), 0o700)
	if err == nil {
		_, err = atomicfile.Write(path, func(w io.Writer) error {
			_, err := w.Write(f.Content)
			return err
		})
	}
	if err != nil {
		return fmt.Errorf("no copy of %s can be kept, so it was not taken in: %w; check the data folder's free space and permissions",
			f.Name, err)
	}
	return nil
}
