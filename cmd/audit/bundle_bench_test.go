//go:build linux

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report"
)

// BenchmarkBundle bundles a year of 1,000 Pages: an audit each night, an offboarding each week, a new
// policy that denies one more person each month, and a review of every row each quarter.
func BenchmarkBundle(b *testing.B) {
	s := benchSite(b, 1000)
	first := time.Now().UTC().AddDate(0, 0, -364)
	s.playYear(first)
	for b.Loop() {
		s.measure(0, "report", "--from", first.Format(time.DateOnly), "--to", "today", "--bundle", "--out", "out").report(b, "bundle")
	}
	zips, _ := filepath.Glob(filepath.Join(s.dir, "out", "*.zip"))
	info, err := os.Stat(zips[0])
	s.must(err)
	b.ReportMetric(float64(info.Size())/1e6, "zip-MB")
}

// playYear works in this process, where the clock can be set and no workbook is written.
func (s *site) playYear(now time.Time) {
	st, err := store.Lock(filepath.Join(s.dir, "audit-data"))
	s.must(err)
	defer st.Close()
	generated, err := os.ReadFile(filepath.Join(s.dir, "policies.yaml"))
	s.must(err)
	a := &audit.Auditor{GraphURL: s.GraphURL(), GraphVersion: "v26.0", History: st, Now: func() time.Time { return now }}
	a.Credential = func(string) (string, string, error) {
		return s.Env()["AUDIT_META_TOKEN"], s.Env()["AUDIT_META_APP_SECRET"], nil
	}
	pol, err := policy.Parse("policies.yaml", generated)
	s.must(err)
	deny := "deny:\n"
	for night := range 365 {
		s.Churn(uint64(night+1), 0.01)
		res, err := a.Run(s.Context(), pol, audit.Scope{}, audit.Writes{})
		s.must(err)
		somebody := string(res.Pages[night].Access[5].ID)
		if night%7 == 6 {
			_, err = a.Offboard(s.Context(), pol, somebody, audit.Writes{})
			s.must(err)
		}
		if night%30 == 29 {
			deny += fmt.Sprintf("  - {who: %q}\n", somebody)
			pol, err = policy.Parse("policies.yaml", append(generated[:len(generated):len(generated)], deny...))
			s.must(err)
		}
		if night%91 == 45 {
			s.reviewAll(st, *a, pol, res)
		}
		now = now.AddDate(0, 0, 1)
	}
}

func (s *site) reviewAll(st *store.Store, a audit.Auditor, pol *policy.Policy, res *audit.Result) {
	lines := []string{"Ref,Decision"}
	for row := range res.Rows() {
		lines = append(lines, row.Ref+","+strings.Replace(row.Recommendation, "check", "keep", 1))
	}
	s.write("back.csv", strings.Join(lines, "\n")+"\n")
	file, err := report.ReadReview(filepath.Join(s.dir, "back.csv"))
	s.must(err)
	a.History, err = st.Receiving([]*audit.Returned{file})
	s.must(err)
	_, _, err = a.Review(s.Context(), pol, file, "Ada", audit.Writes{})
	s.must(err)
}
