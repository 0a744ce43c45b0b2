package store

import "github.com/pageaudit/pageaudit/audit"

// Findings loads a Result with just its evidence and its lists of findings.
func (s *Store) Findings(id audit.RunID) (*audit.Result, error) {
	u, err := s.open(id)
	if err != nil {
		return nil, err
	}
	r := &audit.Result{
		Run: s.summary(id), Findings: findingsOf(u), Resolved: unpackPlaced(u, listResolved, findingAt), Dropped: unpack[audit.Dropped](u, listDropped),
		Unchecked: unpackPlaced(u, listUnchecked, findingAt), Accepted: unpackPlaced(u, listAccepted, findingAt),
	}
	if u.err != nil {
		return nil, u.err
	}
	r.Evidence, err = s.Evidence(id)
	return r, err
}

// Head returns the data folder's identity, and the digest of the newest record that has been read.
func (s *Store) Head() (database, digest string) { return s.database, s.head.Hash }

// WorkbookOf returns what a workbook's record says. Verify has checked it.
func (s *Store) WorkbookOf(r Record) (w Workbook, err error) {
	if r.Kind != kindWorkbook {
		return w, nil
	}
	if err := s.db.QueryRow(`SELECT body FROM records WHERE seq = ?`, r.Seq).Scan(&r.body); err != nil {
		return w, s.explain(err)
	}
	found, err := decode[Workbook](r)
	return found.body, err
}
