// Package alike keeps one copy of values that repeat. A slip in a policy gives
// the same few hundred findings on every one of thousands of Pages.
package alike

import (
	"reflect"
	"slices"
)

// A Set remembers the last few values under each hint. Its zero value is ready.
type Set[Hint comparable, T any] struct {
	recent map[Hint][]*T
}

// Share returns a copy of v that must not be changed, and that an equal value
// may have returned before. Values that are likely to be equal share a hint.
func (s *Set[Hint, T]) Share(hint Hint, v *T) *T {
	return s.ShareFunc(hint, v, func(a, b *T) bool { return reflect.DeepEqual(a, b) })
}

// ShareFunc is Share with a quicker test of equality.
func (s *Set[Hint, T]) ShareFunc(hint Hint, v *T, equal func(a, b *T) bool) *T {
	const kept = 4
	recent := s.recent[hint]
	for i, known := range recent {
		if equal(known, v) {
			recent[0], recent[i] = known, recent[0]
			return known
		}
	}
	if s.recent == nil {
		s.recent = map[Hint][]*T{}
	}
	own := *v
	s.recent[hint] = slices.Insert(recent[:min(len(recent), kept-1)], 0, &own)
	return &own
}
