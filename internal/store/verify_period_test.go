package store

import "testing"

func TestAnOlderWorkbookGetsItsPeriodFromItsName(t *testing.T) {
	for path, want := range map[string][2]string{
		"reports/pageaudit-period-2026-04-01-to-2026-06-30.xlsx":   {"2026-04-01", "2026-06-30"},
		"reports/pageaudit-period-2026-04-01-to-2026-06-30.2.xlsx": {"2026-04-01", "2026-06-30"},
		"reports/pageaudit-2026-06-01-run-1.xlsx":                  {},
	} {
		if w := withPeriod(Workbook{Path: path}); [2]string{w.From, w.To} != want {
			t.Errorf("%s is of %q to %q, want %q", path, w.From, w.To, want)
		}
	}
}
