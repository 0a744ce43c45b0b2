package audit_test

import (
	"context"
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/job"
)

// A restore puts back just what a run took, and that is then left alone for 7 days.

func init() {
	features = append(features, func(h *history) feature {
		restored := taskClocks{}
		return feature{
			steps: []step{{"a restore", 5, func() {
				writers := slices.DeleteFunc(slices.Clone(h.commands), func(c *command) bool { return len(c.writes) == 0 || c.kind == audit.KindRestore })
				if len(writers) == 0 {
					return
				}
				of := writers[max(0, len(writers)-oneOf(h, "writing runs ago", 1, 1, 1, 2, 3))]
				h.perform(&command{kind: audit.KindRestore, of: of}, func(ctx context.Context, j *job.Job) error {
					_, err := j.Restore(ctx, fmt.Sprint(of.run), audit.Undo{Confirmed: true}, nil)
					return err
				})
			}}},
			saw: func(s seat, held taskSet, _ bool) { restored.reset(s, ^held) },
			forbids: func(c *command, w *sentWrite) string {
				if c.kind == audit.KindRestore {
					return h.wrongRestore(c.of, w)
				}
				if c.kind != audit.KindOffboard && w.taken()&restored.since(w.seat, h.now)&^restored.since(w.seat, h.now.Add(-7*day)) != 0 {
					return "the task was restored in the last 7 days"
				}
				return ""
			},
			ended: func(c *command) {
				if c.kind != audit.KindRestore {
					return
				}
				for _, w := range c.writes {
					restored.reset(w.seat, w.after&^w.before)
					restored.start(w.seat, w.after&^w.before, h.now)
				}
				h.checkRestored(c)
			},
		}
	})
}

func (h *history) everRestored(s seat) bool {
	return slices.ContainsFunc(h.sent, func(w *sentWrite) bool { return w.seat == s && h.commands[w.run-1].kind == audit.KindRestore })
}

// left reports whether the tasks can be the write's doing.
func (w *sentWrite) left(held taskSet) bool { return held == w.meant || w.settled && held == w.found }

func (h *history) wrongRestore(of *command, w *sentWrite) string {
	i := slices.IndexFunc(of.writes, func(undone *sentWrite) bool { return undone.seat == w.seat })
	if i < 0 || of.writes[i].before != w.meant {
		return "it gives other tasks than the holder had before that run"
	}
	foreign := func(sp spell) bool {
		return sp.from > of.run && !slices.ContainsFunc(h.sent, func(x *sentWrite) bool { return x.seat == w.seat && x.run >= of.run && x.left(sp.held) })
	}
	if !of.writes[i].left(w.before) || slices.ContainsFunc(h.spells[w.seat], foreign) {
		return "the access has changed since that run"
	}
	return ""
}

// checkRestored has a restore that exits 0 put back all that has stayed as the write left it.
func (h *history) checkRestored(c *command) {
	if c.res != nil && !c.killed && c.exit != 4 && slices.ContainsFunc(c.res.Actions, func(a audit.Action) bool { return a.Guard == "asset_group" }) {
		h.t.Fatalf("the restore exits %d, though a group holds it", c.exit)
	}
	for _, w := range c.of.writes {
		if last := h.lastSeen(w.seat); c.exit == 0 && !c.killed && w.after == w.meant && last.held == w.meant && last.from == w.run && h.holds[w.seat] == w.meant {
			h.t.Fatalf("the restore exits 0, and has not put back %v", w.seat)
		}
	}
}
