//go:build linux

package main

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// The benchmarks time the real binary from start to exit. docs/performance.md
// has the command and the figures.

func benchSite(b *testing.B, pages int) *site {
	b.Helper()
	company, policy := sandbox.Generate(sandbox.Spec{Seed: 1, Pages: pages, People: 500, HoldersPerPage: 10, FindingShare: 0.05})
	s := newSite(b, company, policy)
	s.program = filepath.Join(b.TempDir(), "audit")
	if out, err := exec.CommandContext(b.Context(), "go", "build", "-o", s.program, ".").CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, out)
	}
	return s
}

type cost struct{ seconds, megabytes float64 }

// include makes c the mean time and the highest memory of n runs.
func (c *cost) include(one cost, n int) {
	c.seconds, c.megabytes = c.seconds+one.seconds/float64(n), max(c.megabytes, one.megabytes)
}

func (c cost) report(b *testing.B, name string) {
	b.Helper()
	b.ReportMetric(c.seconds, name+"-s")
	b.ReportMetric(c.megabytes, name+"-MB")
}

// measure polls the kernel's high-water mark: the one in rusage would include
// this process's own memory at the time of the fork.
func (s *site) measure(want int, args ...string) (c cost) {
	began := time.Now()
	p := s.start(args...)
	peak := make(chan float64)
	go func() {
		var kilobytes float64
		for found := true; found; time.Sleep(10 * time.Millisecond) {
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Process.Pid))
			var rest string
			_, rest, found = strings.Cut(string(status), "VmHWM:")
			_, _ = fmt.Sscan(rest, &kilobytes)
		}
		peak <- kilobytes * 1024 / 1e6
	}()
	s.finish(p, want)
	c.seconds = time.Since(began).Seconds()
	c.megabytes = <-peak
	return c
}

// mean measures audit run several times, after a step that is not timed.
func (s *site) mean(n int, before func()) (mean cost) {
	for range n {
		before()
		mean.include(s.measure(3, "run"), n)
	}
	return mean
}

func (s *site) forget() {
	if err := os.RemoveAll(filepath.Join(s.dir, "audit-data")); err != nil {
		s.Fatal(err)
	}
}

// baseline only reads, one request at a time, and returns the rows it saw.
func (s *site) baseline() (rows int) {
	type listing struct {
		Data []struct {
			ID    string `json:"id"`
			Token string `json:"access_token"`
		} `json:"data"`
		Paging struct {
			Next    string `json:"next"`
			Cursors struct {
				After string `json:"after"`
			} `json:"cursors"`
		} `json:"paging"`
	}
	get := func(path, token string) (l listing) {
		proof := hmac.New(sha256.New, []byte(s.Env()["AUDIT_META_APP_SECRET"]))
		proof.Write([]byte(token))
		resp, err := http.Get(fmt.Sprintf("%s/v26.0/%s&access_token=%s&appsecret_proof=%x", s.GraphURL(), path, token, proof.Sum(nil)))
		if err != nil {
			s.Fatal(err)
		}
		defer resp.Body.Close()
		if err := json.NewDecoder(resp.Body).Decode(&l); err != nil {
			s.Fatal(err)
		}
		return l
	}
	for after := ""; ; {
		pages := get("me/accounts?limit=100&fields=id,name,access_token"+after, s.Env()["AUDIT_META_TOKEN"])
		for _, p := range pages.Data {
			rows += len(get(p.ID+"/assigned_users?summary=total_count&fields=id,name,user_type,tasks&business="+string(sandbox.GeneratedBusiness), p.Token).Data)
		}
		if pages.Paging.Next == "" {
			return rows
		}
		after = "&after=" + url.QueryEscape(pages.Paging.Cursors.After)
	}
}

func BenchmarkAgainstBaseline(b *testing.B) {
	s := benchSite(b, 1000)
	s.Configure(func(o *sandbox.Options) { o.Latency, o.ItemLatency = 50*time.Millisecond, time.Millisecond })
	for b.Loop() {
		began := time.Now()
		if rows := s.baseline(); rows != 10_000 {
			b.Fatalf("the baseline read %d rows", rows)
		}
		baseline := time.Since(began).Seconds()
		s.ResetStats()
		first, later := s.mean(5, s.forget), s.mean(5, func() {})
		b.ReportMetric(baseline, "baseline-s")
		b.ReportMetric(first.seconds, "first-run-s")
		b.ReportMetric(later.seconds, "later-run-s")
		b.ReportMetric(baseline/first.seconds, "first-times-faster")
		b.ReportMetric(baseline/later.seconds, "later-times-faster")
		b.ReportMetric(float64(s.Stats().Calls)/10/1000, "calls/Page")
	}
}

