package audit

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// Limits of one write, in seconds. Sending and reading back together stay
// within the 30 seconds that Kubernetes allows after SIGTERM.
const (
	sendLimit     = 12
	readBackWait  = 10
	readBackLimit = 14
)

// A recheck is the caller's last word on a write, given the Page as it is now.
type recheck func(a *Action, fresh *Page, pending []*Action) hold

// A writer makes the writes of one run, and settles those of earlier ones.
type writer struct {
	*Auditor
	meta    *collect.Meta
	journal *journal
	run     RunID
	// salt keeps the hash of a token from being compared across data folders.
	salt string
}

func (a *Auditor) writer(meta *collect.Meta, j *journal, res *Result) writer {
	return writer{a, meta, j, res.Run.ID, res.Evidence.Database}
}

// apply carries out the planned actions, one at a time.
func (w writer) apply(ctx context.Context, actions []Action, read businesses, check recheck) (notes remarks, err error) {
	planned := pendingOf(actions)
	for i, a := range planned {
		if h := w.mustStop(ctx); h.guard != "" {
			for _, left := range planned[i:] {
				left.hold(h)
			}
			notes.problem("writes stopped", fmt.Sprintf("%s not made: %s", text.Count(len(planned)-i, "change"), h.reason))
			break
		}
		if err := w.write(ctx, read[a.Business], a, func(fresh *Page) hold { return check(a, fresh, planned[i:]) }); err != nil {
			for _, left := range planned[i:] {
				if left.Entry == 0 {
					left.hold(hold{guard: guardStopped, reason: "the journal cannot be written. Cure that and run again"})
				}
			}
			return notes, err
		}
		if a.Status == Failed || a.Status == Unverified || a.Guard == guardPageUnread || a.Guard == guardStopped {
			notes.problem(fmt.Sprint("write", a.key(), a.Status), fmt.Sprintf("The change for %s on Page %s is %s: %s",
				text.Named(a.HolderName, a.Holder), text.Named(a.PageName, a.Page), a.Status, a.Reason))
		}
	}
	return notes, nil
}

// trueTime is by Meta's clock where ours is wrong, since a restore goes on all the same.
func (w writer) trueTime() time.Time { return stamp(w.now().Add(w.skew(w.meta))) }

func (w writer) mustStop(ctx context.Context) hold {
	switch {
	case w.meta.Blocked():
		return hold{guard: guardStopped, reason: "Meta answered with code 368 (blocked as abusive), which stops all writes. Check the account's standing before you run again"}
	case ctx.Err() != nil:
		return hold{guard: guardStopped, reason: "the run was stopped or reached its time limit first. Run again"}
	}
	return hold{}
}

// write is the only way in which this program changes anything at Meta. The
// order is the safety: read, check, journal, write, read back, record. After
// a kill at any step, the journal has either nothing or the prior tasks.
func (w writer) write(ctx context.Context, b *collect.Business, a *Action, check func(fresh *Page) hold) error {
	fresh := reread(ctx, b, a.Page)
	now := fresh.tasksOf(a.key())
	h := w.mustStop(ctx)
	switch {
	case h.guard != "":
	case fresh.Status != Complete:
		h = hold{guard: guardPageUnread, reason: "the Page could not be read whole again before the write: " + fresh.Problem}
	case !place.Tasks(now).Equal(a.Before):
		h = changedSince("it was planned", now)
		a.Run, a.Observed, a.ReadBack = w.run, now, w.trueTime()
		observeLook(w.journal.timeline, a)
	default:
		h = check(fresh)
	}
	a.hold(h)
	if a.Status == Held {
		return nil
	}

	a.Run, a.Before, a.Why, a.Sent = w.run, now, a.Reason, w.trueTime()
	if a.Undoes != 0 {
		a.Due = a.Sent.Add(restoreRespite)
		a.Why += ". Unless the policy allows it, it can be revoked again after " + a.Due.In(w.Zone).Format(whenFormat)
	}
	if holder := fresh.find(a.key()); holder != nil {
		a.Email = holder.Email
	}
	if a.Undoes == 0 {
		a.After = place.Tasks(now).Without(place.Tasks(now).Without(a.After)) // the same tasks, as Meta just named them
	}
	a.Status, a.Reason = Unverified, a.because("The write was journaled, but its outcome was not recorded. The next run or restore settles it by reading")
	if err := w.journal.note(a); err != nil {
		return err
	}

	// From here on, the write is seen through even if the run is told to stop.
	ctx = context.WithoutCancel(ctx)
	sending, cancel := context.WithTimeout(ctx, sendLimit*time.Second)
	answer := collect.NewWriter(b).Set(sending, a.Page, a.Holder, a.After)
	cancel()
	patience := readBackWait * w.second
	if a.Refused = answer != nil && answer.Refused(); a.Refused {
		patience = 0
	}
	if page := w.readBack(ctx, b, a, patience); page.Status != Complete {
		a.Reason = a.because("The Page could not be read back, so the next run or restore settles it: " + page.Problem)
	} else {
		a.conclude(page, w.trueTime(), answer)
	}
	if a.NoEffect && answer != nil && answer.Hidden() {
		a.RefusedToken = b.TokenMark(w.salt)
	}
	w.Log.DebugContext(ctx, "write", "page", a.Page, "holder", a.Holder, "status", a.Status)
	return w.journal.note(a)
}

func changedSince(when string, now []policy.Task) hold {
	holds := cmp.Or(text.Join(now), "nothing")
	return hold{guard: guardChanged, reason: fmt.Sprintf("the access has changed since %s; the holder now has %s. Look at it afresh", when, holds)}
}

// because puts why the write was sent before a sentence about its outcome.
func (a *Action) because(outcome string) string {
	if a.Why == "" {
		return outcome
	}
	return strings.TrimSuffix(a.Why, ".") + ". " + outcome
}
