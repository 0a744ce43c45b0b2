package audit_test

import (
	"time"

	"github.com/pageaudit/pageaudit/audit"
)

// Each task has a clock. It starts when an audit sees the task offend, and is reset when it is seen gone or allowed.
// A reading with gaps leaves room, so the model keeps the earliest and the latest time at which it can have started.

type seatTask struct {
	seat
	task taskSet
}

type taskClocks map[seatTask]time.Time

func (clocks taskClocks) reset(s seat, tasks taskSet) {
	for _, task := range tasks.each() {
		delete(clocks, seatTask{s, task})
	}
}

func (clocks taskClocks) start(s seat, tasks taskSet, now time.Time) {
	for _, task := range tasks.each() {
		if _, running := clocks[seatTask{s, task}]; !running {
			clocks[seatTask{s, task}] = now
		}
	}
}

// since returns the tasks whose clock started by then.
func (clocks taskClocks) since(s seat, then time.Time) (tasks taskSet) {
	for _, task := range everyTask.each() {
		if began, running := clocks[seatTask{s, task}]; running && !began.After(then) {
			tasks |= task
		}
	}
	return tasks
}

func init() {
	features = append(features, func(h *history) feature {
		earliest, latest := taskClocks{}, taskClocks{}
		return feature{
			saw: func(s seat, held taskSet, sure bool) {
				if latest.reset(s, ^held); sure {
					earliest.reset(s, ^held)
				}
			},
			read: func(c *command) {
				if !c.judged() {
					return
				}
				// Only an offboarding may have read the groups. A task that the audit does not see is not one that it sees offend.
				for _, s := range seatsOn(modelPages...) {
					if c.readWhole(s.page) {
						latest.reset(s, ^h.holds[s])
					}
				}
				for row := range c.res.Rows() {
					s := seat{string(row.Page.ID), string(row.Access.ID)}
					allowed := h.allowed(s, row.Access.Email)
					if h.mayBeBarred(s.holder) {
						allowed = 0
					}
					earliest.start(s, h.holds[s]&^allowed, h.now)
					if !h.givesAddress(s.holder) || h.mayBeBarred(s.holder) {
						latest.reset(s, everyTask)
					} else if latest.reset(s, allowed); c.proved(s) {
						earliest.reset(s, allowed)
						latest.start(s, h.holds[s]&^allowed, h.now)
					}
				}
				for _, a := range c.res.Actions {
					if a.Guard == "grace" && latest.since(seatOf(a.Subject), h.now.Add(-h.grace))&setOf(a.Before) != 0 && !h.everRestored(seatOf(a.Subject)) {
						h.t.Fatalf("%v is held for a grace period that is over", seatOf(a.Subject))
					}
					if a.Guard == "grace" && h.leavesTooFew(&sentWrite{seat: seatOf(a.Subject), before: setOf(a.Before), meant: setOf(a.After)}) != "" {
						h.t.Fatalf("%v is held for a grace period, after which min_admins would hold it", seatOf(a.Subject))
					}
				}
			},
			forbids: func(c *command, w *sentWrite) string {
				if c.kind == audit.KindAudit && h.grace > 0 && w.taken()&^earliest.since(w.seat, h.now.Add(-h.grace)) != 0 {
					return "the task is in its grace period"
				}
				return ""
			},
			ended: func(c *command) {
				for _, w := range c.writes {
					earliest.start(w.seat, w.meant&^w.before, time.Time{}) // a restore has a respite of its own
				}
			},
		}
	})
}
