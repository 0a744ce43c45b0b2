package store

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
)

// The lists of a record. Their names are part of the released format.
const (
	listPages           listName = "pages"
	listAllowedBy       listName = "allowed_by"
	listOwners          listName = "owners"
	listFindings        listName = "findings"
	listUnchecked       listName = "unchecked"
	listResolved        listName = "resolved"
	listChanges         listName = "changes"
	listActions         listName = "actions"
	listSettled         listName = "settled"
	listExceptions      listName = "exceptions"
	listEvidence        listName = "evidence"
	listPolicy          listName = "policy"
	listCarriedPages    listName = "carried_pages"
	listCarriedFindings listName = "carried_findings"
	listTimeline        listName = "carried_timeline"
	listNotes           listName = "carried_notes"
	listPortfolios      listName = "portfolios"
	listAccepted        listName = "accepted"
	listOffboard        listName = "offboard"
	listDropped         listName = "dropped"
	listUnanswered      listName = "unanswered"
	listDecisions       listName = "decisions"
)

// policyText keeps a policy's exact bytes, readable where JSON allows.
type policyText struct {
	Text  string `json:"text,omitempty"`
	Bytes []byte `json:"base64,omitempty"`
}

// Finish implements [audit.History].
func (s *Store) Finish(r *audit.Result, source []byte, carried *audit.Carried) error {
	if carried != nil {
		s.learnLast()
	}
	rec, err := add(s, kindResult, func(tx *sql.Tx) (audit.RunID, result, error) {
		p := s.packer(tx)
		pack(p, listPages, mapped(r.Pages, asRead))
		pack(p, listAllowedBy, mapped(r.Pages, allowedBy))
		if slices.ContainsFunc(r.Pages, func(p audit.Page) bool { return p.Owner != "" }) {
			pack(p, listOwners, mapped(r.Pages, func(p audit.Page) string { return p.Owner }))
		}
		pack(p, listPortfolios, slices.Values(r.Portfolios))
		// A finding is new in its first run and no other, so it need not be stored again when it turns open.
		packPlaced(p, listFindings, r.Findings, findingAt, func(f *audit.Finding) {
			if f.FirstRun == r.Run.ID {
				f.State = audit.Open
			}
		})
		packPlaced(p, listUnchecked, r.Unchecked, findingAt, asItIs)
		packPlaced(p, listAccepted, r.Accepted, findingAt, asItIs)
		packPlaced(p, listResolved, r.Resolved, findingAt, asItIs)
		packPlaced(p, listChanges, r.Changes, changeAt, asItIs)
		pack(p, listDropped, slices.Values(r.Dropped))
		pack(p, listUnanswered, slices.Values(r.Unanswered))
		// Without its run's number, an action that is held every night is stored once.
		packPlaced(p, listActions, r.Actions, actionAt, func(a *audit.Action) { a.Run = 0 })
		pack(p, listSettled, slices.Values(r.Settled))
		pack(p, listExceptions, slices.Values(r.Exceptions))
		if r.Offboard != nil {
			pack(p, listOffboard, slices.Values([]*audit.Offboarding{r.Offboard}))
		}
		packGrounds(p, r.Evidence, source)
		if carried != nil {
			pack(p, listCarriedPages, mapped(carried.Pages, asRead))
			packPlaced(p, listCarriedFindings, carried.Findings, findingAt, asItIs)
			pack(p, listTimeline, slices.Values(carried.Timeline))
			pack(p, listNotes, slices.Values(carried.Notes))
		}
		return r.Run.ID, result{r.Run, carried != nil, p.lists}, p.err
	})
	if err == nil {
		r.Run.Digest, r.Trend = rec.Hash, s.trend(r.Run.ID)
	}
	return err
}

// learnLast hashes the parts of the last audit that Recall has no use for. Most
// recur tonight, and reading them together is far quicker than looking each one up.
func (s *Store) learnLast() {
	if res := s.remembered(); res != nil {
		for _, name := range []listName{listAllowedBy, listActions, listUnchecked, listAccepted, listExceptions} {
			u := &unpacker{s: s, from: res.Record, lists: res.body.Lists} // what is damaged is not learnt
			u.read(name, func(partID) bool { return false }, func([]int, partID, []byte) error { return nil })
		}
	}
}

// remembered returns the last result that was finished with a Carried, or nil.
func (s *Store) remembered() *stored[result] {
	for _, run := range slices.Backward(s.runs) {
		if run.result != nil && run.result.body.Remembered {
			return run.result
		}
	}
	return nil
}

// packGrounds keeps what a run asked, and by which policy.
func packGrounds(p *packer, e audit.Evidence, source []byte) {
	pack(p, listEvidence, slices.Values([]audit.Evidence{e}))
	if !utf8.Valid(source) {
		pack(p, listPolicy, slices.Values([]policyText{{Bytes: source}}))
	} else if len(source) > 0 {
		pack(p, listPolicy, slices.Values([]policyText{{Text: string(source)}}))
	}
}

// asRead leaves out the policy's line numbers and owners, which are kept apart: one line
// added to the policy must not store every Page again.
func asRead(p audit.Page) audit.Page {
	p.Access, p.Owner = slices.Clone(p.Access), ""
	for i := range p.Access {
		if p.Access[i].AllowedBy = nil; len(p.Access[i].Via) == 0 {
			p.Access[i].Via = nil // so a Page without groups is the part that it always was
		}
	}
	return p
}

