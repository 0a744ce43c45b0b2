//go:build unix

package main

import (
	"encoding/pem"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestLosingTheLogStopsNeitherAuditNorAlert(t *testing.T) {
	s := strangerSite(t)
	reader, closed, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer closed.Close()
	reader.Close()
	s.env = append(s.env, "AUDIT_LOG_LEVEL=debug", "AUDIT_MISSPELT=1")

	if s.finish(s.startWith(nil, closed, closed, "run"), 3); !s.slackSays("2 new findings") {
		t.Errorf("Slack heard %v", s.Messages())
	}
	p := s.startWith(nil, closed, closed, "serve", "--listen", "127.0.0.1:0", "--schedule", "@every 1s", "--revoke")
	s.await("the server's alert", func() bool { return s.slackSays("audit restore 2") })
	s.await("the run after it", func() bool { return len(s.runs()) > 2 })
	s.stop(p)
}

func TestServesMetricsFollowTheDataFolder(t *testing.T) {
	s := strangerSite(t)
	p, get := s.serve("@yearly")
	const never, critical = "pageaudit_last_complete_run_timestamp_seconds 0\n", `pageaudit_findings{severity="critical"} 1`
	expect := func(when string, audited bool) {
		t.Helper()
		if got := get("/metrics"); strings.Contains(got, never) == audited || strings.Contains(got, critical) != audited {
			t.Errorf("%s the metrics are:\n%s", when, got)
		}
	}
	expect("at first", false)
	s.exits(3, "run", "--page", "11")
	expect("after a scoped run", false)
	s.exits(3, "run")
	expect("after a run by hand", true)
	s.write("audit-data/audit.db", "not a database")
	expect("with a damaged history", true)
	if err := os.RemoveAll(filepath.Join(s.dir, "audit-data")); err != nil {
		t.Fatal(err)
	}
	expect("without the history", false)
	if s.stop(p); !strings.Contains(p.stderr.String(), "the metrics were not updated") {
		t.Errorf("the log is %q", &p.stderr)
	}
}

func TestACertificateErrorNamesACureThatWorks(t *testing.T) {
	if runtime.GOOS == "darwin" {
		t.Skip("macOS ignores SSL_CERT_FILE")
	}
	s := strangerSite(t)
	box, _ := url.Parse(s.GraphURL())
	mux := http.NewServeMux()
	mux.Handle("/", httputil.NewSingleHostReverseProxy(box))
	var pings lockedBuffer
	mux.HandleFunc("/heartbeat/", func(_ http.ResponseWriter, r *http.Request) { _, _ = pings.Write([]byte(r.URL.Path)) })
	proxy := httptest.NewUnstartedServer(mux)
	proxy.Config.ErrorLog = log.New(t.Output(), "", 0)
	proxy.StartTLS()
	defer proxy.Close()
	s.env = append(s.env, "AUDIT_GRAPH_URL="+proxy.URL, "AUDIT_PING_URL="+proxy.URL+"/heartbeat/key",
		"AUDIT_SLACK_WEBHOOK_URL="+strings.Replace(s.WebhookURL(), s.GraphURL(), proxy.URL, 1))

	p := s.start("run", "--format", "json") // which puts each problem on one line of stderr
	s.finish(p, 1)
	for _, who := range []string{"Graph API", "Slack message", "AUDIT_PING_URL"} {
		_, rest, _ := strings.Cut(p.stderr.String(), who)
		if line, _, _ := strings.Cut(rest, "\n"); !strings.Contains(line, "SSL_CERT_FILE") {
			t.Errorf("no cure for %s in:\n%s", who, &p.stderr)
		}
	}

	s.write("ca.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: proxy.Certificate().Raw})))
	s.env = append(s.env, "SSL_CERT_FILE=ca.pem")
	if s.exits(3, "run"); !s.slackSays("2 new findings") || pings.String() != "/heartbeat/key" {
		t.Errorf("pings %q, Slack %v", &pings, s.Messages())
	}
}
