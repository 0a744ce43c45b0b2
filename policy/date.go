package policy

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/width"

	"github.com/pageaudit/pageaudit/internal/text"
)

var timeOfDay = regexp.MustCompile(`(?:t|\s+)([0-9]{1,2}:[0-9]{2})(?::([0-9]{2})(?:\.[0-9]+)?)?\s*([ap]m)?\s*(?:z|utc|gmt)?\s*(?:[+-][0-9]{2}:?(?:[0-9]{2})?)?$`)

// ParseDate reads a day in any spelling that can mean only one day, such as
// 2027-01-31, 31.01.2027, 1/31/2027 or "31 Jan 2027", and returns its midnight
// in UTC. It refuses 01/02/2027, two-digit years and a time within the day.
func ParseDate(s string) (time.Time, error) {
	if t, err := time.Parse(time.DateOnly, s); err == nil && t.Year() >= firstYear {
		return t, nil
	}
	if len(s) > longestText {
		return time.Time{}, notDate(s)
	}
	s = unquote(width.Fold.String(clean(s)))
	date, wholeDay := cutTime(strings.ToLower(s))
	if !wholeDay {
		return time.Time{}, fmt.Errorf("%s has a time of day; write only the date, such as 2027-01-31", quote(s))
	}
	switch days := readings(date); len(days) {
	case 0:
		return time.Time{}, notDate(s)
	case 1:
		return days[0], nil
	default:
		return time.Time{}, fmt.Errorf("the date %s is ambiguous; write %s or %s",
			quote(s), days[0].Format(time.DateOnly), days[1].Format(time.DateOnly))
	}
}

func notDate(s string) error {
	return fmt.Errorf("%s is not a date; write a real day as year-month-day, such as 2027-01-31", quote(s))
}

// An earlier year is a slip of the finger, and would end a rule at once.
const firstYear = 1970

// cutTime drops the first or last moment of a day, which programs append to a
// date. Any other time was meant, and cannot be honoured.
func cutTime(s string) (date string, wholeDay bool) {
	m := timeOfDay.FindStringSubmatch(s)
	if m == nil {
		return s, true
	}
	clock, seconds := m[1]+m[3], m[2]
	first := slices.Contains([]string{"0:00", "00:00", "12:00am"}, clock) && (seconds == "" || seconds == "00")
	return strings.TrimSuffix(s, m[0]), first || clock == "23:59" || clock == "11:59pm"
}

// readings returns each distinct day that s can mean.
func readings(s string) (days []time.Time) {
	for _, d := range text.Days(s) {
		if !d.ShortYear && d.Year() >= firstYear {
			days = append(days, d.Time)
		}
	}
	return slices.CompactFunc(days, time.Time.Equal)
}
