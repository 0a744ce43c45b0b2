package audit

import (
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// planUndo returns an action for each write that is not undone yet, newest first.
func planUndo(writes []Action, got reading, book *journal) (actions []Action, notes remarks) {
	actions, pages := []Action{}, indexPages(got.pages)
	for _, w := range slices.Backward(writes) {
		page := pages[w.key().Place]
		now := page.tasksOf(w.key())
		a := Action{
			Change: Change{Subject: w.Subject, Before: now, After: w.Before}, Status: Planned, Undoes: w.Entry, TokenEnv: w.TokenEnv,
			Reason: fmt.Sprintf("puts back what run %d took away", w.Run),
		}
		who := fmt.Sprintf("%s on Page %s", text.Named(w.HolderName, w.Holder), text.Named(w.PageName, w.Page))
		switch {
		case page.Status != Complete:
			a.Before = w.After
			a.hold(hold{guard: guardPageUnread, reason: "the Page could not be read whole: " + page.Problem})
			notes.problem(fmt.Sprint("restore", w.key()), fmt.Sprintf("%s cannot be restored yet, because the Page could not be read whole: %s", who, page.Problem))
		case place.Tasks(now).Equal(w.Before):
			notes.warn(who + " already has the prior tasks")
			continue
		case len(page.groupsGiving(w.key(), now)) > 0:
			a.hold(groupGuard(got.businesses[w.Business], &a, page.find(w.key())))
		case !w.left(now) || w.overtaken(book):
			a.hold(changedSince(fmt.Sprintf("run %d", w.Run), now))
		}
		actions = append(actions, a)
	}
	return actions, notes
}

// left reports whether these tasks can be the write's own doing. One that was
// not refused may have taken effect after its read-back.
func (a *Action) left(tasks []policy.Task) bool {
	return a.Observed != nil && a.mayHaveChanged() && place.Tasks(tasks).Equal(a.Observed) || !a.Refused && place.Tasks(tasks).Equal(a.After)
}

// overtaken reports whether the access has been anything else since the write,
// though it may look the same again: restored, say, and then removed on purpose.
// Later writes that were themselves undone do not count.
func (a *Action) overtaken(book *journal) bool {
	track := book.timeline.Track(a.key())
	explained := []*Action{a}
	for w := range track.Writes() {
		if undone := book.entry(w.Entry).Undoes; undone > a.Entry && w.Outcome == timeline.Done {
			explained = append(explained, book.entry(undone))
		}
	}
	return slices.ContainsFunc(track.SeenAfter(a.Entry), func(tasks place.Tasks) bool {
		return !slices.ContainsFunc(explained, func(w *Action) bool { return w.left(tasks) })
	})
}
