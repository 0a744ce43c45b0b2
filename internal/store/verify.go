package store

import (
	"maps"
	"slices"
)

// A Proof is a chain that was recomputed and found whole.
type Proof struct {
	Records []Record
	// Files finds the record of a workbook, a returned review, a bundle or a file in one by its SHA-256.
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
			u.lists = review.body.Lists
			if proof.Files[review.body.SHA256].Seq == 0 {
				proof.Files[review.body.SHA256] = review.Record
			}
		case kindWorkbook:
			w, _ := decode[Workbook](r) // follow has just decoded it
			u.lists, proof.Files[w.body.SHA256] = w.body.Lists, w.Record
			for _, inside := range w.body.Holds {
				if proof.Files[inside].Seq == 0 {
					proof.Files[inside] = w.Record
				}
			}
		}
		for _, name := range slices.Sorted(maps.Keys(u.lists)) {
			u.check(name)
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

// WorkbookOf returns what a workbook's record says. Verify has checked it.
func (s *Store) WorkbookOf(r Record) (w Workbook, err error) {
	if r.Kind != kindWorkbook {
		return w, nil
	}
	if err := s.db.QueryRow(`SELECT body FROM records WHERE seq = ?`, r.Seq).Scan(&r.body); err != nil {
		return w, s.explain(err)
	}
	found, err := decode[Workbook](r)
	return withPeriod(found.body), err
}
