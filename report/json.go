package report

import (
	"bufio"
	"io"
	"reflect"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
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
		name, optional := strings.CutSuffix(field.Tag.Get("json"), ",omitempty")
		if optional && value.IsZero() {
			continue
		}
		out.put(separator + "\n  \"" + name + "\": ")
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
	w   *bufio.Writer
	err error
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
	if j.err == nil {
		j.err = text.JSONValue(j.w, v.Addr().Interface(), indent)
	}
}
