package job

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/slack"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/policy"
)

// Run is one audit from the policy file to the heartbeat, as run, serve and demo
// all do it. It returns a Result if there was an audit to speak of, and an error for any
// exit code but 0.
func (j *Job) Run(ctx context.Context) (*audit.Result, error) {
	if j.DryRun {
		res, err := j.dryRun(ctx)
		return res, exit.Worst(err, j.outcome(res))
	}
	ping, badPing := j.PingURL()
	client, badSlack := j.Slack()
	began := time.Now()
	pol, badPolicy := j.LoadPolicy()
	bad := exit.Worst(j.BadSettings, badPing, badSlack, badPolicy)
	if j.Attended {
		if bad == nil {
			bad = j.checkBeforeRun(ctx, pol)
		}
		if bad != nil {
			return nil, bad
		}
	}
	res, err := j.audit(ctx, began, client, pol, bad)
	err = exit.Worst(err, j.outcome(res))
	if j.Scope.IsZero() {
		j.ping(ctx, ping, exit.CodeOf(err))
	}
	return res, err
}

// audit runs under the data folder's lock. If the input is bad, it records and tells that instead.
func (j *Job) audit(ctx context.Context, began time.Time, client *slack.Client, pol *policy.Policy, bad error) (*audit.Result, error) {
	nobodyToTell := client == nil && j.MetricsFile == ""
	if _, err := os.Stat(j.DataDir); err != nil && bad != nil && nobodyToTell {
		return nil, bad // someone's first try, which should leave no data folder behind
	}
	st, err := store.Lock(j.DataDir)
	if errors.Is(err, store.ErrLocked) && !j.Scope.IsZero() {
		return nil, exit.Worst(bad, err) // no night's audit is lost, so Slack need not hear
	} else if err != nil {
		return nil, j.alertFailure(ctx, client, exit.Worst(bad, err))
	}
	defer st.Close()
	defer j.updateMetrics(st, began)

	auditor := j.auditor(st)
	var res *audit.Result
	err = bad
	if bad == nil {
		res, err = j.read(ctx, auditor, pol, j.Writes)
	}
	if err == nil {
		return res, j.deliver(ctx, st, client, res, pol.Alerts)
	}
	if exit.CodeOf(err) != exit.Usage {
		return nil, j.alertUnrecorded(ctx, res, err)
	}
	failed, recordErr := auditor.Fail(j.Scope, err)
	if recordErr != nil {
		return nil, j.alertFailure(ctx, client, exit.Worst(err, recordErr))
	}
	return nil, exit.Worst(err, j.notify(ctx, st, client, failed, quietRules))
}

// dryRun reads, judges and plans with the history, and takes no lock.
func (j *Job) dryRun(ctx context.Context) (*audit.Result, error) {
	pol, err := j.LoadPolicy()
	if err = exit.Worst(j.BadSettings, err); err != nil {
		return nil, err
	}
	var history audit.History
	if st, err := store.Open(j.DataDir); err == nil {
		defer st.Close()
		history = st.Rehearsal()
	} else if !errors.Is(err, store.ErrEmpty) {
		return nil, err
	}
	if j.Out != "" {
		j.Tell(slog.LevelWarn, "a dry run writes no workbook, so --out has no effect")
	}
	if j.Writes.Revoke && !pol.Revoke.Enabled {
		j.Tell(slog.LevelWarn, "revoke.enabled is off in "+pol.Name+", so no change is planned")
	}
	return j.read(ctx, j.auditor(history), pol, audit.Writes{MaxChanges: j.Writes.MaxChanges})
}

func (j *Job) read(ctx context.Context, auditor *audit.Auditor, pol *policy.Policy, writes audit.Writes) (*audit.Result, error) {
	if writes.Revoke && !pol.Revoke.Enabled && !j.mustRevoke {
		writes.Revoke = false
		j.Tell(slog.LevelWarn, fmt.Sprintf("AUDIT_REVOKE is set, but revoke.enabled is off in %s, so this run only reads", pol.Name))
	}
	ctx, cancel := context.WithTimeout(ctx, j.Timeout)
	defer cancel()
	done := j.showProgress(auditor)
	defer done()
	return auditor.Run(ctx, pol, j.Scope, writes)
}

// outcome is the exit code that a Result asks for.
func (j *Job) outcome(res *audit.Result) error {
	if res == nil {
		return nil
	}
	fails := func(f audit.Finding) bool { return j.threshold > 0 && f.Severity >= j.threshold && !f.Fixed }
	if slices.ContainsFunc(res.Findings, fails) || slices.ContainsFunc(res.Unchecked, fails) {
		return exit.Worst(exit.OfRun(res.Run), exit.Silently(exit.Findings))
	}
	return exit.OfRun(res.Run)
}
