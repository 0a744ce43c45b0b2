package schedule

import (
	"strings"
	"testing"
	"time"
)

func TestParseRefuses(t *testing.T) {
	for spec, want := range map[string]string{
		"":                       "empty",
		"0 3 * *":                "needs 5 fields and has 4",
		"0 0 3 * * *":            "needs 5 fields and has 6",
		"TZ=0":                   "AUDIT_TIMEZONE",
		"CRON_TZ=UTC 0 3 * * *":  "AUDIT_TIMEZONE",
		"60 3 * * *":             `"60" is not a valid minute`,
		", 3 * * *":              `"," is not a valid minute`,
		"*/0 3 * * *":            "not a valid minute",
		"0 *-5 * * *":            "not a valid hour",
		"0 22-2 * * *":           "not a valid hour",
		"0 3 0 * *":              "not a valid day",
		"0 3 * 13 *":             "not a valid month",
		"0 3 * * 8":              "not a valid weekday",
		"0 3 * * 7-8":            `"7-8" is not a valid weekday`,
		"0 3 * * 7-x":            "not a valid weekday",
		"0 3 * * 1-7/0":          "not a valid weekday",
		"0 3 * * 7,":             "not a valid weekday",
		"0 0 30 2 *":             "never fires",
		"0 0 31 4,6,9,11 *":      "never fires",
		"@reboot":                "unknown name",
		"@daily 3":               "unknown name",
		"@every":                 "needs an interval",
		"@every 1d":              "needs an interval",
		"@every 99999999999999h": "needs an interval",
		"@every 0s":              "at least 1s",
		"@every -5m":             "at least 1s",
		"@every 10ms":            "at least 1s",
	} {
		if _, err := Parse(spec, time.UTC); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%q): error %v, want one with %q", spec, err, want)
		}
	}
}

func TestWeekdays(t *testing.T) {
	saturdayNoon := at(t, "2027-01-02T12:00:00Z")
	for field, want := range map[string]string{
		"7":                        "Sun",
		"07":                       "Sun",
		"0":                        "Sun",
		"7-7":                      "Sun",
		"0-0":                      "Sun",
		"7/2":                      "Sun",
		"1,7":                      "Sun Mon",
		"5-7":                      "Sun Fri Sat",
		"FRI-SUN":                  "Sun Fri Sat",
		"7-2":                      "Sun Mon Tue",
		"0-7":                      "Sun Mon Tue Wed Thu Fri Sat",
		"1-7/2":                    "Sun Mon Wed Fri",
		"1/2":                      "Sun Mon Wed Fri",
		"2-7/2":                    "Tue Thu Sat",
		"*/7":                      "Sun",
		"mon-wed,6-7":              "Sun Mon Tue Wed Sat",
		"1-7/99999999999999999999": "Mon",
	} {
		var days []string
		for _, slot := range slots(mustParse(t, "0 3 * * "+field, "UTC"), saturdayNoon, saturdayNoon.AddDate(0, 0, 7)) {
			days = append(days, slot.Format("Mon"))
		}
		if got := strings.Join(days, " "); got != want {
			t.Errorf("weekday %s fires on %s, want %s", field, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, spec := range []string{"0 3 * * *", "TZ=0", "@every 90s", "@daily", "*/5 1-4 29 feb 5-7/2"} {
		f.Add(spec)
	}
	zone := location(f, "Australia/Lord_Howe")
	now := at(f, "2027-04-03T14:45:00Z")
	f.Fuzz(func(t *testing.T, spec string) {
		if s, err := Parse(spec, zone); err == nil && !s.Next(now).After(now) {
			t.Errorf("%q: the slot after %v is %v", spec, now, s.Next(now))
		}
	})
}
