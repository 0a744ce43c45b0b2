package audit

import (
	"fmt"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

const (
	restoreRespite = 7 * 24 * time.Hour
	whenFormat     = "2006-01-02 15:04 MST"
)

func clocksOf(lists ...[]Finding) map[timeline.Key]map[policy.Task]time.Time {
	clocks := map[timeline.Key]map[policy.Task]time.Time{}
	for _, findings := range lists {
		for i := range findings {
			if f := &findings[i]; aboutAccess(f.Rule) && f.Until == "" {
				clocks[f.key()] = f.Since
			}
		}
	}
	return clocks
}

// wait returns what makes one task wait longest: its grace period, or its restore.
func (p planner) wait(k timeline.Key, task policy.Task) (h hold) {
	when := func(t time.Time) string { return t.In(p.now.Location()).Format(whenFormat) }
	if since, running := p.clocks[k][task.Canonical()]; running && p.pol.Revoke.After > 0 {
		due := since.Add(p.pol.Revoke.After)
		h = hold{guard: guardGrace, due: due, reason: "the grace period ends " + when(due) + ". Allow the access by then, or the next run with --revoke takes it away"}
	}
	if w, restored := p.timeline.Track(k).Restored(task); restored && !p.offboarding && w.Sent.Add(restoreRespite).After(h.due) {
		due := w.Sent.Add(restoreRespite)
		h = hold{guard: guardRestored, due: due, reason: fmt.Sprintf("run %d restored this access, so it is left alone until %s. Allow it by then if it is to stay", w.Run, when(due))}
	}
	if !h.due.After(p.now) {
		return hold{}
	}
	h.due = stamp(h.due.Add(time.Second - 1))
	return h
}

// waiting returns the tasks that a would take too early, and the wait that ends first.
func (p planner) waiting(a *Action) (tasks []policy.Task, first hold) {
	for _, t := range timeline.Without(a.Before, a.After) {
		if h := p.wait(a.key(), t); h.guard != "" {
			if tasks = append(tasks, t); first.guard == "" || h.due.Before(first.due) {
				first = h
			}
		}
	}
	return tasks, first
}

// spareWaiting narrows a finding's remedy to the tasks whose time has come, if
// there are any. Each has a clock of its own, so a young one shields no other.
func (p planner) spareWaiting(a *Action) {
	tasks, first := p.waiting(a)
	due := timeline.Without(timeline.Without(a.Before, a.After), tasks)
	if p.clocks == nil || len(tasks) == 0 || len(due) == 0 {
		return
	}
	a.After, a.Due = timeline.Without(a.Before, due), first.due
	a.Reason += fmt.Sprintf(" It leaves %s for now: %s.", text.Join(tasks), first.reason)
}

func (p planner) waitingGuards(a *Action) hold {
	_, first := p.waiting(a)
	return first
}
