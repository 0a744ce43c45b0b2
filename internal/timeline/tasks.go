package timeline

import (
	"slices"

	"github.com/pageaudit/pageaudit/policy"
)

// Without returns the tasks that are not among others, in either vocabulary.
func Without(tasks, others []policy.Task) []policy.Task {
	left := []policy.Task{}
	for _, t := range tasks {
		if !among(t, others) {
			left = append(left, t)
		}
	}
	return left
}

func among(t policy.Task, others []policy.Task) bool {
	if slices.Contains(others, t) {
		return true
	}
	t = t.Canonical()
	return slices.ContainsFunc(others, func(o policy.Task) bool { return o.Canonical() == t })
}

// Same ignores order, repeats and which vocabulary Meta chose.
func Same(a, b []policy.Task) bool {
	return slices.Equal(a, b) || Within(a, b) && Within(b, a)
}

// Overlap reports whether some task is in both lists.
func Overlap(a, b []policy.Task) bool {
	return slices.ContainsFunc(a, func(t policy.Task) bool { return among(t, b) })
}

// Within reports whether each of the tasks is among others.
func Within(tasks, others []policy.Task) bool {
	return !slices.ContainsFunc(tasks, func(t policy.Task) bool { return !among(t, others) })
}
