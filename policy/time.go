package policy

import (
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/width"

	"github.com/pageaudit/pageaudit/internal/text"
)

var timeOfDay = regexp.MustCompile(`(?:t|\s+)([0-9]{1,2}:[0-9]{2})(?::([0-9]{2})(?:\.[0-9]+)?)?` +
	`\s*([ap]m)?\s*(?:z|utc|gmt)?\s*(?:[+-][0-9]{2}:?(?:[0-9]{2})?)?$`)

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
	s = text.Unquote(width.Fold.String(text.Clean(s)))
	date, wholeDay := cutTime(strings.ToLower(s))
	if !wholeDay {
		return time.Time{}, fmt.Errorf("%s has a time of day; write only the date, such as 2027-01-31", text.Quote(s))
	}
	switch days := readings(date); len(days) {
	case 0:
		return time.Time{}, notDate(s)
	case 1:
		return days[0], nil
	default:
		return time.Time{}, fmt.Errorf("the date %s is ambiguous; write %s or %s",
			text.Quote(s), days[0].Format(time.DateOnly), days[1].Format(time.DateOnly))
	}
}

func notDate(s string) error {
	return fmt.Errorf("%s is not a date; write a real day as year-month-day, such as 2027-01-31", text.Quote(s))
}

// longestText is more than any date or duration needs.
const longestText = 80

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

var (
	durationPart  = regexp.MustCompile(`^([0-9]{1,30}(?:\.[0-9]{1,9})?) ?([a-zA-Z]+) ?`)
	durationUnits = map[string]time.Duration{
		"ms": time.Millisecond,
		"s":  time.Second, "sec": time.Second, "secs": time.Second, "second": time.Second, "seconds": time.Second,
		"m": time.Minute, "min": time.Minute, "mins": time.Minute, "minute": time.Minute, "minutes": time.Minute,
		"h": time.Hour, "hr": time.Hour, "hrs": time.Hour, "hour": time.Hour, "hours": time.Hour,
		"d": oneDay, "day": oneDay, "days": oneDay,
		"w": oneWeek, "week": oneWeek, "weeks": oneWeek,
	}
)

const (
	oneDay  = 24 * time.Hour
	oneWeek = 7 * oneDay
)

// ParseDuration reads a length of time such as 3d, 1h30m, "2 weeks" or 0. The
// units are ms, s, m, h, d (24 hours) and w. It refuses a negative duration and
// one too long for a [time.Duration].
func ParseDuration(s string) (time.Duration, error) {
	s = strings.Join(strings.Fields(text.Unquote(text.Clean(s))), " ")
	if s == "0" {
		return 0, nil
	}
	if strings.HasPrefix(s, "-") {
		return 0, fmt.Errorf("the duration %s is negative; write 0 or more", text.Quote(s))
	}
	total := new(big.Rat)
	for rest := s; ; {
		part := durationPart.FindStringSubmatch(rest)
		if part == nil || len(s) > longestText || durationUnits[strings.ToLower(part[2])] == 0 {
			return 0, fmt.Errorf("%s is not a duration; write a number and a unit (s, m, h, d or w), such as 3d", text.Quote(s))
		}
		// A grace period of one minute where a month was meant would remove access too soon.
		if part[2] == "M" {
			return 0, fmt.Errorf("%s could be minutes or months; write m for minutes, or use days, such as 30d", text.Quote(s))
		}
		amount, _ := new(big.Rat).SetString(part[1])
		total.Add(total, amount.Mul(amount, big.NewRat(int64(durationUnits[strings.ToLower(part[2])]), 1)))
		if rest = rest[len(part[0]):]; rest == "" {
			break
		}
	}
	nanoseconds := new(big.Int).Quo(total.Num(), total.Denom())
	if !nanoseconds.IsInt64() {
		return 0, fmt.Errorf("the duration %s is too long; the most is 292 years", text.Quote(s))
	}
	return time.Duration(nanoseconds.Int64()), nil
}
