package text

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"unicode"
	"unicode/utf8"
)

// JSON writes value as an indented document that is safe on a terminal.
func JSON[T any](w io.Writer, value T) error {
	if err := JSONValue(w, value, ""); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\n")
	return err
}

// JSONValue writes value as part of a document, at the given indentation.
// Characters that could steer a terminal become \u escapes, so the value
// decodes exactly.
func JSONValue[T any](w io.Writer, value T, indent string) error {
	var text bytes.Buffer
	enc := json.NewEncoder(&text)
	enc.SetEscapeHTML(false)
	enc.SetIndent(indent, "  ")
	if err := enc.Encode(value); err != nil {
		return err
	}
	rest := bytes.TrimSuffix(text.Bytes(), []byte("\n"))
	for i := bytes.IndexFunc(rest, steersTerminal); i >= 0; i = bytes.IndexFunc(rest, steersTerminal) {
		r, size := utf8.DecodeRune(rest[i:])
		if _, err := fmt.Fprintf(w, `%s\u%04x`, rest[:i], r); err != nil {
			return err
		}
		rest = rest[i+size:]
	}
	_, err := w.Write(rest)
	return err
}

// steersTerminal reports the controls that encoding/json leaves unescaped.
func steersTerminal(r rune) bool {
	return r > '~' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r))
}
