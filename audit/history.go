package audit

import (
	"encoding/json"
	"errors"
)

// History is the memory and the evidence of earlier runs. Only one run may use
// it at a time. A method that returns nil has made its record durable.
type History interface {
	// Begin records that r started, and sets r.Run.ID and r.Evidence.Database.
	Begin(r *Result) error
	// Finish records r with the policy's text, and sets r.Run.Digest and r.Trend.
	// With a nil carried, Recall goes on returning what it did before.
	Finish(r *Result, policy []byte, carried *Carried) error
	// Recall returns the last Result that was finished with a Carried, and
	// that Carried. The Result is nil at first.
	Recall() (*Result, Carried, error)
	// Runs lists all runs, oldest first, and Result loads one.
	Runs() ([]Run, error)
	Result(id RunID) (*Result, error)

	// Note journals a write: first its intent, then its outcome. It sets
	// a.Record, and a.Entry if that is zero.
	Note(a *Action) error
	// Journal returns every write in its latest state, oldest first.
	Journal() ([]Action, error)

	// Submit records a returned review file and sets s.Digest.
	Submit(s *Submission) error
	Submissions(run RunID) ([]Submission, error)
}

// Carried is what earlier runs knew and a run could not see for itself.
type Carried struct {
	// Pages holds the last complete reading of each known Page that the run
	// did not read whole, or just its name if there never was one. Portfolios
	// are among them, as in [Result.Places].
	Pages []Page
	// Findings were neither seen nor resolved.
	Findings []Finding
	// Timeline is what the next night needs to know of earlier writes and
	// addresses, as JSON values to keep as they are. Most stay the same from night
	// to night. If they are lost, the next run works them out again from all runs.
	Timeline []json.RawMessage
	// Notes are more such values: what the policy covered on each Page, and whose
	// token it was when a business's self was first used.
	Notes []json.RawMessage
}

// An archive is a History that can do more. History itself is released, and cannot gain a method.
type archive interface {
	// BeginWriting is Begin for a run that may write. It keeps the evidence and
	// the policy's text at once, in case the run is killed.
	BeginWriting(r *Result, policy []byte) error
	// Evidence loads just that of a run.
	Evidence(RunID) (Evidence, error)
	// InHistory reports whether [Stretches] is to tell of a run's reading.
	InHistory(Run) bool
	// Findings loads a Result without its Pages.
	Findings(RunID) (*Result, error)
	// Readings returns a function that loads just the Places of one run after
	// another. A Page that is the same as in its last call is the same pointer.
	Readings() func(RunID) ([]*Page, error)
	// Actions loads just those of a run. Like Readings, it returns what is sound beside the error for what is not.
	Actions(RunID) ([]Action, error)
	// Salvage stands in for a Recall that has failed. damage says what is left out.
	Salvage() (last *Result, carried Carried, damage string, err error)
}

// actionsOf loads a run's actions, if it can without the rest.
func actionsOf(h History, id RunID) ([]Action, error) {
	if a, ok := h.(archive); ok {
		return a.Actions(id)
	}
	r, err := h.Result(id)
	if err != nil {
		return nil, err
	}
	return r.Actions, nil
}

// findingsLoader returns a function that loads Results, if it can without their Pages.
func findingsLoader(h History) func(RunID) (*Result, error) {
	if a, ok := h.(archive); ok {
		return a.Findings
	}
	return h.Result
}

// pagesLoader returns a function that loads the Places of a run.
func pagesLoader(h History) func(RunID) ([]*Page, error) {
	if a, ok := h.(archive); ok {
		return a.Readings()
	}
	return func(id RunID) ([]*Page, error) {
		r, err := h.Result(id)
		if err != nil {
			return nil, err
		}
		places := r.Places()
		pages := make([]*Page, len(places))
		for i := range pages {
			pages[i] = &places[i]
		}
		return pages, nil
	}
}

// noHistory is the History of an Auditor that has none.
type noHistory struct{}

var errNoHistory = errors.New("this needs an Auditor with a History")

func (noHistory) Begin(*Result) error                     { return nil }
func (noHistory) Finish(*Result, []byte, *Carried) error  { return nil }
func (noHistory) Recall() (*Result, Carried, error)       { return nil, Carried{}, nil }
func (noHistory) Runs() ([]Run, error)                    { return nil, errNoHistory }
func (noHistory) Result(RunID) (*Result, error)           { return nil, errNoHistory }
func (noHistory) Note(*Action) error                      { return errNoHistory }
func (noHistory) Journal() ([]Action, error)              { return nil, nil }
func (noHistory) Submit(*Submission) error                { return errNoHistory }
func (noHistory) Submissions(RunID) ([]Submission, error) { return nil, errNoHistory }
