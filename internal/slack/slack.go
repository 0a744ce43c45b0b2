// Package slack lays a message out within Slack's limits and delivers it, by webhook
// or with a bot token. It knows nothing of audits: package alert says what is news.
//
// Start at [Client.Post], and at [Message] for the layout.
package slack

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

	slackgo "github.com/slack-go/slack"
)

// Config says where messages go: to a webhook, or with a bot token to a
// channel. Package settings has checked it.
type Config struct {
	WebhookURL, Token, Channel, APIURL string
}

// A Client delivers messages. Its errors never hold a secret.
type Client struct {
	Pace Pace

	config Config
	http   *http.Client
	api    *slackgo.Client // nil for a webhook
	scrub  *strings.Replacer
	// notBefore is the end of the last Retry-After.
	notBefore time.Time
}

// New returns nil if config has neither a token nor a webhook. With both, the
// token is used.
func New(config Config) *Client {
	if config.Token == "" && config.WebhookURL == "" {
		return nil
	}
	config.APIURL = strings.TrimRight(cmp.Or(config.APIURL, slackgo.APIURL), "/") + "/"
	c := &Client{
		Pace:   Pace{Request: 15 * time.Second, Upload: 2 * time.Minute, FirstWait: 500 * time.Millisecond, Patience: time.Minute},
		config: config,
		http:   &http.Client{Transport: strict{next: http.DefaultTransport, webhook: config.Token == ""}},
		scrub:  scrubber(config),
	}
	if config.Token != "" {
		c.api = slackgo.New(config.Token, slackgo.OptionHTTPClient(c.http), slackgo.OptionAPIURL(config.APIURL))
	}
	return c
}

// HasToken reports whether messages go by a bot token, and not to a webhook.
func (c *Client) HasToken() bool { return c.api != nil }

// Check tests the bot token as far as it can without posting, and describes it.
// Do not call it without a token: a webhook has no such test.
func (c *Client) Check(ctx context.Context) (detail string, err error) {
	var who *slackgo.AuthTestResponse
	err = c.try(ctx, c.Pace.Request, func(ctx context.Context) (err error) {
		who, err = c.api.AuthTestContext(ctx)
		return err
	})
	if err != nil {
		return "", c.explain("the Slack token could not be checked", err, "")
	}
	if header := who.Header.Get("X-OAuth-Scopes"); header != "" {
		granted := strings.Split(strings.ReplaceAll(header, " ", ""), ",")
		for _, scope := range []string{"chat:write", "files:write"} {
			if !slices.Contains(granted, scope) {
				return "", fmt.Errorf("the Slack token lacks the scope %s; add it to the app and install the app again", scope)
			}
		}
	}
	return c.Safe(fmt.Sprintf("posts as %s in %s to %s", who.User, who.Team, c.config.Channel)), nil
}

// Test posts a message that says it is a test.
func (c *Client) Test(ctx context.Context) error {
	_, err := c.Post(ctx, Message{
		Title:   "Page access audit: test message",
		Summary: "Alerts will arrive here. This one was sent by audit doctor --send-test.",
	})
	return err
}

// A Thread is where a posted message can be answered. A webhook gives none.
type Thread struct{ channel, timestamp string }

// Post sends m, with as many of its lines as fit.
func (c *Client) Post(ctx context.Context, m Message) (Thread, error) {
	var t Thread
	fallback, unfurl := m.fallback(), false
	blocks := m.blocks(Size(fallback))
	err := c.try(ctx, c.Pace.Request, func(ctx context.Context) (err error) {
		if !c.HasToken() {
			return slackgo.PostWebhookCustomHTTPContext(ctx, c.config.WebhookURL, c.http, &slackgo.WebhookMessage{
				Text: fallback, Blocks: &slackgo.Blocks{BlockSet: blocks}, UnfurlLinks: &unfurl, UnfurlMedia: &unfurl,
			})
		}
		t.channel, t.timestamp, err = c.api.PostMessageContext(ctx, c.config.Channel,
			slackgo.MsgOptionText(fallback, false), slackgo.MsgOptionBlocks(blocks...),
			slackgo.MsgOptionDisableLinkUnfurl(), slackgo.MsgOptionDisableMediaUnfurl())
		return err
	})
	if err != nil {
		return t, c.explain("the Slack message was not delivered", err, "")
	}
	return t, nil
}

// Attach uploads the workbook into t, where there is both a workbook and a token.
func (c *Client) Attach(ctx context.Context, t Thread, path string) error {
	if !c.HasToken() || path == "" {
		return nil
	}
	const what = "the Slack message was sent, but its workbook was not attached"
	info, err := os.Stat(path)
	if err != nil {
		return errors.New(what + ": " + c.Safe(err.Error()))
	}
	err = c.try(ctx, c.Pace.Upload, func(ctx context.Context) error {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		// An upload needs the channel's ID, which the setting may not be.
		_, err = c.api.UploadFileContext(ctx, slackgo.UploadFileParameters{
			Reader: file, FileSize: int(info.Size()), Filename: info.Name(), Title: info.Name(),
			Channel: cmp.Or(t.channel, c.config.Channel), ThreadTimestamp: t.timestamp,
		})
		return err
	})
	if err != nil {
		return c.explain(what, err, "check that the app has the scope files:write and is a member of the channel")
	}
	return nil
}
