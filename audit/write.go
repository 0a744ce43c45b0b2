package audit

import (
	"context"
	"fmt"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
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

// A target is a Page to read again and write to.
type target struct {
	client   *graph.Client
	business policy.ID
	page     graph.Page
}

func (s *session) target(a *Action) (*target, error) {
	c, err := s.client(a.TokenEnv)
	return &target{c, a.Business, graph.Page{ID: graph.ID(a.Page), Name: a.PageName}}, err
}

// read returns the Page's people and system users, or a fault if not all of them.
func (t *target) read(ctx context.Context) (*Page, *graph.Fault) {
	r := t.client.Read(ctx, graph.ID(t.business), []graph.Page{t.page}, graph.Edges{})[0]
	t.page = r.Page
	p := &Page{ID: policy.ID(t.page.ID), Business: t.business}
	return p, p.fill(r, graph.Edges{}, false)
}

// tasksOf is empty, not nil, for a holder who is not on the Page.
func (p *Page) tasksOf(k holderKey) []policy.Task {
	if holder := p.find(k); holder != nil {
		return holder.Tasks
	}
	return []policy.Task{}
}

// apply carries out the Result's planned actions, one at a time.
func (s *session) apply(ctx context.Context, sights map[policy.ID]*sight, check recheck) error {
	planned := pendingOf(s.res.Actions)
	for i, a := range planned {
		if h := s.mustStop(ctx); h.guard != "" {
			for _, left := range planned[i:] {
				left.hold(h)
			}
			s.problems.add("writes stopped", fmt.Sprintf("%s not made: %s", text.Count(len(planned)-i, "change"), h.reason))
			break
		}
		t, err := s.target(a)
		if err != nil {
			return err
		}
		var people directory
		if b := sights[a.Business]; b != nil {
			t.page.Token, people = b.tokens[a.Page], b.directory
		}
		err = s.write(ctx, t, a, func(fresh *Page) hold {
			people.describe(fresh)
			return check(a, fresh, planned[i:])
		})
		if err != nil {
			return err
		}
		if a.Status == Failed || a.Status == Unverified || a.Guard == guardPageUnread || a.Guard == guardStopped {
			s.problems.add(fmt.Sprint("write", a.key(), a.Status), fmt.Sprintf("The change for %s on Page %s is %s: %s",
				text.Named(a.HolderName, a.Holder), text.Named(a.PageName, a.Page), a.Status, a.Reason))
		}
	}
	return nil
}

func (s *session) mustStop(ctx context.Context) hold {
	switch {
	case s.api.Blocked():
		return hold{guard: guardStopped, reason: "Meta answered with code 368 (blocked as abusive), which stops all writes. Check the account's standing before you run again"}
	case ctx.Err() != nil:
		return hold{guard: guardStopped, reason: "the run was stopped or reached its time limit first. Run again"}
	}
	return hold{}
}

// write is the only way in which this program changes anything at Meta. The
// order is the safety: read, check, journal, write, read back, record. After
// a kill at any step, the journal has either nothing or the prior tasks.
func (s *session) write(ctx context.Context, t *target, a *Action, check func(fresh *Page) hold) error {
	fresh, fault := t.read(ctx)
	now := fresh.tasksOf(a.key())
	h := s.mustStop(ctx)
	switch {
	case h.guard != "":
	case fault != nil:
		h = hold{guard: guardPageUnread, reason: "the Page could not be read whole again before the write: " + fault.Error()}
	case !sameTasks(now, a.Before):
		h = changedSince("it was planned", now)
	default:
		h = check(fresh)
	}
	if a.hold(h); a.Status == Held {
		return nil
	}

	why := a.Reason
	a.Run, a.Before = s.res.Run.ID, now
	if a.Undoes == 0 {
		a.After = without(now, without(now, a.After)) // the same tasks, as Meta just named them
	}
	a.Status, a.Reason, a.Sent = Unverified, "the write was journaled, but its outcome was not recorded. The next run or restore settles it by reading", stamp(s.Now())
	if err := s.note(a); err != nil {
		return err
	}

	// From here on, the write is seen through even if the run is told to stop.
	ctx = context.WithoutCancel(ctx)
	sending, cancel := context.WithTimeout(ctx, sendLimit*time.Second)
	answer := graph.NewWriter(t.client).Set(sending, graph.ID(a.Business), t.page, graph.ID(a.Holder), convert[graph.Task](a.After))
	cancel()
	patience := readBackWait * s.second
	if a.Refused = answer != nil && answer.Refused(); a.Refused {
		patience = 0
	}
	if page, fault := s.readBack(ctx, t, a, patience); fault != nil {
		a.Reason = "the Page could not be read back, so the next run or restore settles it: " + fault.Error()
	} else {
		a.conclude(page, stamp(s.Now()), answer, why)
	}
	s.Log.DebugContext(ctx, "write", "page", a.Page, "holder", a.Holder, "status", a.Status)
	return s.note(a)
}

func changedSince(when string, now []policy.Task) hold {
	holds := "nothing"
	if len(now) > 0 {
		holds = text.Join(now)
	}
	return hold{guard: guardChanged, reason: fmt.Sprintf("the access has changed since %s; the holder now has %s. Look at it afresh", when, holds)}
}

func (s *session) note(a *Action) error {
	if err := s.History.Note(a); err != nil {
		return fmt.Errorf("no further write is made, because the journal cannot be written: %w", err)
	}
	s.journal.put(*a)
	return nil
}
