package audit

import (
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/internal/timeline"
)

// A journal holds each holder's writes, oldest first, and records further ones.
type journal struct {
	history History
	writes  map[timeline.Key][]Action
}

func readJournal(h History) (*journal, error) {
	j := &journal{h, map[timeline.Key][]Action{}}
	writes, err := h.Journal()
	for _, w := range writes {
		j.put(w)
	}
	return j, err
}

func (j *journal) note(a *Action) error {
	if err := j.history.Note(a); err != nil {
		return fmt.Errorf("no further write is made, because the journal cannot be written: %w", err)
	}
	j.put(*a)
	return nil
}

func (j *journal) put(a Action) {
	writes := j.writes[a.key()]
	if i := slices.IndexFunc(writes, func(w Action) bool { return w.Entry == a.Entry }); i >= 0 {
		writes[i] = a
	} else {
		j.writes[a.key()] = append(writes, a)
	}
}

// last returns the holder's latest write, or the zero Action.
func (j *journal) last(k timeline.Key) Action {
	if writes := j.writes[k]; len(writes) > 0 {
		return writes[len(writes)-1]
	}
	return Action{}
}

// where returns the writes that match, oldest first.
func (j *journal) where(match func(*Action) bool) []Action {
	var found []Action
	for _, writes := range j.writes {
		for i := range writes {
			if match(&writes[i]) {
				found = append(found, writes[i])
			}
		}
	}
	slices.SortFunc(found, func(a, b Action) int { return int(a.Entry - b.Entry) })
	return found
}

// revoked reports whether the write took access away and was read back.
func (a *Action) revoked() bool { return a.Status == Done && a.Undoes == 0 }

// mayHaveChanged is false only where a read showed the access as it was before.
func (a *Action) mayHaveChanged() bool {
	return a.Observed == nil || !timeline.Same(a.Observed, a.Before)
}
