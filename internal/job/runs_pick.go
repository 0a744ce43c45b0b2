package job

import (
	"fmt"
	"log/slog"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/store"
)

// pickRun resolves a number, or "last" as the newest run that suits.
func pickRun(runs []audit.Run, arg string, suits func(audit.Run) bool) (audit.Run, error) {
	if strings.EqualFold(arg, "last") {
		for _, r := range slices.Backward(runs) {
			if suits(r) {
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
func (j *Job) pickRunOrDay(runs []audit.Run, arg string, suits func(audit.Run) bool) (audit.Run, error) {
	if _, err := strconv.Atoi(arg); err == nil || strings.EqualFold(arg, "last") {
		return pickRun(runs, arg, suits)
	}
	at, err := j.ParseMoment(arg)
	if err != nil {
		return audit.Run{}, exit.BadInputf("there is no run %.40q; give a number from `audit runs`, last or a date: %w", arg, err)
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
	return audit.Run{}, exit.BadInputf("no audit of the whole policy had read Pages by %s; choose a later day, or a number from: audit runs", arg)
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
		return nil, exit.BadInputf("run %d (%s, %s) holds no audit of any Page; choose another from: audit runs", r.ID, r.Kind, r.Status)
	case !r.Scope.IsZero() && strings.EqualFold(name, "last"):
		j.Tell(slog.LevelWarn, fmt.Sprintf("there is no audit of the whole policy yet, so this uses run %d, which is scoped and shows only its own Pages", r.ID))
	}
	return st.Result(r.ID)
}
