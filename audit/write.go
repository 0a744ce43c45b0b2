package audit

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// Limits of one write, in seconds. Sending and reading back together stay
// within the 30 seconds that Kubernetes allows after SIGTERM. A second try
// is part of the sending, and starts within retryLimit or not at all.
const (
	sendLimit     = 12
	retryLimit    = 8
	readBackWait  = 10
	readBackLimit = 14
)

// A writer makes the writes of one run, and settles those of earlier ones.
type writer struct {
	*connection
	run RunID
	// salt keeps the hash of a token from being compared across data folders.
	salt string
}

// carryOut makes the planned writes, one at a time, and returns those actions as they
// turned out, in the plan's order. After an error, the ones that are left are held.
func (w writer) carryOut(ctx context.Context, p plan, read businesses) (tried []Action, notes remarks, err error) {
	tried = journal(p.actions).where(func(a *Action) bool { return a.Status == Planned })
	for i := range tried {
		if h := w.mustStop(ctx); h.holds() {
			holdAll(pendingOf(tried), h)
			notes.problem("writes stopped", "%s not made: %s", text.Count(len(tried)-i, "change"), h.reason)
			break
		}
		a := &tried[i]
		if err := w.write(ctx, read[a.Business], a, func(fresh *Page) hold { return p.recheck(a, fresh, tried) }); err != nil {
			holdAll(pendingOf(tried), holdBy(guardStopped, "the journal cannot be written. Cure that and run again"))
			return tried, notes, err
		}
		if a.Status == Failed || a.Status == Unverified || a.Guard == guardPageUnread || a.Guard == guardStopped {
			notes.problem(fmt.Sprint("write", a.key(), a.Status), "The change for %s on Page %s is %s: %s",
				text.Named(a.HolderName, a.Holder), text.Named(a.PageName, a.Page), a.Status, a.Reason)
		}
	}
	return tried, notes, nil
}

// trueTime is by Meta's clock where ours is wrong, since a restore goes on all the same.
func (w writer) trueTime() time.Time { return stamp(w.now().Add(w.skew())) }

func (w writer) mustStop(ctx context.Context) hold {
	switch {
	case w.meta.Blocked():
		return holdBy(guardStopped, "Meta answered with code 368 (blocked as abusive), which stops all writes. "+
			"Check the account's standing before you run again")
	case ctx.Err() != nil:
		return holdBy(guardStopped, "the run was stopped or reached its time limit first. Run again")
	}
	return hold{}
}

// note journals a write's intent, or the latest word on it. An intent that fails leaves the action planned.
func (w writer) note(a *Action) error {
	intent := !a.sent()
	if err := w.History.Note(a); err != nil {
		if intent {
			a.Status, a.Entry, a.Record, a.Sent = Planned, 0, 0, time.Time{}
		}
		return fmt.Errorf("no further write is made, because the journal cannot be written: %w", err)
	}
	return nil
}

// write is the only way in which this program changes anything at Meta. The
// order is the safety: read, check, journal, write, read back, record. After
// a kill at any step, the journal has either nothing or the prior tasks.
func (w writer) write(ctx context.Context, b *collect.Business, a *Action, check func(fresh *Page) hold) error {
	fresh := reread(ctx, b, a.Page)
	now := fresh.tasksOf(a.key())
	h := w.mustStop(ctx)
	switch {
	case h.holds():
	case fresh.Status != Complete:
		h = holdBy(guardPageUnread, "the Page could not be read whole again before the write: %s", fresh.Problem)
	case !now.Equal(a.Before):
		h = changedSince("it was planned", now)
		a.Run, a.Observed, a.ReadBack = w.run, now, w.trueTime()
	default:
		h = check(fresh)
	}
	a.hold(h)
	if a.Status == Held {
		return nil
	}

	a.Run, a.Before, a.Why, a.Sent = w.run, now, a.Reason, w.trueTime()
	if a.restores() {
		a.Due = a.Sent.Add(restoreRespite)
		a.Why += ". Unless the policy allows it, it can be revoked again after " + a.Due.In(w.Zone).Format(whenFormat)
	}
	if holder := fresh.find(a.key()); holder != nil {
		a.Email = holder.Email
	}
	if !a.restores() {
		a.After = now.Without(a.taken()) // the same tasks, as Meta just named them
	}
	a.Status = Unverified
	a.Reason = a.because("The write was journaled, but its outcome was not recorded. The next run or restore settles it by reading")
	if err := w.note(a); err != nil {
		return err
	}

	// From here on, the write is seen through even if the run is told to stop, but it gets no second try then.
	retrying, cancelRetry := context.WithTimeout(ctx, retryLimit*time.Second)
	defer cancelRetry()
	ctx = context.WithoutCancel(ctx)
	sending, cancel := context.WithTimeout(ctx, sendLimit*time.Second)
	answer := collect.NewWriter(b).Set(sending, a.Page, a.Holder, a.After, func() bool { return w.mayRetry(retrying, b, fresh) })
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
	return w.note(a)
}

// mayRetry reports whether a write that Meta denied may be sent with the business's token.
// All of the Page must be as it was, since the guards look at its other holders too.
func (w writer) mayRetry(ctx context.Context, b *collect.Business, checked *Page) bool {
	page := reread(ctx, b, checked.ID)
	same := func(x, y Access) bool { return x.ID == y.ID && x.Kind == y.Kind && place.Tasks(x.Tasks).Equal(y.Tasks) }
	return page.Status == Complete && slices.EqualFunc(page.Access, checked.Access, same) && !w.mustStop(ctx).holds()
}

func changedSince(when string, now []policy.Task) hold {
	holds := cmp.Or(text.Join(now), "nothing")
	return holdBy(guardChanged, "the access has changed since %s; the holder now has %s. Look at it afresh", when, holds)
}

// because puts why the write was sent before a sentence about its outcome.
func (a *Action) because(outcome string) string {
	if a.Why == "" {
		return outcome
	}
	return strings.TrimSuffix(a.Why, ".") + ". " + outcome
}
