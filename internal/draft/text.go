package draft

import (
	"strconv"
	"strings"

	"github.com/pageaudit/pageaudit/internal/text"
)

// quote relies on each of Go's escapes meaning the same in YAML.
func quote[S ~string](s S) string { return strconv.Quote(string(s)) }

// remark returns text as a comment for the end of a line.
func remark(text string) string {
	if text = harmless(text); text == "" {
		return ""
	}
	return " # " + text
}

// harmless returns text that cannot end a comment, and that is valid for any
// YAML reader: some refuse a byte order mark in the middle of a file.
func harmless(s string) string {
	const longest = 500
	if len(s) > longest {
		s = strings.ToValidUTF8(s[:longest], "") + "..."
	}
	return strings.TrimSpace(strings.ReplaceAll(text.Line(s), "\ufeff", ""))
}
