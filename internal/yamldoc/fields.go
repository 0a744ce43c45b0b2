package yamldoc

import (
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"go.yaml.in/yaml/v4"

	"github.com/pageaudit/pageaudit/internal/text"
)

// An Entry is a key with its value.
type Entry struct {
	Name       string // folded
	Key, Value *Node
}

// Entries returns the keys of a mapping, with those it merges in through <<.
// Example shows the user what belongs there. Ok is false if n is no mapping.
func (d *Document) Entries(n *Node, example string) (entries []Entry, ok bool) {
	if n == nil {
		return nil, false
	}
	value := follow(n)
	if value.Kind != yaml.MappingNode && !IsEmptyList(value) {
		d.Errorf(n, "expected keys and values here, such as `%s`", example)
		return nil, false
	}
	entries = make([]Entry, 0, len(value.Content)/2)
	var merge *Node
	lines := map[string]int{}
	for pair := range slices.Chunk(value.Content, 2) {
		name, ok := d.Word(pair[0])
		if !ok {
			continue
		}
		e := Entry{text.Fold(name), pair[0], pair[1]}
		if first, twice := lines[e.Name]; twice {
			d.Errorf(e.Key, "the key %s is already on line %d; keep one of them", text.Quote(name), first)
			continue
		}
		lines[e.Name] = e.Key.Line
		if e.Name == "<<" {
			merge = d.present(e.Value, e.Key, "<<")
		} else {
			entries = append(entries, e)
		}
	}
	for _, source := range mergeSources(merge) {
		inherited, _ := d.Entries(source, example)
		for _, e := range inherited {
			if _, overridden := lines[e.Name]; !overridden {
				lines[e.Name] = e.Key.Line
				entries = append(entries, e)
			}
		}
	}
	return entries, true
}

func mergeSources(n *Node) []*Node {
	switch {
	case n == nil:
		return nil
	case follow(n).Kind == yaml.SequenceNode:
		return follow(n).Content
	default:
		return []*Node{n}
	}
}

// ValueOf returns the entry's value, or nil after reporting that it has none.
func (d *Document) ValueOf(e Entry) *Node {
	if follow(e.Value).Style&yaml.TaggedStyle == 0 && !isNull(follow(e.Value)) {
		return e.Value
	}
	return d.present(e.Value, e.Key, text.Quote(e.Name))
}

// A Shape describes a mapping with fixed keys.
type Shape struct {
	Name     string // as errors call it: "a rule"
	Example  string
	Keys     []string
	Required []string
}

// Fields is a mapping that has been checked against its shape.
type Fields []Entry

// Find returns a key's entry, which is zero if the key is absent.
func (f Fields) Find(name string) Entry {
	for _, e := range f {
		if e.Name == name {
			return e
		}
	}
	return Entry{}
}

// Get returns a key's value, or nil if the key is absent or has none.
func (f Fields) Get(name string) *Node { return f.Find(name).Value }

// Has reports whether the key was written, even without a value.
func (f Fields) Has(name string) bool { return f.Find(name).Key != nil }

// Fields reads a mapping, and reports its unknown and missing keys. It returns nil if n is no mapping.
func (d *Document) Fields(n *Node, s Shape) Fields {
	entries, ok := d.Entries(n, s.Example)
	if !ok {
		return nil
	}
	f := Fields(entries[:0])
	var unknown []Entry
	for _, e := range entries {
		if slices.Contains(s.Keys, e.Name) {
			e.Value = d.ValueOf(e)
			d.warnIfCut(e)
			f = append(f, e)
		} else {
			unknown = append(unknown, e)
		}
	}
	var meant []string
	for _, e := range unknown {
		// A key that is there already was meant only by a slip of one letter.
		likely := slices.Values(slices.DeleteFunc(slices.Clone(s.Keys), func(key string) bool {
			return f.Has(key) && (len(e.Name) > longestName || levenshtein.ComputeDistance(e.Name, key) > 1)
		}))
		meant = append(meant, d.nearest(e.Name, likely))
		d.Unknown(e.Key, "key", follow(e.Key).Value, likely, s.Name+" takes "+strings.Join(s.Keys, ", "))
	}
	for _, name := range s.Required {
		if !f.Has(name) && !slices.Contains(meant, name) {
			d.Errorf(n, "%s needs %q, as in `%s`", s.Name, name, s.Example)
		}
	}
	return f
}

var (
	// A remark has a space after its #. A ticket number or a hashtag has none, or
	// the number stands alone, or is too long for a count.
	partOfValue = regexp.MustCompile(`^#+([^\s#]|\s+[0-9]+$|\s+([A-Z]+-?)?[0-9]{3,}([\s,:;.)]|$))`)
	// After these words, any number belongs to the value.
	awaitsNumber = regexp.MustCompile(`(?i)\b(ticket|case|issue|request|order|store|no|nr|ref)[.:]?\s*#+\s+\S*[0-9]`)
)

func isCut(n *Node) bool {
	return partOfValue.MatchString(n.LineComment) || n.LineComment != "" && awaitsNumber.MatchString(n.Value+n.LineComment)
}

// warnIfCut reports prose of which YAML has taken the end for a comment.
func (d *Document) warnIfCut(e Entry) {
	if e.Value == nil || !slices.Contains(d.kind.ProseKeys, e.Name) {
		return
	}
	const delimited = yaml.SingleQuotedStyle | yaml.DoubleQuotedStyle | yaml.LiteralStyle | yaml.FoldedStyle
	n := follow(e.Value)
	if n.Kind != yaml.ScalarNode || n.Style&delimited != 0 || !isCut(n) {
		return
	}
	d.warnings.add(at(n), "%s is read as %s, since YAML takes %s for a comment; put the whole value in quotes",
		e.Name, text.Quote(n.Value), text.Quote(n.LineComment))
}
