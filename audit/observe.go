package audit

import (
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/timeline"
)

// This file is the one converter from what runs record to what the timeline
// observes. A run in progress and a replay of the History both go through it.

func (p *Page) reading() *timeline.Reading {
	return &timeline.Reading{
		PageKey: p.key(), Name: p.Name, Whole: p.Status == Complete, Also: p.AlsoRead,
		Rows: func(yield func(timeline.Row) bool) {
			for i := range p.Access {
				if a := &p.Access[i]; !yield(timeline.Row{ID: a.ID, Name: a.Name, Kind: a.Kind, Email: a.Email, Tasks: a.Tasks}) {
					return
				}
			}
		},
	}
}

func (r *Run) sighting() timeline.Sighting {
	at := timeline.Sighting{Run: timeline.Run(r.ID), Time: r.Started, Source: timeline.Audit}
	if r.Kind != KindAudit {
		at.Source = timeline.Review
	}
	return at
}

// observePages tells t what a run has just read.
func observePages(t *timeline.Timeline, r *Result) {
	for i := range r.Pages {
		t.Read(r.Run.sighting(), r.Pages[i].reading())
	}
}

func (a *Action) asWrite() timeline.Write {
	w := timeline.Write{
		Entry: a.Entry, Run: timeline.Run(a.Run), Sent: a.Sent, Before: a.Before, After: a.After,
		Restores: a.Undoes != 0, Refused: a.Refused, Token: a.RefusedToken,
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
	// The first release did not say which token it was that Meta answered with code 100, subcode 33.
	if a.NoEffect && w.Token == "" && strings.Contains(a.Reason, "or the token cannot see it") {
		w.Token = "unknown"
	}
	return w
}

func observeIntent(t *timeline.Timeline, a *Action) {
	t.Send(timeline.Subject(a.Subject), a.Email, a.asWrite())
}

// observeOutcome tells t what the given run read after the write.
func observeOutcome(t *timeline.Timeline, a *Action, in RunID) {
	at := timeline.Sighting{Run: timeline.Run(in), Time: a.ReadBack, Source: timeline.ReadBack}
	if in != a.Run {
		at.Source = timeline.Settling
	}
	t.Settle(at, timeline.Subject(a.Subject), a.asWrite(), a.Observed)
}

// settledIn returns the run that read the write's outcome, or 0. The first
// release recorded only when that was.
func (a *Action) settledIn(runs []Run) RunID {
	if a.Status == Unverified || a.SettledBy != 0 {
		return a.SettledBy
	}
	in := a.Run
	for _, r := range runs {
		if r.ID == a.Run && !r.Finished.Before(a.ReadBack) {
			break
		}
		if r.ID > a.Run && !r.Started.After(a.ReadBack) {
			in = r.ID
		}
	}
	return in
}

// A replay is a part of the History to tell a timeline.
type replay struct {
	// after is the last run that is left out, and until, if set, the last moment.
	after RunID
	until time.Time
	scope Scope
	// reads, if set, says whose Pages count.
	reads func(Run) bool
}

// A gap is a run whose Pages could not be read from the History.
type gap struct {
	run   RunID
	cause error
}

func (r replay) includes(at time.Time) bool { return r.until.IsZero() || !at.After(r.until) }

// into tells t the readings and writes in order. It goes on past a damaged reading.
func (r replay) into(t *timeline.Timeline, h History, writes []Action) (gaps []gap, err error) {
	all, err := h.Runs()
	if err != nil {
		return nil, err
	}
	sent, settled := map[RunID][]*Action{}, map[RunID][]*Action{}
	for i := range writes {
		if w := &writes[i]; r.scope.has(w.key().PageKey) && r.includes(w.Sent) {
			in := w.settledIn(all)
			sent[w.Run], settled[in] = append(sent[w.Run], w), append(settled[in], w)
		}
	}
	load, known := pagesLoader(h), map[*Page]*timeline.Reading{}
	for _, run := range all {
		if run.ID <= r.after {
			continue
		}
		// That a write was done is true of its own time, however late it was learnt.
		for _, w := range settled[run.ID] {
			if w.Run != run.ID && (w.Status == Done || r.includes(w.ReadBack)) {
				observeOutcome(t, w, run.ID)
			}
		}
		if run.readPages() && r.includes(run.Started) && (r.reads == nil || r.reads(run)) {
			pages, err := load(run.ID)
			if err != nil {
				gaps = append(gaps, gap{run.ID, err})
			}
			known = r.observe(t, run, pages, known)
		}
		for _, w := range sent[run.ID] {
			if observeIntent(t, w); w.settledIn(all) == run.ID && r.includes(w.ReadBack) {
				observeOutcome(t, w, run.ID)
			}
		}
	}
	return gaps, nil
}

// observe reuses the Reading of each Page that is the same as in the run before.
func (r replay) observe(t *timeline.Timeline, run Run, pages []*Page, before map[*Page]*timeline.Reading) map[*Page]*timeline.Reading {
	now := make(map[*Page]*timeline.Reading, len(pages))
	for _, p := range pages {
		if !r.scope.has(p.key()) {
			continue
		}
		if now[p] = before[p]; now[p] == nil {
			now[p] = p.reading()
		}
		t.Read(run.sighting(), now[p])
	}
	return now
}

// readPages reports whether the run recorded a reading of any Page.
func (r *Run) readPages() bool {
	return r.Kind != KindRestore && (r.Status == RunComplete || r.Status == RunPartial)
}
