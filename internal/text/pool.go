package text

import "slices"

// A Pool keeps one copy of each name and list of tasks. Half a million rows of
// access repeat a few hundred of them, and would otherwise take three times the
// memory. Its zero value is ready; it is not safe for concurrent use.
type Pool[Item ~string] struct {
	strings map[string]string
	lists   map[string][]Item
	key     []byte
}

// Pooled returns the pool's copy of s.
func Pooled[S, Item ~string](p *Pool[Item], s S) S {
	if known, ok := p.strings[string(s)]; ok {
		return S(known)
	}
	if p.strings == nil {
		p.strings = map[string]string{}
	}
	p.strings[string(s)] = string(s)
	return s
}

// List returns the pool's copy of items, which is never nil and must not be changed.
func (p *Pool[Item]) List(items []Item) []Item {
	p.key = p.key[:0]
	for _, item := range items {
		p.key = append(append(p.key, item...), 0xff) // a byte that no UTF-8 text holds
	}
	known, ok := p.lists[string(p.key)]
	if !ok {
		if p.lists == nil {
			p.lists = map[string][]Item{}
		}
		known = slices.Clip(append([]Item{}, items...))
		p.lists[string(p.key)] = known
	}
	return known
}
