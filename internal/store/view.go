package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"time"

	"github.com/pageaudit/pageaudit/audit"
)

// The bodies of records. Their JSON is a released format: fields may be added,
// never renamed or removed.

type created struct {
	Database string `json:"database"`
}

type start struct {
	Kind    audit.RunKind `json:"kind"`
	Started time.Time     `json:"started"`
	Scope   audit.Scope   `json:"scope,omitzero"`
	Of      audit.RunID   `json:"of,omitempty"`
	Mark    string        `json:"mark,omitempty"`
	// Lists holds the evidence and the policy of a run that may write.
	Lists map[listName]list `json:"lists,omitempty"`
}

type result struct {
	Run audit.Run `json:"run"`
	// Remembered is set if the next run builds on this one.
	Remembered bool              `json:"remembered"`
	Lists      map[listName]list `json:"lists"`
}

// A Workbook is the record of a file that was written.
type Workbook struct {
	Path    string    `json:"path"`
	SHA256  string    `json:"sha256"`
	Written time.Time `json:"written"`
	SignOff bool      `json:"sign_off,omitempty"`
	// From and To are the first and last day, if it is the workbook of a period.
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
	// Holds has the SHA-256 of each file inside, if it is the bundle of that period. Earlier releases take one for a workbook.
	Holds []string `json:"holds,omitempty"`
	// Policy is the text by which a sign-off was judged. The record has it in Lists.
	Policy []byte            `json:"-"`
	Lists  map[listName]list `json:"lists,omitempty"`
}

type review struct {
	audit.Submission
	Lists map[listName]list `json:"lists"`
}

// A view is what the chain says, up to head.
type view struct {
	head     Record
	database string
	runs     []run // run n is at n-1
	// mine is the run that this process began.
	mine    audit.RunID
	writes  []audit.Action
	entries map[int64]int // index into writes by Entry
	reviews []stored[review]
}

type stored[B body] struct {
	Record
	body B
}

// A run has a result only once it has finished.
type run struct {
	start  stored[start]
	result *stored[result]
	report string
	// signOff is the last that has its policy.
	signOff *stored[Workbook]
}

var (
	errNoSuchRun = errors.New("its run never started")
	errEnded     = errors.New("its run had already ended")
)

// apply refuses a record that this program would not have written at that
// point, so that no later record can change what an earlier run shows.
func (v *view) apply(r Record) error {
	if r.Kind != kindCreated && r.Kind != kindStart && (r.Run < 1 || int(r.Run) > len(v.runs)) {
		return errNoSuchRun
	}
	switch r.Kind {
	case kindCreated:
		return take(r, func(c stored[created]) error {
			if r.Seq != 1 {
				return errors.New("the history has begun before")
			}
			v.database = c.body.Database
			return nil
		})
	case kindStart:
		return take(r, func(s stored[start]) error {
			if int(r.Run) != len(v.runs)+1 {
				return errors.New("it is not the next run")
			}
			v.runs = append(v.runs, run{start: s})
			return nil
		})
	case kindResult:
		return take(r, v.finish)
	case kindWorkbook:
		return take(r, func(w stored[Workbook]) error {
			if own := &v.runs[r.Run-1]; own.report == "" && own.result != nil && !w.body.SignOff {
				own.report = w.body.Path
			} else if len(w.body.Lists) > 0 {
				own.signOff = &w
			}
			return nil
		})
	case kindWrite:
		return take(r, v.noteWrite)
	case kindReview:
		return take(r, func(rev stored[review]) error {
			v.reviews = append(v.reviews, rev)
			return nil
		})
	}
	return fmt.Errorf("this release does not know the kind %q", r.Kind)
}

func take[B body](r Record, use func(stored[B]) error) error {
	s, err := decode[B](r)
	if err != nil {
		return err
	}
	return use(s)
}

// running reports whether a run can still add to its record.
func (v *view) running(id audit.RunID) bool {
	return int(id) == len(v.runs) && v.runs[id-1].result == nil
}

func (v *view) finish(res stored[result]) error {
	own := &v.runs[res.Run-1]
	switch began, run := own.start.body, res.body.Run; {
	case !v.running(res.Run):
		return errEnded
	case run.ID != res.Run || run.Kind != began.Kind || run.Mark != began.Mark || !run.Started.Equal(began.Started):
		return errors.New("it is not of the run that started")
	}
	own.result = &res
	return nil
}

func decode[B body](r Record) (stored[B], error) {
	s := stored[B]{Record: r}
	s.Record.body = nil
	err := json.Unmarshal(r.body, &s.body)
	return s, err
}

// noteWrite takes an intent from the run in progress, or an outcome for a write that has none.
func (v *view) noteWrite(w stored[audit.Action]) error {
	a := w.body
	i, known := v.entries[a.Entry]
	switch {
	case known && v.writes[i].Status != audit.Unverified:
		return errors.New("its write was already settled")
	case known && !reflect.DeepEqual(intentOf(v.writes[i]), intentOf(a)):
		return errors.New("it is not of the write that was journaled")
	case known:
		v.writes[i] = a
		return nil
	case a.Run != w.Run || a.Entry != w.Seq || !v.running(w.Run):
		return errEnded
	}
	if v.entries == nil {
		v.entries = map[int64]int{}
	}
	v.entries[a.Entry] = len(v.writes)
	v.writes = append(v.writes, a)
	return nil
}

// intentOf returns what no outcome may change. The first release, if it settles a write, drops the fields that it does not know.
func intentOf(a audit.Action) audit.Action {
	return audit.Action{Change: a.Change, Run: a.Run, TokenEnv: a.TokenEnv, Undoes: a.Undoes, Sent: a.Sent}
}
