package alert

import (
	"fmt"
	"strings"

	"github.com/slack-go/slack"

	"github.com/pageaudit/pageaudit/audit"
)

// Slack's limits. A message has too few sections to come near 50 blocks.
const (
	maxBlockText = 3000
	maxMessage   = 9500 // of about 10,000
)

// A message has other people's text only in the lines of its sections, which
// become plain_text. Slack reads markup in headings and commands.
type message struct {
	title, summary, counts, footer string
	sections                       []section
}

// A section is a heading over the first lines of count in all. Without a
// heading, its lines go on from the section before and have no bullets.
type section struct {
	heading  string
	count    int
	lines    []string
	commands []string
	// weights, where set, say how many of count each line stands for.
	weights []int
	// first lets the section take its room before any other.
	first bool
	// critical holds each holder with a critical line, and missed those of them whose finding Slack never heard of.
	critical, missed []string
	// pages are those that the lines name.
	pages []audit.Subject
	// settings is markup with links, and holds nobody else's text but tame names.
	settings string
}

const bullet = "• "

func (s section) title() string { return fmt.Sprintf("*%s* (%d)", s.heading, s.count) }

func more(n int) string { return fmt.Sprintf("and %d more", n) }

// room is what is left for the sections' lines, after all that is never cut.
func (m message) room() int {
	room := maxMessage - size(m.title+m.summary+m.counts+m.footer)
	for _, s := range m.sections {
		room -= size(strings.Join(s.commands, "\n") + s.settings)
	}
	return room
}

// fit returns how many lines of each section there is room for. Only lines are
// ever left out, and the sections take turns, so that a flood of one kind of
// news cannot hide another.
func fit(sections []section, room int) []int {
	rounds := 0
	for _, s := range sections {
		if s.count > 0 {
			room -= size(s.title() + more(s.count))
			rounds = max(rounds, len(s.lines))
		}
	}
	shown := make([]int, len(sections))
	grow := func(i int) {
		lines := sections[i].lines
		if shown[i] == len(lines) {
			return
		}
		if need := size(bullet + lines[shown[i]] + "\n"); need <= room {
			room -= need
			shown[i]++
		}
	}
	for i, s := range sections {
		if s.first {
			for range s.lines {
				grow(i)
			}
		}
	}
	for range rounds {
		for i := range sections {
			grow(i)
		}
	}
	return shown
}

// blocks share the message with a fallback of the given size.
func (m message) blocks(fallback int) []slack.Block {
	blocks := []slack.Block{slack.NewHeaderBlock(literal(m.title)), slack.NewSectionBlock(literal(m.summary), nil, nil)}
	if m.counts != "" {
		blocks = append(blocks, slack.NewContextBlock("", literal(m.counts)))
	}
	for i, shown := range fit(m.sections, m.room()-fallback) {
		blocks = append(blocks, m.sections[i].blocks(shown)...)
	}
	if m.footer != "" {
		blocks = append(blocks, slack.NewContextBlock("", literal(m.footer)))
	}
	return blocks
}

func (s section) blocks(shown int) []slack.Block {
	if s.count == 0 {
		return nil
	}
	blocks := paragraphs([]string{s.title()}, markup)
	blocks = append(blocks, paragraphs(s.bullets(shown), literal)...)
	if s.settings != "" {
		blocks = append(blocks, slack.NewContextBlock("", markup(s.settings)))
	}
	return append(blocks, paragraphs(s.commands, markup)...)
}

// bullets returns the first lines, and counts the others.
func (s section) bullets(shown int) []string {
	var lines []string
	told := 0
	for i, line := range s.lines[:shown] {
		if s.weights == nil {
			told++
		} else {
			told += s.weights[i]
		}
		if s.heading != "" {
			line = bullet + line
		}
		lines = append(lines, line)
	}
	if told < s.count {
		lines = append(lines, more(s.count-told))
	}
	return lines
}

// paragraphs packs whole lines into as few blocks as Slack allows.
func paragraphs(lines []string, text func(string) *slack.TextBlockObject) []slack.Block {
	var blocks []slack.Block
	for len(lines) > 0 {
		n, used := 1, size(lines[0])
		for ; n < len(lines) && used+1+size(lines[n]) <= maxBlockText; n++ {
			used += 1 + size(lines[n])
		}
		blocks = append(blocks, slack.NewSectionBlock(text(strings.Join(lines[:n], "\n")), nil, nil))
		lines = lines[n:]
	}
	return blocks
}

// literal is text in which Slack finds no mention, link, style or emoji code.
func literal(text string) *slack.TextBlockObject {
	return slack.NewTextBlockObject(slack.PlainTextType, text, false, false)
}

func markup(text string) *slack.TextBlockObject {
	return slack.NewTextBlockObject(slack.MarkdownType, text, false, true)
}
