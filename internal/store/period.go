package store

import (
	"encoding/json"

	"github.com/pageaudit/pageaudit/audit"
)

// Findings returns a function that loads one Result after another with just its
// evidence and its lists of findings. An open finding that is the same as in its
// last call is not read again.
func (s *Store) Findings() func(audit.RunID) (*audit.Result, error) {
	known := map[partID]*audit.Finding{}
	return func(id audit.RunID) (*audit.Result, error) {
		u, err := s.open(id)
		if err != nil {
			return nil, err
		}
		r := &audit.Result{Run: s.summary(id)}
		for _, e := range unpack[audit.Evidence](u, listEvidence) {
			r.Evidence = e
		}
		r.Resolved, r.Dropped = unpack[audit.Finding](u, listResolved), unpack[audit.Dropped](u, listDropped)
		r.Unchecked, r.Accepted = unpack[audit.Finding](u, listUnchecked), unpack[audit.Finding](u, listAccepted)
		ids := u.read(listFindings, func(id partID) bool { return known[id] == nil }, func(_ []int, id partID, body []byte) error {
			known[id] = &audit.Finding{}
			return json.Unmarshal(body, known[id])
		})
		if u.err != nil {
			clear(known)
			return nil, u.err
		}
		current := make(map[partID]*audit.Finding, len(ids))
		r.Findings = make([]audit.Finding, len(ids))
		for i, id := range ids {
			r.Findings[i], current[id] = *known[id], known[id]
		}
		known = current
		return r, nil
	}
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
