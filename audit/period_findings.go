package audit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/internal/period"
	"github.com/pageaudit/pageaudit/internal/place"
)

// A tracker follows each finding through every run of a History. It takes the
// runs' own word for what was found, and never judges again.
type tracker struct {
	period.Calendar
	all []*episode
	// live holds those that have not ended, and fixed those that writes have ended, by the Entry of each write.
	live  map[findingKey]*episode
	fixed map[int64][]*episode
	load  func(RunID) (*Result, error)
	pages func(RunID) ([]*Page, error)
	// current is the run in hand, with the writes that it has sent and why it did not load whole.
	current *Result
	sent    []*Action
	damage  error
}

// An episode is a PeriodFinding in the making.
type episode struct {
	PeriodFinding
	last  Finding
	state string
	// audit is the last one that spoke of it; 0 if only a write has.
	audit RunID
}

func newTracker(c period.Calendar, h History) *tracker {
	return &tracker{
		Calendar: c, load: findingsLoader(h), pages: pagesLoader(h),
		live: map[findingKey]*episode{}, fixed: map[int64][]*episode{},
	}
}

func (t *tracker) enter(e event) {
	switch e.kind {
	case placesRead:
		t.enterRun(*e.run)
	case writeSent:
		t.sent = append(t.sent, e.write)
		t.intent(e.write, *e.run)
	case outcomeRead:
		t.outcome(e.write)
	case runEnded:
		t.endFixed(t.current)
	}
}

// enterRun takes in what a run found. If that does not load, its summary and its writes still count.
func (t *tracker) enterRun(run Run) {
	t.sent = nil
	if t.current, t.damage = t.load(run.ID); t.damage != nil {
		t.current = &Result{}
	}
	t.current.Run = run // it may have finished since
	if t.damage == nil && run.Kind == KindAudit && run.Status != RunInterrupted && run.Status != RunRunning {
		t.damage = t.audit(t.current)
	}
}

func (t *tracker) begin(f *Finding, at Sighting) *episode {
	e := &episode{PeriodFinding: PeriodFinding{Began: at, Course: []string{}}}
	t.all, t.live[f.identity()] = append(t.all, e), e
	return e
}

// see notes that f was there.
func (t *tracker) see(e *episode, f *Finding, at Sighting) {
	if e.last.Rule != "" && e.last.Rule != f.Rule {
		t.note(e, at, "moved from %s to %s", e.last.Rule, f.Rule)
	}
	e.last, e.LastSeen = *f, at
	if t.Reaches(at.Time) {
		e.Rule, e.Subject, e.Message, e.Severity = f.Rule, f.Subject, f.Message, max(e.Severity, f.Severity)
		e.LastDay, e.Email, e.Resembles = cmp.Or(f.LastDay, e.LastDay), f.Email, f.Resembles
		if e.Barred != f.Barred {
			e.Barred, e.BarredSince = f.Barred, at
		}
	}
}

func (t *tracker) setState(e *episode, state string, at Sighting) {
	e.state = state
	if !t.Reaches(at.Time) {
		return
	}
	e.AtEnd = state
	// An acceptance also runs out when no audit is there to see it.
	if state == period.Accepted && e.last.Until < t.Last() {
		e.AtEnd = period.Unchecked
	}
}

func (t *tracker) end(e *episode, how string, at Sighting) {
	e.Ended, e.How = at, how
	t.setState(e, how, at)
	delete(t.live, e.last.identity())
}

func (t *tracker) note(e *episode, at Sighting, format string, args ...any) {
	e.Course = append(e.Course, fmt.Sprintf("%s, run %d: %s.", t.DayOf(at.Time), at.Run, fmt.Sprintf(format, args...)))
}

// findings returns those that touch the period.
func (t *tracker) findings() []PeriodFinding {
	list := []PeriodFinding{}
	for _, e := range t.all {
		until := t.Last()
		if e.How != "" {
			until = t.DayOf(e.Ended.Time)
		}
		if t.Reaches(e.Began.Time) && until >= t.From {
			e.Days = period.DaysBetween(t.DayOf(e.Began.Time), until)
			list = append(list, e.PeriodFinding)
		}
	}
	slices.SortStableFunc(list, func(a, b PeriodFinding) int {
		olderOrWorse := cmp.Or(cmp.Compare(a.Began.Run, b.Began.Run), cmp.Compare(b.Severity, a.Severity))
		return cmp.Or(olderOrWorse, a.key().Compare(b.key()), cmp.Compare(a.Rule, b.Rule))
	})
	return list
}

// intent takes in what a write tells of findings that no audit has recorded:
// one that a restore brings back, or one that only a killed run saw.
func (t *tracker) intent(w *Action, run Run) {
	at := Sighting{Run: w.Run, Time: w.Sent}
	open := func(f Finding, state, why string) {
		f.Until = ""
		if t.live[f.identity()] == nil {
			e := t.begin(&f, at)
			t.see(e, &f, at)
			t.setState(e, state, at)
			t.note(e, at, "%s", why)
		}
	}
	if !w.restores() {
		if run.Kind == KindAudit && run.Finished.IsZero() && w.Rule != "" {
			f := Finding{Rule: w.Rule, Subject: w.Subject, Tasks: w.taken(), Message: w.Why}
			open(f, period.Open, "known only from the journal, since the run recorded no result")
		}
		return
	}
	state, what := period.Open, "a restore put the access back"
	if w.Status != Done {
		state, what = period.Unchecked, "a restore may have put the access back"
	}
	for _, e := range t.fixed[w.Undoes] {
		if w.mayHaveChanged() {
			t.note(e, at, "%s; see the later row", what)
			open(e.last, state, what)
		}
	}
}

// outcome ends the findings about access that a write was read back to have taken.
func (t *tracker) outcome(w *Action) {
	if w.Status != Done {
		return
	}
	for k, e := range t.live {
		f := &e.last
		if k.Key != w.key() || len(f.Via) > 0 { // what a group gives does not show in a read-back
			continue
		}
		trimmed := f.aboutAccess() && len(f.Tasks) > 0 && !place.Tasks(f.Tasks).Overlaps(w.Observed)
		if len(w.Observed) == 0 || trimmed {
			t.endBy(e, w)
		}
	}
}

// endFixed ends what else an audit's writes were judged to have ended, such as too many admins.
func (t *tracker) endFixed(r *Result) {
	for _, f := range r.Findings {
		e := t.live[f.identity()]
		if !f.Fixed || e == nil {
			continue
		}
		by := slices.DeleteFunc(slices.Clone(t.sent), func(w *Action) bool {
			return w.Status != Done || w.place() != f.place() || f.Holder != "" && w.key() != f.key()
		})
		if len(by) > 0 {
			t.endBy(e, by...)
		}
	}
}

// endBy dates the end as the timeline does: a write that a later run found done
// is done when it was sent, unless the access was still seen in between.
func (t *tracker) endBy(e *episode, writes ...*Action) {
	w := writes[len(writes)-1]
	at := Sighting{Run: w.Run, Time: w.ReadBack, ReadBack: true}
	if e.LastSeen.Run > w.Run {
		at.Run = max(w.SettledBy, e.LastSeen.Run)
	} else if w.settledIn() != w.Run {
		at.Time = w.Sent
	}
	t.end(e, period.Fixed, at)
	for _, w := range writes {
		t.fixed[w.Entry] = append(t.fixed[w.Entry], e)
	}
}
