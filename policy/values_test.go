package policy

import (
	"strings"
	"testing"
	"time"
	_ "time/tzdata"
)

// checkParser tries spellings that must give a value, and others that must be
// refused with a cause.
func checkParser[T comparable](t *testing.T, parse func(string) (T, error), accepted map[T][]string, refused map[string][]string) {
	t.Helper()
	for want, spellings := range accepted {
		for _, s := range spellings {
			if got, err := parse(s); err != nil || got != want {
				t.Errorf("%q gave %v, %v; want %v", s, got, err, want)
			}
		}
	}
	for cause, spellings := range refused {
		for _, s := range spellings {
			if got, err := parse(s); err == nil || !strings.Contains(err.Error(), cause) {
				t.Errorf("%q gave %v, %v; want an error with %q", s, got, err, cause)
			}
		}
	}
}

func TestParseID(t *testing.T) {
	checkParser(t, ParseID, map[ID][]string{
		"1001":               {"1001", " 1001\t", "\u00a01001\u202f", "\u200e10\u200b01\u202c", "\ufeff1001", "“1001”", "„1001“", "'1001", "１００１"},
		"00123":              {"00123"},
		"122093456789012345": {"122093456789012345"},
	}, map[string][]string{
		"rounded":   {"1.04858E+14", "1,04858e+14", "1E+15"},
		"empty":     {"", " \u200b"},
		"not an ID": {"1001 1002", "1,001", "1001.0", "-1", "0x1F", "1_000", "acme"},
	})
}

func TestParseDuration(t *testing.T) {
	checkParser(t, ParseDuration, map[time.Duration][]string{
		0:                {"0", "0s", "0d"},
		90 * time.Minute: {"1h30m", "1h 30m", "1.5h", "90m", "5400s", "90 Minutes"},
		72 * time.Hour:   {"3d", "3D", "3 days", " 3\u00a0d "},
		15 * oneDay:      {"2w1d"},
		106751 * oneDay:  {"106751d"},
	}, map[string][]string{
		"not a duration": {"", "3", "d", "3y", "1 month", "1h30", strings.Repeat("1s", 100), "1,5h"},
		"negative":       {"-1h"},
		"too long":       {"106752d", "106751d1w", "99999999999999999999w"},
		"or months":      {"1M"},
	})
}

func TestParseDate(t *testing.T) {
	checkParser(t, ParseDate, map[time.Time][]string{
		time.Date(2027, 1, 31, 0, 0, 0, 0, time.UTC): {
			"2027-01-31", "2027/1/31", "2027.01.31", "20270131", "31.01.2027", "31/1/2027", "01/31/2027", "2027–01–31",
			"31 Jan 2027", "31-JAN-2027", "January 31, 2027", "Sunday, 31st of January 2027", "2027年1月31日", "\u200e2027-01-31",
			"2027-01-31T00:00:00Z", "2027-01-31 00:00:00.000+01:00", "1/31/2027 12:00 AM", "2027-01-31T23:59:59",
		},
		time.Date(2027, 12, 3, 0, 0, 0, 0, time.UTC): {"3rd December 2027"},
		time.Date(2027, 5, 5, 0, 0, 0, 0, time.UTC):  {"05/05/2027"},
		time.Date(2027, 9, 2, 0, 0, 0, 0, time.UTC):  {"2027-9-2", "Thursday 2nd September 2027", "2 Sept. 2027"},
	}, map[string][]string{
		"write 2027-02-01 or 2027-01-02": {"01/02/2027", "1.2.2027", "01-02-2027"},
		"time of day":                    {"2027-01-31T09:30:00Z", "2027-01-31 12:00", "2027-01-31 00:00:01"},
		"not a date":                     {"", "31/01/27", "2027-01-31?", "2027-02-30", "2027-13-01", "0207-01-31", "46418", "Jan 2027", "Monday 31 Jan 2027", "soon", strings.Repeat("1 ", 100)},
	})
}

func TestSeverityText(t *testing.T) {
	checkParser(t, func(text string) (s Severity, err error) {
		err = s.UnmarshalText([]byte(text))
		return s, err
	}, map[Severity][]string{Low: {"low"}, Medium: {"Medium"}, High: {" HIGH"}, Critical: {"critical"}},
		map[string][]string{"use low, medium, high or critical": {"", "none", "3"}})
	if text, err := High.MarshalText(); string(text) != "high" || err != nil || High.String() != "high" {
		t.Errorf("High is %q, %v", text, err)
	}
	if _, err := Severity(0).MarshalText(); err == nil {
		t.Error("the zero Severity was marshalled")
	}
}

func TestTask(t *testing.T) {
	for _, c := range []struct {
		task, canonical Task
		admin, known    bool
	}{
		{"ANALYZE", "ANALYZE", false, true},
		{"profile_plus_analyze", "ANALYZE", false, true},
		{"PROFILE_PLUS_REVENUE", "PROFILE_PLUS_REVENUE", false, true},
		{"PROFILE_PLUS_MANAGE_JOBS", "PROFILE_PLUS_MANAGE_JOBS", false, false},
		{"manage", "MANAGE", true, true},
		{"PROFILE_PLUS_MANAGE", "PROFILE_PLUS_MANAGE", true, true},
		{"PROFILE_PLUS_FULL_CONTROL", "PROFILE_PLUS_FULL_CONTROL", true, true},
		{"teleport", "TELEPORT", false, false},
	} {
		if c.task.Canonical() != c.canonical || c.task.Admin() != c.admin || c.task.Known() != c.known {
			t.Errorf("%s: canonical %s, admin %v, known %v", c.task, c.task.Canonical(), c.task.Admin(), c.task.Known())
		}
	}
	for _, task := range []Task{"ANALYZE", "PROFILE_PLUS_ANALYZE", "TELEPORT"} {
		if n := testing.AllocsPerRun(10, func() { task.Canonical() }); n != 0 {
			t.Errorf("Canonical allocates for %s", task)
		}
	}
}

func TestGrantEnds(t *testing.T) {
	for _, c := range []struct{ zone, until, want string }{
		{"UTC", "2027-01-31", "2027-02-01T00:00:00Z"},
		{"Europe/Berlin", "2027-03-28", "2027-03-29T00:00:00+02:00"},
		{"America/Sao_Paulo", "2018-11-03", "2018-11-04T01:00:00-02:00"}, // midnight is skipped
		{"Asia/Amman", "2021-10-28", "2021-10-29T00:00:00+03:00"},        // midnight comes twice
		{"UTC", "", "0001-01-01T00:00:00Z"},
	} {
		zone, err := time.LoadLocation(c.zone)
		if err != nil {
			t.Fatal(err)
		}
		if got := (Grant{Until: c.until}).Ends(zone).Format(time.RFC3339); got != c.want {
			t.Errorf("%q in %s ends %s, want %s", c.until, c.zone, got, c.want)
		}
	}
}
