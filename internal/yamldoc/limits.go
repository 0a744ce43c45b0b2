package yamldoc

import (
	"bytes"

	"go.yaml.in/yaml/v4"

	"github.com/pageaudit/pageaudit/internal/text"
)

// The limits on a file.
const (
	MaxBytes  = 64 << 20
	MaxValues = 5_000_000 // with aliases written out
	MaxDepth  = 100
)

const (
	// The YAML library holds back every token of a bracket that might turn out
	// to be a key, which costs several times as much as the values themselves.
	longBracketWeight = 3
	longBracket       = 100_000 // values
)

// overflow returns the offset of the line on which text passes MaxValues, or -1.
// The library spends some 200 bytes on a value and cannot be told to stop, so
// values are estimated beforehand, by the punctuation that each one needs.
func overflow(text []byte) int {
	var t tally
	offset := 0
	for line := range bytes.Lines(text) {
		t.addLine(line)
		if t.values > MaxValues {
			return offset
		}
		offset += len(line)
	}
	return -1
}

type tally struct {
	values    int
	depth     int  // of brackets
	bracketed int  // values since the outermost bracket opened
	previous  byte // the last character that was not a space
}

func (t *tally) addLine(line []byte) {
	// No list entry starts inside brackets, so one still open was part of a name.
	if bytes.HasPrefix(bytes.TrimLeft(line, " "), []byte("- ")) {
		t.depth = 0
	}
	for i, c := range line {
		switch c {
		case ' ', '\t', '\n':
			if i > 0 && line[i-1] == '-' {
				t.addValue()
			}
			continue
		case '[', '{':
			t.addValue()
			t.depth++
		case ']', '}':
			t.depth = max(0, t.depth-1)
		case ',', ':', '?', '#', '&', '*', '!':
			t.addValue()
		case '"', '\'':
			if t.previous == '"' || t.previous == '\'' {
				t.addValue()
			}
		}
		t.previous = c
	}
}

func (t *tally) addValue() {
	t.bracketed++
	if t.depth == 0 {
		t.bracketed = 0
	}
	if t.bracketed > longBracket {
		t.values += longBracketWeight
	} else {
		t.values++
	}
}

// extent is what a node comes to once its aliases are written out.
type extent struct{ values, depth int }

// measure returns the extent of n, and refuses cycles and runaway aliases.
func (d *Document) measure(n *Node, anchors map[*Node]extent) (e extent, ok bool) {
	if n.Kind == yaml.AliasNode {
		// An anchor precedes its aliases, so one not yet measured is still open.
		if e, ok = anchors[n.Alias]; !ok {
			d.Errorf(n, "the alias %s is inside its own anchor; remove it", text.Quote("*"+n.Value))
		}
		return e, ok
	}
	e.values = 1 + len(n.Value)/64 // long text is read again for each alias
	for _, child := range n.Content {
		inner, ok := d.measure(child, anchors)
		e = extent{e.values + inner.values, max(e.depth, inner.depth+1)}
		switch {
		case !ok:
		case e.values > MaxValues:
			d.Errorf(child, "with its aliases written out, the file has more than 5 million values; %s", d.kind.IfAliasesTooLarge)
		case e.depth > MaxDepth:
			d.Errorf(child, "with its aliases written out, the file nests more than %d deep; "+
				"let aliases name the first anchor, not each other", MaxDepth)
		default:
			continue
		}
		return e, false
	}
	if n.Anchor != "" {
		anchors[n] = e
	}
	return e, true
}
