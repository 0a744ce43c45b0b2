package job

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strconv"
	"strings"
	"time"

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

// Sent counts the writes that a run sent, or may have.
func Sent(r audit.Run) int {
	return r.Counts.Actions[audit.Done] + r.Counts.Actions[audit.Failed] + r.Counts.Actions[audit.Unverified]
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

// pickRunOrDay also takes a date or a time, for the last audit of the whole policy up to then.
func (j *Job) pickRunOrDay(runs []audit.Run, arg string, suits func(audit.Run) bool) (audit.Run, error) {
	if _, err := strconv.Atoi(arg); err == nil || strings.EqualFold(arg, "last") {
		return pickRun(runs, arg, suits)
	}
	at, err := j.ParseMoment(arg)
	if err != nil {
		return audit.Run{}, BadInputf("there is no run %.40q; give a number from `audit runs`, last or a date: %w", arg, err)
	}
	dayOf := func(t time.Time) string { return t.In(j.Zone).Format(time.DateOnly) }
	for _, r := range slices.Backward(runs) {
		if wholeAudit(r) && !r.Started.After(at) {
			if dayOf(r.Started) != dayOf(at) {
				j.Tell(slog.LevelWarn, fmt.Sprintf("the last audit of the whole policy up to %s is older: run %d of %s", arg, r.ID, dayOf(r.Started)))
			}
			return r, nil
		}
	}
	return audit.Run{}, BadInputf("no audit of the whole policy had read Pages by %s; choose a later day, or a number from: audit runs", arg)
}

func wholeAudit(r audit.Run) bool { return HasReading(r) && r.Scope.IsZero() }

// lastAudit says which runs "last" can mean: audits of the whole policy, or else any audit.
func lastAudit(runs []audit.Run) func(audit.Run) bool {
	if slices.ContainsFunc(runs, wholeAudit) {
		return wholeAudit
	}
	return HasReading
}

// loadReading loads an audit that read Pages.
func (j *Job) loadReading(st *store.Store, runs []audit.Run, name string, last func(audit.Run) bool) (*audit.Result, error) {
	r, err := j.pickRunOrDay(runs, name, last)
	switch {
	case err != nil:
		return nil, err
	case !HasReading(r):
		return nil, BadInputf("run %d (%s, %s) holds no audit of any Page; choose another from: audit runs", r.ID, r.Kind, r.Status)
	case !r.Scope.IsZero() && strings.EqualFold(name, "last"):
		j.Tell(slog.LevelWarn, fmt.Sprintf("there is no audit of the whole policy yet, so this uses run %d, which is scoped and shows only its own Pages", r.ID))
	}
	return st.Result(r.ID)
}
