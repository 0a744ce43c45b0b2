package alert

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
)

// variable names the setting that holds the address of Slack.
func (c Config) variable() string {
	if c.Token != "" {
		return "AUDIT_SLACK_API_URL"
	}
	return "AUDIT_SLACK_WEBHOOK_URL"
}

const (
	cureToken   = "copy the bot token (xoxb-…) from the app's OAuth page into AUDIT_SLACK_TOKEN"
	cureWebhook = "make a new webhook and put it in AUDIT_SLACK_WEBHOOK_URL"
	cureArchive = "unarchive the channel, or choose another"
)

var cures = map[string]string{
	"invalid_auth":        cureToken,
	"not_authed":          cureToken,
	"token_revoked":       cureToken,
	"token_expired":       cureToken,
	"account_inactive":    cureToken,
	"missing_scope":       "give the app the scope chat:write and install it again",
	"channel_not_found":   "check the channel, and invite the app to it if it is private",
	"not_in_channel":      "invite the app to the channel with /invite",
	"is_archived":         cureArchive,
	"channel_is_archived": cureArchive,
	"no_service":          cureWebhook,
	"no_team":             cureWebhook,
	"invalid_token":       cureWebhook,
}

// explain words err with a cure, the given one if there is one. It wraps
// nothing, because the errors inside hold the webhook URL.
func (s *Slack) explain(what string, err error, cure string) error {
	if u, ok := errors.AsType[*url.Error](err); ok {
		err = u.Err
	}
	cause := err.Error()
	if errors.Is(err, context.DeadlineExceeded) {
		cause = "Slack did not answer in time"
	}
	if r, ok := errors.AsType[*refusal](err); ok {
		cure = cmp.Or(cure, cures[r.code])
		if r.passing() {
			cure = cmp.Or(cure, "it is busy or down, so try again later")
		}
	}
	return fmt.Errorf("%s: %s; %s", what, s.safe(cause), cmp.Or(cure, "check the network and "+s.config.variable()))
}

// safe scrubs before it cuts, or half a secret could get through.
func (s *Slack) safe(text string) string { return clip(s.scrub.Replace(text), maxProblem) }

func scrubber(c Config) *strings.Replacer {
	secrets := []string{c.Token, c.WebhookURL}
	// The parts of a webhook's path are secret wherever they turn up. Short
	// ones are too likely to be words.
	if u, err := url.Parse(c.WebhookURL); err == nil {
		for part := range strings.FieldsFuncSeq(u.RequestURI(), func(r rune) bool { return strings.ContainsRune("/?&=", r) }) {
			if len(part) >= 6 && part != "services" {
				secrets = append(secrets, part)
			}
		}
		if len(u.Path) > 1 {
			secrets = append(secrets, u.Path)
		}
	}
	// The replacer takes the first that matches, which must be the longest.
	slices.SortFunc(secrets, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	var pairs []string
	for _, secret := range secrets {
		if secret != "" {
			pairs = append(pairs, secret, "[secret]", url.QueryEscape(secret), "[secret]")
		}
	}
	return strings.NewReplacer(pairs...)
}
