package audit

import (
	"fmt"
	"time"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

const (
	restoreRespite = 7 * 24 * time.Hour
	whenFormat     = "2006-01-02 15:04 MST"
)

// clocksOf tells since when each holder's tasks have offended. Without a grace period it is empty, but not nil.
func clocksOf(pol *policy.Policy, lists ...[]Finding) map[timeline.Key]map[policy.Task]time.Time {
	clocks := map[timeline.Key]map[policy.Task]time.Time{}
	if pol.Revoke.After == 0 {
		return clocks
	}
	for _, findings := range lists {
		for i := range findings {
			if f := &findings[i]; aboutAccess(f.Rule) && f.Until == "" {
				clocks[f.key()] = f.Since
			}
		}
	}
	return clocks
}

// wait returns what makes one task wait longest: its grace period, or the run that restored it.
func (p planner) wait(since time.Time, track *timeline.Track, task policy.Task) (due time.Time, restoredBy timeline.Run) {
	if !since.IsZero() && p.pol.Revoke.After > 0 {
		due = since.Add(p.pol.Revoke.After)
	}
	if w, restored := track.Restored(task); restored && !p.offboarding && w.Sent.Add(restoreRespite).After(due) {
		return w.Sent.Add(restoreRespite), w.Run
	}
	return due, 0
}

// waiting returns the tasks that a would take too early, and the wait that ends first.
func (p planner) waiting(a *Action) (tasks []policy.Task, first hold) {
	track := p.timeline.Track(a.key())
	if p.pol.Revoke.After == 0 && len(track.Stretches) == 0 {
		return nil, hold{}
	}
	clocks := p.clocks[a.key()]
	var restoredBy timeline.Run
	for _, t := range a.taken() {
		if due, by := p.wait(clocks[t.Canonical()], track, t); due.After(p.now) {
			if tasks = append(tasks, t); len(tasks) == 1 || due.Before(first.due) {
				first.due, restoredBy = due, by
			}
		}
	}
	if len(tasks) == 0 {
		return nil, hold{}
	}
	when := first.due.In(p.now.Location()).Format(whenFormat)
	first.guard, first.reason = guardGrace, "the grace period ends "+when+". Allow the access by then, or the next run with --revoke takes it away"
	first.due = stamp(first.due.Add(time.Second - 1))
	if restoredBy != 0 {
		first.guard, first.reason = guardRestored, fmt.Sprintf("run %d restored this access, so it is left alone until %s. Allow it by then if it is to stay", restoredBy, when)
	}
	return tasks, first
}

// spareWaiting narrows a finding's remedy to the tasks whose time has come, if
// there are any. Each has a clock of its own, so a young one shields no other.
func (p planner) spareWaiting(a *Action) {
	tasks, first := p.waiting(a)
	if p.clocks == nil || len(tasks) == 0 { // only an audit has clocks, and a decision is never carried out in part
		return
	}
	due := place.Tasks(a.taken()).Without(tasks)
	if len(due) == 0 {
		return
	}
	a.After, a.Due = place.Tasks(a.Before).Without(due), first.due
	a.Reason += fmt.Sprintf(" It leaves %s for now: %s.", text.Join(tasks), first.reason)
}

func (p planner) waitingGuards(a *Action) hold {
	_, first := p.waiting(a)
	return first
}