// BenchmarkEveryWayIn adds the portfolio and 20 asset groups, each of 50 Pages and 3 members.
func BenchmarkEveryWayIn(b *testing.B) {
	s := benchSite(b, 1000)
	s.Configure(func(o *sandbox.Options) { o.Latency, o.ItemLatency = 50*time.Millisecond, time.Millisecond })
	s.AddGeneratedGroups(20, 3)
	plain, err := os.ReadFile(filepath.Join(s.dir, "policies.yaml"))
	if err != nil {
		b.Fatal(err)
	}
	wide := strings.Replace(string(plain), "name: Generated Ltd}", "name: Generated Ltd, admins: admins}", 1) + "also_audit: [portfolio, asset_groups]\n"
	for b.Loop() {
		var seconds [2]float64
		for range 10 { // in turns, so that a busy moment falls on both
			for i, policy := range []string{string(plain), wide} {
				if err := os.WriteFile(filepath.Join(s.dir, "policies.yaml"), []byte(policy), 0o600); err != nil {
					b.Fatal(err)
				}
				seconds[i] += s.mean(1, s.forget).seconds / 10
			}
		}
		b.ReportMetric(seconds[0], "without-s")
		b.ReportMetric(seconds[1], "with-s")
		b.ReportMetric(seconds[1]/seconds[0], "times-as-long")
	}
}

func BenchmarkScale(b *testing.B) {
	for _, pages := range []int{2_000, 20_000, 50_000} {
		b.Run(fmt.Sprint(pages, "Pages"), func(b *testing.B) {
			s := benchSite(b, pages)
			for b.Loop() {
				s.mean(3, s.forget).report(b, "first")
				s.mean(3, func() {}).report(b, "later")
				_ = os.Remove(filepath.Join(s.dir, "drafted.yaml"))
				s.measure(0, "init", "--business", string(sandbox.GeneratedBusiness), "--out", "drafted.yaml").report(b, "init")
				s.measure(0, "run", "--policy", "drafted.yaml").report(b, "drafted")
			}
		})
	}
}

// BenchmarkSlip has a policy that by mistake turns 8 rows of 10 into findings. With revoke it also plans their removal, which the cap holds.
func BenchmarkSlip(b *testing.B) {
	for _, pages := range []int{20_000, 50_000} {
		for _, revoke := range []bool{false, true} {
			b.Run(fmt.Sprint(pages, "Pages,revoke=", revoke), func(b *testing.B) { benchSite(b, pages).slip(b, revoke) })
		}
	}
}

func (s *site) slip(b *testing.B, revoke bool) {
	b.Helper()
	generated, err := os.ReadFile(filepath.Join(s.dir, "policies.yaml"))
	if err != nil {
		b.Fatal(err)
	}
	sound := fmt.Sprintf("%srevoke: {enabled: %t}\n", generated, revoke)
	slipped := strings.NewReplacer("editor: [CREATE_CONTENT, MODERATE, MESSAGING, ANALYZE]", "editor: []", `, "300000000000002"]`, "]").Replace(sound)
	for b.Loop() {
		const rounds = 3 // of all nights in turn, so that a busy moment falls on each
		var ordinary, slip, again cost
		for range rounds {
			s.forget()
			s.write("policies.yaml", sound)
			s.exits(3, "run")
			ordinary.include(s.measure(3, "run"), rounds)
			s.write("policies.yaml", slipped)
			slip.include(s.measure(3, "run"), rounds)
			before := s.databaseSize()
			again.include(s.measure(3, "run"), rounds)
			b.ReportMetric(s.databaseSize()/before, "database-growth")
		}
		ordinary.report(b, "ordinary")
		slip.report(b, "slip")
		again.report(b, "again")
	}
}

func (s *site) databaseSize() (megabytes float64) {
	info, err := os.Stat(filepath.Join(s.dir, "audit-data", "audit.db"))
	if err != nil {
		s.Fatal(err)
	}
	return float64(info.Size()) / 1e6
}

func BenchmarkYear(b *testing.B) {
	s := benchSite(b, 1000)
	s.env = append(s.env, "AUDIT_KEEP_REPORTS=1s")
	for b.Loop() {
		s.forget()
		night := uint64(0)
		churn := func() { night++; s.Churn(night, 0.01) }
		second := s.mean(10, func() { s.forget(); s.exits(3, "run"); churn() })
		s.mean(363, churn)
		late := s.mean(10, churn)
		b.ReportMetric(second.seconds, "second-run-s")
		b.ReportMetric(late.seconds, "after-365-s")
		b.ReportMetric(late.seconds/second.seconds, "times-as-long")
		b.ReportMetric(s.databaseSize(), "database-MB")
		b.ReportMetric(s.measure(0, "history", "--user", string(sandbox.GeneratedSelf)).seconds, "history-s")
		b.ReportMetric(s.measure(0, "verify").seconds, "verify-s")
	}
}
