package job

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/alert"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/slack"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/policy"
)

// quietRules are for runs that have no policy: they remind of nothing.
var quietRules = policy.Alerts{MinSeverity: policy.Low}

// deliver writes a recorded run's workbook and tells Slack, each even if the other fails.
func (j *Job) deliver(ctx context.Context, st *store.Store, client *slack.Client, res *audit.Result, rules policy.Alerts) error {
	err := j.saveReport(st, res)
	if err == nil && res.Run.ClockSkew == 0 {
		j.pruneReports(res.Run.Report)
	}
	undelivered := j.notify(ctx, st, client, res, rules)
	return exit.Worst(j.alertFailure(ctx, client, err), undelivered)
}

// deliverWrites is deliver for a restore, a review or an offboarding, which bad Slack settings must not stop.
func (j *Job) deliverWrites(ctx context.Context, st *store.Store, res *audit.Result, rules policy.Alerts) error {
	client, bad := j.Slack()
	j.NoAlert = bad != nil
	if bad != nil {
		bad = exit.With(exit.Partial, bad)
	}
	return exit.Worst(j.deliver(ctx, st, client, res, rules), bad)
}

func (j *Job) notify(ctx context.Context, st *store.Store, client *slack.Client, res *audit.Result, rules policy.Alerts) error {
	switch {
	case j.NoAlert:
		client = nil
	case client == nil && res.Run.Status != audit.RunFailed:
		j.Tell(slog.LevelInfo, "Slack is not set up, so no alert is sent. Set AUDIT_SLACK_WEBHOOK_URL to get them")
	}
	// A run that was stopped has all the more to tell.
	outcome, err := alert.Notify(context.WithoutCancel(ctx), st, client, res, rules, j.now())
	switch {
	case err != nil:
		return exit.With(exit.Partial, err)
	case outcome == alert.Sent:
		j.Tell(slog.LevelInfo, "Slack was told the news")
	case outcome == alert.Kept && j.NoAlert:
		j.Tell(slog.LevelInfo, "The news is kept for the next run that alerts")
	}
	return nil
}

// alertUnrecorded does what [Job.alertFailure] does, for a run that the history could not take. If res
// is not nil, the run has sent writes, and both Slack and the error name them with their undo.
func (j *Job) alertUnrecorded(ctx context.Context, res *audit.Result, err error) error {
	client, _ := j.Slack() // nil if its settings are bad
	if res == nil {
		return j.alertFailure(ctx, client, err)
	}
	return exit.Worst(fmt.Errorf("%w\n%s", err, alert.Writes(res)), j.tellFailure(ctx, client, err, res))
}

// alertFailure passes on an error that the history cannot hold, and tells Slack of it directly.
func (j *Job) alertFailure(ctx context.Context, client *slack.Client, err error) error {
	if unsent := j.tellFailure(ctx, client, err, nil); unsent != nil {
		return exit.Worst(err, unsent)
	}
	return err
}

func (j *Job) tellFailure(ctx context.Context, client *slack.Client, cause error, sent *audit.Result) error {
	if cause == nil || client == nil || j.NoAlert {
		return nil
	}
	_, _ = j.resumePause(client) // Failure reports it
	if unsent := alert.Failure(context.WithoutCancel(ctx), client, cause.Error(), sent); unsent != nil {
		return exit.With(exit.Partial, unsent)
	}
	return nil
}

// resumePause is [alert.Resume], where the history can be opened. It needs no lock.
func (j *Job) resumePause(client *slack.Client) (newsWaits bool, pause error) {
	if st, err := store.Open(j.DataDir); err == nil {
		defer st.Close()
		newsWaits, pause = alert.Resume(st, client)
	}
	return newsWaits, pause
}
