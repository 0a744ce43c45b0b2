package audit

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A journal holds writes in their latest state, oldest first.
type journal []Action

// entry returns the write whose Entry is n.
func (j journal) entry(n int64) *Action {
	i, _ := slices.BinarySearchFunc(j, n, func(w Action, n int64) int { return cmp.Compare(w.Entry, n) })
	return &j[i]
}

// where returns the writes that match.
func (j journal) where(match func(*Action) bool) (found journal) {
	for i := range j {
		if match(&j[i]) {
			found = append(found, j[i])
		}
	}
	return found
}

func (j journal) unsettled() journal {
	return j.where(func(w *Action) bool { return w.Status == Unverified })
}

// An event is one thing that a run learnt or did.
type event struct {
	kind eventKind
	run  *Run
	// write is set for writeSent and outcomeRead.
	write *Action
}

type eventKind int

const (
	placesRead eventKind = iota
	writeSent
	outcomeRead
	runEnded
)

// events yields what happened in the runs, in the one order in which the past is replayed:
// a run settles earlier writes, takes its reading, and then sends and reads back its own.
func (j journal) events(runs []Run) iter.Seq[event] {
	before, after := map[RunID][]event{}, map[RunID][]event{}
	for i := range j {
		w := &j[i]
		after[w.Run] = append(after[w.Run], event{kind: writeSent, write: w})
		if in := w.settledIn(); in == w.Run {
			after[in] = append(after[in], event{kind: outcomeRead, write: w})
		} else {
			before[in] = append(before[in], event{kind: outcomeRead, write: w})
		}
	}
	return func(yield func(event) bool) {
		for i, run := range runs {
			for _, e := range slices.Concat(before[run.ID], []event{{kind: placesRead}}, after[run.ID], []event{{kind: runEnded}}) {
				if e.run = &runs[i]; !yield(e) {
					return
				}
			}
		}
	}
}

// A replay is a part of the History to tell a timeline.
type replay struct {
	history History
	runs    []Run
	journal journal
	// from is the first run, and until, if set, the last moment.
	from  RunID
	until time.Time
	scope place.Scope
	// reads, if set, says whose Pages count.
	reads func(Run) bool
}

// replayOf returns the replay of all that h holds.
func replayOf(h History) (r replay, err error) {
	r.history = h
	if r.journal, err = h.Journal(); err == nil {
		r.runs, err = h.Runs()
	}
	return r, err
}

// A gap is a run whose Pages could not all be read from the History.
type gap struct {
	run   RunID
	cause error
}

func warnOfGaps(gaps []gap) (notes remarks) {
	if len(gaps) > 0 {
		notes.warn("The history of %s is damaged, first that of run %d, so some of what was read there is left out. Run: audit verify",
			text.Count(len(gaps), "run"), gaps[0].run)
	}
	return notes
}

func (r replay) includes(at time.Time) bool { return r.until.IsZero() || !at.After(r.until) }

// follow returns what the History saw of these holders, from a run's reading on.
func (r replay) follow(holders []timeline.Key, from RunID) (*timeline.Timeline, []gap) {
	t := &timeline.Timeline{}
	if len(holders) == 0 {
		return t, nil
	}
	for _, k := range holders {
		t.Follow(k)
	}
	r.from = from
	return t, r.into(t)
}

// into tells t the readings and writes in order. It goes on past a damaged reading.
func (r replay) into(t *timeline.Timeline) (gaps []gap) {
	for i := range r.journal {
		t.WrittenTo(r.journal[i].place())
	}
	writes := r.journal.where(func(w *Action) bool { return r.scope.Has(w.place()) && r.includes(w.Sent) })
	runs := slices.DeleteFunc(slices.Clone(r.runs), func(run Run) bool { return run.ID < r.from })
	load, known := pagesLoader(r.history), map[*Page]*timeline.Reading{}
	for e := range writes.events(runs) {
		switch e.kind {
		case placesRead:
			if e.run.HasReading() && (r.reads == nil || r.reads(*e.run)) {
				pages, err := load(e.run.ID)
				if err != nil {
					gaps = append(gaps, gap{e.run.ID, err})
				}
				known = r.observe(t, e.run, pages, known)
			}
			if err := r.observeLooks(t, e.run); err != nil {
				gaps = append(gaps, gap{e.run.ID, err})
			}
		case outcomeRead:
			// That a write was done is true of its own time, however late it was learnt.
			learntLater := e.write.Status == Done && e.write.Run != e.run.ID
			if learntLater || r.includes(e.write.ReadBack) {
				observeWrite(t, e)
			}
		default:
			observeWrite(t, e)
		}
	}
	return gaps
}

// observe reuses the Reading of each Page that is the same as in the run before.
// What lies outside the replay still tells who had which name and address.
func (r replay) observe(t *timeline.Timeline, run *Run, pages []*Page, before map[*Page]*timeline.Reading) map[*Page]*timeline.Reading {
	now := make(map[*Page]*timeline.Reading, len(pages))
	for _, p := range pages {
		if now[p] = before[p]; now[p] == nil {
			now[p] = p.reading()
		}
		if r.scope.Has(p.place()) && r.includes(run.Started) {
			t.Read(run.sighting(), run.narrow(now[p]))
		} else if before[p] == nil {
			t.RecordIdentities(now[p])
		}
	}
	return now
}

