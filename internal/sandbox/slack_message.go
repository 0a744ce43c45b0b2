package sandbox

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// Message is a post that Slack accepted.
type Message struct {
	Raw      string // JSON, in a webhook's form for chat.postMessage too
	Text     string // as a reader sees it: a line for each text in the blocks, or else the fallback
	Fallback string // the top-level text, which notifications show
	Pings    bool   // it holds a live mention, such as <!channel>
}

const (
	maxBlocks       = 50
	maxHeaderChars  = 150
	maxSectionChars = 3000
	maxFieldChars   = 2000
	maxParts        = 10 // fields of a section, elements of a context
	maxMessageChars = 10000
)

type textObject struct {
	Type     string `json:"type"`
	Text     string `json:"text"`
	Verbatim bool   `json:"verbatim"`
}

type block struct {
	Type     string       `json:"type"`
	Text     *textObject  `json:"text"`
	Fields   []textObject `json:"fields"`
	Elements []textObject `json:"elements"`
}

var (
	unescape    = strings.NewReplacer("&lt;", "<", "&gt;", ">", "&amp;", "&")
	mention     = regexp.MustCompile(`<(@|!(channel|here|everyone|subteam))`)
	bareMention = regexp.MustCompile(`\B@(channel|here|everyone)\b`)
)

func readMessage(raw []byte) (Message, error) {
	var payload struct {
		Text   string  `json:"text"`
		Blocks []block `json:"blocks"`
	}
	switch err := json.Unmarshal(raw, &payload); {
	case err != nil:
		return Message{}, errors.New("invalid_payload")
	case payload.Text == "" && len(payload.Blocks) == 0:
		return Message{}, errors.New("no_text")
	case len(payload.Blocks) > maxBlocks:
		return Message{}, fmt.Errorf("invalid_blocks: more than %d", maxBlocks)
	}
	m := Message{Raw: string(raw), Fallback: unescape.Replace(payload.Text), Pings: textObject{Type: "mrkdwn", Text: payload.Text}.pings()}
	var lines []string
	for i, b := range payload.Blocks {
		if !b.valid() {
			return Message{}, fmt.Errorf("invalid_blocks: block %d (%s) is empty, too long or of an unknown type", i, b.Type)
		}
		for _, t := range b.texts() {
			lines = append(lines, t.Text)
			m.Pings = m.Pings || t.pings()
		}
	}
	if utf8.RuneCountInString(payload.Text+strings.Join(lines, "")) > maxMessageChars {
		return Message{}, errors.New("msg_too_long")
	}
	m.Text = unescape.Replace(strings.Join(lines, "\n"))
	if m.Text == "" {
		m.Text = m.Fallback
	}
	return m, nil
}

// withoutBlocks leaves only the text of a payload.
func withoutBlocks(raw []byte) []byte {
	var payload struct {
		Text string `json:"text"`
	}
	if json.Unmarshal(raw, &payload) != nil {
		return raw
	}
	return reply{body: payload}.encode()
}

func (t textObject) pings() bool {
	return t.Type == "mrkdwn" && (mention.MatchString(t.Text) || !t.Verbatim && bareMention.MatchString(t.Text))
}

func (b block) texts() []textObject {
	var texts []textObject
	if b.Text != nil {
		texts = append(texts, *b.Text)
	}
	return slices.Concat(texts, b.Fields, b.Elements)
}

func (b block) valid() bool {
	switch b.Type {
	case "divider":
		return true
	case "header":
		return b.Text != nil && b.Text.Type == "plain_text" && fit(maxHeaderChars, *b.Text)
	case "section":
		if b.Text == nil {
			return len(b.Fields) > 0 && fit(maxFieldChars, b.Fields...)
		}
		return fit(maxSectionChars, *b.Text) && fit(maxFieldChars, b.Fields...)
	case "context":
		return len(b.Elements) > 0 && fit(maxSectionChars, b.Elements...)
	}
	return false
}

func fit(limit int, texts ...textObject) bool {
	for _, t := range texts {
		if n := utf8.RuneCountInString(t.Text); n == 0 || n > limit || t.Type != "plain_text" && t.Type != "mrkdwn" {
			return false
		}
	}
	return len(texts) <= maxParts
}
