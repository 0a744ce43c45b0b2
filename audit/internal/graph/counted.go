package graph

import "fmt"

// Counted is the rows of one list, and whether that is all of them.
type Counted[T any] struct {
	Rows []T
	// Total is Meta's own count, where the list has one.
	Total *int
	// Answered is set if any of the list was read.
	Answered bool
	// Fault is nil only if the list was read whole.
	Fault *Fault
}

// readTwice reads a list, and once more if it does not add up: rows can move
// during paging, and a cursor dies with its row. attempt returns a list that
// fills got, and what to check once it has ended.
func readTwice[T any](into *Counted[T], attempt func(got *Counted[T]) (l *list, reconcile func() *Fault)) *call {
	var got Counted[T]
	l, reconcile := attempt(&got)
	l.then = func() []*call {
		got.Total, got.Fault = l.total, reconcile()
		second := into.Answered
		// A second reading that fares worse does not replace the first.
		if !second || got.Fault == nil || got.Answered && len(got.Rows) >= len(into.Rows) {
			*into = got
		}
		if !second && into.Answered && into.Fault.is(Mismatch, Malformed, Rejected) {
			return []*call{readTwice(into, attempt)}
		}
		return nil
	}
	return &l.call
}

// moved objects if the count changed between pages, or repeats of a row conflict.
func (l *list) moved(conflict bool, cure string) *Fault {
	if conflict || l.shifted {
		return &Fault{Cause: Mismatch, What: "the list changed while it was being read", Cure: cure}
	}
	return nil
}

// miscounted objects unless total_count is the number of distinct rows.
func (l *list) miscounted(rows int, cure string) *Fault {
	switch {
	case l.total == nil:
		return &Fault{Cause: Mismatch, What: "Meta sent no total_count to check the rows against", Cure: cure}
	case *l.total != rows:
		return &Fault{Cause: Mismatch, What: fmt.Sprintf("Meta's total_count is %d, but it listed %d", *l.total, rows), Cure: cure}
	}
	return nil
}
