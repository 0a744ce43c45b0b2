package text

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// An Order is a set of the ways to arrange the three numbers of a date.
type Order uint8

// The orders. A date that names its month, or starts with a full year, has none.
const (
	YearFirst Order = 1 << iota
	DayFirst
	MonthFirst
)

// A Day is one reading of a date, at midnight in UTC.
type Day struct {
	time.Time
	Order Order
	// ShortYear is set for a year of two digits, which is read as 20xx.
	ShortYear bool
}

var (
	dateWord = regexp.MustCompile(`[0-9]+|[^0-9\s\pZ\p{Pd}/.,年月日]+`)
	compact  = regexp.MustCompile(`^([0-9]{4})([0-9]{2})([0-9]{2})$`)
)

// Days returns every reading of a date in lower case, such as 2027-01-31,
// 01/02/2027 or "sun 31st jan 27". It chooses none: that is the caller's risk.
func Days(s string) (days []Day) {
	n, month, weekday := dateParts(compact.ReplaceAllString(s, "$1-$2-$3"))
	add := func(order Order, y, m, d string) {
		short := len(y) == 2
		if short {
			y = "20" + y
		}
		t, err := time.Parse("2006-1-2", y+"-"+m+"-"+d)
		if err == nil && (weekday < 0 || int(t.Weekday()) == weekday) {
			days = append(days, Day{t, order, short})
		}
	}
	switch {
	case month != "" && len(n) == 2 && len(n[0]) == 4:
		add(0, n[0], month, n[1])
	case month != "" && len(n) == 2:
		add(0, n[1], month, n[0])
	case month == "" && len(n) == 3 && len(n[0]) == 4:
		add(0, n[0], n[1], n[2])
	case month == "" && len(n) == 3:
		add(YearFirst, n[0], n[1], n[2])
		add(DayFirst, n[2], n[1], n[0])
		add(MonthFirst, n[2], n[0], n[1])
	}
	return days
}

// dateParts returns no numbers where s has a word that belongs in no date.
func dateParts(s string) (numbers []string, month string, weekday int) {
	weekday = -1
	for _, word := range dateWord.FindAllString(s, -1) {
		if word[0] >= '0' && word[0] <= '9' {
			numbers = append(numbers, word)
			continue
		}
		m := nameIndex(word, 12, func(i int) string { return time.Month(i + 1).String() })
		w := nameIndex(word, 7, func(i int) string { return time.Weekday(i).String() })
		switch {
		case m >= 0 && month == "":
			month = strconv.Itoa(m + 1)
		case w >= 0 && weekday < 0:
			weekday = w
		case !slices.Contains([]string{"st", "nd", "rd", "th", "of"}, word):
			return nil, "", -1
		}
	}
	return numbers, month, weekday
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
