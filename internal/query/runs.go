package query

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/store"
)

// Runs lists the runs, oldest first. Without a history there are none.
func (f Folder) Runs() (all []audit.Run, err error) {
	err = f.Read(func(_ *store.Store, runs []audit.Run) error {
		all = runs
		return nil
	})
	if errors.Is(err, store.ErrEmpty) {
		return []audit.Run{}, nil
	}
	return all, err
}

// PolicyOf returns the policy that a past run used, byte for byte.
func (f Folder) PolicyOf(name string) (source []byte, err error) {
	err = f.ReadRun(name, func(st *store.Store, id audit.RunID) (err error) {
		if source, err = st.Policy(id); err == nil && source == nil {
			return exit.BadInputf("run %d recorded no policy; choose a finished audit from: audit runs", id)
		}
		return err
	})
	return source, err
}

// HasReading reports whether a run is an audit that read Pages.
func HasReading(r audit.Run) bool {
	return r.Kind == audit.KindAudit && r.HasReading()
}

// Sent counts the writes that a run sent, or may have.
func Sent(r audit.Run) int {
	return r.Counts.Actions[audit.Done] + r.Counts.Actions[audit.Failed] + r.Counts.Actions[audit.Unverified]
}

// PickRun resolves a number, or "last" as the newest run that suits.
func PickRun(runs []audit.Run, arg string, canBeLast func(audit.Run) bool) (audit.Run, error) {
	if strings.EqualFold(arg, "last") {
		for _, r := range slices.Backward(runs) {
			if canBeLast(r) {
				return r, nil
			}
		}
		return audit.Run{}, exit.BadInputf("there is no such run yet; see: audit runs")
	}
	n, err := strconv.Atoi(arg)
	if err != nil || n < 1 || n > len(runs) {
		return audit.Run{}, exit.BadInputf("there is no run %q; give a number from `audit runs`, or last", arg)
	}
	return runs[n-1], nil
}

// pickRunOrDay also takes a date or a time, for the last audit of the whole policy up to then.
func (f Folder) pickRunOrDay(runs []audit.Run, arg string, canBeLast func(audit.Run) bool) (audit.Run, error) {
	if _, err := strconv.Atoi(arg); err == nil || strings.EqualFold(arg, "last") {
		return PickRun(runs, arg, canBeLast)
	}
	at, err := f.ParseMoment(arg)
	if err != nil {
		return audit.Run{}, exit.BadInputf("there is no run %.40q; give a number from `audit runs`, last or a date: %w", arg, err)
	}
	dayOf := func(t time.Time) string { return t.In(f.Zone).Format(time.DateOnly) }
	for _, r := range slices.Backward(runs) {
		if wholeAudit(r) && !r.Started.After(at) {
			if dayOf(r.Started) != dayOf(at) {
				f.warnf("the last audit of the whole policy up to %s is older: run %d of %s", arg, r.ID, dayOf(r.Started))
			}
			return r, nil
		}
	}
	return audit.Run{}, exit.BadInputf("no audit of the whole policy had read Pages by %s; "+
		"choose a later day, or a number from: audit runs", arg)
}

func wholeAudit(r audit.Run) bool { return HasReading(r) && r.Scope.IsZero() }

// lastAudit says which runs "last" can mean: audits of the whole policy, or else any audit.
func lastAudit(runs []audit.Run) func(audit.Run) bool {
	if slices.ContainsFunc(runs, wholeAudit) {
		return wholeAudit
	}
	return HasReading
}

// LoadAudit loads the audit that name means, which must have read Pages.
func (f Folder) LoadAudit(st *store.Store, runs []audit.Run, name string) (*audit.Result, error) {
	return f.loadAudit(st, runs, name, lastAudit(runs))
}

// loadAudit is told which runs "last" can mean.
func (f Folder) loadAudit(st *store.Store, runs []audit.Run, name string, last func(audit.Run) bool) (*audit.Result, error) {
	r, err := f.pickRunOrDay(runs, name, last)
	switch {
	case err != nil:
		return nil, err
	case !HasReading(r):
		return nil, exit.BadInputf("run %d (%s, %s) holds no audit of any Page; choose another from: audit runs", r.ID, r.Kind, r.Status)
	case !r.Scope.IsZero() && strings.EqualFold(name, "last"):
		f.warnf("there is no audit of the whole policy yet, so this uses run %d, "+
			"which is scoped and shows only its own Pages", r.ID)
	}
	return st.Result(r.ID)
}
