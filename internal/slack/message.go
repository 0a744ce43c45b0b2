package slack

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	slackgo "github.com/slack-go/slack"
)

// Slack's limits. A message has too few sections to come near 50 blocks.
const (
	maxBlockText = 3000
	maxMessage   = 9500 // of about 10,000
)

// A Message may have other people's text only in Counts, Footer and the Lines of
// its sections, which become plain_text. Slack reads markup in all the rest.
type Message struct {
	Title, Summary, Counts, Footer string
	Sections                       []Section
}

// A Section is a heading over the first lines of Count in all. Without a
// heading, its lines go on from the section before and have no bullets.
type Section struct {
	Heading string
	Count   int
	Lines   []string
	// Weights, where set, say how many of Count each line stands for.
	Weights []int
	// Links and Commands are markup, and are never cut from the blocks.
	Links    string
	Commands []string
	// First lets the section take its room before any other.
	First bool
}

// Add appends a line that stands for so many of the section's Count.
func (s *Section) Add(line string, weight int) {
	s.Lines, s.Weights = append(s.Lines, line), append(s.Weights, weight)
}

const bullet = "• "

func (s Section) title() string { return fmt.Sprintf("*%s* (%d)", s.Heading, s.Count) }

func more(n int) string { return fmt.Sprintf("and %d more", n) }

// room is what is left for the sections' lines, after all that is never cut.
func (m Message) room() int {
	room := maxMessage - Size(m.Title+m.Summary+m.Counts+m.Footer)
	for _, s := range m.Sections {
		room -= Size(strings.Join(s.Commands, "\n") + s.Links)
	}
	return room
}

// fit returns how many lines of each section there is room for. Only lines are
// ever left out, and the sections take turns, so that a flood of one kind of
// news cannot hide another.
func fit(sections []Section, room int) []int {
	rounds := 0
	for _, s := range sections {
		if s.Count > 0 {
			room -= Size(s.title() + more(s.Count))
			rounds = max(rounds, len(s.Lines))
		}
	}
	shown := make([]int, len(sections))
	grow := func(i int) {
		lines := sections[i].Lines
		if shown[i] == len(lines) {
			return
		}
		if need := Size(bullet + lines[shown[i]] + "\n"); need <= room {
			room -= need
			shown[i]++
		}
	}
	for i, s := range sections {
		if s.First {
			for range s.Lines {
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
func (m Message) blocks(fallback int) []slackgo.Block {
	blocks := []slackgo.Block{slackgo.NewHeaderBlock(literal(m.Title)), slackgo.NewSectionBlock(literal(m.Summary), nil, nil)}
	if m.Counts != "" {
		blocks = append(blocks, slackgo.NewContextBlock("", literal(m.Counts)))
	}
	for i, shown := range fit(m.Sections, m.room()-fallback) {
		blocks = append(blocks, m.Sections[i].blocks(shown)...)
	}
	if m.Footer != "" {
		blocks = append(blocks, slackgo.NewContextBlock("", literal(m.Footer)))
	}
	return blocks
}

func (s Section) blocks(shown int) []slackgo.Block {
	if s.Count == 0 {
		return nil
	}
	blocks := paragraphs([]string{s.title()}, markup)
	blocks = append(blocks, paragraphs(s.bullets(shown), literal)...)
	if s.Links != "" {
		blocks = append(blocks, slackgo.NewContextBlock("", markup(s.Links)))
	}
	return append(blocks, paragraphs(s.Commands, markup)...)
}

// bullets returns the first lines, and counts the others.
func (s Section) bullets(shown int) []string {
	var lines []string
	told := 0
	for i, line := range s.Lines[:shown] {
		if s.Weights == nil {
			told++
		} else {
			told += s.Weights[i]
		}
		if s.Heading != "" {
			line = bullet + line
		}
		lines = append(lines, line)
	}
	if told < s.Count {
		lines = append(lines, more(s.Count-told))
	}
	return lines
}

// paragraphs packs whole lines into as few blocks as Slack allows.
func paragraphs(lines []string, text func(string) *slackgo.TextBlockObject) []slackgo.Block {
	var blocks []slackgo.Block
	for len(lines) > 0 {
		n, used := 1, Size(lines[0])
		for ; n < len(lines) && used+1+Size(lines[n]) <= maxBlockText; n++ {
			used += 1 + Size(lines[n])
		}
		blocks = append(blocks, slackgo.NewSectionBlock(text(strings.Join(lines[:n], "\n")), nil, nil))
		lines = lines[n:]
	}
	return blocks
}

// literal is text in which Slack finds no mention, link, style or emoji code.
func literal(text string) *slackgo.TextBlockObject {
	return slackgo.NewTextBlockObject(slackgo.PlainTextType, text, false, false)
}

func markup(text string) *slackgo.TextBlockObject {
	return slackgo.NewTextBlockObject(slackgo.MarkdownType, text, false, true)
}

const (
	// maxFallback leaves the blocks the larger part of a message.
	maxFallback = 3500
	fence       = "```"
)

// headline is what a notification shows. It holds nobody else's text.
func (m Message) headline() string { return m.Title + ". " + m.Summary }

// fallback is the whole message as text, for hooks that ignore blocks. Text is
// always read as markup, so the news stands in a code block.
func (m Message) fallback() string {
	var sections []Section
	for _, s := range m.Sections {
		// Here a flood of commands is cut like any other, or it would not fit twice.
		undo := Section{Count: len(s.Commands)}
		for _, command := range s.Commands {
			undo.Lines = append(undo.Lines, strings.ReplaceAll(command, "`", ""))
		}
		s.Commands = nil
		sections = append(sections, s, undo)
	}
	frame := Size(m.headline()+m.Counts+m.Footer) + 2*len("\n"+fence+"\n")
	lines := []string{m.Counts}
	for i, shown := range fit(sections, min(maxFallback, m.room()/2)-frame) {
		s := sections[i]
		if s.Heading != "" && s.Count > 0 {
			lines = append(lines, strings.ReplaceAll(s.title(), "*", ""))
		}
		lines = append(lines, s.bullets(shown)...)
	}
	lines = slices.DeleteFunc(append(lines, m.Footer), func(line string) bool { return line == "" })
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