func (r replay) observeLooks(t *timeline.Timeline, run *Run) error {
	if run.Counts.Overtaken == 0 {
		return nil
	}
	actions, err := actionsOf(r.history, run.ID)
	observeLooks(t, journal(actions).where(func(a *Action) bool { return r.scope.Has(a.place()) && r.includes(a.ReadBack) }))
	return err
}

// The rest of this file is the one converter from what runs record to what the timeline
// observes. A run in progress and a replay of the History both go through it.

func (p *Page) reading() *timeline.Reading {
	rows := func(yield func(timeline.Row) bool) {
		for i := range p.Access {
			a := &p.Access[i]
			row := timeline.Row{ID: a.ID, Name: a.Name, Kind: a.Kind, Email: a.Email, Tasks: a.Tasks, Grouped: a.grouped()}
			row.Link, row.RosterGroups = a.LinkedEmail(), a.RosterGroups()
			row.Request, row.Keyless = a.IsRequest(), len(p.keylessGroups(p.subject(a).key())) > 0
			row.Short = row.Keyless || a.Sources != nil && !a.Listed() && !p.covers(a.Kind)
			if !yield(row) {
				return
			}
		}
	}
	r := &timeline.Reading{Place: p.place(), Name: p.Name, Whole: p.Status == Complete, Also: p.AlsoRead, Short: p.TasksMissing, Rows: rows}
	for _, kind := range p.Proven {
		if !kind.Assigned() || p.covers(policy.UnknownKind) {
			r.Proven = append(r.Proven, timeline.EdgeOf(kind))
		}
	}
	if len(p.Keyless) > 0 {
		r.Only = func(k timeline.Key) bool { return len(p.keylessGroups(k)) == 0 }
	}
	return r
}

func (r *Run) sighting() timeline.Sighting {
	at := timeline.Sighting{Run: timeline.Run(r.ID), Time: r.Started, Source: timeline.Audit}
	if r.Kind != KindAudit {
		at.Source = timeline.Review
	}
	return at
}

// narrow returns a reading as far as the run speaks for it.
func (r *Run) narrow(reading *timeline.Reading) *timeline.Reading {
	if r.Kind != KindOffboard {
		return reading
	}
	narrowed := *reading
	narrowed.Only = func(k timeline.Key) bool {
		theirs := slices.ContainsFunc(r.Holders, func(s Subject) bool { return s.person() == k.Person() })
		return theirs && (reading.Only == nil || reading.Only(k))
	}
	return &narrowed
}

// observePlaces tells t what a run has just read.
func observePlaces(t *timeline.Timeline, run *Run, places []Page) {
	for i := range places {
		t.Read(run.sighting(), run.narrow(places[i].reading()))
	}
}

// observeActions tells t what a run has just done.
func observeActions(t *timeline.Timeline, run Run, actions journal) {
	observeLooks(t, actions)
	for e := range actions.where((*Action).sent).events([]Run{run}) {
		observeWrite(t, e)
	}
}

func (a *Action) asWrite() timeline.Write {
	w := timeline.Write{
		Entry: a.Entry, Run: timeline.Run(a.Run), Sent: a.Sent, Before: a.Before, After: a.After,
		Restores: a.restores(), Over: a.Refused, Token: a.RefusedToken,
	}
	switch {
	case a.Status == Unverified:
	case a.Status == Done:
		w.Outcome = timeline.Done
	case a.mayHaveChanged():
		w.Outcome = timeline.Altered
	case a.NoEffect:
		w.Outcome = timeline.NoEffect
	default:
		w.Outcome = timeline.Unchanged
	}
	return w
}

// observeLooks takes in the reads that kept writes from being sent.
func observeLooks(t *timeline.Timeline, actions []Action) {
	for i := range actions {
		if a := &actions[i]; a.overtakenAtWrite() {
			at := timeline.Sighting{Run: timeline.Run(a.Run), Time: a.ReadBack, Source: timeline.BeforeWrite}
			t.Look(at, timeline.Subject(a.Subject), a.Observed)
		}
	}
}

// observeWrite takes in the sending of a write, or its outcome. It ignores other events.
func observeWrite(t *timeline.Timeline, e event) {
	switch w := e.write; e.kind {
	case writeSent:
		t.Send(timeline.Subject(w.Subject), w.Email, w.asWrite())
	case outcomeRead:
		at := timeline.Sighting{Run: timeline.Run(e.run.ID), Time: w.ReadBack, Source: timeline.ReadBack}
		if e.run.ID != w.Run {
			at.Source = timeline.Settling
		}
		t.Settle(at, timeline.Subject(w.Subject), w.asWrite(), w.Observed)
	}
}
