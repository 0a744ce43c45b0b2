package schedule

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/robfig/cron/v3"
)

// Parse reads the five fields of a crontab line, a name such as "@daily", or
// "@every" and an interval. Times of day are in zone, or UTC if that is nil.
func Parse(spec string, zone *time.Location) (*Schedule, error) {
	// An env file hands its quotes on as part of the value.
	s, err := parse(strings.Fields(strings.ToLower(strings.Trim(strings.TrimSpace(spec), `"'`))))
	if err != nil {
		return nil, fmt.Errorf("schedule %q: %w", spec, err)
	}
	s.zone = zone
	if zone == nil {
		s.zone = time.UTC
	}
	return s, nil
}

const usage = `write minute, hour, day, month and weekday, as in "0 3 * * *", or @daily, or "@every 90s"`

func parse(words []string) (*Schedule, error) {
	switch {
	case len(words) == 0:
		return nil, errors.New("it is empty; " + usage)
	case strings.Contains(words[0], "tz="):
		return nil, errors.New("a time zone does not belong in the schedule; set AUDIT_TIMEZONE")
	case words[0] == "@every":
		return parseEvery(strings.Join(words[1:], ""))
	case strings.HasPrefix(words[0], "@"):
		s, err := parseFields(words)
		if err != nil {
			return nil, errors.New("unknown name; use @hourly, @daily, @weekly, @monthly, @yearly or @every")
		}
		return s, nil
	case len(words) != len(fieldNames):
		return nil, fmt.Errorf("it needs 5 fields and has %d; %s", len(words), usage)
	}
	fields := slices.Clone(words)
	fields[4] = sundayAsZero(fields[4])
	for i, field := range fields {
		if !validField(i, field) {
			return nil, fmt.Errorf("%q is not a valid %s; use *, a value, a rising range a-b, a step */n or a list of these",
				words[i], fieldNames[i])
		}
	}
	return parseFields(fields)
}

func parseEvery(interval string) (*Schedule, error) {
	every, err := time.ParseDuration(interval)
	switch {
	case err != nil:
		return nil, errors.New("@every needs an interval in h, m or s, such as 90s or 24h")
	case every < time.Second:
		return nil, errors.New("the interval must be at least 1s")
	}
	return &Schedule{every: every}, nil
}

func parseFields(words []string) (*Schedule, error) {
	parsed, err := cron.ParseStandard(strings.Join(words, " "))
	if err != nil {
		return nil, err
	}
	fields := parsed.(*cron.SpecSchedule) // all that the library returns but for @every
	fields.Location = time.UTC

	const allHours = 1<<24 - 1
	hourly := fields.Hour&allHours == allHours
	s := &Schedule{fields: fields, makesUp: !hourly, repeats: hourly || strings.HasPrefix(words[0], "*")}
	if s.nextWall(time.Unix(0, 0).UTC()).IsZero() {
		return nil, errors.New("it never fires, because none of its months has that day; choose another day")
	}
	return s, nil
}

var fieldNames = [...]string{
	"minute (0-59)", "hour (0-23)", "day (1-31)", "month (1-12 or jan-dec)", "weekday (0-7 or sun-sat)",
}

// listItem captures an item's start, end and step. The library would take
// "*-5" for "*", and "," for a field that matches nothing.
var listItem = regexp.MustCompile(`^(?:[*?]|(\w+)(?:-(\w+))?)(?:/(\d+))?$`)

// validField tries one field alone, since the library's errors do not say
// which one they mean.
func validField(position int, field string) bool {
	for item := range strings.SplitSeq(field, ",") {
		if !listItem.MatchString(item) {
			return false
		}
	}
	probe := []string{"*", "*", "*", "*", "*"}
	probe[position] = field
	_, err := cron.ParseStandard(strings.Join(probe, " "))
	return err == nil
}

// sundayAsZero spells out the weekdays of each item, because crontab also
// knows Sunday as 7 and the library does not. What is malformed stays as it is.
func sundayAsZero(field string) string {
	var items []string
	for item := range strings.SplitSeq(field, ",") {
		first, last, step := weekdayRange(item)
		if first < 0 || first > last || step < 1 {
			items = append(items, item)
			continue
		}
		for day := first; day <= last; day += min(step, 8) {
			items = append(items, strconv.Itoa(day%7))
		}
	}
	return strings.Join(items, ",")
}

func weekdayRange(item string) (first, last, step int) {
	m := listItem.FindStringSubmatch(item)
	if m == nil {
		return -1, -1, 0
	}
	first, last, step = weekday(m[1]), weekday(m[1]), 1
	if m[3] != "" {
		last = 7
		step, _ = strconv.Atoi(m[3]) // digits only, so at worst the largest int
	}
	if m[2] != "" {
		last = weekday(m[2])
	}
	switch {
	case last == 0 && first > 0: // fri-sun
		last = 7
	case first == 7 && last < 7: // 7-4
		first = 0
	}
	return first, last, step
}

// weekday returns 0 to 7, or -1 for anything that is not a weekday.
func weekday(word string) int {
	if n, err := strconv.Atoi(word); err == nil && n <= 7 {
		return n
	}
	return slices.Index([]string{"sun", "mon", "tue", "wed", "thu", "fri", "sat"}, word)
}
