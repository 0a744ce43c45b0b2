package policy

import (
	"iter"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"go.yaml.in/yaml/v4"
)

// The readers here take nil for a value that is absent or already reported, and
// then report nothing, so that one mistake makes one error.

func follow(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func isNull(n *yaml.Node) bool { return n.Tag == "!!null" }

// present returns n, or nil if YAML has made nothing or something else of what
// was written: an unquoted #x is a comment, and !x is a type.
func (m *mistakes) present(n *yaml.Node, where position, what string) *yaml.Node {
	switch value := follow(n); {
	case isNull(value):
		m.add(where, "%s has no value; give it one or remove it (text that starts with # needs quotes)", what)
	case value.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(value.Tag, "!!"):
		m.add(at(value), "YAML reads %s as a type; put text that starts with ! in quotes", quote(value.Tag))
	default:
		return n
	}
	return nil
}

// text returns a scalar as it was written, never as the number or date that
// YAML would make of it.
func (m *mistakes) text(n *yaml.Node) (string, bool) {
	if n == nil {
		return "", false
	}
	if follow(n).Kind != yaml.ScalarNode {
		m.add(at(n), "expected a single value here, not a list or keys; put text with : [ or { in quotes")
		return "", false
	}
	return strings.TrimSpace(follow(n).Value), true
}

// items yields the entries of a list.
func (m *mistakes) items(n *yaml.Node) iter.Seq[*yaml.Node] {
	return func(yield func(*yaml.Node) bool) {
		if n == nil {
			return
		}
		if follow(n).Kind != yaml.SequenceNode {
			m.add(at(n), "expected a list here; start each entry with a dash and a space")
			return
		}
		for _, item := range follow(n).Content {
			if m.present(item, at(item), "this list entry") != nil && !yield(item) {
				return
			}
		}
	}
}

// words yields the names in a value that is one name or a list of them. A list
// may hold the alias of another list, since YAML has no way to join two.
func (m *mistakes) words(n *yaml.Node) iter.Seq2[position, string] {
	return func(yield func(position, string) bool) { m.eachWord(n, yield) }
}

func (m *mistakes) eachWord(n *yaml.Node, yield func(position, string) bool) bool {
	if n != nil && follow(n).Kind == yaml.SequenceNode {
		for item := range m.items(n) {
			if !m.eachWord(item, yield) {
				return false
			}
		}
		return true
	}
	word, ok := m.word(n)
	return !ok || yield(at(n), word)
}

// word returns a scalar that names something, without what was pasted along.
func (m *mistakes) word(n *yaml.Node) (string, bool) {
	text, ok := m.text(n)
	if text = unquote(clean(text)); ok && text == "" {
		m.add(at(n), "this value is empty; fill it in or remove it")
	}
	return text, text != ""
}

// entry is a key with its value.
type entry struct {
	name       string // folded
	key, value *yaml.Node
}

// entries returns the keys of a mapping, with those it merges in through <<.
// Example shows the user what belongs there. Ok is false if n is no mapping.
func (m *mistakes) entries(n *yaml.Node, example string) (entries []entry, ok bool) {
	if n == nil {
		return nil, false
	}
	value := follow(n)
	if value.Kind != yaml.MappingNode && !isEmptyList(value) {
		m.add(at(n), "expected keys and values here, such as `%s`", example)
		return nil, false
	}
	entries = make([]entry, 0, len(value.Content)/2)
	var merge *yaml.Node
	lines := map[string]int{}
	for pair := range slices.Chunk(value.Content, 2) {
		name, ok := m.word(pair[0])
		if !ok {
			continue
		}
		e := entry{fold(name), pair[0], pair[1]}
		if first, twice := lines[e.name]; twice {
			m.add(at(e.key), "the key %s is already on line %d; keep one of them", quote(name), first)
			continue
		}
		lines[e.name] = e.key.Line
		if e.name == "<<" {
			merge = m.present(e.value, at(e.key), "<<")
		} else {
			entries = append(entries, e)
		}
	}
	for _, source := range mergeSources(merge) {
		inherited, _ := m.entries(source, example)
		for _, e := range inherited {
			if _, overridden := lines[e.name]; !overridden {
				lines[e.name] = e.key.Line
				entries = append(entries, e)
			}
		}
	}
	return entries, true
}

func isEmptyList(n *yaml.Node) bool {
	return n != nil && follow(n).Kind == yaml.SequenceNode && len(follow(n).Content) == 0
}

func mergeSources(n *yaml.Node) []*yaml.Node {
	switch {
	case n == nil:
		return nil
	case follow(n).Kind == yaml.SequenceNode:
		return follow(n).Content
	default:
		return []*yaml.Node{n}
	}
}

// valueOf returns the entry's value, or nil after reporting that it has none.
func (m *mistakes) valueOf(e entry) *yaml.Node {
	if follow(e.value).Style&yaml.TaggedStyle == 0 && !isNull(follow(e.value)) {
		return e.value
	}
	return m.present(e.value, at(e.key), quote(e.name))
}

// shape describes a mapping with fixed keys.
type shape struct {
	name     string
	example  string
	keys     []string
	required []string
}

// fields is a mapping that has been checked against its shape.
type fields []entry

func (f fields) find(name string) entry {
	for _, e := range f {
		if e.name == name {
			return e
		}
	}
	return entry{}
}

func (f fields) get(name string) *yaml.Node { return f.find(name).value }
func (f fields) has(name string) bool       { return f.find(name).key != nil }

func (m *mistakes) fields(n *yaml.Node, s shape) fields {
	entries, ok := m.entries(n, s.example)
	if !ok {
		return nil
	}
	f := fields(entries[:0])
	var strangers []entry
	for _, e := range entries {
		if slices.Contains(s.keys, e.name) {
			e.value = m.valueOf(e)
			m.warnIfCut(e)
			f = append(f, e)
		} else {
			strangers = append(strangers, e)
		}
	}
	var meant []string
	for _, e := range strangers {
		// A key that is there already was meant only by a slip of one letter.
		likely := slices.Values(slices.DeleteFunc(slices.Clone(s.keys), func(key string) bool {
			return f.has(key) && (len(e.name) > longestText || levenshtein.ComputeDistance(e.name, key) > 1)
		}))
		meant = append(meant, m.nearest(e.name, likely))
		m.unknown(at(e.key), "key", follow(e.key).Value, likely, s.name+" takes "+strings.Join(s.keys, ", "))
	}
	for _, name := range s.required {
		if !f.has(name) && !slices.Contains(meant, name) {
			m.add(at(n), "%s needs %q, as in `%s`", s.name, name, s.example)
		}
	}
	return f
}
