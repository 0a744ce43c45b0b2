package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/alert"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/policy"
)

// A job is one audit from the policy file to the heartbeat, as run, serve and
// demo all do it.
type job struct {
	*app
	scope  audit.Scope
	writes audit.Writes
	// insist makes it an error, not a warning, if the policy forbids the writes.
	insist    bool
	threshold policy.Severity // 0 is none
	out       string
	noAlert   bool
	now       func() time.Time
	metrics   *metrics
}

func (a *app) newJob() *job { return &job{app: a, now: time.Now, metrics: newMetrics()} }

func (a *app) auditor(h audit.History) *audit.Auditor {
	return &audit.Auditor{
		GraphURL: a.graphURL, GraphVersion: a.graphVersion, Credential: a.secrets.credential, Concurrency: a.concurrency,
		History: h, Zone: a.zone, Tool: "pageaudit " + currentVersion(), Log: a.log,
	}
}

func (a *app) loadPolicy() (*policy.Policy, error) {
	pol, err := policy.Load(a.policyPath)
	return pol, usageError(err)
}

// do returns a Result if there was an audit to speak of, and an error for any
// exit code but 0.
func (j *job) do(ctx context.Context) (*audit.Result, error) {
	ping, badPing := j.secrets.url("AUDIT_PING_URL")
	res, err := j.audit(ctx, worst(j.badSettings, badPing))
	if res != nil {
		err = worst(err, statusError(res.Run), j.findingsError(res))
	}
	if j.scope.IsZero() {
		j.ping(ctx, ping, codeOf(err))
	}
	return res, err
}

func (j *job) audit(ctx context.Context, bad error) (*audit.Result, error) {
	began := time.Now()
	slack, badSlack := j.slack()
	pol, badPolicy := j.loadPolicy()
	bad = worst(bad, badSlack, badPolicy)
	if _, err := os.Stat(j.dataDir); err != nil && bad != nil && slack == nil && j.metricsFile == "" {
		return nil, bad // someone's first try, which should leave no data folder behind
	}
	st, err := store.Lock(j.dataDir)
	if errors.Is(err, store.ErrLocked) && !j.scope.IsZero() {
		return nil, worst(bad, err) // no night's audit is lost, so Slack need not hear
	} else if err != nil {
		return nil, j.broken(ctx, slack, worst(bad, err))
	}
	defer st.Close()
	defer j.measure(st, began)

	auditor := j.auditor(st)
	auditor.Now = j.now
	var res *audit.Result
	if err = bad; err == nil {
		res, err = j.read(ctx, auditor, pol)
	}
	if err == nil {
		return res, j.deliver(ctx, st, slack, res, pol.Alerts)
	}
	if codeOf(err) != exitUsage {
		return nil, j.broken(ctx, slack, err)
	}
	failed, unrecorded := auditor.Fail(j.scope, err)
	if unrecorded != nil {
		return nil, j.broken(ctx, slack, worst(err, unrecorded))
	}
	return nil, worst(err, j.notify(ctx, st, slack, failed, quietRules))
}

// quietRules are for runs that have no policy: they remind of nothing.
var quietRules = policy.Alerts{MinSeverity: policy.Low}

func (j *job) read(ctx context.Context, auditor *audit.Auditor, pol *policy.Policy) (*audit.Result, error) {
	writes := j.writes
	if writes.Revoke && !pol.Revoke.Enabled && !j.insist {
		writes.Revoke = false
		j.tell(slog.LevelWarn, fmt.Sprintf("AUDIT_REVOKE is set, but revoke.enabled is off in %s, so this run only reads", pol.Name))
	}
	ctx, cancel := context.WithTimeout(ctx, j.timeout)
	defer cancel()
	tell, done := j.progress()
	defer done()
	auditor.Progress = tell
	return auditor.Run(ctx, pol, j.scope, writes)
}

// deliver writes a recorded run's workbook and tells Slack, each even if the other fails.
func (j *job) deliver(ctx context.Context, st *store.Store, slack *alert.Slack, res *audit.Result, rules policy.Alerts) error {
	err := j.saveReport(st, j.out, res)
	if err == nil {
		j.pruneReports(res.Run.Report)
	}
	undelivered := j.notify(ctx, st, slack, res, rules)
	return worst(j.broken(ctx, slack, err), undelivered)
}

// deliverWrites is deliver for a restore or a review, which bad Slack settings must not stop.
func (j *job) deliverWrites(ctx context.Context, st *store.Store, res *audit.Result, rules policy.Alerts) error {
	slack, bad := j.slack()
	if j.noAlert = bad != nil; bad != nil {
		bad = exitError{exitPartial, bad}
	}
	return worst(j.deliver(ctx, st, slack, res, rules), bad)
}

func (j *job) notify(ctx context.Context, st *store.Store, slack *alert.Slack, res *audit.Result, rules policy.Alerts) error {
	switch {
	case j.noAlert:
		slack = nil
	case slack == nil && res.Run.Status != audit.RunFailed:
		j.tell(slog.LevelInfo, "Slack is not set up, so no alert is sent. Set AUDIT_SLACK_WEBHOOK_URL to get them")
	}
	// A run that was stopped has all the more to tell.
	outcome, err := alert.Notify(context.WithoutCancel(ctx), st, slack, res, rules, j.now())
	switch {
	case err != nil:
		return exitError{exitPartial, err}
	case outcome == alert.Sent:
		j.tell(slog.LevelInfo, "Slack was told the news")
	case outcome == alert.Kept && j.noAlert:
		j.tell(slog.LevelInfo, "The news is kept for the next run that alerts")
	}
	return nil
}

// broken passes on an error that the history cannot hold, and tells Slack of it directly.
func (j *job) broken(ctx context.Context, slack *alert.Slack, err error) error {
	if err != nil && slack != nil && !j.noAlert {
		if unsent := slack.Failure(context.WithoutCancel(ctx), err.Error()); unsent != nil {
			return worst(err, exitError{exitPartial, unsent})
		}
	}
	return err
}

func (j *job) findingsError(res *audit.Result) error {
	fails := func(f audit.Finding) bool { return j.threshold > 0 && f.Severity >= j.threshold && !f.Fixed }
	if slices.ContainsFunc(res.Findings, fails) || slices.ContainsFunc(res.Unchecked, fails) {
		return exitError{code: exitFindings}
	}
	return nil
}

func (j *job) measure(st *store.Store, began time.Time) {
	if !j.scope.IsZero() {
		return
	}
	runs, err := st.Runs()
	if err == nil {
		j.metrics.observe(runs, time.Since(began))
		err = j.metrics.write(j.metricsFile)
	}
	if err != nil {
		j.tell(slog.LevelWarn, "the metrics were not updated: "+err.Error())
	}
}
