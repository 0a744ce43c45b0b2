package audit

import (
	"slices"

	"github.com/pageaudit/pageaudit/internal/place"
)

// intent takes in what a write tells of findings that no audit has recorded:
// one that a restore brings back, or one that only a killed run saw.
func (l *ledger) intent(w *Action, run Run) {
	at := Sighting{Run: w.Run, Time: w.Sent}
	open := func(f Finding, standing, why string) {
		f.Until = ""
		if l.live[lasting(f)] == nil {
			e := l.begin(&f, at)
			l.see(e, &f, at)
			l.stand(e, standing, at)
			l.note(e, at, "%s", why)
		}
	}
	if w.Undoes == 0 {
		if run.Kind == KindAudit && run.Finished.IsZero() && w.Rule != "" {
			f := Finding{Rule: w.Rule, Subject: w.Subject, Tasks: w.taken(), Message: w.Why}
			open(f, standsOpen, "known only from the journal, since the run recorded no result")
		}
		return
	}
	standing, what := standsOpen, "a restore put the access back"
	if w.Status != Done {
		standing, what = standsUnchecked, "a restore may have put the access back"
	}
	for _, e := range l.fixed[w.Undoes] {
		if w.mayHaveChanged() {
			l.note(e, at, "%s; see the later row", what)
			open(e.last, standing, what)
		}
	}
}

// outcome ends the findings about access that a write was read back to have taken.
func (l *ledger) outcome(w *Action) {
	if w.Status != Done {
		return
	}
	for k, e := range l.live {
		f := &e.last
		// What a group gives does not show in a read-back.
		if k.Key == w.key() && len(f.Via) == 0 && (len(w.Observed) == 0 || aboutAccess(f.Rule) && len(f.Tasks) > 0 && !place.Tasks(f.Tasks).Overlaps(w.Observed)) {
			l.endBy(e, w)
		}
	}
}

// endFixed ends what else an audit's writes were judged to have ended, such as too many admins.
func (l *ledger) endFixed(r *Result) {
	for _, f := range r.Findings {
		e := l.live[lasting(f)]
		if !f.Fixed || e == nil {
			continue
		}
		by := slices.DeleteFunc(slices.Clone(l.sent[r.Run.ID]), func(w *Action) bool {
			return w.Status != Done || w.key().Place != f.key().Place || f.Holder != "" && w.key() != f.key()
		})
		if len(by) > 0 {
			l.endBy(e, by...)
		}
	}
}

// endBy dates the end as the timeline does: a write that a later run found done
// is done when it was sent, unless the access was still seen in between.
func (l *ledger) endBy(e *episode, writes ...*Action) {
	w := writes[len(writes)-1]
	at := Sighting{Run: w.Run, Time: w.ReadBack, ReadBack: true}
	if e.LastSeen.Run > w.Run {
		at.Run = max(w.SettledBy, e.LastSeen.Run)
	} else if !slices.Contains(l.settled[w.Run], w) {
		at.Time = w.Sent
	}
	l.end(e, endedByWrite, at)
	for _, w := range writes {
		l.fixed[w.Entry] = append(l.fixed[w.Entry], e)
	}
}
