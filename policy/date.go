package policy

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/width"
)

var (
	timeOfDay = regexp.MustCompile(`(?:t|\s+)([0-9]{1,2}:[0-9]{2})(?::([0-9]{2})(?:\.[0-9]+)?)?\s*([ap]m)?\s*(?:z|utc|gmt)?\s*(?:[+-][0-9]{2}:?(?:[0-9]{2})?)?$`)
	dateWord  = regexp.MustCompile(`[0-9]+|[^0-9\s\pZ\p{Pd}/.,年月日]+`)
	compact   = regexp.MustCompile(`^([0-9]{4})([0-9]{2})([0-9]{2})$`)
)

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
	text, wholeDay := cutTime(strings.ToLower(s))
	if !wholeDay {
		return time.Time{}, fmt.Errorf("%s has a time of day; write only the date, such as 2027-01-31", quote(s))
	}
	switch days := readings(compact.ReplaceAllString(text, "$1-$2-$3")); len(days) {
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
func readings(s string) []time.Time {
	var numbers []string
	month, weekday := "", -1
	for _, word := range dateWord.FindAllString(s, -1) {
		m := nameIndex(word, 12, func(i int) string { return time.Month(i + 1).String() })
		w := nameIndex(word, 7, func(i int) string { return time.Weekday(i).String() })
		switch {
		case isDigits(word):
			numbers = append(numbers, word)
		case m >= 0 && month == "":
			month = strconv.Itoa(m + 1)
		case w >= 0 && weekday < 0:
			weekday = w
		case !slices.Contains([]string{"st", "nd", "rd", "th", "of"}, word):
			return nil
		}
	}
	var days []time.Time
	for _, spelling := range yearFirst(numbers, month) {
		t, err := time.Parse("2006-1-2", spelling)
		if err == nil && t.Year() >= firstYear && (weekday < 0 || int(t.Weekday()) == weekday) {
			days = append(days, t)
		}
	}
	return slices.CompactFunc(days, time.Time.Equal)
}

// yearFirst puts the parts of a date in every plausible year-month-day order.
func yearFirst(n []string, month string) []string {
	join := func(y, m, d string) string { return y + "-" + m + "-" + d }
	switch {
	case month != "" && len(n) == 2:
		return []string{join(n[0], month, n[1]), join(n[1], month, n[0])}
	case month == "" && len(n) == 3:
		return []string{join(n[0], n[1], n[2]), join(n[2], n[1], n[0]), join(n[2], n[0], n[1])}
	default:
		return nil
	}
}

// nameIndex finds the English name that word spells or shortens, or returns -1.
func nameIndex(word string, count int, name func(int) string) int {
	for i := range count {
		if len(word) >= 3 && strings.HasPrefix(strings.ToLower(name(i)), word) {
			return i
		}
	}
	return -1
}
