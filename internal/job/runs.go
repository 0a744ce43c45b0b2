package job

import (
	"errors"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/policy"
)

// Runs lists the runs, oldest first. Without a history there are none.
func (j *Job) Runs() (all []audit.Run, err error) {
	err = j.withHistory(func(_ *store.Store, runs []audit.Run) error {
		all = runs
		return nil
	})
	if errors.Is(err, store.ErrEmpty) {
		return []audit.Run{}, nil
	}
	return all, err
}

// Report loads a past run, and with workbook writes a new workbook of it. It
// returns the Result even if the workbook fails.
func (j *Job) Report(name string, workbook bool) (res *audit.Result, err error) {
	err = j.withRun(name, func(st *store.Store, id audit.RunID) error {
		loaded, err := st.Result(id)
		if err != nil {
			return err
		}
		res = loaded
		if workbook {
			return j.saveReport(st, res)
		}
		return nil
	})
	return res, err
}

// PolicyOf returns the policy that a past run used, byte for byte.
func (j *Job) PolicyOf(name string) (source []byte, err error) {
	err = j.withRun(name, func(st *store.Store, id audit.RunID) (err error) {
		if source, err = st.Policy(id); err == nil && source == nil {
			return exit.BadInputf("run %d recorded no policy; choose a finished audit from: audit runs", id)
		}
		return err
	})
	return source, err
}

func (j *Job) withRun(name string, use func(*store.Store, audit.RunID) error) error {
	return j.withHistory(func(st *store.Store, runs []audit.Run) error {
		run, err := j.pickRunOrDay(runs, name, func(r audit.Run) bool { return r.Status != audit.RunRunning })
		if err != nil {
			return err
		}
		return use(st, run.ID)
	})
}

// Preview judges the access that a past audit read by pol, as of today.
func (j *Job) Preview(pol *policy.Policy, name string) (view *audit.Preview, err error) {
	err = j.withHistory(func(st *store.Store, runs []audit.Run) error {
		res, err := j.loadReading(st, runs, name, lastAudit(runs))
		if err == nil {
			view = new(res.Preview(pol, j.now().In(j.Zone)))
		}
		return err
	})
	return view, err
}

// withHistory opens the history without the lock, so that it works during a run.
func (j *Job) withHistory(use func(*store.Store, []audit.Run) error) error {
	return j.withStore(store.Open, use)
}

func (j *Job) withStore(open func(dir string) (*store.Store, error), use func(*store.Store, []audit.Run) error) error {
	st, err := open(j.DataDir)
	if errors.Is(err, store.ErrEmpty) {
		return exit.BadInput(err)
	} else if err != nil {
		return err
	}
	defer st.Close()
	runs, err := st.Runs()
	if err != nil {
		return err
	}
	return use(st, runs)
}

// HasReading reports whether a run is an audit that read Pages.
func HasReading(r audit.Run) bool {
	return r.Kind == audit.KindAudit && r.ReadPages()
}

// Sent counts the writes that a run sent, or may have.
func Sent(r audit.Run) int {
	return r.Counts.Actions[audit.Done] + r.Counts.Actions[audit.Failed] + r.Counts.Actions[audit.Unverified]
}
