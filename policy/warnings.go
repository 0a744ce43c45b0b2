package policy

import (
	"regexp"
	"slices"

	"go.yaml.in/yaml/v4"
)

// Warnings returns what is valid in the file but probably not meant, in the
// file's order and as "name:line:column: message".
func (p *Policy) Warnings() []string { return slices.Clone(p.warnings) }

// proseKeys take any text, so no other check notices when a part of it is lost.
var proseKeys = []string{"name", "reason", "ignore"}

var (
	// A remark has a space after its #. A ticket number or a hashtag has none, or
	// the number stands alone, or is too long for a count.
	partOfValue = regexp.MustCompile(`^#+([^\s#]|\s+[0-9]+$|\s+([A-Z]+-?)?[0-9]{3,}([\s,:;.)]|$))`)
	// After these words, any number belongs to the value.
	awaitsNumber = regexp.MustCompile(`(?i)\b(ticket|case|issue|request|order|store|no|nr|ref)[.:]?\s*#+\s+\S*[0-9]`)
)

func isCut(n *yaml.Node) bool {
	return partOfValue.MatchString(n.LineComment) || n.LineComment != "" && awaitsNumber.MatchString(n.Value+n.LineComment)
}

// warnIfCut reports prose of which YAML has taken the end for a comment.
func (m *mistakes) warnIfCut(e entry) {
	if e.value == nil || !slices.Contains(proseKeys, e.name) {
		return
	}
	const delimited = yaml.SingleQuotedStyle | yaml.DoubleQuotedStyle | yaml.LiteralStyle | yaml.FoldedStyle
	n := follow(e.value)
	if n.Kind != yaml.ScalarNode || n.Style&delimited != 0 || !isCut(n) {
		return
	}
	if m.warnings == nil {
		m.warnings = &mistakes{}
	}
	m.warnings.add(at(n), "%s is read as %s, since YAML takes %s for a comment; put the whole value in quotes",
		e.name, quote(n.Value), quote(n.LineComment))
}
