//go:build unix

package main

import (
	"fmt"
	"slices"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
)

func TestThePeriodOfAReleasedDataFolder(t *testing.T) {
	t.Parallel()
	for folder, want := range map[string][]string{
		"format1":        {"12/24 1-2 fixed by a write", "11/24 1-2 fixed by a write", "12/24 3-0 unchecked", "4 writes, 1 reviews"},
		"format1-nights": {"11/24 1-2 fixed by a write", "12/24 5-5 fixed by a write", "12/24 6-0 open", "13/ 8-0 open", "11/23 8-0 open", "5 writes, 1 reviews"},
	} {
		s := releasedSite(t, folder)
		p := decoded[audit.Period](t, s.exits(0, "report", "--from", "2020-01-01", "--to", "2026-12-31", "--format", "json", "--out", "out"))
		var got []string
		for _, f := range p.Findings {
			got = append(got, fmt.Sprintf("%s/%s %d-%d %s", f.Page, f.Holder, f.Began.Run, f.Ended.Run, f.AtEnd))
		}
		if got = append(got, fmt.Sprintf("%d writes, %d reviews", len(p.Writes), len(p.Reviews))); !slices.Equal(got, want) {
			t.Errorf("%s has %q, want %q", folder, got, want)
		}
		s.exits(0, "verify", p.Report, "--digest", p.Head)
		if runs := s.runs(); runs[len(runs)-1].Report == p.Report {
			t.Errorf("the period's workbook passes for that of the last run of %s", folder)
		}
	}
}
