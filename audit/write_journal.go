package audit

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/timeline"
)

// A journal holds every write, oldest first. It records further ones in the
// History, and tells the timeline of them.
type journal struct {
	history  History
	timeline *timeline.Timeline
	writes   []Action
}

func readJournal(h History, t *timeline.Timeline) (*journal, error) {
	writes, err := h.Journal()
	if err != nil {
		return nil, err
	}
	for i := range writes {
		t.WrittenTo(writes[i].key().Place)
	}
	return &journal{h, t, writes}, nil
}

// note records a write's intent, or the latest word on it.
func (j *journal) note(a *Action) error {
	intent := a.Entry == 0
	if err := j.history.Note(a); err != nil {
		if intent {
			a.Entry, a.Record, a.Sent = 0, 0, time.Time{}
		}
		return fmt.Errorf("no further write is made, because the journal cannot be written: %w", err)
	}
	if intent {
		j.writes = append(j.writes, *a)
		observeIntent(j.timeline, a)
		return nil
	}
	*j.entry(a.Entry) = *a
	if a.Status != Unverified {
		observeOutcome(j.timeline, a, cmp.Or(a.SettledBy, a.Run))
	}
	return nil
}

func (j *journal) entry(n int64) *Action {
	i, _ := slices.BinarySearchFunc(j.writes, n, func(w Action, n int64) int { return cmp.Compare(w.Entry, n) })
	return &j.writes[i]
}

// where returns the writes that match, oldest first.
func (j *journal) where(match func(*Action) bool) (found []Action) {
	for i := range j.writes {
		if match(&j.writes[i]) {
			found = append(found, j.writes[i])
		}
	}
	return found
}

// mayHaveChanged is false only where a read showed the access as it was before.
func (a *Action) mayHaveChanged() bool {
	return a.Observed == nil || !place.Tasks(a.Observed).Equal(a.Before)
}

// follow tells the timeline what the History saw of these holders, from a run's reading on.
func (j *journal) follow(runs []Run, from RunID, holders []timeline.Key) []gap {
	if len(holders) == 0 {
		return nil
	}
	for _, k := range holders {
		j.timeline.Follow(k)
	}
	return replay{after: from - 1}.into(j.timeline, j.history, runs, j.writes)
}
