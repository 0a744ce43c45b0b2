package audit

import (
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit/internal/collect"

	"github.com/pageaudit/pageaudit/internal/timeline"
)

// This file is the one converter from what runs record to what the timeline
// observes. A run in progress and a replay of the History both go through it.

func (p *Page) reading() *timeline.Reading {
	return &timeline.Reading{
		Place: p.key(), Name: p.Name, Whole: p.Status == Complete, Also: p.AlsoRead,
		Short: p.Status == Incomplete && strings.Contains(p.Problem, collect.TasksMissing),
		Rows: func(yield func(timeline.Row) bool) {
			for i := range p.Access {
				if a := &p.Access[i]; !yield(timeline.Row{
					ID: a.ID, Name: a.Name, Kind: a.Kind, Email: a.Email, Tasks: a.Tasks, Grouped: a.grouped(), Request: a.IsRequest(),
					Short: a.Sources != nil && !a.Listed() && p.Status != Complete,
				}) {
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

// narrow returns a reading as far as the run speaks for it.
func (r *Run) narrow(reading *timeline.Reading) *timeline.Reading {
	if r.Kind != KindOffboard {
		return reading
	}
	narrowed := *reading
	narrowed.Only = func(k timeline.Key) bool {
		return slices.ContainsFunc(r.Holders, func(s Subject) bool { return s.key().Person() == k.Person() })
	}
	return &narrowed
}

// observePages tells t what a run has just read.
func observePages(t *timeline.Timeline, r *Result) {
	places := r.Places()
	for i := range places {
		t.Read(r.Run.sighting(), r.Run.narrow(places[i].reading()))
	}
}

func (a *Action) asWrite() timeline.Write {
	w := timeline.Write{
		Entry: a.Entry, Run: timeline.Run(a.Run), Sent: a.Sent, Before: a.Before, After: a.After,
		Restores: a.Undoes != 0, Over: a.Refused, Token: a.RefusedToken,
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

// overtakenAtWrite reports whether the read before the write showed other tasks than were planned for.
func (a *Action) overtakenAtWrite() bool { return a.Status == Held && a.Observed != nil }

func observeLook(t *timeline.Timeline, a *Action) {
	t.Look(timeline.Sighting{Run: timeline.Run(a.Run), Time: a.ReadBack, Source: timeline.BeforeWrite}, timeline.Subject(a.Subject), a.Observed)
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
