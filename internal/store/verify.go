package store

import (
	"maps"
	"slices"
)

// A Proof is a chain that was recomputed and found whole.
type Proof struct {
	Records []Record
	// Files finds the record of a workbook or a returned review by its SHA-256.
	Files map[string]Record
}

// Verify recomputes every hash from the stored content. Its error names the
// first record that differs.
func (s *Store) Verify() (*Proof, error) {
	s.view, s.parts = view{mine: s.mine}, newPartCache()
	proof := &Proof{Files: map[string]Record{}}
	err := s.follow(s.db, func(r Record) error {
		u := &unpacker{s: s, from: r}
		switch r.Kind {
		case kindStart:
			u.lists = s.runs[len(s.runs)-1].start.body.Lists
		case kindResult:
			u.lists = s.runs[r.Run-1].result.body.Lists
		case kindReview:
			review := s.reviews[len(s.reviews)-1]
			if u.lists = review.body.Lists; proof.Files[review.body.SHA256].Seq == 0 {
				proof.Files[review.body.SHA256] = review.Record
			}
		case kindWorkbook:
			w, _ := decode[Workbook](r) // follow has just decoded it
			proof.Files[w.body.SHA256] = w.Record
		}
		for _, name := range slices.Sorted(maps.Keys(u.lists)) {
			u.read(name, func(partID) bool { return false }, func([]int, partID, []byte) error { return nil })
		}
		r.body = nil
		proof.Records = append(proof.Records, r)
		return u.err
	})
	if err == nil {
		err = s.checkFile("integrity_check")
	}
	return proof, err
}

// Check is a quicker test than Verify: of the file's structure and the records, but not their lists.
func (s *Store) Check() error {
	if err := s.checkFile("quick_check"); err != nil {
		return err
	}
	return s.sync(s.db)
}
