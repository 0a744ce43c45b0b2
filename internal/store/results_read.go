package store

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
)

// open returns an unpacker for a run's result or, if it has none, for its start.
func (s *Store) open(id audit.RunID) (*unpacker, error) {
	if err := s.sync(s.db); err != nil {
		return nil, err
	}
	if id < 1 || int(id) > len(s.runs) {
		return nil, fmt.Errorf("there is no run %d", id)
	}
	if res := s.runs[id-1].result; res != nil {
		return s.unpackResult(res), nil
	}
	began := s.runs[id-1].start
	return &unpacker{s: s, from: began.Record, lists: began.body.Lists}, nil
}

func (s *Store) unpackResult(res *stored[result]) *unpacker {
	return &unpacker{s: s, from: res.Record, lists: res.body.Lists}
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
	r.Findings, r.Resolved = findingsOf(u), unpackFindings(u, listResolved)
	r.Dropped, r.Unanswered = unpackDropped(u), unpack[audit.Unanswered](u, listUnanswered)
	r.Unchecked, r.Accepted = unpackFindings(u, listUnchecked), unpackFindings(u, listAccepted)
	r.Changes, r.Exceptions = unpackPlaced(u, listChanges, changeAt), unpack[audit.Exception](u, listExceptions)
	r.Actions, r.Settled = unpackPlaced(u, listActions, actionAt), unpack[audit.Action](u, listSettled)
	for _, o := range unpack[audit.Offboarding](u, listOffboard) {
		r.Offboard = &o
	}
	for i := range r.Actions {
		r.Actions[i].Run = id
	}
	withGrounds(r.Findings, r.Places())
	return r, u.err
}

func unpackFindings(u *unpacker, name listName) []audit.Finding {
	return withCauses(unpackPlaced(u, name, findingAt))
}

func unpackDropped(u *unpacker) []audit.Dropped {
	dropped := unpack[audit.Dropped](u, listDropped)
	for _, d := range dropped {
		withCauses(d.Findings)
	}
	return dropped
}

func findingsOf(u *unpacker) []audit.Finding {
	return markNew(unpackFindings(u, listFindings), u.from.Run)
}

// markNew marks as new again what Finish stored as open.
func markNew(findings []audit.Finding, run audit.RunID) []audit.Finding {
	for i := range findings {
		if findings[i].FirstRun == run {
			findings[i].State = audit.New
		}
	}
	return findings
}

// Recall implements [audit.History]. It loads only the Result's Run, Pages, Portfolios and Findings.
// If anything is damaged that the next audit builds on, it fails, and [Store.Salvage] takes over.
func (s *Store) Recall() (*audit.Result, audit.Carried, error) {
	if err := s.sync(s.db); err != nil {
		return nil, audit.Carried{}, err
	}
	res := s.remembered()
	if res == nil {
		return nil, audit.Carried{}, nil
	}
	u := s.unpackResult(res)
	last := &audit.Result{Run: res.body.Run, Pages: unpackWith(u, listPages, s.decodePage), Findings: findingsOf(u)}
	last.Portfolios = unpack[audit.Portfolio](u, listPortfolios)
	carried := audit.Carried{Pages: unpackWith(u, listCarriedPages, s.decodePage), Findings: unpackFindings(u, listCarriedFindings)}
	carried.Notes, carried.Timeline = unpack[json.RawMessage](u, listNotes), unpack[json.RawMessage](u, listTimeline)
	if err := cmp.Or(u.err, s.checkSince(res.Run)); err != nil {
		return nil, audit.Carried{}, err
	}
	s.mendBaseline(last, &carried)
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
	return unpackPolicy(u)
}

// SignOffPolicy returns the policy of the last sign-off of a run's review, or else that of the run.
func (s *Store) SignOffPolicy(id audit.RunID) ([]byte, error) {
	u, err := s.open(id)
	if err != nil {
		return nil, err
	}
	if last := s.runs[id-1].signOff; last != nil {
		u = &unpacker{s: s, from: last.Record, lists: last.body.Lists}
	}
	return unpackPolicy(u)
}

func unpackPolicy(u *unpacker) (text []byte, _ error) {
	for _, p := range unpack[policyText](u, listPolicy) {
		text = append([]byte(p.Text), p.Bytes...)
	}
	return text, u.err
}

// Findings loads a Result with just its evidence and its lists of findings.
func (s *Store) Findings(id audit.RunID) (*audit.Result, error) {
	u, err := s.open(id)
	if err != nil {
		return nil, err
	}
	r := &audit.Result{
		Run: s.summary(id), Findings: findingsOf(u), Resolved: unpackFindings(u, listResolved), Dropped: unpackDropped(u),
		Unchecked: unpackFindings(u, listUnchecked), Accepted: unpackFindings(u, listAccepted),
	}
	if u.err != nil {
		return nil, u.err
	}
	r.Evidence, err = s.Evidence(id)
	return r, err
}
