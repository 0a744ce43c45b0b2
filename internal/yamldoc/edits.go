package yamldoc

import (
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/pageaudit/pageaudit/internal/text"
)

// LineEnd matches what ends a line, as a [Node] counts them.
var LineEnd = regexp.MustCompile(`\r{0,2}\n|\r`)

// IsBlock reports whether n is a list or a mapping that is written out here, without brackets.
func IsBlock(n *Node) bool {
	return (n.Kind == yaml.SequenceNode || n.Kind == yaml.MappingNode) && n.Style&yaml.FlowStyle == 0
}

// IsEmpty reports whether n is [] or {}.
func IsEmpty(n *Node) bool {
	return (n.Kind == yaml.SequenceNode || n.Kind == yaml.MappingNode) && len(n.Content) == 0
}

// Extends reports whether one mapping says all that another does, and besides only has
// so many more entries at the end of one key. A key that before lacks must be after's last.
func Extends(after, before *Node, key string, more int) bool {
	if len(after.Content) != len(before.Content) && len(after.Content) != len(before.Content)+2 {
		return false
	}
	extended := false
	for i := 0; i < len(after.Content); i += 2 {
		name, value := after.Content[i], after.Content[i+1]
		was := []*Node{name, {}}
		if i < len(before.Content) {
			was = before.Content[i : i+2]
		}
		if text.Fold(name.Value) == key {
			extended = same(name, was[0]) && hasMore(value, was[1], more)
		} else if !same(name, was[0]) || !same(value, was[1]) {
			return false
		}
	}
	return extended
}

func hasMore(after, before *Node, more int) bool {
	if after.Kind == yaml.MappingNode {
		more *= 2
	}
	return len(after.Content) == len(before.Content)+more && slices.EqualFunc(after.Content[:len(before.Content)], before.Content, same)
}

// same compares values as the readers see them: through aliases, and without spaces at the ends.
func same(a, b *Node) bool {
	a, b = follow(a), follow(b)
	return a.Kind == b.Kind && strings.TrimSpace(a.Value) == strings.TrimSpace(b.Value) && slices.EqualFunc(a.Content, b.Content, same)
}
