package job

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/pageaudit/pageaudit/audit"
)

// metrics describe the last audit of the whole policy.
type metrics struct {
	registry                               *prometheus.Registry
	lastRun, lastComplete, duration, calls prometheus.Gauge
	pages, findings, actions               *prometheus.GaugeVec
}

func newMetrics() *metrics {
	registry := prometheus.NewRegistry()
	in := promauto.With(registry)
	opts := func(name, help string) prometheus.GaugeOpts {
		return prometheus.GaugeOpts{Namespace: "pageaudit", Name: name, Help: help}
	}
	return &metrics{
		registry:     registry,
		lastRun:      in.NewGauge(opts("last_run_timestamp_seconds", "When the last audit ended; 0 if there was none.")),
		lastComplete: in.NewGauge(opts("last_complete_run_timestamp_seconds", "When the last complete audit ended; 0 if there was none.")),
		duration:     in.NewGauge(opts("last_run_duration_seconds", "How long the last audit took.")),
		calls:        in.NewGauge(opts("api_calls", "Graph API calls of the last audit, counting each batch item.")),
		pages:        in.NewGaugeVec(opts("pages", "Pages in the last audit."), []string{"status"}),
		findings:     in.NewGaugeVec(opts("findings", "Open findings after the last audit that read any Page, with those that it could not check again."), []string{"severity"}),
		actions:      in.NewGaugeVec(opts("actions", "Actions of the last audit."), []string{"status"}),
	}
}

// observe takes its figures from the history, so that they survive a restart.
// took, if not zero, is more exact than the last run's recorded times.
func (m *metrics) observe(runs []audit.Run, took time.Duration) {
	var last, read, complete audit.Run
	for _, r := range runs {
		if r.Kind != audit.KindAudit || !r.Scope.IsZero() || r.Finished.IsZero() {
			continue
		}
		if last = r; r.Complete {
			complete = r
		}
		if HasReading(r) {
			read = r // a failed run must not make findings look resolved
		}
	}
	if last.ID == 0 {
		return
	}
	if complete.ID != 0 {
		m.lastComplete.Set(float64(complete.Finished.Unix()))
	}
	if took == 0 {
		took = last.Finished.Sub(last.Started)
	}
	m.lastRun.Set(float64(last.Finished.Unix()))
	m.duration.Set(took.Seconds())
	m.calls.Set(float64(last.APICalls))
	for status, n := range last.Counts.Pages {
		m.pages.WithLabelValues(string(status)).Set(float64(n))
	}
	for severity, n := range read.Counts.Findings {
		m.findings.WithLabelValues(severity.String()).Set(float64(n + read.Counts.UncheckedFindings[severity]))
	}
	for status, n := range last.Counts.Actions {
		m.actions.WithLabelValues(string(status)).Set(float64(n))
	}
}

func (m *metrics) write(path string) error {
	if path == "" {
		return nil
	}
	return prometheus.WriteToTextfile(path, m.registry)
}
