package query

import (
	"log/slog"
	"strings"
	"testing"
	"time"
)

func TestParseMoment(t *testing.T) {
	for _, c := range []struct{ zone, text, want, note string }{
		{"Europe/Berlin", "today", "2026-07-01T21:59:59Z", ""},
		{"Europe/Berlin", "Yesterday", "2026-06-30T21:59:59Z", ""},
		{"UTC", "today", "2026-06-30T23:59:59Z", ""},
		{"Europe/Berlin", "30 June 2026", "2026-06-30T21:59:59Z", ""},
		{"America/Santiago", "2026-04-04", "2026-04-05T03:59:59Z", ""}, // its last hour comes twice
		{"America/Santiago", "2026-09-05", "2026-09-06T03:59:59Z", ""}, // no midnight follows
		{"Europe/Berlin", "2026-06-30T03:00:27Z", "2026-06-30T03:00:27Z", ""},
		{"UTC", "2026-06-30T05:00:27.25+02:00", "2026-06-30T03:00:27.25Z", ""},
		{"Europe/Berlin", "2026-06-30 03:00 UTC", "2026-06-30T03:00:59Z", ""},
		{"Europe/Berlin", "2026-06-30 00:00 UTC", "2026-06-30T00:00:59Z", ""},
		{"Europe/Berlin", "2026-06-30 03:00:27 UTC", "2026-06-30T03:00:27Z", ""},
		{"Europe/Berlin", "2026-10-25 02:30 CEST", "2026-10-25T00:30:59Z", ""},
		{"Europe/Berlin", "2026-10-25 02:30 CET", "2026-10-25T01:30:59Z", ""},
		{"Asia/Kolkata", "2026-06-30 08:30 IST", "2026-06-30T03:00:59Z", ""},
		{"Europe/Dublin", "2026-06-30 04:00 IST", "2026-06-30T03:00:59Z", ""},
		{"Pacific/Guam", "2026-06-30 13:00 ChST", "2026-06-30T03:00:59Z", ""},
		{"Asia/Dubai", "2026-06-30 07:00 +04", "2026-06-30T03:00:59Z", ""},
		{"Asia/Kathmandu", "2026-06-30 08:45 +0545", "2026-06-30T03:00:59Z", ""},
		{"UTC", "2026-06-30 03:00:27", "2026-06-30T03:00:27Z", ""},
		{"Europe/Berlin", "2026-06-30 03:00:27", "2026-06-30T03:00:27Z", "as in a workbook. For the time in AUDIT_TIMEZONE, add CEST"},
		{"Europe/Berlin", "2026-06-30 00:00:00", "2026-06-30T21:59:59Z", "that whole day"},
		{"UTC", "2026-06-30 05:00 CEST", "", "write the offset instead"},
		{"UTC", "2026-06-30 25:00 UTC", "", "is not a time"},
		{"UTC", "01/02/2026", "", "ambiguous"},
	} {
		zone, err := time.LoadLocation(c.zone)
		if err != nil {
			t.Fatal(err)
		}
		var got, note string
		f := Folder{Zone: zone}
		f.Now = func() time.Time { return time.Date(2026, 6, 30, 23, 0, 0, 0, time.UTC) }
		f.Tell = func(_ slog.Level, s string) { note = s }
		if at, err := f.ParseMoment(c.text); err != nil {
			note = err.Error()
		} else {
			got = at.Format(time.RFC3339Nano)
		}
		if got != c.want || !strings.Contains(note, c.note) || c.note == "" && note != "" {
			t.Errorf("%q in %s is %q with the note %q, want %q and %q", c.text, c.zone, got, note, c.want, c.note)
		}
	}
}
