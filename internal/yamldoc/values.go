package yamldoc

import (
	"iter"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/pageaudit/pageaudit/internal/text"
)

func follow(n *Node) *Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func isNull(n *Node) bool { return n.Tag == "!!null" }

// present returns n, or nil if YAML has made nothing or something else of what
// was written: an unquoted #x is a comment, and !x is a type.
func (d *Document) present(n *Node, where *Node, what string) *Node {
	switch value := follow(n); {
	case isNull(value):
		d.Errorf(where, "%s has no value; give it one or remove it (text that starts with # needs quotes)", what)
	case value.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(value.Tag, "!!"):
		d.Errorf(value, "YAML reads %s as a type; put text that starts with ! in quotes", text.Quote(value.Tag))
	default:
		return n
	}
	return nil
}

// Text returns a scalar as it was written, never as the number or date that
// YAML would make of it.
func (d *Document) Text(n *Node) (string, bool) {
	if n == nil {
		return "", false
	}
	if follow(n).Kind != yaml.ScalarNode {
		d.Errorf(n, "expected a single value here, not a list or keys; put text with : [ or { in quotes")
		return "", false
	}
	return strings.TrimSpace(follow(n).Value), true
}

// Items yields the entries of a list.
func (d *Document) Items(n *Node) iter.Seq[*Node] {
	return func(yield func(*Node) bool) {
		if n == nil {
			return
		}
		if follow(n).Kind != yaml.SequenceNode {
			d.Errorf(n, "expected a list here; start each entry with a dash and a space")
			return
		}
		for _, item := range follow(n).Content {
			if d.present(item, item, "this list entry") != nil && !yield(item) {
				return
			}
		}
	}
}

// Words yields the names, with their nodes, in a value that is one name or a list of them. A list
// may hold the alias of another list, since YAML has no way to join two.
func (d *Document) Words(n *Node) iter.Seq2[*Node, string] {
	return func(yield func(*Node, string) bool) { d.eachWord(n, yield) }
}

func (d *Document) eachWord(n *Node, yield func(*Node, string) bool) bool {
	if n != nil && follow(n).Kind == yaml.SequenceNode {
		for item := range d.Items(n) {
			if !d.eachWord(item, yield) {
				return false
			}
		}
		return true
	}
	word, ok := d.Word(n)
	return !ok || yield(n, word)
}

// Word returns a scalar that names something, without what was pasted along.
func (d *Document) Word(n *Node) (string, bool) {
	word, ok := d.Text(n)
	if word = text.Unquote(text.Clean(word)); ok && word == "" {
		d.Errorf(n, "this value is empty; fill it in or remove it")
	}
	return word, word != ""
}

// Read sets *into from a scalar, and reports whether it did. An absent value
// leaves the default in place.
func Read[T any](d *Document, n *Node, into *T, parse func(string) (T, error)) bool {
	written, ok := d.Text(n)
	if !ok {
		return false
	}
	value, err := parse(written)
	if err != nil {
		d.Errorf(n, "%v", err)
		return false
	}
	*into = value
	return true
}

// Choice returns which of the valid words was written at n, or reports the word and returns "".
func (d *Document) Choice(n *Node, word string, valid ...string) string {
	if slices.Contains(valid, text.Fold(word)) {
		return text.Fold(word)
	}
	d.Unknown(n, "value", word, slices.Values(valid), "use one of "+strings.Join(valid, ", "))
	return ""
}

// IsEmptyList reports whether n is [].
func IsEmptyList(n *Node) bool {
	return n != nil && follow(n).Kind == yaml.SequenceNode && len(follow(n).Content) == 0
}

// IsMapping reports whether n has keys and values.
func IsMapping(n *Node) bool { return n != nil && follow(n).Kind == yaml.MappingNode }
