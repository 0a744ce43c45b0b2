package store

import (
	"encoding/json"
	"errors"
	"fmt"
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
}

var errNoSuchRun = errors.New("its run never started")

func (v *view) apply(r Record) error {
	if r.Kind != kindCreated && r.Kind != kindStart && (r.Run < 1 || int(r.Run) > len(v.runs)) {
		return errNoSuchRun
	}
	switch r.Kind {
	case kindCreated:
		c, err := decode[created](r)
		v.database = c.body.Database
		return err
	case kindStart:
		s, err := decode[start](r)
		v.runs = append(v.runs, run{start: s})
		return err
	case kindResult:
		res, err := decode[result](r)
		v.runs[r.Run-1].result = &res
		return err
	case kindWorkbook:
		w, err := decode[Workbook](r)
		if own := &v.runs[r.Run-1]; own.report == "" && own.result != nil && !w.body.SignOff {
			own.report = w.body.Path
		}
		return err
	case kindWrite:
		w, err := decode[audit.Action](r)
		v.noteWrite(w.body)
		return err
	case kindReview:
		rev, err := decode[review](r)
		v.reviews = append(v.reviews, rev)
		return err
	}
	return fmt.Errorf("this release does not know the kind %q", r.Kind)
}

func decode[B body](r Record) (stored[B], error) {
	s := stored[B]{Record: r}
	s.Record.body = nil
	err := json.Unmarshal(r.body, &s.body)
	return s, err
}

func (v *view) noteWrite(a audit.Action) {
	if i, known := v.entries[a.Entry]; known {
		v.writes[i] = a
		return
	}
	if v.entries == nil {
		v.entries = map[int64]int{}
	}
	v.entries[a.Entry] = len(v.writes)
	v.writes = append(v.writes, a)
}
