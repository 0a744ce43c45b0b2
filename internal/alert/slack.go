package alert

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/slack-go/slack"

	"github.com/pageaudit/pageaudit/audit"
)

// Config says where messages go: to a webhook, or with a bot token to a
// channel. Package settings has checked it.
type Config struct {
	WebhookURL, Token, Channel, APIURL string
}

// Slack delivers messages. Its errors never hold a secret.
type Slack struct {
	config Config
	client *http.Client
	api    *slack.Client // nil for a webhook
	scrub  *strings.Replacer
	pace   pace
	// notBefore is the end of the last Retry-After.
	notBefore time.Time
}

// NewSlack returns nil if c has neither a token nor a webhook. With both, the
// token is used.
func NewSlack(c Config) *Slack {
	if c.Token == "" && c.WebhookURL == "" {
		return nil
	}
	c.APIURL = strings.TrimRight(cmp.Or(c.APIURL, slack.APIURL), "/") + "/"
	s := &Slack{
		config: c,
		client: &http.Client{Transport: strict{next: http.DefaultTransport, webhook: c.Token == ""}},
		scrub:  scrubber(c),
		pace:   pace{request: 15 * time.Second, upload: 2 * time.Minute, firstWait: 500 * time.Millisecond, patience: time.Minute},
	}
	if c.Token != "" {
		s.api = slack.New(c.Token, slack.OptionHTTPClient(s.client), slack.OptionAPIURL(c.APIURL))
	}
	return s
}

// HasToken reports whether messages go by a bot token, and not to a webhook.
func (s *Slack) HasToken() bool { return s.api != nil }

// Check tests the bot token as far as it can without posting, and describes it.
// Do not call it without a token: a webhook has no such test.
func (s *Slack) Check(ctx context.Context) (detail string, err error) {
	var who *slack.AuthTestResponse
	err = s.try(ctx, s.pace.request, func(ctx context.Context) (err error) {
		who, err = s.api.AuthTestContext(ctx)
		return err
	})
	if err != nil {
		return "", s.explain("the Slack token could not be checked", err, "")
	}
	if header := who.Header.Get("X-OAuth-Scopes"); header != "" {
		granted := strings.Split(strings.ReplaceAll(header, " ", ""), ",")
		for _, scope := range []string{"chat:write", "files:write"} {
			if !slices.Contains(granted, scope) {
				return "", fmt.Errorf("the Slack token lacks the scope %s; add it to the app and install the app again", scope)
			}
		}
	}
	return s.safe(fmt.Sprintf("posts as %s in %s to %s", who.User, who.Team, s.config.Channel)), nil
}

// Test posts a message that says it is a test.
func (s *Slack) Test(ctx context.Context) error {
	_, err := s.post(ctx, message{
		title:   "Page access audit: test message",
		summary: "Alerts will arrive here. This one was sent by audit doctor --send-test.",
	})
	return err
}

// Failure tells Slack of a run that has no history to keep its news in, with
// the writes of sent if that is not nil.
func (s *Slack) Failure(ctx context.Context, cause string, sent *audit.Result) error {
	m := message{
		title:    failedTitle,
		summary:  "The job did not finish its work. Do not take silence as an all clear until this is mended.",
		sections: []section{sectionOf("Problems", []string{s.safe(cause)}, 1)},
	}
	if sent != nil {
		m.sections = append(m.sections, writesOf(sent).section())
	}
	_, err := s.post(ctx, m)
	return err
}

// A thread is where a posted message can be answered. A webhook gives none.
type thread struct{ channel, timestamp string }

func (s *Slack) post(ctx context.Context, m message) (thread, error) {
	var t thread
	fallback, unfurl := m.fallback(), false
	blocks := m.blocks(size(fallback))
	err := s.try(ctx, s.pace.request, func(ctx context.Context) (err error) {
		if s.api == nil {
			return slack.PostWebhookCustomHTTPContext(ctx, s.config.WebhookURL, s.client, &slack.WebhookMessage{
				Text: fallback, Blocks: &slack.Blocks{BlockSet: blocks}, UnfurlLinks: &unfurl, UnfurlMedia: &unfurl,
			})
		}
		t.channel, t.timestamp, err = s.api.PostMessageContext(ctx, s.config.Channel,
			slack.MsgOptionText(fallback, false), slack.MsgOptionBlocks(blocks...),
			slack.MsgOptionDisableLinkUnfurl(), slack.MsgOptionDisableMediaUnfurl())
		return err
	})
	if err != nil {
		return t, s.explain("the Slack message was not delivered", err, "")
	}
	return t, nil
}

// attach uploads the workbook into t, where there is both a workbook and a token.
func (s *Slack) attach(ctx context.Context, t thread, path string) error {
	if s.api == nil || path == "" {
		return nil
	}
	const what = "the Slack message was sent, but its workbook was not attached"
	info, err := os.Stat(path)
	if err != nil {
		return errors.New(what + ": " + s.safe(err.Error()))
	}
	err = s.try(ctx, s.pace.upload, func(ctx context.Context) error {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		// An upload needs the channel's ID, which the setting may not be.
		_, err = s.api.UploadFileContext(ctx, slack.UploadFileParameters{
			Reader: file, FileSize: int(info.Size()), Filename: info.Name(), Title: info.Name(),
			Channel: cmp.Or(t.channel, s.config.Channel), ThreadTimestamp: t.timestamp,
		})
		return err
	})
	if err != nil {
		return s.explain(what, err, "check that the app has the scope files:write and is a member of the channel")
	}
	return nil
}
