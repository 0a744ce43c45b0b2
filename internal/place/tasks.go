package place

import (
	"slices"

	"github.com/pageaudit/pageaudit/policy"
)

// Tasks is a set of tasks. Its methods ignore order, repeats and which of its two vocabularies Meta chose.
type Tasks []policy.Task

// Has reports whether t is in the set.
func (ts Tasks) Has(t policy.Task) bool {
	if slices.Contains(ts, t) {
		return true
	}
	t = t.Canonical()
	return slices.ContainsFunc(ts, func(own policy.Task) bool { return own.Canonical() == t })
}

// Without returns the tasks that are not among others. It is never nil.
func (ts Tasks) Without(others Tasks) Tasks {
	left := Tasks{}
	for _, t := range ts {
		if !others.Has(t) {
			left = append(left, t)
		}
	}
	return left
}

// With returns the tasks, and after them those of the others that they lack.
func (ts Tasks) With(others Tasks) Tasks { return slices.Concat(ts, others.Without(ts)) }

// Equal reports whether both have the same tasks.
func (ts Tasks) Equal(others Tasks) bool {
	return slices.Equal(ts, others) || ts.Within(others) && others.Within(ts)
}

// Overlaps reports whether some task is in both.
func (ts Tasks) Overlaps(others Tasks) bool { return slices.ContainsFunc(ts, others.Has) }

// Within reports whether each task is among others.
func (ts Tasks) Within(others Tasks) bool {
	return !slices.ContainsFunc(ts, func(t policy.Task) bool { return !others.Has(t) })
}
