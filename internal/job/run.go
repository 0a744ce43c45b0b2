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
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/policy"
)

// Run is one audit from the policy file to the heartbeat, as run, serve and demo
// all do it. It returns a Result if there was an audit to speak of, and an error for any
// exit code but 0.
func (j *Job) Run(ctx context.Context) (*audit.Result, error) {
	ping, badPing := j.secrets.url("AUDIT_PING_URL")
	res, err := j.audit(ctx, Worst(j.BadSettings, badPing))
	if res != nil {
		err = Worst(err, StatusError(res.Run), j.findingsError(res))
	}
	if j.Scope.IsZero() {
		j.ping(ctx, ping, CodeOf(err))
	}
	return res, err
}

func (j *Job) audit(ctx context.Context, bad error) (*audit.Result, error) {
	began := time.Now()
	slack, badSlack := j.slack()
	pol, badPolicy := j.LoadPolicy()
	bad = Worst(bad, badSlack, badPolicy)
	if _, err := os.Stat(j.DataDir); err != nil && bad != nil && slack == nil && j.metricsFile == "" {
		return nil, bad // someone's first try, which should leave no data folder behind
	}
	st, err := store.Lock(j.DataDir)
	if errors.Is(err, store.ErrLocked) && !j.Scope.IsZero() {
		return nil, Worst(bad, err) // no night's audit is lost, so Slack need not hear
	} else if err != nil {
		return nil, j.broken(ctx, slack, Worst(bad, err))
	}
	defer st.Close()
	defer j.measure(st, began)

	auditor := j.auditor(st)
	var res *audit.Result
	if err = bad; err == nil {
		res, err = j.read(ctx, auditor, pol)
	}
	if err == nil {
		return res, j.deliver(ctx, st, slack, res, pol.Alerts)
	}
	if CodeOf(err) != exitUsage {
		return nil, j.broken(ctx, slack, err)
	}
	failed, unrecorded := auditor.Fail(j.Scope, err)
	if unrecorded != nil {
		return nil, j.broken(ctx, slack, Worst(err, unrecorded))
	}
	return nil, Worst(err, j.notify(ctx, st, slack, failed, quietRules))
}

func (j *Job) read(ctx context.Context, auditor *audit.Auditor, pol *policy.Policy) (*audit.Result, error) {
	writes := j.Writes
	if writes.Revoke && !pol.Revoke.Enabled && !j.insist {
		writes.Revoke = false
		j.Tell(slog.LevelWarn, fmt.Sprintf("AUDIT_REVOKE is set, but revoke.enabled is off in %s, so this run only reads", pol.Name))
	}
	ctx, cancel := context.WithTimeout(ctx, j.Timeout)
	defer cancel()
	tell, done := j.Progress()
	defer done()
	auditor.Progress = tell
	return auditor.Run(ctx, pol, j.Scope, writes)
}

func (j *Job) findingsError(res *audit.Result) error {
	fails := func(f audit.Finding) bool { return j.threshold > 0 && f.Severity >= j.threshold && !f.Fixed }
	if slices.ContainsFunc(res.Findings, fails) || slices.ContainsFunc(res.Unchecked, fails) {
		return exitError{code: exitFindings}
	}
	return nil
}

func (j *Job) measure(st *store.Store, began time.Time) {
	if !j.Scope.IsZero() {
		return
	}
	runs, err := st.Runs()
	if err == nil {
		j.metrics.observe(runs, time.Since(began))
		err = j.metrics.write(j.metricsFile)
	}
	if err != nil {
		j.Tell(slog.LevelWarn, "the metrics were not updated: "+err.Error())
	}
}
