package policy

import "bytes"

const (
	// The YAML library holds back every token of a bracket that might turn out
	// to be a key, which costs several times as much as the values themselves.
	longBracketWeight = 3
	longBracket       = 100_000 // values
)

// overflow returns the offset of the line on which text passes maxValues, or -1.
// The library spends some 200 bytes on a value and cannot be told to stop, so
// values are estimated beforehand, by the punctuation that each one needs.
func overflow(text []byte) int {
	var t tally
	offset := 0
	for line := range bytes.Lines(text) {
		t.addLine(line)
		if t.values > maxValues {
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
