package amend

import (
	"bytes"
	"encoding/json"
	"errors"
	"regexp"
	"slices"

	"github.com/pageaudit/pageaudit/internal/text"
)

const jsonSpace = " \t\r\n"

// firstIndent matches the start of an object or an array whose first entry is on a line of its own.
var firstIndent = regexp.MustCompile(`^\s*[\[{]\s*[\r\n]([ \t]*)`)

func (f *file) insertJSON(entries []Entry) ([]byte, error) {
	top := firstIndent.FindSubmatch(f.body)
	if top == nil {
		return nil, errors.New("it is JSON without indentation")
	}
	key, indent := entries[0].Key(), string(top[1])
	opening, closing := "{", "}"
	if inList(entries) {
		opening, closing = "[", "]"
	}
	whole := slices.Concat([]string{opening}, f.jsonLines(entries, indent+indent), []string{indent + closing})
	from, to, err := f.jsonValue(key)
	switch value := f.body[from:to]; {
	case err != nil:
		return nil, err
	case len(value) == 0:
		whole[0] = indent + quote(key) + ": " + opening
		return f.appendJSON(len(bytes.TrimRight(f.body, jsonSpace)), whole), nil
	case len(bytes.Trim(value, "[]{}"+jsonSpace)) == 0:
		return f.splice(from, to, whole...), nil
	case firstIndent.Match(value):
		return f.appendJSON(to, f.jsonLines(entries, string(firstIndent.FindSubmatch(value)[1]))), nil
	}
	return f.appendJSON(to, f.jsonLines(entries, indent+indent)), nil
}

// jsonValue returns the offsets of a key's value. Both are 0 if it is absent.
func (f *file) jsonValue(key string) (from, to int, err error) {
	d := json.NewDecoder(bytes.NewReader(f.body))
	for _, err = d.Token(); err == nil && d.More(); {
		var value json.RawMessage
		token, badKey := d.Token()
		if err = errors.Join(badKey, d.Decode(&value)); err != nil {
			break
		}
		if name, _ := token.(string); text.Fold(name) == key {
			return int(d.InputOffset()) - len(value), int(d.InputOffset()), nil
		}
	}
	return 0, 0, err
}

// appendJSON puts lines after the last entry of the object or array that ends at an offset.
func (f *file) appendJSON(end int, lines []string) []byte {
	at := len(bytes.TrimRight(f.body[:end-1], jsonSpace))
	return f.splice(at, at, append([]string{","}, lines...)...)
}

func (s style) jsonLines(entries []Entry, indent string) []string {
	lines := make([]string, len(entries))
	for i, e := range entries {
		if lines[i] = indent + e.format(s); i < len(entries)-1 {
			lines[i] += ","
		}
	}
	return lines
}
