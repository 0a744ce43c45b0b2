package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/pageaudit/pageaudit/internal/text"
)

const (
	mostRows  = 15  // of findings, actions or reviewed rows
	mostNotes = 10  // of problems, warnings or unread Pages
	longest   = 600 // characters in a line, so that one name cannot fill the screen
)

var escapes = map[tone]string{good: "32", notice: "36", warning: "33", bad: "31", alarm: "1;31"}

// A terminal collects a summary. All text enters through paint, which makes it
// harmless.
type terminal struct {
	text   strings.Builder
	colour bool
}

func (t *terminal) paint(c tone, s string) string {
	s = text.Shorten(text.Line(s), longest)
	if !t.colour || c == neutral {
		return s
	}
	return "\x1b[" + escapes[c] + "m" + s + "\x1b[0m"
}

func (t *terminal) line(c tone, format string, args ...any) {
	t.text.WriteString(t.paint(c, fmt.Sprintf(format, args...)) + "\n")
}

func (t *terminal) heading(c tone, title string) {
	t.text.WriteString("\n")
	t.line(c, "%s", title)
}

// item writes an indented line behind a coloured label.
func (t *terminal) item(c tone, label, s string) {
	t.text.WriteString("  " + t.paint(c, label) + strings.Repeat(" ", max(12-len(label), 1)) + t.paint(neutral, s) + "\n")
}

// detail continues the last item, if there is more to say.
func (t *terminal) detail(s string) {
	if s != "" {
		t.item(neutral, "", s)
	}
}

// rest counts what a list left out.
func (t *terminal) rest(n int) {
	if n > 0 {
		t.line(neutral, "  %s", morePhrase(n, inFull))
	}
}

const inFull = "(--format json has all)"

func (t *terminal) list(c tone, title string, items []string) {
	if len(items) > 0 {
		t.heading(c, title)
	}
	for _, item := range capped(items, mostNotes, inFull) {
		t.line(neutral, "  %s", item)
	}
}

// footer writes the labelled values that are set. They are never shortened,
// since people copy them.
func (t *terminal) footer(pairs ...[2]string) {
	gap := "\n"
	for _, p := range pairs {
		if p[1] != "" {
			fmt.Fprintf(&t.text, "%s%-9s %s\n", gap, p[0]+":", text.Line(p[1]))
			gap = ""
		}
	}
}

func (t *terminal) writeTo(w io.Writer) error {
	_, err := io.WriteString(w, t.text.String())
	return err
}
