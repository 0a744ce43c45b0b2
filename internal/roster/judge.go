package roster

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// A verdict is what one row says, or all rows of one address.
type verdict struct {
	state       State
	cause, cure string
	row         *row
}

const (
	writeInFull = "write it as year-month-day, such as 2027-01-31"
	orIgnore    = ", or list the column that does not count under roster.columns.ignore"
)

func (r *row) doubt(cure, cause string, args ...any) verdict {
	return verdict{Doubtful, fmt.Sprintf(cause, args...), cure, r}
}

func (r *row) current() verdict          { return verdict{state: Current, row: r} }
func (r *row) left(cause string) verdict { return verdict{state: Left, cause: cause, row: r} }

// judge makes a leaver only where every column that speaks of leaving agrees.
func (r *row) judge(today time.Time) verdict {
	if r.flaw != nil {
		return verdict{Doubtful, r.flaw.cause, r.flaw.cure, r}
	}
	v, settled := r.byLastDays(today)
	if !settled {
		v = r.byStatuses(today)
	}
	if v.state == Current {
		v = r.byExpiry(today)
	}
	if v.state == Current && !settled {
		return r.bySecondLastDays(today)
	} else if v.state != Left {
		return v
	}
	for _, s := range r.statuses {
		if s.meaning == unknownWord && s.column.speaksOfLeaving() {
			return r.doubt("correct the row"+orIgnore, "the row has %s, but %s is %s, which is not known", v.cause, s.column, quote(s.text))
		}
	}
	for _, d := range r.lastDays() {
		if len(d.days) > 0 && !d.ended(today) {
			return r.doubt("correct the row"+orIgnore, "the row has %s, but %s is %s", v.cause, d.column, d)
		}
	}
	if o := r.objection; o != nil {
		r.list.raisedDoubt(o.column)
		return r.doubt("correct the row"+orIgnore, "the row has %s, but the cell under %s %s", v.cause, o.column, o.says)
	}
	return v
}

// bySecondLastDays judges a row that is otherwise current, by the dates that can only raise doubt.
func (r *row) bySecondLastDays(today time.Time) verdict {
	for _, d := range r.lastDays() {
		if d.column.second && len(d.days) > 0 && d.ended(today) && !r.started().After(d.latest()) {
			return r.doubt("correct the row"+orIgnore, "only %s says that they have left, on %s", d.column, d)
		}
	}
	return r.current()
}

// byLastDays settles the row unless it has no last day, or all of them have ended.
func (r *row) byLastDays(today time.Time) (v verdict, settled bool) {
	var ended, toCome *date
	for _, d := range r.lastDays() {
		switch {
		case d.none || d.column.second:
		case d.ended(today):
			ended = d
		case d.toCome(today):
			toCome = d
		default:
			return r.unclear("last day", d), true
		}
	}
	if ended != nil && toCome != nil && !r.started().After(ended.latest()) {
		return r.doubt("correct one of them"+orIgnore, "%s was %s, but %s is %s", ended.column, ended, toCome.column, toCome), true
	}
	return r.current(), toCome != nil
}

// unclear is the doubt about a date that has neither surely ended, nor is surely to come.
func (r *row) unclear(role string, d *date) verdict {
	switch {
	case len(d.days) > 0:
		return r.doubt(writeInFull, "the %s %s can mean %s or %s",
			role, d, d.earliest().Format(time.DateOnly), d.latest().Format(time.DateOnly))
	case dayCount.MatchString(d.text):
		return r.doubt("format the column as dates, and save it again",
			"the %s %s is a spreadsheet's count of days, which can start in 1900 or 1904", role, d)
	}
	return r.doubt(writeInFull+", or empty the cell", "the %s %s cannot be read as a date", role, d)
}

// said returns, for each meaning, the first cell that has it: in the columns that can make a leaver, and in any.
func (r *row) said() (first, anywhere [gone + 1]*status) {
	closed := slices.ContainsFunc(r.statuses, func(s *status) bool { return s.column.flag && !s.column.second && s.meaning == gone })
	for _, s := range r.statuses {
		if closed && s.column.flag && s.meaning == working {
			continue
		}
		anywhere[s.meaning] = cmp.Or(anywhere[s.meaning], s)
		if !s.column.second {
			first[s.meaning] = cmp.Or(first[s.meaning], s)
		}
	}
	return first, anywhere
}

