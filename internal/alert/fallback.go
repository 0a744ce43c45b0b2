package alert

import (
	"regexp"
	"slices"
	"strings"
)

const (
	// maxFallback leaves the blocks the larger part of a message.
	maxFallback = 3500
	fence       = "```"
)

// headline is what a notification shows. It holds nobody else's text.
func (m message) headline() string { return m.title + ". " + m.summary }

// fallback is the whole message as text, for hooks that ignore blocks. Text is
// always read as markup, so the news stands in a code block.
func (m message) fallback() string {
	var sections []section
	for _, s := range m.sections {
		// Here a flood of commands is cut like any other, or it would not fit twice.
		undo := section{count: len(s.commands)}
		for _, command := range s.commands {
			undo.lines = append(undo.lines, strings.ReplaceAll(command, "`", ""))
		}
		s.commands = nil
		sections = append(sections, s, undo)
	}
	frame := size(m.headline()+m.counts+m.footer) + 2*len("\n"+fence+"\n")
	lines := []string{m.counts}
	for i, shown := range fit(sections, min(maxFallback, m.room()/2)-frame) {
		s := sections[i]
		if s.heading != "" && s.count > 0 {
			lines = append(lines, strings.ReplaceAll(s.title(), "*", ""))
		}
		lines = append(lines, s.bullets(shown)...)
	}
	lines = slices.DeleteFunc(append(lines, m.footer), func(line string) bool { return line == "" })
	if len(lines) == 0 {
		return m.headline()
	}
	return strings.Join([]string{m.headline(), fence, inert(strings.Join(lines, "\n")), fence}, "\n")
}

var (
	lookalikes = strings.NewReplacer("<", "‹", ">", "›", "`", "'")
	atMention  = regexp.MustCompile(`\B@`)
)

// inert replaces what could end a code block or is live inside one. Entities
// would do for Slack alone: other chats show them as they are.
func inert(text string) string { return atMention.ReplaceAllString(lookalikes.Replace(text), "＠") }
