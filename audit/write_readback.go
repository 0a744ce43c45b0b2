package audit

import (
	"context"
	"fmt"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
)

// shows reports whether p is as a meant it to be. After a removal, a row without tasks is still a row.
func (p *Page) shows(a *Action) bool {
	if len(a.After) == 0 {
		return p.find(a.key()) == nil
	}
	return place.Tasks(p.tasksOf(a.key())).Equal(a.After)
}

// readBack reads until the write shows or patience runs out, and returns what it saw last.
func (w writer) readBack(ctx context.Context, b *collect.Business, a *Action, patience time.Duration) *Page {
	ctx, cancel := context.WithTimeout(ctx, readBackLimit*time.Second)
	defer cancel()
	giveUp := time.Now().Add(patience)
	for pause := w.second / 4; ; pause = min(2*pause, 2*w.second) {
		page := reread(ctx, b, a.Page)
		left, whole := time.Until(giveUp), page.Status == Complete
		if left <= 0 || whole && page.shows(a) || !whole && ctx.Err() != nil {
			return page
		}
		time.Sleep(min(pause, left))
	}
}

// conclude goes by the read-back alone; Meta's answer only explains it.
func (a *Action) conclude(page *Page, at time.Time, answer *collect.Fault) {
	const unchanged = "Meta reported success, but nothing changed: "
	a.Status, a.Observed, a.ReadBack = Failed, page.tasksOf(a.key()), at
	switch {
	case page.shows(a):
		a.Status, a.Reason = Done, a.Why
	case a.mayHaveChanged():
		a.Reason = fmt.Sprintf("the holder is now listed with [%s] where [%s] was meant; Meta can store other tasks than were asked. Correct it by hand in the Page's settings",
			text.Join(a.Observed), text.Join(a.After))
	case answer != nil:
		// A passing fault or a missing permission can be cured; a rejection will recur.
		a.Reason, a.NoEffect = "nothing changed: "+answer.Error(), answer.Lasting()
	case len(a.After) == 0:
		a.Reason, a.NoEffect = unchanged+"the access probably comes through an asset group. Remove it by hand in Business Settings", true
	case a.Undoes != 0:
		a.Reason, a.NoEffect = unchanged+"the person may have left the business. Put the access back by hand", true
	default:
		a.Reason, a.NoEffect = unchanged+"it probably adds tasks instead of replacing them, or they come through an asset group. Make the change by hand in the Page's settings", true
	}
}
