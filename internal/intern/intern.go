// Package intern keeps one copy of each name and list of tasks. Half a million
// rows of access repeat a few hundred of them, and would otherwise take three
// times the memory. Start at [String].
package intern

import "slices"

// A Table holds the copies. Its zero value is ready; it is not safe for concurrent use.
type Table[Item ~string] struct {
	strings map[string]string
	lists   map[string][]Item
	key     []byte
}

// String returns the table's copy of s.
func String[S, Item ~string](t *Table[Item], s S) S {
	if known, ok := t.strings[string(s)]; ok {
		return S(known)
	}
	if t.strings == nil {
		t.strings = map[string]string{}
	}
	t.strings[string(s)] = string(s)
	return s
}

// List returns the table's copy of items, which is never nil and must not be changed.
func (t *Table[Item]) List(items []Item) []Item {
	t.key = t.key[:0]
	for _, item := range items {
		t.key = append(append(t.key, item...), 0xff) // a byte that no UTF-8 text holds
	}
	known, ok := t.lists[string(t.key)]
	if !ok {
		if t.lists == nil {
			t.lists = map[string][]Item{}
		}
		known = slices.Clip(append([]Item{}, items...))
		t.lists[string(t.key)] = known
	}
	return known
}
