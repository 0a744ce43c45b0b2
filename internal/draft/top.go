package draft

import (
	"bytes"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
)

// A comment is at most so wide, and names so many of those whom it is about.
const commentWidth, shown = 132, 5

// top returns the comments with which the file starts.
func (c *company) top(now time.Time) []byte {
	p, day := printer{new(bytes.Buffer), c}, now.Format(time.DateOnly)
	switch {
	case c.staff == nil:
		p.line(`# Written by "audit init" on %s. It allows the access found that day, right or wrong.`, day)
	case c.byDepartment():
		p.line(`# Drafted by "audit init" on %s. It allows what was usual in each department that day, which may not be right.`, day)
	default:
		p.line(`# Written by "audit init" on %s. It allows the access found that day, right or wrong, but for leavers.`, day)
	}
	p.line(`# Delete what should not be, run "audit check", and the next audit reports it. Then delete these notes: nothing updates them.`)
	if c.staff != nil {
		p.printSummary()
	}
	p.printNotes()
	return p.Bytes()
}

func (p printer) printSummary() {
	p.line("#\n# If nothing changes, the first audit has %s.", text.Count(len(p.findings), "finding"))
	for _, n := range p.sumUp(p.findings) {
		p.printOnOneLine(n)
	}
	if n := len(p.Check) + len(p.Unmatched); n > 0 {
		p.line("# The end of this file lists %s to link. Until then, no rule allows them, though they may well be staff.",
			text.Count(n, "ID"))
	}
	heading := p.section("#")
	for _, n := range []note{
		{"It lets all of these departments onto Pages where not all of them are today", p.widened()},
		{"In these only some need a Page, or they work in separate teams, so it names people, and joiners need a rule", p.ungrouped()},
	} {
		if len(n.items) > 0 {
			heading()
			p.comment("", n.title+": "+text.Join(mapped(n.items, harmless))+".")
		}
	}
}

func (p printer) printNotes() {
	heading := p.section("#\n# Worth a look:")
	for _, n := range p.notes() {
		if heading(); p.staff != nil { // the summary has taken the room
			p.printOnOneLine(n)
			continue
		}
		p.line("#   %s:", n.title)
		for _, item := range n.items[:min(len(n.items), shown)] {
			p.line("#     - %s", harmless(item))
		}
		if len(n.items) > shown {
			p.line("#     - and %d more", len(n.items)-shown)
		}
	}
}

func (p printer) printOnOneLine(n note) {
	p.comment("  ", n.title+": "+text.Some(mapped(n.items, harmless), shown))
}

// comment wraps harmless text. What follows the first line of an indented one is indented further.
func (p printer) comment(indent, words string) {
	for i, line := range text.Wrap(strings.Join(strings.Fields(words), " "), commentWidth) {
		if i == 1 {
			indent += indent
		}
		p.line("# %s%s", indent, line)
	}
}
