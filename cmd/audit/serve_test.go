//go:build unix

package main

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/job"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/internal/settings"
)

func (s *site) serve(schedule string, args ...string) (p *process, get func(path string) string) {
	p = s.start(append([]string{"serve", "--listen", "127.0.0.1:0", "--schedule", schedule}, args...)...)
	s.await("the next run times", func() bool { return strings.Count(p.stdout.String(), "\n") == 4 })
	root := regexp.MustCompile(`http://[\d.:]+`).FindString(p.stdout.String())
	return p, func(path string) string {
		resp, err := http.Get(root + path)
		if err != nil {
			s.Fatal(err)
		}
		defer resp.Body.Close()
		body, _ := io.ReadAll(resp.Body)
		return string(body)
	}
}

func (s *site) stop(p *process) {
	s.Helper()
	_ = p.Process.Signal(syscall.SIGTERM)
	s.finish(p, 0)
}

func TestServeReadsItsFilesAnewAndOutlivesFailures(t *testing.T) {
	s := strangerSite(t)
	s.write("token", "a-stale-token")
	s.env = append(s.env, "AUDIT_META_TOKEN=", "AUDIT_META_TOKEN_FILE=token")
	p, get := s.serve("@every 1s")
	s.await("the failure", func() bool { return s.slackSays("token is invalid") })

	s.write("token", "\ufeff"+s.Env()["AUDIT_META_TOKEN"]+"\r\n")
	s.await("the findings", func() bool { return strings.Contains(get("/metrics"), `pageaudit_findings{severity="critical"} 1`) })

	s.write("policies.yaml", "businessez: []")
	s.await("the bad policy's alert", func() bool { return s.slackSays("did you mean businesses") })
	if got := get("/healthz"); got != "ok\n" {
		t.Errorf("/healthz says %q", got)
	}
	s.stop(p)
}

func TestServeSettlesTheWriteInHandOnSIGTERM(t *testing.T) {
	s := strangerSite(t)
	reached, resume := s.pauseAt(1, isWrite)
	p, _ := s.serve("@every 1s", "--revoke")
	reached()
	_ = p.Process.Signal(syscall.SIGTERM)
	time.Sleep(500 * time.Millisecond) // nothing shows from outside that the signal has arrived
	resume()
	s.finish(p, 0)
	if counts := s.runs()[0].Counts.Actions; counts[audit.Done] != 1 || counts[audit.Held] != 1 || !s.slackSays("audit restore 1") {
		t.Errorf("actions %v, Slack %v", counts, s.Messages())
	}
}

// inProcess returns the site's job, for tests that need its clock.
func (s *site) inProcess() *job.Job {
	checked, err := settings.Variables{Policy: filepath.Join(s.dir, "policies.yaml"), DataDir: filepath.Join(s.dir, "audit-data"), GraphURL: s.GraphURL()}.
		Settings(func(name string) string { return s.Env()[name] })
	if err != nil {
		s.Fatal(err)
	}
	return job.New(checked, nil)
}

func TestServeMakesUpAMissedSlotOnce(t *testing.T) {
	s := strangerSite(t)
	j := s.inProcess()
	j.Base.Now = func() time.Time { return time.Now().AddDate(-3, 0, 0) }
	j.Tick(t.Context())

	p, _ := s.serve("@yearly")
	s.await("the missed run", func() bool { return strings.Contains(p.stderr.String(), "run=2") })
	s.stop(p)
	p, get := s.serve("@yearly")
	if metrics := get("/metrics"); !strings.Contains(metrics, `pageaudit_pages{status="complete"} 2`) {
		t.Errorf("after a restart the metrics are:\n%s", metrics)
	}
	if s.stop(p); len(s.runs()) != 2 {
		t.Errorf("runs: %+v", s.runs())
	}
}

func TestAPanickingRunIsLoudAndReleasesTheLock(t *testing.T) {
	s := strangerSite(t)
	j := s.inProcess()
	j.Base.Now = func() time.Time { panic("no clock") }
	j.Tick(t.Context())
	j.Base.Now = time.Now
	j.Tick(t.Context())
	if !s.slackSays("crashed") || !s.runs()[0].Complete {
		t.Errorf("runs %+v, Slack %v", s.runs(), s.Messages())
	}
}

