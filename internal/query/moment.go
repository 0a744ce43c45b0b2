package query

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/policy"
)

// ParseDay reads today, yesterday or a date, and returns its midnight in UTC as [policy.ParseDate] does.
func (f Folder) ParseDay(text string) (time.Time, error) {
	y, m, d := f.localNow().Date()
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "today":
		return time.Date(y, m, d, 0, 0, 0, 0, time.UTC), nil
	case "yesterday":
		return time.Date(y, m, d-1, 0, 0, 0, 0, time.UTC), nil
	}
	return policy.ParseDate(text)
}

var printedTime = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)(?:T|\s+)(\d\d?:\d\d)(:\d\d(?:\.\d+)?)?\s*([A-Z]+|[+-][\d:]+)?$`)

// ParseMoment reads a day, or a time as any of our outputs has it, and returns
// its last second: a run that is shown as 03:00 may have started at 03:00:27.
func (f Folder) ParseMoment(text string) (time.Time, error) {
	text = strings.TrimSpace(text)
	day, notDay := f.ParseDay(text)
	m := printedTime.FindStringSubmatch(strings.ToUpper(text))
	switch {
	case m == nil && notDay != nil && strings.Contains(text, ":"):
		return time.Time{}, notTime(text)
	case m == nil:
		return endOfDay(day, f.Zone), notDay
	case m[4] == "" && notDay == nil: // the first or last moment, which programs append to a date
		f.warnf("%s is taken for that whole day. For the moment itself, add its zone, such as UTC", text)
		return endOfDay(day, f.Zone), nil
	}
	if m[3] == "" {
		m[3] = ":59"
	}
	clock, err := time.Parse(time.DateTime, m[1]+" "+m[2]+m[3])
	if err != nil {
		return time.Time{}, notTime(text)
	}
	if name, offset := clock.In(f.Zone).Zone(); m[4] == "" && offset != 0 {
		f.warnf("%s is taken as UTC, as in a workbook. For the time in AUDIT_TIMEZONE, add %s", text, name)
	}
	return inZone(clock, m[4], f.Zone)
}

func notTime(text string) error {
	return fmt.Errorf("%.40q is not a time; write one such as 2026-06-30 14:05 UTC", text)
}

// inZone returns when the clocks of a named zone showed clock. Abbreviations
// repeat around the world, so only UTC and those of our own zone are taken.
func inZone(clock time.Time, name string, own *time.Location) (time.Time, error) {
	if name == "" || name == "Z" || name == "UTC" || name == "GMT" {
		return clock, nil
	}
	for _, layout := range []string{"-07:00", "-0700", "-07"} {
		if t, err := time.Parse(layout, name); err == nil {
			_, offset := t.Zone()
			return clock.Add(-time.Duration(offset) * time.Second), nil
		}
	}
	for _, days := range []int{-1, 1} { // either side of a change of clocks
		if abbreviation, offset := clock.AddDate(0, 0, days).In(own).Zone(); strings.EqualFold(abbreviation, name) {
			return clock.Add(-time.Duration(offset) * time.Second), nil
		}
	}
	return time.Time{}, fmt.Errorf("%.10s is not what AUDIT_TIMEZONE (%s) is called on that day; "+
		"write the offset instead, such as +02:00", name, own)
}

// endOfDay walks on from noon, since a change of clocks can skip or repeat the hour before midnight.
func endOfDay(day time.Time, zone *time.Location) time.Time {
	t := time.Date(day.Year(), day.Month(), day.Day(), 12, 0, 0, 0, zone)
	for t.Day() == day.Day() {
		t = t.Add(15 * time.Minute)
	}
	return t.Add(-time.Second).UTC()
}