// byStatuses judges a row that has no last day, or one that has ended.
func (r *row) byStatuses(today time.Time) verdict {
	first, anywhere := r.said()
	last, out, stays := r.lastDay(), cmp.Or(anywhere[gone], anywhere[leaving]), anywhere[working]
	switch {
	case first[unknownWord] != nil:
		return r.doubt("add it to roster.active or roster.left", "the status %s is not known", quote(first[unknownWord].text))
	case out != nil && stays != nil:
		return r.doubt("correct one of them"+orIgnore,
			"%s is %s, but %s is %s", out.column, quote(out.text), stays.column, quote(stays.text))
	case first[gone] != nil:
		return r.byStatus(first[gone], today)
	case first[leaving] != nil && (last != nil || anywhere[gone] != nil && commonWords[wordKey(first[leaving].text)] == gone):
		// The second is an Inactive of which another column says that it is no leave.
		return r.byStatus(first[leaving], today)
	case first[leaving] != nil:
		return r.doubt("give the row a last day, or add the word to roster.active or roster.left",
			"the status %s is not known to mean that they have gone yet", quote(first[leaving].text))
	case last != nil:
		return r.byLastDay(last, stays)
	case out != nil:
		return r.doubt("give the row a status or a last day"+orIgnore, "only %s is %s", out.column, quote(out.text))
	case r.emptyFlag() != nil:
		return r.doubt("fill it in", "the cell under %s is empty", r.emptyFlag())
	case first[working] != nil:
	case first[noWord] != nil:
		return r.doubt("fill it in", "the status is empty")
	case r.former:
		return r.doubt("give the row a status or a last day", "the row stands among those who have left, but does not say so itself")
	}
	return r.current()
}

// emptyFlag returns one of several flags that other rows have, and that might have closed this account.
func (r *row) emptyFlag() *statusColumn {
	for _, s := range r.statuses {
		if c := s.column; len(r.statuses) > 1 && c.flag && !c.second && s.meaning == noWord && r.list.filled[c.number] > 0 {
			return c
		}
	}
	return nil
}

// byStatus judges a row whose status says that the person has left.
func (r *row) byStatus(s *status, today time.Time) verdict {
	since := today.AddDate(0, 0, -1) // some systems call a newcomer Inactive until the first day
	if last := r.lastDay(); last != nil {
		since = last.latest()
	}
	if start := r.started(); start.After(since) {
		return r.doubt("correct the status or the dates",
			"the status is %s, but the row has a later start, %s", quote(s.text), start.Format(time.DateOnly))
	}
	if s.column.words["true"] == gone { // the word alone would seem to say the opposite
		return r.left(fmt.Sprintf("%s under %s", quote(s.text), s.column))
	}
	return r.left("status " + quote(s.text))
}

// byLastDay judges a row whose last day has ended, though no status says so. stays is one that says the opposite.
func (r *row) byLastDay(last *date, stays *status) verdict {
	if r.started().After(last.latest()) {
		return r.current()
	}
	for _, start := range r.starts() {
		if !start.none && (len(start.days) == 0 || start.latest().After(last.earliest())) {
			return r.doubt("write both as year-month-day", "the start %s may be a rehire after the last day %s", start, last)
		}
	}
	switch {
	case stays != nil:
		return r.doubt("correct the status, or empty the last day of someone who is back",
			"%s is %s, but the last day was %s", stays.column, quote(stays.text), last)
	case r.list.statusNamed && !r.list.lastDayNamed:
		return r.doubt("fill it in, or name roster.columns.last_day too", "the last day was %s, but the status is empty", last)
	}
	return r.left("last day " + last.String())
}

// byExpiry judges a row that is otherwise current. An expiry closes the account as a flag does.
func (r *row) byExpiry(today time.Time) verdict {
	onlyFlags := !slices.ContainsFunc(r.statuses, func(s *status) bool { return !s.column.flag && s.meaning == working })
	for _, d := range r.expiries() {
		switch {
		case d.none || d.toCome(today):
		case !d.ended(today):
			return r.unclear("expiry", d)
		case onlyFlags && r.list.hasStatus() && !r.list.statusNamed && !r.started().After(d.latest()):
			return r.left("an account that expired on " + d.String())
		default:
			return r.doubt("correct the row"+orIgnore, "only %s says that they have left, on %s", d.column, d)
		}
	}
	return r.current()
}

func (r *row) hasLastDay() bool {
	return slices.ContainsFunc(r.lastDays(), func(d *date) bool { return !d.none && !d.column.second })
}

// lastDay returns the latest that can be read, or nil.
func (r *row) lastDay() (last *date) {
	for _, d := range r.lastDays() {
		if len(d.days) > 0 && !d.column.second && (last == nil || d.latest().After(last.latest())) {
			last = d
		}
	}
	return last
}

// started returns the row's latest start, or the zero time.
func (r *row) started() (latest time.Time) {
	for _, start := range r.starts() {
		if len(start.days) > 0 && start.earliest().After(latest) {
			latest = start.earliest()
		}
	}
	return latest
}
