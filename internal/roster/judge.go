package roster

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
)

// A verdict is what one row says, or all rows of one address.
type verdict struct {
	state       State
	cause, cure string
	row         *row
}

// blank reports whether the row is current only because nothing in it says otherwise.
func (v verdict) blank() bool {
	return v.state == Current && v.row.status.meaning == noColumn && v.row.lastDay.none
}

// beats reports whether v counts for more than another row of the same address.
func (v verdict) beats(other verdict) bool {
	weight := [...]int{Left: 1, Doubtful: 2, Current: 3}
	if v.state == Current && other.blank() {
		return !v.blank() || v.row.started().After(other.row.started())
	}
	return weight[v.state] > weight[other.state]
}

// started returns the row's latest start, or the zero time.
func (r *row) started() (latest time.Time) {
	for _, start := range r.starts {
		if len(start.days) > 0 && start.earliest().After(latest) {
			latest = start.earliest()
		}
	}
	return latest
}

const writeInFull = "write it as year-month-day, such as 2027-01-31"

func (r *row) doubt(cure, cause string, args ...any) verdict {
	return verdict{Doubtful, fmt.Sprintf(cause, args...), cure, r}
}

func (r *row) judge(today time.Time) verdict {
	last := r.lastDay
	hasLastDay := !last.none
	unreadable := hasLastDay && len(last.days) == 0
	switch {
	case r.flaw != nil:
		return verdict{Doubtful, r.flaw.cause, r.flaw.cure, r}
	case unreadable && dayCount.MatchString(last.text):
		return r.doubt("format the column as dates, and save it again",
			"the last day %s is a spreadsheet's count of days, which can start in 1900 or 1904", last)
	case unreadable:
		return r.doubt(writeInFull+", or empty the cell", "the last day %s cannot be read as a date", last)
	case hasLastDay && !last.earliest().Before(today):
		return verdict{state: Current, row: r}
	case hasLastDay && !last.latest().Before(today):
		earliest, latest := last.earliest().Format(time.DateOnly), last.latest().Format(time.DateOnly)
		return r.doubt(writeInFull, "the last day %s can mean %s or %s", last, earliest, latest)
	case r.status.meaning == unknownWord:
		return r.doubt("add it to roster.active or roster.left", "the status %s is not known", quote(r.status.text))
	case r.status.meaning == gone:
		return r.byStatus(today)
	case hasLastDay:
		return r.byLastDay()
	case r.status.meaning == noWord:
		return r.doubt("fill it in", "the status is empty")
	case r.status.meaning == noColumn && r.former:
		return r.doubt("give the row a status or a last day", "the row stands among those who have left, but does not say so itself")
	}
	return verdict{state: Current, row: r}
}

// byStatus judges a row whose status says that the person has left.
func (r *row) byStatus(today time.Time) verdict {
	since := today.AddDate(0, 0, -1) // some systems call a newcomer Inactive until the first day
	if !r.lastDay.none {
		since = r.lastDay.latest()
	}
	for _, start := range r.starts {
		if len(start.days) > 0 && start.earliest().After(since) {
			return r.doubt("correct the status or the dates",
				"the status is %s, but the row has a later start, %s", quote(r.status.text), start)
		}
	}
	return verdict{state: Left, cause: "status " + quote(r.status.text), row: r}
}

// byLastDay judges a row whose last day has ended, though no status says so.
func (r *row) byLastDay() verdict {
	const correct = "correct the status, or empty the last day of someone who is back"
	last := r.lastDay
	var unsure *date
	for _, start := range r.starts {
		switch {
		case start.none:
		case len(start.days) > 0 && start.earliest().After(last.latest()):
			return verdict{state: Current, row: r}
		case len(start.days) == 0 || start.latest().After(last.earliest()):
			unsure = start
		}
	}
	switch m := r.status.meaning; {
	case unsure != nil:
		return r.doubt("write both as year-month-day", "the start %s may be a rehire after the last day %s", unsure, last)
	case m == away:
		return r.doubt(correct, "the status is %s, but the last day was %s", quote(r.status.text), last)
	}
	return verdict{state: Left, cause: "last day " + last.String(), row: r}
}

// judge returns the verdict on each address. Any current row is a rehire, and a
// doubtful one may be.
func (l *list) judge(today time.Time) map[string]verdict {
	l.lastDays.settle()
	for _, c := range l.startDates {
		c.settle()
	}
	found, usual := make(map[string]verdict, len(l.rows)), l.usualFields()
	for _, r := range slices.Concat(l.rows, l.unlisted) {
		if r.fields > usual {
			r.flaw = slid
		}
		v := r.judge(today)
		r.state = v.state
		for _, address := range r.addresses {
			if v.beats(found[address]) {
				found[address] = v
			}
		}
	}
	return found
}

// joinVerdicts joins the verdicts of two lists. There a current row proves no rehire,
// as its sheet may be last month's, or a phone list.
func joinVerdicts(a, b verdict) verdict {
	switch {
	case a.state == Absent, a.blank() && b.beats(a), b.state == Doubtful && a.state != Doubtful:
		return b
	case a.state == Left && b.state == Current:
		return a.row.doubt("correct one of them, or hide the sheet that is out of date",
			"%s is current, but another list has %s", b.row.place(), a.cause)
	case a.state == Current && b.state == Left:
		return joinVerdicts(b, a)
	}
	return a
}

func (r *Roster) judge(lists []*list, now time.Time) error {
	r.index = lists[0].judge(dayOf(now))
	for _, l := range lists[1:] {
		for address, v := range l.judge(dayOf(now)) {
			r.index[address] = joinVerdicts(r.index[address], v)
		}
	}
	r.gather(lists)
	counts := [...]*int{Current: &r.Current, Left: &r.Left, Doubtful: &r.Doubtful}
	for _, v := range r.index {
		*counts[v.state]++
	}
	r.Shape = shapeOf(lists, r.Left)
	readWith := "It was read with " + text.Join(lists[0].roles())
	if len(r.index) == 0 {
		return errors.New("no row has an e-mail address; export the whole list, and check roster.columns.email. " + readWith)
	}
	if r.Current > 0 {
		return nil
	}
	cure := "export all staff, and check roster.columns. " + readWith
	// A word that only one row has may be a name, in a column that is no status.
	if unknown := unknownWords(lists, 2); len(unknown) > 0 {
		cure = "list the status words under roster.active and roster.left: " + text.Join(unknown)
	} else if len(unknownWords(lists, 1)) > 0 {
		cure = "list the status words under roster.active and roster.left, or " + cure
	}
	return fmt.Errorf("nobody in it is current (%d left, %d in doubt), so it cannot be the whole staff; %s", r.Left, r.Doubtful, cure)
}
