package store

import (
	"encoding/json"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
)

// asRead leaves out the policy's line numbers and owners, which are kept apart: one line
// added to the policy must not store every Page again.
func asRead(p audit.Page) audit.Page {
	p.Access, p.Owner = slices.Clone(p.Access), ""
	for i := range p.Access {
		p.Access[i].AllowedBy = nil
		if len(p.Access[i].Via) == 0 {
			p.Access[i].Via = nil // so a Page without groups is the part that it always was
		}
	}
	return p
}

func allowedBy(p audit.Page) [][]int {
	lines := make([][]int, len(p.Access))
	for i := range p.Access {
		lines[i] = p.Access[i].AllowedBy
	}
	return lines
}

// decodePage leaves no spare capacity and no repeated text in p. A row that recurs on many Pages is decoded once.
func (s *Store) decodePage(body []byte, p *audit.Page) error {
	stored := struct {
		*audit.Page
		Access []json.RawMessage `json:"access"`
	}{p, s.rawRows[:0]}
	if err := json.Unmarshal(body, &stored); err != nil || stored.Access == nil {
		return err
	}
	mendPage(p)
	s.rawRows, p.Access = stored.Access, make([]audit.Access, len(stored.Access))
	for i, raw := range stored.Access {
		a, known := s.rows[string(raw)]
		if !known {
			var err error
			if a, err = s.decodeRow(raw); err != nil {
				return err
			}
		}
		p.Access[i] = a
	}
	return nil
}

func (s *Store) decodeRow(raw []byte) (a audit.Access, err error) {
	const mostRows = 20_000
	a.Via = []string{}
	if err := json.Unmarshal(raw, &a); err != nil {
		return a, err
	}
	t := &s.names
	a.ID, a.Name, a.Email = text.Pooled(t, a.ID), text.Pooled(t, a.Name), text.Pooled(t, a.Email)
	a.Kind, a.TwoFactor, a.Tasks = text.Pooled(t, a.Kind), text.Pooled(t, a.TwoFactor), t.List(a.Tasks)
	if s.rows == nil || len(s.rows) == mostRows {
		s.rows = map[string]audit.Access{}
	}
	s.rows[string(raw)] = a
	return a, nil
}

// Readings returns a function that loads the Places of one run after another. A
// Page that is the same as in its last call is the same pointer, and is not read again.
// Of a damaged run it returns the sound ones, the others as unread, and a [Gap].
func (s *Store) Readings() func(audit.RunID) ([]*audit.Page, error) {
	known, damaged := map[partID]*audit.Page{}, &sifter{s: s}
	return func(run audit.RunID) ([]*audit.Page, error) {
		u, err := s.open(run)
		if err != nil {
			return nil, err
		}
		ids := u.read(listPages, func(id partID) bool { return known[id] == nil }, func(_ []int, id partID, body []byte) error {
			known[id] = &audit.Page{}
			return s.decodePage(body, known[id])
		})
		portfolios := (&audit.Result{Portfolios: unpack[audit.Portfolio](u, listPortfolios)}).Places()
		if u.err != nil {
			clear(known)
			return damaged.soundPlaces(u)
		}
		pages, current := make([]*audit.Page, 0, len(ids)+len(portfolios)), make(map[partID]*audit.Page, len(ids))
		for _, id := range ids {
			pages = append(pages, known[id])
			current[id] = known[id]
		}
		for i := range portfolios {
			pages = append(pages, &portfolios[i])
		}
		known = current
		return pages, nil
	}
}
