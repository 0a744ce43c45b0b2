package text

import (
	"strings"
	"testing"
)

func TestWrap(t *testing.T) {
	for line, want := range map[string]string{
		"short  stays  as it is":                                 "short  stays  as it is",
		"  high  a sentence that goes on below its own start":    "  high  a sentence that goes on below|        its own start",
		"\x1b[31mhigh\x1b[0m  colour takes no room in this line": "\x1b[31mhigh\x1b[0m  colour takes no room in this line",
		strings.Repeat("李", 12) + " " + strings.Repeat("李", 12):  strings.Repeat("李", 12) + "|" + strings.Repeat("李", 12),
		"a run never parts from its number (run 17)":             "a run never parts from its number|(run 17)",
		"See " + strings.Repeat("/path", 9):                      "See|" + strings.Repeat("/path", 9),
	} {
		if got := strings.Join(Wrap(line, 40), "|"); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
