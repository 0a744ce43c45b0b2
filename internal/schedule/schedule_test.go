package schedule

import (
	"fmt"
	"testing"
	"time"
	_ "time/tzdata"
)

// Lord Howe moves by half an hour; Santiago and Havana change at midnight.
var zones = []string{"Europe/Berlin", "America/New_York", "Australia/Lord_Howe", "America/Santiago", "America/Havana"}

func TestNext(t *testing.T) {
	for _, c := range []struct{ spec, zone, after, want string }{
		{"0 3 * * *", "UTC", "2027-01-01T02:59:59.9Z", "2027-01-01T03:00:00Z"},
		{"0 3 * * *", "UTC", "2027-01-01T03:00:00Z", "2027-01-02T03:00:00Z"},
		{" \"0\t3 * * *\"\r\n", "Asia/Kolkata", "2027-01-01T00:00:00Z", "2027-01-02T03:00:00+05:30"},
		{"@Daily", "Europe/Berlin", "2027-01-01T00:00:00Z", "2027-01-02T00:00:00+01:00"},
		{"@weekly", "UTC", "2027-01-01T00:00:00Z", "2027-01-03T00:00:00Z"},
		{"@every 90s", "UTC", "2027-01-01T00:00:00Z", "2027-01-01T00:01:30Z"},
		{"@every 1h 30m", "UTC", "2027-01-01T00:10:00Z", "2027-01-01T01:30:00Z"},
		{"0 0 29 2 *", "UTC", "2027-01-01T00:00:00Z", "2028-02-29T00:00:00Z"},
		{"0 0 29 2 *", "UTC", "2096-03-01T00:00:00Z", "2104-02-29T00:00:00Z"},
		{"0 0 15 * 7", "UTC", "2027-01-11T00:00:00Z", "2027-01-15T00:00:00Z"}, // day or weekday
		{"0 3 * * *", "Europe/Berlin", "2040-12-31T12:00:00Z", "2041-01-01T03:00:00+01:00"},

		// A skipped time fires right after the jump.
		{"30 2 * * *", "Europe/Berlin", "2027-03-27T12:00:00Z", "2027-03-28T03:00:00+02:00"},
		{"30 2 * * *", "Europe/Berlin", "2027-03-28T03:00:00+02:00", "2027-03-29T02:30:00+02:00"},
		{"30 2 * * *", "America/New_York", "2027-03-13T12:00:00Z", "2027-03-14T03:00:00-04:00"},
		{"15 2 * * *", "Australia/Lord_Howe", "2027-10-02T00:00:00Z", "2027-10-03T02:30:00+11:00"},
		{"@daily", "America/Havana", "2027-03-13T12:00:00Z", "2027-03-14T01:00:00-04:00"},
		{"*/20 2 * * *", "Europe/Berlin", "2027-03-27T12:00:00Z", "2027-03-28T03:00:00+02:00"},

		// A repeated time fires the first time only, unless the schedule is a rhythm.
		{"30 2 * * *", "Europe/Berlin", "2027-10-30T12:00:00Z", "2027-10-31T02:30:00+02:00"},
		{"30 2 * * *", "Europe/Berlin", "2027-10-31T02:10:00+01:00", "2027-11-01T02:30:00+01:00"},
		{"*/20 0-6 * * *", "Europe/Berlin", "2027-10-31T02:40:00+02:00", "2027-10-31T02:00:00+01:00"},
	} {
		if got := mustParse(t, c.spec, c.zone).Next(at(t, c.after)).Format(time.RFC3339); got != c.want {
			t.Errorf("%q in %s after %s: got %s, want %s", c.spec, c.zone, c.after, got, c.want)
		}
	}
}

func TestNightlyFiresOnceEachDay(t *testing.T) {
	for _, zone := range zones {
		from := time.Date(2027, time.December, 31, 23, 59, 0, 0, location(t, zone))
		for _, hour := range []int{23, 0, 1, 2, 3} {
			for _, minute := range []int{0, 15, 30, 45} {
				spec := fmt.Sprintf("%d %d * * *", minute, hour)
				year := slots(mustParse(t, spec, zone), from, from.AddDate(1, 0, 0))
				if len(year) != 366 {
					t.Fatalf("%q fires %d times in 2028 in %s", spec, len(year), zone)
				}
				for i, slot := range year {
					onTime := slot.Hour() == hour && slot.Minute() == minute
					jumped := slot.IsDST() && !slot.Add(-time.Second).IsDST()
					if slot.YearDay() != i+1 || !onTime && !jumped {
						t.Fatalf("%q in %s: slot %d is %v", spec, zone, i+1, slot)
					}
				}
			}
		}
	}
}

func TestRhythmIsKept(t *testing.T) {
	from := at(t, "2028-01-01T00:00:00Z")
	for _, zone := range zones {
		for spec, want := range map[string]time.Duration{
			"*/15 * * * *":  15 * time.Minute,
			"10,40 * * * *": 30 * time.Minute,
			"@hourly":       time.Hour,
			"30 0-23 * * *": time.Hour,
			"@every 7h":     7 * time.Hour,
		} {
			year := slots(mustParse(t, spec, zone), from, from.AddDate(1, 0, 0))
			var odd []time.Duration
			for i := 1; i < len(year); i++ {
				if gap := year[i].Sub(year[i-1]); gap != want {
					odd = append(odd, gap)
				}
			}
			// No schedule can keep both the hour and the minute over a change of half an hour.
			if zone == "Australia/Lord_Howe" && want == time.Hour {
				if len(odd) != 2 || (odd[0]-want).Abs() != want/2 || (odd[1]-want).Abs() != want/2 {
					t.Errorf("%q in %s has the odd gaps %v, want two that are off by 30m", spec, zone, odd)
				}
			} else if len(odd) > 0 || len(year) < 1000 {
				t.Errorf("%q in %s has %d slots and the odd gaps %v", spec, zone, len(year), odd)
			}
		}
	}
}

func TestMissed(t *testing.T) {
	s := mustParse(t, "0 3 * * *", "UTC")
	slot := at(t, "2027-01-02T03:00:00Z")
	for name, c := range map[string]struct {
		last, now time.Time
		want      bool
	}{
		"the slot is now":    {slot.Add(-time.Hour), slot, true},
		"down for a year":    {slot, slot.AddDate(1, 0, 0), true},
		"not yet due":        {slot.Add(-time.Hour), slot.Add(-time.Second), false},
		"ran at the slot":    {slot, slot.Add(time.Hour), false},
		"clock was set back": {slot.AddDate(0, 0, 3), slot, false},
		"never ran":          {time.Time{}, slot, false},
	} {
		if got := s.Missed(c.last, c.now); got != c.want {
			t.Errorf("%s: got %t", name, got)
		}
	}
}

func slots(s *Schedule, from, to time.Time) []time.Time {
	var all []time.Time
	for slot := s.Next(from); !slot.After(to); slot = s.Next(slot) {
		all = append(all, slot)
	}
	return all
}

func mustParse(t testing.TB, spec, zone string) *Schedule {
	t.Helper()
	s, err := Parse(spec, location(t, zone))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func location(t testing.TB, name string) *time.Location {
	t.Helper()
	zone, err := time.LoadLocation(name)
	if err != nil {
		t.Fatal(err)
	}
	return zone
}

func at(t testing.TB, text string) time.Time {
	t.Helper()
	instant, err := time.Parse(time.RFC3339, text)
	if err != nil {
		t.Fatal(err)
	}
	return instant
}
