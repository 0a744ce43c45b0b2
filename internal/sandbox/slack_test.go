package sandbox

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/slack-go/slack"
)

func markdown(text string) *slack.TextBlockObject {
	return slack.NewTextBlockObject(slack.MarkdownType, text, false, true)
}

func section(text string) []slack.Block {
	return []slack.Block{slack.NewSectionBlock(markdown(text), nil, nil)}
}

func (c client) webhook(blocks []slack.Block) error {
	message := &slack.WebhookMessage{Text: "Fallback", Blocks: &slack.Blocks{BlockSet: blocks}}
	return slack.PostWebhookContext(c.t.Context(), c.WebhookURL(), message)
}

func (c client) bot(token string) *slack.Client {
	return slack.New(token, slack.OptionAPIURL(c.SlackAPIURL()))
}

func TestSlackLimits(t *testing.T) {
	c := start(t, Options{})
	title := func(n int) []slack.Block {
		return []slack.Block{slack.NewHeaderBlock(slack.NewTextBlockObject(slack.PlainTextType, strings.Repeat("é", n), false, false))}
	}
	fields := func(n int) []slack.Block {
		return []slack.Block{slack.NewSectionBlock(nil, slices.Repeat([]*slack.TextBlockObject{markdown("x")}, n), nil)}
	}
	full := section(strings.Repeat("é", 3000))
	for name, test := range map[string]struct{ within, past []slack.Block }{
		"blocks":  {slices.Repeat(section("x"), 50), slices.Repeat(section("x"), 51)},
		"section": {full, section(strings.Repeat("é", 3001))},
		"empty":   {section("x"), section("")},
		"header":  {title(150), title(151)},
		"fields":  {fields(10), fields(11)},
		"message": {slices.Repeat(full, 3), slices.Repeat(full, 4)},
	} {
		equal(t, name+" accepted", []bool{c.webhook(test.within) == nil, c.webhook(test.past) == nil}, []bool{true, false})
	}
	equal(t, "messages", len(c.Messages()), 6)
}

func TestSlackShowsTextAndMentions(t *testing.T) {
	c := start(t, Options{})
	if err := errors.Join(c.webhook(section("&lt;!channel&gt;")), c.webhook(section("<!channel>"))); err != nil {
		t.Fatal(err)
	}
	for i, m := range c.Messages() {
		m.Raw = ""
		equal(t, "message", m, Message{Text: "<!channel>", Fallback: "Fallback", Pings: i == 1})
	}
}

func TestSlackBot(t *testing.T) {
	c := start(t, Options{})
	_, err := c.bot("other").AuthTestContext(t.Context())
	equal(t, "wrong token refused", err != nil, true)

	bot := c.bot(SlackToken)
	_, authErr := bot.AuthTestContext(t.Context())
	channel, thread, err := bot.PostMessageContext(t.Context(), SlackChannel,
		slack.MsgOptionBlocks(section("Hello")...), slack.MsgOptionDisableLinkUnfurl())
	if err = errors.Join(authErr, err); err != nil {
		t.Fatal(err)
	}
	equal(t, "text", c.Messages()[0].Text, "Hello")

	uploads := func(channel string, size int) bool {
		_, err := bot.UploadFileContext(t.Context(), slack.UploadFileParameters{
			Filename: "a.xlsx", Reader: strings.NewReader("abc"), FileSize: size, Channel: channel, ThreadTimestamp: thread,
		})
		return err == nil
	}
	c.InjectSlack(SlackFault{Method: SlackUpload, Times: 1})
	equal(t, "fault, channel name, wrong size, right",
		[]bool{uploads(channel, 3), uploads(SlackChannel, 3), uploads(channel, 4), uploads(channel, 3)}, []bool{false, false, false, true})
	equal(t, "uploads", c.Uploads(), []Upload{{Name: "a.xlsx", Channel: SlackChannelID, Thread: thread, Content: []byte("abc")}})
}

func TestSlackFaultsDeliverNothing(t *testing.T) {
	// slack-go takes a redirect and an empty answer for success.
	for kind, fails := range map[SlackKind]bool{
		SlackStatus: true, SlackRateLimited: true, SlackError: true, SlackEcho: true, SlackCut: true,
		SlackRedirect: false, SlackEmpty: false,
	} {
		c := start(t, Options{})
		c.InjectSlack(SlackFault{Kind: kind})
		equal(t, "failed", c.webhook(section("x")) != nil, fails)
		equal(t, "messages", len(c.Messages()), 0)
	}
}

func TestSlackRate(t *testing.T) {
	c := start(t, Options{SlackInterval: time.Hour})
	equal(t, "first", c.webhook(section("x")), nil)
	_, limited := errors.AsType[*slack.RateLimitedError](c.webhook(section("x")))
	equal(t, "second limited", limited, true)
}