func TestServeRefusesWhatCouldNeverRun(t *testing.T) {
	s := strangerSite(t)
	for _, schedule := range []string{"nightly", "0 0 30 2 *", "TZ=0", "@every 0s"} {
		s.exits(2, "serve", "--listen", "127.0.0.1:0", "--schedule", schedule)
	}
	s.write("policies.yaml", smallPolicy)
	s.exits(2, "serve", "--listen", "127.0.0.1:0", "--revoke")
	if len(s.Messages()) != 1 || !s.slackSays("--revoke needs") {
		t.Errorf("Slack heard %v", s.Messages())
	}
}

func TestHeartbeatAndMetricsFile(t *testing.T) {
	s := strangerSite(t)
	var pings lockedBuffer
	heartbeat := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { _, _ = io.WriteString(&pings, r.RequestURI+" ") }))
	defer heartbeat.Close()
	s.env = append(s.env, "AUDIT_PING_URL="+heartbeat.URL+"/key?x=1", "AUDIT_METRICS_FILE=audit.prom")
	metric := func(name string) string {
		text, _ := os.ReadFile(filepath.Join(s.dir, "audit.prom"))
		_, rest, _ := strings.Cut(string(text), "\npageaudit_"+name+" ")
		value, _, _ := strings.Cut(rest, "\n")
		return value
	}

	s.exits(3, "run", "--page", "11")
	if pings.String() != "" || metric("api_calls") != "" {
		t.Error("a scoped run touched the heartbeat or the metrics")
	}
	s.exits(3, "run")
	complete := metric("last_complete_run_timestamp_seconds")
	if complete != metric("last_run_timestamp_seconds") || complete == "0" || metric(`actions{status="planned"}`) != "2" {
		t.Errorf("last complete run %q, planned %q", complete, metric(`actions{status="planned"}`))
	}
	s.Inject(sandbox.Fault{Object: "11", Code: 10})
	s.exits(4, "run")
	if metric("last_complete_run_timestamp_seconds") != complete || metric(`pages{status="unreadable"}`) != "1" {
		t.Error("a partial run counts as complete")
	}
	s.exits(2, "run", "--policy", "missing.yaml")
	if metric(`findings{severity="high"}`) != "1" {
		t.Error("a failed run reset the findings")
	}
	if got, want := pings.String(), "/key?x=1 /key/fail?x=1 /key/fail?x=1 "; got != want {
		t.Errorf("pings %q, want %q", got, want)
	}
}

func TestDemoServePrintsVariablesThatWork(t *testing.T) {
	s := strangerSite(t)
	p := s.start("demo", "--serve")
	paste := s.demoVariables(p)
	tries := regexp.MustCompile(`(?m)^  audit .*\n`).FindAllString(p.stdout.String(), -1)
	s.program, s.env = "sh", append(s.env, "AUDIT_SLACK_TOKEN=a-real-token-would-be-here")
	out := s.exits(0, "-c", paste+strings.Join(tries, ""))
	for _, part := range []string{"4 done", "Restore of run 8: 4 done", "is whole"} {
		if !strings.Contains(out, part) {
			t.Errorf("the suggested commands did not say %q:\n%s", part, out)
		}
	}
	if s.stop(p); s.Stats().Requests > 0 {
		t.Error("the demo used the settings around it")
	}
}

func TestEveryCommandsHelpHasAnExample(t *testing.T) {
	s := strangerSite(t)
	commands := regexp.MustCompile(`(?m)^  (\w+)  +[A-Z]`).FindAllStringSubmatch(s.exits(0, "--help"), -1)
	for _, c := range commands {
		if c[1] != "help" && !strings.Contains(s.exits(0, c[1], "--help"), "Examples:") {
			t.Errorf("audit %s --help has no example", c[1])
		}
	}
	if len(commands) != 18 {
		t.Errorf("%d commands", len(commands))
	}
}
