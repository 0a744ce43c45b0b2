package report

import (
	"iter"
)

// each yields the items that keep accepts; a nil keep accepts all.
func each[T any](items []T, keep func(*T) bool) iter.Seq[*T] {
	return func(yield func(*T) bool) {
		for i := range items {
			if (keep == nil || keep(&items[i])) && !yield(&items[i]) {
				return
			}
		}
	}
}

func chain[T any](seqs ...iter.Seq[T]) iter.Seq[T] {
	return func(yield func(T) bool) {
		for _, seq := range seqs {
			for item := range seq {
				if !yield(item) {
					return
				}
			}
		}
	}
}

func count[T any](items []T, keep func(*T) bool) (n int) {
	for range each(items, keep) {
		n++
	}
	return n
}
