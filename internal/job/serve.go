package job

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"runtime/debug"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/schedule"
)

// Serve audits on the schedule until ctx ends. It tells ready where it listens
// and how to find the next slot.
func (j *Job) Serve(ctx context.Context, ready func(at net.Addr, next func(time.Time) time.Time)) error {
	slots, err := schedule.Parse(j.Schedule, j.Zone)
	if err != nil {
		return exit.Worst(exit.BadInputf("--schedule or AUDIT_SCHEDULE: %w", err), j.preflight())
	}
	last, err := j.resume()
	if err := exit.Worst(err, j.preflight()); err != nil {
		client, _ := j.Slack()                  // nil if its settings are bad
		return j.alertFailure(ctx, client, err) // or a restart loop would be silent
	}
	j.mustRevoke = false // from here on, switching revocation off in the policy must not stop the audits
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", j.Listen)
	if err != nil {
		return exit.BadInputf("AUDIT_LISTEN cannot be used: %w; choose a free address such as 127.0.0.1:9465", err)
	}
	server := &http.Server{Handler: j.routes(), ReadHeaderTimeout: 10 * time.Second}
	defer server.Close()
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			j.Base.Log.Error("/healthz and /metrics are no longer served", "error", err)
		}
	}()

	ready(listener.Addr(), slots.Next)
	if slots.Missed(last, time.Now()) {
		j.Base.Log.Info("making up a missed run", "last", last)
		j.Tick(ctx)
	}
	slots.Run(ctx, j.Tick)
	return nil
}

// preflight finds at start what would fail every run.
func (j *Job) preflight() error {
	_, badSlack := j.Slack()
	_, badPing := j.PingURL()
	pol, err := j.LoadPolicy()
	if err == nil {
		err = j.checkTokens(pol.Businesses)
	}
	if err == nil && j.mustRevoke && j.Writes.Revoke && !pol.Revoke.Enabled {
		err = exit.BadInputf("--revoke needs `revoke: {enabled: true}` in %s as well", pol.Name)
	}
	return exit.Worst(j.BadSettings, badSlack, badPing, err)
}

// resume takes the metrics from the history, and returns when the last audit
// of the whole policy started. One that was killed does not count, unless no
// audit ever finished.
func (j *Job) resume() (last time.Time, err error) {
	runs, err := j.Folder().Runs()
	j.metrics.observe(runs, 0)
	for _, r := range runs {
		ofWholePolicy := r.Kind == audit.KindAudit && r.Scope.IsZero()
		if ofWholePolicy && (r.Status != audit.RunInterrupted || last.IsZero()) {
			last = r.Started
		}
	}
	return last, err
}

func (j *Job) routes() http.Handler {
	mux := http.NewServeMux()
	// Health is the process's own: a restart would not cure a failing audit.
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /metrics", j.serveMetrics)
	return mux
}

// Tick is one scheduled run, which the server outlives whatever happens in it.
func (j *Job) Tick(ctx context.Context) {
	defer func() {
		if cause := recover(); cause != nil {
			j.Base.Log.Error("the run panicked", "cause", cause, "stack", string(debug.Stack()))
			client, _ := j.Slack() // nil if its settings are bad
			ping, _ := j.PingURL()
			j.Complain(j.alertFailure(ctx, client, errors.New("the run crashed; see the server's log, and please report it")))
			j.ping(ctx, ping, exit.Failed)
		}
	}()
	res, err := j.Run(ctx)
	j.Complain(err)
	if res != nil {
		j.Base.Log.Info(res.Verdict(), "run", res.Run.ID, "exit", int(exit.CodeOf(err)), "report", res.Run.Report, "digest", res.Run.Digest)
		for _, problem := range res.Run.Problems {
			j.Base.Log.Error(problem, "run", res.Run.ID)
		}
		for _, a := range res.Actions {
			if a.Entry != 0 {
				j.Base.Log.Info("write", "run", res.Run.ID, "page", a.Page, "holder", a.Holder, "status", a.Status)
			}
		}
		for _, warning := range res.Run.Warnings {
			j.Base.Log.Warn(warning, "run", res.Run.ID)
		}
	}
	debug.FreeOSMemory() // the next run is hours away
}
