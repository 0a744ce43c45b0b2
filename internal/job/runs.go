package job

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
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
		if res = loaded; workbook {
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
			return BadInputf("run %d recorded no policy; choose a finished audit from: audit runs", id)
		}
		return err
	})
	return source, err
}

func (j *Job) withRun(name string, use func(*store.Store, audit.RunID) error) error {
	return j.withHistory(func(st *store.Store, runs []audit.Run) error {
		run, err := pickRun(runs, name, func(r audit.Run) bool { return r.Status != audit.RunRunning })
		if err != nil {
			return err
		}
		return use(st, run.ID)
	})
}

// Preview judges the access that a past audit read by pol, as of today.
func (j *Job) Preview(pol *policy.Policy, name string) (view *audit.Preview, err error) {
	err = j.withHistory(func(st *store.Store, runs []audit.Run) error {
		res, err := loadReading(st, runs, name)
		if err == nil {
			view = new(res.Preview(pol, j.now().In(j.Zone)))
		}
		return err
	})
	return view, err
}

// Pair loads the two audits to compare: those named, or else the last.
func (j *Job) Pair(names []string) (from, to *audit.Result, err error) {
	err = j.withHistory(func(st *store.Store, runs []audit.Run) (err error) {
		from, to, err = loadPair(st, runs, names)
		return err
	})
	return from, to, err
}

func loadPair(st *store.Store, runs []audit.Run, args []string) (from, to *audit.Result, err error) {
	names := []string{"last", "last"}
	copy(names, args)
	if to, err = loadReading(st, runs, names[1]); err != nil {
		return nil, nil, err
	}
	if len(args) == 0 {
		runs = runs[:to.Run.ID-1]
		if _, err := pickRun(runs, "last", HasReading); err != nil {
			return nil, nil, BadInputf("run %d is the only audit so far, and a diff needs two", to.Run.ID)
		}
	}
	from, err = loadReading(st, runs, names[0])
	return from, to, err
}

// withHistory opens the history without the lock, so that it works during a run.
func (j *Job) withHistory(use func(*store.Store, []audit.Run) error) error {
	return j.withStore(store.Open, use)
}

func (j *Job) withStore(open func(dir string) (*store.Store, error), use func(*store.Store, []audit.Run) error) error {
	st, err := open(j.DataDir)
	if errors.Is(err, store.ErrEmpty) {
		return BadInput(err)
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
	return r.Kind == audit.KindAudit && (r.Status == audit.RunComplete || r.Status == audit.RunPartial)
}

// pickRun resolves a number, or "last" as the newest run that suits.
func pickRun(runs []audit.Run, arg string, suits func(audit.Run) bool) (audit.Run, error) {
	if strings.EqualFold(arg, "last") {
		for _, r := range slices.Backward(runs) {
			if suits(r) {
				return r, nil
			}
		}
		return audit.Run{}, BadInputf("there is no such run yet; see: audit runs")
	}
	n, err := strconv.Atoi(arg)
	if err != nil || n < 1 || n > len(runs) {
		return audit.Run{}, BadInputf("there is no run %q; give a number from `audit runs`, or last", arg)
	}
	return runs[n-1], nil
}

// loadReading loads an audit that read Pages.
func loadReading(st *store.Store, runs []audit.Run, arg string) (*audit.Result, error) {
	r, err := pickRun(runs, arg, HasReading)
	if err != nil {
		return nil, err
	}
	if !HasReading(r) {
		return nil, BadInputf("run %d (%s, %s) holds no audit of any Page; choose another from: audit runs", r.ID, r.Kind, r.Status)
	}
	return st.Result(r.ID)
}