// decodePage decodes a row that recurs only once, and leaves no spare capacity and no repeated text in p.
func (s *Store) decodePage(body []byte, p *audit.Page) error {
	stored := struct {
		*audit.Page
		Access []json.RawMessage `json:"access"`
	}{p, s.rawRows[:0]}
	if err := json.Unmarshal(body, &stored); err != nil || stored.Access == nil {
		return err
	}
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

func allowedBy(p audit.Page) [][]int {
	lines := make([][]int, len(p.Access))
	for i := range p.Access {
		lines[i] = p.Access[i].AllowedBy
	}
	return lines
}

// open returns an unpacker for a run's result or, if it has none, for its start.
func (s *Store) open(id audit.RunID) (*unpacker, error) {
	if err := s.sync(s.db); err != nil {
		return nil, err
	}
	if id < 1 || int(id) > len(s.runs) {
		return nil, fmt.Errorf("there is no run %d", id)
	}
	if res := s.runs[id-1].result; res != nil {
		return &unpacker{s: s, from: res.Record, lists: res.body.Lists}, nil
	}
	began := s.runs[id-1].start
	return &unpacker{s: s, from: began.Record, lists: began.body.Lists}, nil
}

// Result implements [audit.History]. Of a run that never finished, it has the journaled writes.
func (s *Store) Result(id audit.RunID) (*audit.Result, error) {
	u, err := s.open(id)
	if err != nil {
		return nil, err
	}
	r := audit.NewResult(audit.Run{})
	r.Run, r.Trend, r.Evidence.Database = s.summary(id), s.trend(id), s.database
	for _, e := range unpack[audit.Evidence](u, listEvidence) {
		r.Evidence = e
	}
	if s.runs[id-1].result == nil {
		r.Actions = s.writesOf(id)
		return r, u.err
	}
	r.Pages, r.Portfolios = unpackWith(u, listPages, s.decodePage), unpack[audit.Portfolio](u, listPortfolios)
	for i, lines := range unpack[[][]int](u, listAllowedBy) {
		for j := 0; u.err == nil && j < len(lines); j++ {
			r.Pages[i].Access[j].AllowedBy = lines[j]
		}
	}
	for i, owner := range unpack[string](u, listOwners) {
		if u.err == nil {
			r.Pages[i].Owner = owner
		}
	}
	r.Findings, r.Resolved = findingsOf(u), unpackPlaced(u, listResolved, findingAt)
	r.Dropped, r.Unanswered = unpack[audit.Dropped](u, listDropped), unpack[audit.Unanswered](u, listUnanswered)
	r.Unchecked, r.Accepted = unpackPlaced(u, listUnchecked, findingAt), unpackPlaced(u, listAccepted, findingAt)
	r.Changes, r.Exceptions = unpackPlaced(u, listChanges, changeAt), unpack[audit.Exception](u, listExceptions)
	r.Actions, r.Settled = unpackPlaced(u, listActions, actionAt), unpack[audit.Action](u, listSettled)
	for _, o := range unpack[audit.Offboarding](u, listOffboard) {
		r.Offboard = &o
	}
	for i := range r.Actions {
		r.Actions[i].Run = id
	}
	return r, u.err
}

func findingsOf(u *unpacker) []audit.Finding {
	findings := unpackPlaced(u, listFindings, findingAt)
	for i := range findings {
		if findings[i].FirstRun == u.from.Run {
			findings[i].State = audit.New
		}
	}
	return findings
}

// Recall implements [audit.History]. It loads only the Result's Run, Pages, Portfolios and Findings.
func (s *Store) Recall() (*audit.Result, audit.Carried, error) {
	if err := s.sync(s.db); err != nil {
		return nil, audit.Carried{}, err
	}
	res := s.remembered()
	if res == nil {
		return nil, audit.Carried{}, nil
	}
	u := &unpacker{s: s, from: res.Record, lists: res.body.Lists}
	last := &audit.Result{Run: res.body.Run, Pages: unpackWith(u, listPages, s.decodePage), Findings: findingsOf(u)}
	last.Portfolios = unpack[audit.Portfolio](u, listPortfolios)
	carried := audit.Carried{Pages: unpackWith(u, listCarriedPages, s.decodePage), Findings: unpackPlaced(u, listCarriedFindings, findingAt)}
	if carried.Notes = unpack[json.RawMessage](u, listNotes); u.err != nil {
		return nil, audit.Carried{}, u.err
	}
	if timeline := unpack[json.RawMessage](u, listTimeline); u.err == nil { // or it is worked out again
		carried.Timeline = timeline
	}
	return last, carried, nil
}

// Evidence returns what a run asked, and of whom.
func (s *Store) Evidence(id audit.RunID) (audit.Evidence, error) {
	u, err := s.open(id)
	if err != nil {
		return audit.Evidence{}, err
	}
	if all := unpack[audit.Evidence](u, listEvidence); u.err == nil && len(all) > 0 {
		return all[0], nil
	}
	return audit.Evidence{}, u.err
}

// Policy returns the policy that a run used, byte for byte, or nil if it had none.
func (s *Store) Policy(id audit.RunID) ([]byte, error) {
	u, err := s.open(id)
	if err != nil {
		return nil, err
	}
	var text []byte
	for _, p := range unpack[policyText](u, listPolicy) {
		text = append([]byte(p.Text), p.Bytes...)
	}
	return text, u.err
}

// Readings returns a function that loads the Places of one run after another. A
// Page that is the same as in its last call is the same pointer, and is not read again.
func (s *Store) Readings() func(audit.RunID) ([]*audit.Page, error) {
	known := map[partID]*audit.Page{}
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
			return nil, u.err
		}
		pages, current := make([]*audit.Page, 0, len(ids)+len(portfolios)), make(map[partID]*audit.Page, len(ids))
		for _, id := range ids {
			pages, current[id] = append(pages, known[id]), known[id]
		}
		for i := range portfolios {
			pages = append(pages, &portfolios[i])
		}
		known = current
		return pages, nil
	}
}
