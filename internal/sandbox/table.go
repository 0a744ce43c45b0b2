package sandbox

import "slices"

// table keeps rows in order and finds one by ID in constant time, so that a cursor costs the same anywhere in a list.
type table[T any] struct {
	rows []T
	at   map[ID]int
}

func (t *table[T]) index(id ID) int {
	if i, ok := t.at[id]; ok {
		return i
	}
	return -1
}

// get gives the zero value if there is no such row.
func (t *table[T]) get(id ID) (row T) {
	if i, ok := t.at[id]; ok {
		row = t.rows[i]
	}
	return row
}

// add keeps the first row of each ID, and reports whether this is it.
func (t *table[T]) add(id ID, row T) bool {
	if t.index(id) >= 0 {
		return false
	}
	if t.at == nil {
		t.at = map[ID]int{}
	}
	t.at[id] = len(t.rows)
	t.rows = append(t.rows, row)
	return true
}

func (t *table[T]) remove(id ID) {
	gone := t.index(id)
	if gone < 0 {
		return
	}
	t.rows = slices.Delete(t.rows, gone, gone+1)
	delete(t.at, id)
	for other, i := range t.at {
		if i > gone {
			t.at[other] = i - 1
		}
	}
}
