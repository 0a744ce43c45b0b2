// Package history answers questions across runs: who held what and when, and
// what differs between two runs. It rests on what audits read, never on what
// was meant to be written. Start at [Timeline] and [Compare].
package history

import (
	"cmp"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

// A Sighting is a run, as a point in time.
type Sighting struct {
	Run  audit.RunID `json:"run"`
	Time time.Time   `json:"time"`
}

// A Span is a stretch of runs in which a holder had the same tasks. The access
// began before From and, if it ended, did so between LastSeen and Until.
type Span struct {
	audit.Subject
	Email    string        `json:"email"`
	Tasks    []policy.Task `json:"tasks"`
	From     Sighting      `json:"from"`
	LastSeen Sighting      `json:"last_seen"`
	Until    Sighting      `json:"until,omitzero"`
}

// A Timeline is built from readings, oldest first.
type Timeline struct {
	pages map[pageKey]*track
	ended []Span
	// full is the last run that was not scoped.
	full audit.RunID
}

type pageKey struct{ business, page policy.ID }

type holderKey struct {
	id   policy.ID
	edge policy.Kind
}

func keyOf(id policy.ID, kind policy.Kind) holderKey {
	if kind.Assigned() {
		kind = policy.Person
	}
	return holderKey{id, kind}
}

// A track is one Page's open spans. While its reading repeats, only seen moves.
type track struct {
	reading *audit.Page
	seen    Sighting
	open    map[holderKey]*Span
}

// Add takes in a run's readings of the Pages that are of interest.
func (t *Timeline) Add(run audit.Run, pages ...*audit.Page) {
	if run.Scope.IsZero() {
		t.full = run.ID
	}
	for _, p := range pages {
		t.add(run, p)
	}
}

// add takes in one reading of a Page. One that is not whole shows who was
// there, but never that anybody had left.
func (t *Timeline) add(run audit.Run, p *audit.Page) {
	if t.pages == nil {
		t.pages = map[pageKey]*track{}
	}
	now, k := Sighting{run.ID, run.Started}, pageKey{p.Business, p.ID}
	tr := t.pages[k]
	if tr == nil {
		tr = &track{reading: &audit.Page{}, open: map[holderKey]*Span{}}
		t.pages[k] = tr
	}
	if tr.reading == p {
		tr.seen = now
		return
	}
	tr.catchUp()
	// A row with tasks is the truth about its holder, even on a Page not read whole.
	known := *p
	known.Status, known.AlsoRead = audit.Complete, everyEdge
	for _, c := range known.ChangesSince(tr.asPage()) {
		proven := len(c.After) > 0 || p.Status == audit.Complete && (c.Kind.Assigned() || slices.Contains(p.AlsoRead, c.Kind))
		if span := tr.open[keyOf(c.Holder, c.Kind)]; span != nil && proven {
			span.Until = now
			t.ended = append(t.ended, *span)
			delete(tr.open, keyOf(c.Holder, c.Kind))
		}
	}
	for _, a := range p.Access {
		span := tr.open[keyOf(a.ID, a.Kind)]
		if span == nil {
			span = &Span{Tasks: a.Tasks, From: now}
			tr.open[keyOf(a.ID, a.Kind)] = span
		}
		span.Subject = audit.Subject{Business: p.Business, Page: p.ID, PageName: p.Name, Holder: a.ID, HolderName: a.Name, Kind: a.Kind}
		span.Email = cmp.Or(a.Email, span.Email)
	}
	tr.reading, tr.seen = p, now
}

func (tr *track) catchUp() {
	for _, a := range tr.reading.Access {
		tr.open[keyOf(a.ID, a.Kind)].LastSeen = tr.seen
	}
}

var everyEdge = []policy.Kind{policy.Partner, policy.Direct}

// asPage is the open spans as a whole reading.
func (tr *track) asPage() *audit.Page {
	p := &audit.Page{Status: audit.Complete, AlsoRead: everyEdge}
	for _, s := range tr.open {
		p.Access = append(p.Access, audit.Access{ID: s.Holder, Kind: s.Kind, Tasks: s.Tasks})
	}
	return p
}

// Spans returns all spans by Page, holder and time.
func (t *Timeline) Spans() []Span {
	spans := append([]Span{}, t.ended...)
	for _, tr := range t.pages {
		tr.catchUp()
		for _, s := range tr.open {
			spans = append(spans, *s)
		}
	}
	slices.SortFunc(spans, func(a, b Span) int {
		return cmp.Or(compareSubjects(a.Subject, b.Subject), cmp.Compare(a.From.Run, b.From.Run), cmp.Compare(a.Kind, b.Kind))
	})
	return spans
}

func compareSubjects(a, b audit.Subject) int {
	return cmp.Or(cmp.Compare(a.Business, b.Business), cmp.Compare(a.Page, b.Page), cmp.Compare(a.Holder, b.Holder))
}

// Unread returns the Pages whose latest reading was not whole, and those that
// are ignored or no longer audited.
func (t *Timeline) Unread() []audit.Subject {
	pages := []audit.Subject{}
	for _, tr := range t.pages {
		if tr.reading.Status != audit.Complete || tr.seen.Run < t.full {
			pages = append(pages, subjectOf(tr.reading))
		}
	}
	slices.SortFunc(pages, compareSubjects)
	return pages
}

func subjectOf(p *audit.Page) audit.Subject {
	return audit.Subject{Business: p.Business, Page: p.ID, PageName: p.Name}
}
