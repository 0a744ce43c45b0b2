package roster

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/table"
	"github.com/pageaudit/pageaudit/internal/text"
)

// A date is one spelling in a column. With neither none nor days it is unreadable.
type date struct {
	column *dateColumn
	text   string
	none   bool // empty, or a placeholder
	stored bool // a date cell of a workbook
	// readings are by the spelling alone, and days those that the column leaves.
	readings []text.Day
	days     []time.Time
}

var (
	noDate = whole(`[\s\p{Pd}0/.:]*|n/?a|n\.a\.?|none|\(?null\)?|nil|nat|nan|\\n|never|not applicable|` +
		`1900-01-00|0?1/0?0/(19)?00|0?0[/.]0?1[/.](19)?00`)
	timeOfDay = regexp.MustCompile(`(?:t|,?[\s\pZ]+(?:at )?)(\d\d?):(\d\d)(?::\d\d(?:[.,]\d+)?)?` +
		`[\s\pZ]*(?:([ap])\.?m\.?)?\s*([a-z]{1,5})?\s*(?:([+-])(\d\d?):?(\d\d)?)?$`)
	dayCount = whole(`\d{5}([.,]\d+)?`)
	// What 1900-01-01, 1970-01-01, 9999-12-31 and their kin become with two digits for the year.
	shortPlaceholder = whole(`0?1\D(0?1|jan)\D(00|01|04|70)|(3[01]\D(12|dec)|12\D3[01])\D(99|69)`)
)

// An earlier year is a slip of the finger, and a later one stands for "never".
const firstYear, lastYear = 1971, 2098

func parseDate(s string, now time.Time) (d date) {
	const longest = 80
	d.text = s
	if len(s) > longest && !table.Blank(s) {
		return d
	}
	s = strings.TrimPrefix(text.Fold(s), "'")
	clock := timeOfDay.FindStringSubmatch(s)
	if clock != nil {
		s = strings.TrimSuffix(s, clock[0])
	}
	days := text.Days(s)
	d.none = noDate.MatchString(s) || shortPlaceholder.MatchString(s) || slices.ContainsFunc(days, isPlaceholder)
	if d.none {
		return d
	}
	for _, day := range days {
		if day.Year() < firstYear {
			continue
		}
		d.readings = append(d.readings, day)
		other := day
		other.Time = inZone(day.Time, clock, now.Location())
		if !other.Equal(day.Time) {
			d.readings = append(d.readings, other)
		}
		if day.ShortYear && day.Year() > now.Year()+20 { // as likely the last century
			other.Time = day.AddDate(-100, 0, 0)
			d.readings = append(d.readings, other)
		}
	}
	return d
}

// isPlaceholder knows the first and last days of the calendars that programs use.
func isPlaceholder(d text.Day) bool {
	newYear := d.YearDay() <= 2 || d.Month() == time.December && d.Day() >= 30
	first := d.Year() < firstYear && newYear
	last := d.Year() > lastYear && (newYear || d.Year() == 9999)
	return !d.ShortYear && (first || last)
}

// inZone returns the day here of a moment that names its zone. Nothing tells
// whether that day was meant or the one written, so both are readings.
func inZone(day time.Time, clock []string, here *time.Location) time.Time {
	if clock == nil || clock[4]+clock[5] == "" {
		return day
	}
	number := func(i int) int {
		n, _ := strconv.Atoi(clock[i])
		return n
	}
	hour, half, zone := number(1), clock[3], clock[4]
	if clock[5] == "" && !slices.Contains([]string{"z", "utc", "gmt"}, zone) {
		return day.AddDate(0, 0, 1) // IST and CST each name three zones
	}
	if half != "" {
		hour %= 12
	}
	if half == "p" {
		hour += 12
	}
	offset := number(6)*60 + number(7)
	if clock[5] == "-" {
		offset = -offset
	}
	return dayOf(day.Add(time.Duration(hour*60+number(2)-offset) * time.Minute).In(here))
}

// dayOf returns the day in t's own zone, in the form that [text.Days] gives.
func dayOf(t time.Time) time.Time {
	return time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, time.UTC)
}

// A dateColumn reads each spelling once, and lets them settle each other's order.
type dateColumn struct {
	column
	// second is set if it can raise doubt, but makes no leaver.
	second bool
	now    time.Time
	dates  map[spelling]*date
}

type spelling struct {
	text   string
	stored bool
}

func dateColumns(h headers, second bool, now time.Time) (all []*dateColumn) {
	for _, c := range h {
		all = append(all, &dateColumn{c, second, now, map[spelling]*date{}})
	}
	return all
}

func (c *dateColumn) add(cell table.Cell) *date {
	d := c.dates[spelling{cell.Text, cell.Date}]
	if d == nil {
		d = new(parseDate(strings.Clone(cell.Text), c.now))
		d.column, d.stored = c, cell.Date
		c.dates[spelling{d.text, d.stored}] = d
	}
	return d
}

const anyOrder = text.YearFirst | text.DayFirst | text.MonthFirst

// settle drops the readings in an order that another date of the column rules out.
func (c *dateColumn) settle() {
	orders, separators := anyOrder, map[rune]bool{}
	typed, storedLate := false, false
	for _, d := range c.dates {
		var own text.Order
		for _, r := range d.readings {
			own |= r.Order
			storedLate = storedLate || d.stored && r.Day() > 12
		}
		if own != 0 {
			orders &= own
			typed = typed || own == text.DayFirst || own == text.MonthFirst
			separators[separator(d.text)] = true
		}
	}
	if orders == 0 || len(separators) > 1 {
		orders = anyOrder // several hands wrote this column
	}
	for _, d := range c.dates {
		for _, r := range d.readings {
			if r.Order == 0 || r.Order&orders != 0 {
				d.days = append(d.days, r.Time)
			}
			// A spreadsheet of another country swaps day and month in the dates where
			// it can, and leaves the others as text.
			if d.stored && typed && !storedLate {
				d.days = append(d.days, time.Date(r.Year(), time.Month(r.Day()), int(r.Month()), 0, 0, 0, 0, time.UTC))
			}
		}
		slices.SortFunc(d.days, time.Time.Compare)
	}
}

func separator(s string) rune {
	for _, r := range s {
		if strings.ContainsRune("/.-", r) {
			return r
		}
	}
	return ' '
}

func (d *date) earliest() time.Time { return d.days[0] }
func (d *date) latest() time.Time   { return d.days[len(d.days)-1] }

// ended and toCome report whether every reading is so.
func (d *date) ended(today time.Time) bool  { return len(d.days) > 0 && d.latest().Before(today) }
func (d *date) toCome(today time.Time) bool { return len(d.days) > 0 && !d.earliest().Before(today) }

func (d *date) exact() bool { return len(d.days) > 0 && d.earliest().Equal(d.latest()) }

// String is the day where there is only one, and otherwise what the cell says.
func (d *date) String() string {
	if d.exact() {
		return d.latest().Format(time.DateOnly)
	}
	return quote(d.text)
}
