package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"reflect"
	"unicode"
	"unicode/utf8"

	"github.com/pageaudit/pageaudit/audit"
)

// JSON writes r as one indented object. Characters that could steer a terminal
// are written as \u escapes, so the decoded values are exactly those of r.
func JSON(w io.Writer, r *audit.Result) error {
	out := &jsonWriter{w: bufio.NewWriterSize(w, 64<<10)}
	// encoding/json holds a whole document in memory several times over, so the
	// lists go through it item by item. Walking the fields keeps Result the only
	// place that names them.
	separator := "{"
	for field, value := range reflect.ValueOf(r).Elem().Fields() {
		out.put(separator + "\n  \"" + field.Tag.Get("json") + "\": ")
		if value.Kind() == reflect.Slice {
			out.list(value)
		} else {
			out.value(value, "  ")
		}
		separator = ","
	}
	out.put("\n}\n")
	if out.err != nil {
		return out.err
	}
	return out.w.Flush()
}

// A jsonWriter does nothing more after its first error.
type jsonWriter struct {
	w       *bufio.Writer
	scratch bytes.Buffer
	err     error
}

func (j *jsonWriter) put(s string) {
	if j.err == nil {
		_, j.err = j.w.WriteString(s)
	}
}

func (j *jsonWriter) list(items reflect.Value) {
	if items.Len() == 0 {
		j.put("[]")
		return
	}
	separator := "[\n    "
	for i := range items.Len() {
		j.put(separator)
		j.value(items.Index(i), "    ")
		separator = ",\n    "
	}
	j.put("\n  ]")
}

func (j *jsonWriter) value(v reflect.Value, indent string) {
	if j.err != nil {
		return
	}
	j.scratch.Reset()
	enc := json.NewEncoder(&j.scratch)
	enc.SetEscapeHTML(false)
	enc.SetIndent(indent, "  ")
	if j.err = enc.Encode(v.Addr().Interface()); j.err != nil {
		return
	}
	rest := bytes.TrimSuffix(j.scratch.Bytes(), []byte("\n"))
	for {
		i := bytes.IndexFunc(rest, steersTerminal)
		if i < 0 {
			j.put(string(rest))
			return
		}
		r, size := utf8.DecodeRune(rest[i:])
		j.put(fmt.Sprintf(`%s\u%04x`, rest[:i], r))
		rest = rest[i+size:]
	}
}

// steersTerminal reports the controls that encoding/json leaves unescaped.
func steersTerminal(r rune) bool {
	return r > '~' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r))
}
