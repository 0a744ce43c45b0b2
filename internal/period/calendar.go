// Package period holds the days of a period, and the words for how a day, a
// finding and a leaver stand in it. It does no I/O.
package period

import (
	"fmt"
	"slices"
	"time"
)

const longest = 10 // years

// A Calendar is the days of a period, as 2006-01-02. As text they compare rightly, however long a change of clocks makes them.
type Calendar struct {
	From, To string
	// Now is in the zone in which days begin and end.
	Now time.Time
}

// New returns the days from one date to another, both included.
func New(from, to, now time.Time) (Calendar, error) {
	c := Calendar{from.Format(time.DateOnly), to.Format(time.DateOnly), now}
	switch {
	case c.To < c.From:
		return c, fmt.Errorf("the period ends on %s, before it begins on %s; swap the two days", c.To, c.From)
	case c.From > c.DayOf(now):
		return c, fmt.Errorf("the period begins on %s, and today is %s; choose one that has begun", c.From, c.DayOf(now))
	case to.After(from.AddDate(longest, 0, 0)):
		return c, fmt.Errorf("%s to %s is more than %d years; check the years, or split the period", c.From, c.To, longest)
	}
	return c, nil
}

// Longest returns the first and last day of the longest period that ends with c.
func (c Calendar) Longest() (from, to time.Time) {
	to = midnight(c.To)
	return to.AddDate(-longest, 0, 0), to
}

// DayOf returns the day on which t lies.
func (c Calendar) DayOf(t time.Time) string { return t.In(c.Now.Location()).Format(time.DateOnly) }

// Has reports whether t lies in the period.
func (c Calendar) Has(t time.Time) bool { return c.From <= c.DayOf(t) && c.Reaches(t) }

// Reaches reports whether t lies in the period or before it.
func (c Calendar) Reaches(t time.Time) bool { return c.DayOf(t) <= c.To }

// Last returns the last day of the period that has begun.
func (c Calendar) Last() string { return min(c.To, c.DayOf(c.Now)) }

// DaysBetween counts the midnights from one day to another, and is 0 if the second is the earlier.
func DaysBetween(from, to string) int {
	return max(0, int(midnight(to).Sub(midnight(from))/(24*time.Hour)))
}

func midnight(day string) time.Time {
	t, _ := time.Parse(time.DateOnly, day) // it was formatted that way
	return t
}

// A Run is what a day needs to know of one. Audit says how far it got, and is empty for another kind of run.
type Run struct {
	ID      int64
	Started time.Time
	Audit   string
}

// A Day has its best audit, or says why it has none.
type Day struct {
	Day, Audit string
	Run        int64
}

// Days returns every day of the period. Of equally good audits, a day has the last.
func (c Calendar) Days(runs []Run) (days []Day) {
	worstToBest := []string{Running, Interrupted, Failed, Scoped, Partial, Complete}
	best, first, today := map[string]Day{}, c.DayOf(c.Now), c.DayOf(c.Now)
	for _, r := range runs {
		day := c.DayOf(r.Started)
		first = min(first, day)
		if r.Audit != "" && slices.Index(worstToBest, r.Audit) >= slices.Index(worstToBest, best[day].Audit) {
			best[day] = Day{day, r.Audit, r.ID}
		}
	}
	for t := midnight(c.From); !t.After(midnight(c.To)); t = t.AddDate(0, 0, 1) {
		d := Day{Day: t.Format(time.DateOnly), Audit: NoAudit}
		switch {
		case d.Day > today: // a run that is dated then had a wrong clock
			d.Audit = ToCome
		case best[d.Day].Run != 0:
			d = best[d.Day]
		case d.Day == today:
			d.Audit = NotYet
		case d.Day < first:
			d.Audit = BeforeHistory
		}
		days = append(days, d)
	}
	return days
}
