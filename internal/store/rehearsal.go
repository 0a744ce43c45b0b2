package store

import (
	"errors"

	"github.com/pageaudit/pageaudit/audit"
)

// Rehearsal returns the history as a dry run needs it: it answers as the Store
// does, and records nothing. It refuses the intent of a write, so none can be sent.
func (s *Store) Rehearsal() audit.History { return rehearsal{s} }

type rehearsal struct{ *Store }

var errRehearsal = errors.New("a dry run changes nothing")

func (h rehearsal) Begin(r *audit.Result) error {
	err := h.sync(h.db)
	r.Run.ID, r.Evidence.Database = audit.RunID(len(h.runs)+1), h.database
	return err
}

func (rehearsal) BeginWriting(*audit.Result, []byte) error { return errRehearsal }

func (rehearsal) Submit(*audit.Submission) error { return errRehearsal }

func (rehearsal) Note(a *audit.Action) error {
	if a.Entry == 0 {
		return errRehearsal
	}
	return nil
}

// Finish takes the number back, which the next real run will have.
func (rehearsal) Finish(r *audit.Result, _ []byte, _ *audit.Carried) error {
	r.Run.ID, r.Run.Mark = 0, ""
	for i := range r.Actions {
		r.Actions[i].Run = 0
	}
	return nil
}
