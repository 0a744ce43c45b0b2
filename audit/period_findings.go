package audit

import (
	"cmp"
	"fmt"
	"slices"
)

// How a finding stands, and how it ends. These words are in the JSON and the workbook.
const (
	standsOpen      = "open"
	standsUnchecked = "unchecked"
	standsAccepted  = "accepted"
	standsDropped   = "dropped"

	endedCorrected = "corrected"
	endedAllowed   = "now allowed"
	endedResolved  = "resolved"
	endedByWrite   = "fixed by a write"
	endedReplaced  = "replaced"
	endedForAWhile = "gone and back"
	endedUnraised  = "not raised again"
)

// A ledger follows each finding through every run of a History. It takes the
// runs' own word for what was found, and never judges again.
type ledger struct {
	calendar
	all []*episode
	// live holds those that have not ended, and fixed those that writes have ended, by the Entry of each write.
	live  map[findingKey]*episode
	fixed map[int64][]*episode
	// sent and settled hold the writes by the run that sent them, and the one that read their outcome.
	sent, settled map[RunID][]*Action
	pages         func(RunID) ([]*Page, error)
}

// An episode is a PeriodFinding in the making.
type episode struct {
	PeriodFinding
	last     Finding
	standing string
	// audit is the last one that spoke of it; 0 if only a write has.
	audit RunID
}

func newLedger(c calendar, h History, runs []Run, writes []Action) *ledger {
	l := &ledger{
		calendar: c, live: map[findingKey]*episode{}, fixed: map[int64][]*episode{},
		sent: map[RunID][]*Action{}, settled: map[RunID][]*Action{}, pages: pagesLoader(h),
	}
	for i := range writes {
		w := &writes[i]
		in := w.settledIn(runs)
		l.sent[w.Run], l.settled[in] = append(l.sent[w.Run], w), append(l.settled[in], w)
	}
	return l
}

// lasting is an identity that a finding keeps while it is accepted, so that a rest does not reset its age.
func lasting(f Finding) findingKey {
	f.Until = ""
	return f.identity()
}

// enter takes in one run, in the order in which it learnt things. Of one whose
// findings did not load it takes only the writes.
func (l *ledger) enter(r *Result, loaded bool) (damage error) {
	id := r.Run.ID
	for _, w := range l.settled[id] {
		if w.Run != id {
			l.outcome(w)
		}
	}
	if loaded && r.Run.Kind == KindAudit && r.Run.Status != RunInterrupted && r.Run.Status != RunRunning {
		damage = l.audit(r)
	}
	for _, w := range l.sent[id] {
		l.intent(w, r.Run)
		if slices.Contains(l.settled[id], w) {
			l.outcome(w)
		}
	}
	l.endFixed(r)
	return damage
}

func (l *ledger) begin(f *Finding, at Sighting) *episode {
	e := &episode{PeriodFinding: PeriodFinding{Began: at, Course: []string{}}}
	l.all, l.live[lasting(*f)] = append(l.all, e), e
	return e
}

// see notes that f was there.
func (l *ledger) see(e *episode, f *Finding, at Sighting) {
	if e.last.Rule != "" && e.last.Rule != f.Rule {
		l.note(e, at, "moved from %s to %s", e.last.Rule, f.Rule)
	}
	e.last, e.LastSeen = *f, at
	if l.reaches(at.Time) {
		e.Rule, e.Subject, e.Message, e.Severity = f.Rule, f.Subject, f.Message, max(e.Severity, f.Severity)
	}
}

func (l *ledger) stand(e *episode, standing string, at Sighting) {
	e.standing = standing
	if !l.reaches(at.Time) {
		return
	}
	e.AtEnd = standing
	// An acceptance also runs out when no audit is there to see it.
	if standing == standsAccepted && e.last.Until < l.last() {
		e.AtEnd = standsUnchecked
	}
}

func (l *ledger) end(e *episode, how string, at Sighting) {
	e.Ended, e.How = at, how
	l.stand(e, how, at)
	delete(l.live, lasting(e.last))
}

func (l *ledger) note(e *episode, at Sighting, format string, args ...any) {
	e.Course = append(e.Course, fmt.Sprintf("%s, run %d: %s.", l.dayOf(at.Time), at.Run, fmt.Sprintf(format, args...)))
}

// findings returns those that touch the period.
func (l *ledger) findings() []PeriodFinding {
	list := []PeriodFinding{}
	for _, e := range l.all {
		until := l.last()
		if e.How != "" {
			until = l.dayOf(e.Ended.Time)
		}
		if l.reaches(e.Began.Time) && until >= l.from {
			e.Days = max(0, daysBetween(l.dayOf(e.Began.Time), until))
			list = append(list, e.PeriodFinding)
		}
	}
	slices.SortStableFunc(list, func(a, b PeriodFinding) int {
		return cmp.Or(cmp.Compare(a.Began.Run, b.Began.Run), cmp.Compare(b.Severity, a.Severity), a.key().Compare(b.key()), cmp.Compare(a.Rule, b.Rule))
	})
	return list
}
