package job

import (
	"log/slog"
	"net/http"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/query"
	"github.com/pageaudit/pageaudit/internal/store"
)

// metrics describe the last audit of the whole policy. Their figures come from
// the history, so that they survive a restart and show the runs of other processes.
type metrics struct {
	mu sync.Mutex // a scrape can come during a run
	// last is served while the history cannot be read.
	last *prometheus.Registry
	// took is more exact than the recorded times of the audit that ended at timed.
	took  time.Duration
	timed time.Time
}

func newMetrics() *metrics {
	m := &metrics{}
	m.observe(nil, 0)
	return m
}

// observe returns the figures of runs. took is zero unless this process timed the last of them.
func (m *metrics) observe(runs []audit.Run, took time.Duration) *prometheus.Registry {
	var last, read, complete audit.Run
	for _, r := range runs {
		if r.Kind != audit.KindAudit || !r.Scope.IsZero() || r.Finished.IsZero() {
			continue
		}
		last = r
		if r.Complete {
			complete = r
		}
		if query.HasReading(r) {
			read = r // a failed run must not make findings look resolved
		}
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if took != 0 && last.ID != 0 {
		m.took, m.timed = took, last.Finished
	}
	took = last.Finished.Sub(last.Started)
	if last.Finished.Equal(m.timed) {
		took = m.took
	}
	m.last = gauges(last, read, complete, took)
	return m.last
}

func gauges(last, read, complete audit.Run, took time.Duration) *prometheus.Registry {
	registry := prometheus.NewRegistry()
	gauge := func(name, help string, labels ...string) func(...string) prometheus.Gauge {
		opts := prometheus.GaugeOpts{Namespace: "pageaudit", Name: name, Help: help}
		return promauto.With(registry).NewGaugeVec(opts, labels).WithLabelValues
	}
	ended := func(r audit.Run) float64 { return float64(max(r.Finished.Unix(), 0)) }
	gauge("last_run_timestamp_seconds", "When the last audit ended; 0 if there was none.")().Set(ended(last))
	gauge("last_complete_run_timestamp_seconds", "When the last complete audit ended; 0 if there was none.")().Set(ended(complete))
	gauge("last_run_duration_seconds", "How long the last audit took.")().Set(took.Seconds())
	gauge("api_calls", "Graph API calls of the last audit, counting each batch item.")().Set(float64(last.APICalls))

	pages := gauge("pages", "Pages in the last audit.", "status")
	for status, n := range last.Counts.Pages {
		pages(string(status)).Set(float64(n))
	}
	findings := gauge("findings",
		"Open findings after the last audit that read any Page, with those that it could not check again.", "severity")
	for severity, n := range read.Counts.Findings {
		findings(severity.String()).Set(float64(n + read.Counts.UncheckedFindings[severity]))
	}
	actions := gauge("actions", "Actions of the last audit.", "status")
	for status, n := range last.Counts.Actions {
		actions(string(status)).Set(float64(n))
	}
	return registry
}

func (m *metrics) latest() *prometheus.Registry {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.last
}

// updateMetrics updates the metrics after a run.
func (j *Job) updateMetrics(st *store.Store, began time.Time) {
	if !j.Scope.IsZero() {
		return
	}
	runs, err := st.Runs()
	if err == nil {
		if figures := j.metrics.observe(runs, time.Since(began)); j.MetricsFile != "" {
			err = prometheus.WriteToTextfile(j.MetricsFile, figures)
		}
	}
	j.warnOfStaleMetrics(err)
}

func (j *Job) serveMetrics(w http.ResponseWriter, r *http.Request) {
	figures := j.metrics.latest()
	runs, err := j.Folder().Runs()
	j.warnOfStaleMetrics(err)
	if err == nil {
		figures = j.metrics.observe(runs, 0)
	}
	promhttp.HandlerFor(figures, promhttp.HandlerOpts{}).ServeHTTP(w, r)
}

func (j *Job) warnOfStaleMetrics(err error) {
	if err != nil {
		j.Tell(slog.LevelWarn, "the metrics were not updated: "+err.Error())
	}
}
