package timeline

import (
	"iter"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// A Write is a change of one holder's access that was, or may have been, sent.
type Write struct {
	// Entry is its place in the journal.
	Entry int64     `json:"entry"`
	Run   Run       `json:"run"`
	Sent  time.Time `json:"sent"`
	// Before was read just before it, and After is what was meant; empty means removal.
	Before place.Tasks `json:"before"`
	After  place.Tasks `json:"after"`
	// Restores is set if it undoes another.
	Restores bool `json:"restores,omitempty"`
	// Over is set once it cannot still take effect: Meta declined it, or a later run saw that it had not.
	Over    bool    `json:"over,omitempty"`
	Outcome Outcome `json:"outcome,omitempty"`
	// Token, if set, is the mark of the only token for which NoEffect is known.
	Token string `json:"token,omitempty"`
}

// An Outcome is what a read after a write showed.
type Outcome string

// The outcomes.
const (
	Unsettled Outcome = ""
	Done      Outcome = "done"      // what was meant
	Altered   Outcome = "altered"   // other tasks than before, and than were meant
	Unchanged Outcome = "unchanged" // but another try may succeed
	NoEffect  Outcome = "no_effect" // unchanged, and another try would change nothing
)

// mayHaveRestored is false only where a read showed that nothing was put back.
func (w Write) mayHaveRestored() bool {
	return w.Restores && w.Outcome != Unchanged && w.Outcome != NoEffect
}

// explains reports whether w can be the restore by which a holder has these
// tasks. One that is not over may have taken effect after its read-back.
func (w Write) explains(tasks place.Tasks) bool {
	return w.mayHaveRestored() || w.Restores && !w.Over && w.After.Equal(tasks)
}

// Send takes in the read just before a write, and the write as unsettled.
func (t *Timeline) Send(s Subject, address string, w Write) {
	t.recordIdentity(s, address)
	at := Sighting{w.Run, w.Sent, BeforeWrite, w.Entry}
	before, _ := t.Follow(s.Key()).observe(at, t.seen(s, w.Before, len(w.Before) == 0))
	w.Outcome = Unsettled
	before.Writes = append(before.Writes, w)
}

// seen returns a holder as a read around a write showed them.
func (t *Timeline) seen(s Subject, tasks place.Tasks, gone bool) Stretch {
	return Stretch{Subject: s, Email: t.Person(s.Key().Person()).Address(), Tasks: tasks, Gone: gone}
}

// Look takes in a read before a write that was then not sent.
func (t *Timeline) Look(at Sighting, s Subject, observed place.Tasks) {
	t.Follow(s.Key()).observe(at, t.seen(s, observed, len(observed) == 0))
}

// Settle takes in what a read showed after a write: at once, or in a later run.
func (t *Timeline) Settle(at Sighting, s Subject, w Write, observed place.Tasks) {
	track := t.Follow(s.Key())
	at.Entry = w.Entry
	for sent := range track.Writes() {
		if sent.Entry == w.Entry {
			*sent = w
		}
	}
	// After a removal that failed, a row without tasks is still a row.
	gone := len(observed) == 0 && (w.Outcome == Done || len(w.After) > 0)
	after, begins := track.observe(at, t.seen(s, observed, gone))
	before := len(track.Stretches) - 2
	nothingSeenBetween := before >= 0 && track.Stretches[before].Last.Run <= w.Run
	if begins && nothingSeenBetween && (w.Outcome == Done || at.Source == ReadBack) {
		after.Cause = &w
		if at.Source == Settling {
			after.From = Sighting{w.Run, w.Sent, ReadBack, w.Entry}
		}
	}
}

// Writes yields the writes to the holder, oldest first.
func (t *Track) Writes() iter.Seq[*Write] {
	return func(yield func(*Write) bool) {
		for _, s := range t.Stretches {
			for i := range s.Writes {
				if !yield(&s.Writes[i]) {
					return
				}
			}
		}
	}
}

// Unsettled returns a write whose outcome is not known.
func (t *Track) Unsettled() (Write, bool) {
	for w := range t.Writes() {
		if w.Outcome == Unsettled {
			return *w, true
		}
	}
	return Write{}, false
}

// Futile returns a write which shows that leaving the holder with after, by the
// token with that mark, would change nothing about the access that they have now.
func (t *Track) Futile(after place.Tasks, token string) (Write, bool) {
	for _, w := range slices.Backward(t.Now().Writes) {
		if w.Outcome == NoEffect && w.After.Equal(after) && (w.Token == "" || w.Token == token) {
			return w, true
		}
	}
	return Write{}, false
}

// Restored returns the newest restore of a task that the holder has had ever since.
func (t *Track) Restored(task policy.Task) (Write, bool) {
	w, at := t.restoreOf(task)
	return w, at >= 0
}

// restoreOf also gives the Stretch in which that restore was sent, or -1.
func (t *Track) restoreOf(task policy.Task) (Write, int) {
	for i, s := range slices.Backward(t.Stretches) {
		for _, w := range slices.Backward(s.Writes) {
			if w.After.Has(task) && w.explains(t.Now().Tasks) {
				return w, i
			}
		}
		if !s.Tasks.Has(task) {
			break
		}
	}
	return Write{}, -1
}

// SeenAfter returns each set of tasks that the holder was seen with after a write's own reads.
func (t *Track) SeenAfter(entry int64) (seen []place.Tasks) {
	sent := slices.IndexFunc(t.Stretches, func(s Stretch) bool {
		return slices.ContainsFunc(s.Writes, func(w Write) bool { return w.Entry == entry })
	})
	for _, s := range t.Stretches[max(sent, 0):] {
		if s.Last.Entry != entry {
			seen = append(seen, s.Tasks)
		}
	}
	return seen
}

// NotAfter makes each write that seems to have been sent later count as sent now.
func (t *Timeline) NotAfter(now time.Time) {
	for _, track := range t.Tracks() {
		for w := range track.Writes() {
			if w.Sent.After(now) {
				w.Sent = now
			}
		}
	}
}
