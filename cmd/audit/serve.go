package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"runtime/debug"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/schedule"
	"github.com/pageaudit/pageaudit/internal/store"
)

func (a *app) serveCommand() *cobra.Command {
	j := a.newJob()
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Audit on a schedule, and serve /healthz and /metrics",
		Long: `Run the audit on a cron schedule until stopped. The policy and secret files are
read anew for each run. A slot that was missed since the last audit is made up
once at start.`,
		Example: `  audit serve
  AUDIT_SCHEDULE='30 2 * * 1-5' AUDIT_TIMEZONE=Europe/Berlin audit serve`,
		Args: onlyPolicyFlag,
		RunE: func(cmd *cobra.Command, _ []string) error {
			j.takeVariables(cmd)
			ctx, stop := untilSignal(cmd.Context())
			defer stop()
			return j.serve(ctx)
		},
	}
	j.flags(cmd)
	cmd.Flags().StringVar(&a.schedule, "schedule", a.schedule, "crontab fields, @daily or @every 90s (AUDIT_SCHEDULE)")
	cmd.Flags().StringVar(&a.listen, "listen", a.listen, "the `ADDRESS` of /healthz and /metrics (AUDIT_LISTEN)")
	return cmd
}

func (j *job) serve(ctx context.Context) error {
	slots, err := schedule.Parse(j.schedule, j.zone)
	if err != nil {
		return worst(usagef("--schedule or AUDIT_SCHEDULE: %w", err), j.preflight())
	}
	last, err := j.resume()
	if err := worst(err, j.preflight()); err != nil {
		slack, _ := j.slack()            // nil if its settings are bad
		return j.broken(ctx, slack, err) // or a restart loop would be silent
	}
	j.insist = false // from here on, switching revocation off in the policy must not stop the audits
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", j.listen)
	if err != nil {
		return usagef("AUDIT_LISTEN cannot be used: %w; choose a free address such as 127.0.0.1:9465", err)
	}
	server := &http.Server{Handler: j.routes(), ReadHeaderTimeout: 10 * time.Second}
	defer server.Close()
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			j.log.Error("/healthz and /metrics are no longer served", "error", err)
		}
	}()

	fmt.Fprintf(j.stdout, "Serving http://%s/healthz and /metrics. Next runs:\n", listener.Addr())
	for at, n := time.Now(), 0; n < 3; n++ {
		at = slots.Next(at)
		fmt.Fprintln(j.stdout, " ", at.Format(time.RFC3339))
	}
	if slots.Missed(last, time.Now()) {
		j.log.Info("making up a missed run", "last", last)
		j.tick(ctx)
	}
	slots.Run(ctx, j.tick)
	return nil
}

// preflight finds at start what would fail every run.
func (j *job) preflight() error {
	_, badSlack := j.slack()
	_, badPing := j.secrets.url("AUDIT_PING_URL")
	pol, err := j.loadPolicy()
	if err == nil {
		err = j.checkTokens(pol.Businesses)
	}
	if err == nil && j.insist && j.writes.Revoke && !pol.Revoke.Enabled {
		err = usagef("--revoke needs `revoke: {enabled: true}` in %s as well", pol.Name)
	}
	return worst(j.badSettings, badSlack, badPing, err)
}

// resume takes the metrics from the history, and returns when the last audit
// of the whole policy started. One that was killed does not count, unless no
// audit ever finished.
func (j *job) resume() (last time.Time, err error) {
	st, err := store.Open(j.dataDir)
	if errors.Is(err, store.ErrEmpty) {
		return last, nil
	} else if err != nil {
		return last, err
	}
	defer st.Close()
	runs, err := st.Runs()
	j.metrics.observe(runs, 0)
	for _, r := range runs {
		if r.Kind == audit.KindAudit && r.Scope.IsZero() && (r.Status != audit.RunInterrupted || last.IsZero()) {
			last = r.Started
		}
	}
	return last, err
}

func (j *job) routes() http.Handler {
	mux := http.NewServeMux()
	// Health is the process's own: a restart would not cure a failing audit.
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.Handle("GET /metrics", promhttp.HandlerFor(j.metrics.registry, promhttp.HandlerOpts{}))
	return mux
}

// tick is one scheduled run, which the server outlives whatever happens in it.
func (j *job) tick(ctx context.Context) {
	defer func() {
		if cause := recover(); cause != nil {
			j.log.Error("the run panicked", "cause", cause, "stack", string(debug.Stack()))
			slack, _ := j.slack() // nil if its settings are bad
			ping, _ := j.secrets.url("AUDIT_PING_URL")
			j.complain(j.broken(ctx, slack, errors.New("the run crashed; see the server's log, and please report it")))
			j.ping(ctx, ping, exitFailed)
		}
	}()
	res, err := j.do(ctx)
	j.complain(err)
	if res != nil {
		j.log.Info(res.Verdict(), "run", res.Run.ID, "exit", int(codeOf(err)), "report", res.Run.Report, "digest", res.Run.Digest)
		for _, problem := range res.Run.Problems {
			j.log.Error(problem, "run", res.Run.ID)
		}
		for _, a := range res.Actions {
			if a.Entry != 0 {
				j.log.Info("write", "run", res.Run.ID, "page", a.Page, "holder", a.Holder, "status", a.Status)
			}
		}
		for _, warning := range res.Run.Warnings {
			j.log.Warn(warning, "run", res.Run.ID)
		}
	}
	debug.FreeOSMemory() // the next run is hours away
}
