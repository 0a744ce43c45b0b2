package store

import (
	"database/sql"
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
)

const trendLength = 30

// Begin implements [audit.History].
func (s *Store) Begin(r *audit.Result) error { return s.begin(r, func(*packer) {}) }

// BeginWriting is Begin for a run whose writes must be explained even if it is killed.
func (s *Store) BeginWriting(r *audit.Result, source []byte) error {
	return s.begin(r, func(p *packer) { packGrounds(p, r.Evidence, source) })
}

func (s *Store) begin(r *audit.Result, also func(*packer)) error {
	rec, err := add(s, kindStart, func(tx *sql.Tx) (audit.RunID, start, error) {
		r.Evidence.Database = s.database
		p := s.packer(tx)
		also(p)
		return audit.RunID(len(s.runs) + 1), start{r.Run.Kind, r.Run.Started, r.Run.Scope, r.Run.Of, r.Run.Mark, p.lists}, p.err
	})
	r.Run.ID, s.mine = rec.Run, rec.Run
	return err
}

// Runs implements [audit.History].
func (s *Store) Runs() ([]audit.Run, error) {
	if err := s.sync(s.db); err != nil {
		return nil, err
	}
	runs := make([]audit.Run, len(s.runs))
	for i := range runs {
		runs[i] = s.summary(audit.RunID(i + 1))
	}
	return runs, nil
}

func (s *Store) summary(id audit.RunID) audit.Run {
	r := s.runs[id-1]
	if r.result != nil {
		run := r.result.body.Run
		run.Digest, run.Report = r.result.Hash, r.report
		mendRun(&run)
		return run
	}
	began := r.start.body
	run := audit.Run{ID: id, Mark: began.Mark, Kind: began.Kind, Started: began.Started, Scope: began.Scope, Of: began.Of}
	run = audit.NewResult(run).Run
	if id == s.mine || int(id) == len(s.runs) && s.someoneRunning() {
		run.Status = audit.RunRunning
	} else {
		run.Status = audit.RunInterrupted
		run.Problems = []string{fmt.Sprintf("Run %d ended before it recorded a result: it was killed, or ran out of memory or disk. "+
			"Check the job's log", id)}
	}
	for _, w := range s.writesOf(id) {
		run.Counts.Actions[w.Status]++
	}
	return run
}

// trend returns the audits of the whole policy that read anything, up to id.
func (s *Store) trend(id audit.RunID) []audit.Point {
	points := []audit.Point{}
	for _, r := range slices.Backward(s.runs[:id]) {
		if r.result == nil {
			continue
		}
		if run := r.result.body.Run; run.Kind == audit.KindAudit && run.Scope.IsZero() && run.Status != audit.RunFailed {
			points = append(points, audit.Point{Run: run.ID, Started: run.Started, Complete: run.Complete, Findings: run.Counts.Findings})
		}
		if len(points) == trendLength {
			break
		}
	}
	slices.Reverse(points)
	return points
}

// Note implements [audit.History].
func (s *Store) Note(a *audit.Action) error {
	_, err := add(s, kindWrite, func(*sql.Tx) (audit.RunID, audit.Action, error) {
		a.Record = s.head.Seq + 1
		if a.Entry == 0 {
			a.Entry = a.Record
		}
		return a.Run, *a, nil
	})
	return err
}

// Journal implements [audit.History].
func (s *Store) Journal() ([]audit.Action, error) {
	err := s.sync(s.db)
	writes := slices.Clone(s.writes)
	for i := range writes {
		s.mendWrite(&writes[i])
	}
	return writes, err
}

func (s *Store) writesOf(id audit.RunID) []audit.Action {
	return slices.DeleteFunc(append([]audit.Action{}, s.writes...), func(w audit.Action) bool { return w.Run != id })
}

// Submit implements [audit.History].
func (s *Store) Submit(sub *audit.Submission) error {
	rec, err := add(s, kindReview, func(tx *sql.Tx) (audit.RunID, review, error) {
		p := s.packer(tx)
		pack(p, listDecisions, slices.Values(sub.Decisions))
		content := review{*sub, p.lists}
		content.Decisions = nil
		return sub.Run, content, p.err
	})
	sub.Digest = rec.Hash
	return err
}

// Submissions implements [audit.History].
func (s *Store) Submissions(id audit.RunID) ([]audit.Submission, error) {
	if err := s.sync(s.db); err != nil {
		return nil, err
	}
	files := []audit.Submission{}
	for _, r := range s.reviews {
		if r.Run != id {
			continue
		}
		u := &unpacker{s: s, from: r.Record, lists: r.body.Lists}
		file := r.body.Submission
		file.Digest, file.Decisions = r.Hash, unpack[audit.Decision](u, listDecisions)
		if u.err != nil {
			return nil, u.err
		}
		files = append(files, file)
	}
	return files, nil
}

// AddWorkbook records that a workbook about a run was written.
func (s *Store) AddWorkbook(id audit.RunID, w Workbook) error {
	_, err := add(s, kindWorkbook, func(tx *sql.Tx) (audit.RunID, Workbook, error) {
		p := s.packer(tx)
		packPolicy(p, w.Policy)
		w.Lists = p.lists
		return id, w, p.err
	})
	return err
}

// ToWrite reports whether a run that [Store.Runs] has listed was started with leave to write, whether or not it did.
func (s *Store) ToWrite(id audit.RunID) bool {
	return len(s.runs[id-1].start.body.Lists) > 0 || len(s.writesOf(id)) > 0
}
