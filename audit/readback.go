package audit

import (
	"context"
	"fmt"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/internal/text"
)

// shows reports whether p is as a meant it to be. After a removal, a row without tasks is still a row.
func (p *Page) shows(a *Action) bool {
	if len(a.After) == 0 {
		return p.find(a.key()) == nil
	}
	return sameTasks(p.tasksOf(a.key()), a.After)
}

// readBack reads until the write shows or patience runs out, and returns what it saw last.
func (s *session) readBack(ctx context.Context, t *target, a *Action, patience time.Duration) (*Page, *graph.Fault) {
	ctx, cancel := context.WithTimeout(ctx, readBackLimit*time.Second)
	defer cancel()
	giveUp := time.Now().Add(patience)
	for pause := s.second / 4; ; pause = min(2*pause, 2*s.second) {
		page, fault := t.read(ctx)
		left := time.Until(giveUp)
		if left <= 0 || fault == nil && page.shows(a) || fault != nil && ctx.Err() != nil {
			return page, fault
		}
		time.Sleep(min(pause, left))
	}
}

// conclude goes by the read-back alone; Meta's answer only explains it.
func (a *Action) conclude(page *Page, at time.Time, answer *graph.Fault, why string) {
	const unchanged = "Meta reported success, but nothing changed: "
	a.Status, a.Observed, a.ReadBack = Failed, page.tasksOf(a.key()), at
	switch {
	case page.shows(a):
		a.Status, a.Reason = Done, why
	case a.mayHaveChanged():
		a.Reason = fmt.Sprintf("the holder is now listed with [%s] where [%s] was meant; Meta can store other tasks than were asked. Correct it by hand in the Page's settings",
			text.Join(a.Observed), text.Join(a.After))
	case answer != nil:
		// A passing fault or a missing permission can be cured; a rejection will recur.
		a.Reason, a.NoEffect = "nothing changed: "+answer.Error(), answer.Refused() && answer.Cause == graph.Rejected
	case len(a.After) == 0:
		a.Reason, a.NoEffect = unchanged+"the access probably comes through an asset group. Remove it by hand in Business Settings", true
	case a.Undoes != 0:
		a.Reason, a.NoEffect = unchanged+"the person may have left the business. Put the access back by hand", true
	default:
		a.Reason, a.NoEffect = unchanged+"it probably adds tasks instead of replacing them, or they come through an asset group. Make the change by hand in the Page's settings", true
	}
}

// settle establishes, by reading, what became of writes whose outcome is not on record.
func (s *session) settle(ctx context.Context) error {
	interrupted := &graph.Fault{What: "the run was interrupted, or the write did not take effect", Cure: "It is planned afresh if it is still wanted"}
	for _, a := range s.journal.where(func(a *Action) bool { return a.Status == Unverified }) {
		page, err := s.readLater(ctx, &a)
		if err != nil {
			s.warn(fmt.Sprintf("The outcome of run %d's write for %s on Page %s is still unknown: %v", a.Run, text.Named(a.HolderName, a.Holder), text.Named(a.PageName, a.Page), err))
			continue
		}
		a.conclude(page, stamp(s.Now()), interrupted, fmt.Sprintf("settled by reading in run %d", s.res.Run.ID))
		if err := s.note(&a); err != nil {
			return err
		}
		s.res.Settled = append(s.res.Settled, a)
	}
	return nil
}

func (s *session) readLater(ctx context.Context, a *Action) (*Page, error) {
	t, err := s.target(a)
	if err != nil {
		return nil, err
	}
	// A write sent moments ago may not show yet.
	wait := readBackWait * s.second
	page, fault := s.readBack(ctx, t, a, min(a.Sent.Add(wait).Sub(s.Now()), wait))
	if fault != nil {
		return nil, fault
	}
	return page, nil
}
