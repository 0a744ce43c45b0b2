package slack

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/text"
)

// variable names the setting that holds the address of Slack.
func (c Config) variable() string {
	if c.Token != "" {
		return "AUDIT_SLACK_API_URL"
	}
	return "AUDIT_SLACK_WEBHOOK_URL"
}

// explain words err with its cure, or else the given one. It wraps nothing,
// because the errors inside hold the webhook URL.
func (c *Client) explain(what string, err error, otherwise string) error {
	if u, ok := errors.AsType[*url.Error](err); ok {
		err = u.Err
	}
	cause, cure := strings.ReplaceAll(err.Error(), "\n", "; "), ""
	if errors.Is(err, context.DeadlineExceeded) {
		cause = "Slack did not answer in time"
	}
	if _, ok := errors.AsType[pause](err); ok {
		cure = "try again after that"
	} else if r, ok := errors.AsType[*refusal](err); ok {
		cure = r.cure(!c.HasToken())
	} else if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		cure = text.CertificateCure
	}
	return fmt.Errorf("%s: %s; %s", what, c.Safe(cause), cmp.Or(cure, otherwise, "check the network and "+c.config.variable()))
}

// Safe makes one short line without secrets. It scrubs before it cuts, or half a secret could get through.
func (c *Client) Safe(text string) string {
	const longest = 700
	return Clip(c.scrub.Replace(text), longest)
}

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

const (
	cureToken   = "copy the bot token (xoxb-…) from the app's OAuth page into AUDIT_SLACK_TOKEN"
	cureInstall = "install the app again, and " + cureToken
	cureWebhook = "make a new webhook and put it in AUDIT_SLACK_WEBHOOK_URL"
	cureArchive = "unarchive the channel, or choose another"
	cureLater   = "it is busy or down, so try again later"
	cureSlower  = "too much is being sent; try again later, or give the audit a Slack app of its own"
	cureMoving  = "the workspace is moving to an Enterprise organisation; try again once it has"
	cureUpgrade = "Slack has retired this call; upgrade audit"
	cureRequest = "Slack could not read what was sent; check any proxy, upgrade audit, and report it if it lasts"
)

// cures has the errors of Slack's references for hooks, messages and uploads.
var cures = map[string]string{
	"invalid_auth":           cureToken + ", and check the app's allowed IP addresses",
	"invalid_token":          cureToken,
	"not_authed":             cureToken,
	"not_allowed_token_type": "this is not a bot token; " + cureToken,
	"token_expired":          "turn token rotation off or renew the token; " + cureToken,
	"token_revoked":          "the token was revoked; " + cureInstall,
	"account_inactive":       "the app or its workspace was removed; " + cureInstall,
	"missing_scope":          "give the app the scopes chat:write and files:write, and install it again",
	"no_permission":          "check the app's scopes, and invite it to the channel with /invite",

	"channel_not_found":                        "check AUDIT_SLACK_CHANNEL, and invite the app to the channel if it is private",
	"not_in_channel":                           "invite the app to the channel with /invite",
	"is_archived":                              cureArchive,
	"channel_is_archived":                      cureArchive,
	"posting_to_general_channel_denied":        "only some may post in the general channel; choose another",
	"restricted_action_read_only_channel":      "the channel is read-only; choose another",
	"restricted_action_thread_only_channel":    "the channel takes only replies; choose another",
	"restricted_action_non_threadable_channel": "the channel has no threads, where the workbook goes; choose another",

	"action_prohibited":         "a Slack admin has restricted this webhook; ask them to lift that",
	"restricted_action":         "a setting of the workspace keeps the app from posting; ask a Slack admin to allow it",
	"access_denied":             "ask a Slack admin to give the app access to the channel",
	"accesslimited":             "Slack takes no calls from this network; ask a Slack admin to allow the machine's address",
	"ekm_access_denied":         "a Slack admin has suspended posting; ask them when it resumes",
	"team_access_not_granted":   "ask a Slack admin to add the app to the channel's workspace",
	"enterprise_is_restricted":  "install the app in one workspace, not the whole organisation, and use that token",
	"two_factor_setup_required": "set up two-factor authentication for the token's Slack user",
	"team_disabled":             "the workspace is no longer active; set Slack up in one that is",
	"org_login_required":        cureMoving,
	"team_added_to_org":         cureMoving,
	"rate_limited":              cureSlower,
	"ratelimited":               cureSlower,

	"no_service":      "the webhook was removed or turned off; " + cureWebhook,
	"no_active_hooks": "the webhook is turned off; turn Incoming Webhooks on in the app, or " + cureWebhook,
	"no_service_id":   "the webhook's address is cut or mistyped; copy all of it into AUDIT_SLACK_WEBHOOK_URL",
	"no_team":         "the webhook's address names no workspace; copy all of it into AUDIT_SLACK_WEBHOOK_URL",
	"user_not_found":  "the webhook posts to a user who is gone; " + cureWebhook,

	"file_uploads_disabled":       "ask a Slack admin to allow uploads, or use a webhook, which attaches nothing",
	"file_upload_size_restricted": "the workbook is over the workspace's size limit; ask a Slack admin to raise it",
	"storage_limit_reached":       "the workspace has no room for files; delete some",

	"method_deprecated":     cureUpgrade,
	"deprecated_endpoint":   cureUpgrade,
	"invalid_payload":       cureRequest,
	"invalid_blocks":        cureRequest,
	"invalid_blocks_format": cureRequest,
	"invalid_arguments":     cureRequest,
	"invalid_arg_name":      cureRequest,
	"invalid_array_arg":     cureRequest,
	"invalid_charset":       cureRequest,
	"invalid_form_data":     cureRequest,
	"invalid_post_type":     cureRequest,
	"missing_post_type":     cureRequest,
	"missing_argument":      cureRequest,
	"msg_too_long":          cureRequest,
	"no_text":               cureRequest,
	"too_many_attachments":  cureRequest,
}

// hookCures are for the errors that mean something else from a webhook.
var hookCures = map[string]string{
	"invalid_token":     "the webhook has expired or is mistyped; " + cureWebhook,
	"channel_not_found": "the webhook's channel is gone; " + cureWebhook,
}

// transientCodes are worth another try. The Web API sends them with HTTP 200.
var transientCodes = []string{
	"internal_error", "service_unavailable", "fatal_error", "rollup_error", "request_timeout",
	"rate_limited", "ratelimited", "team_added_to_org",
}

func (r *refusal) transient() bool {
	return r.status == http.StatusTooManyRequests || r.status >= http.StatusInternalServerError || slices.Contains(transientCodes, r.code)
}

// cure is empty if the answer does not show one.
func (r *refusal) cure(webhook bool) string {
	switch {
	case webhook && hookCures[r.code] != "":
		return hookCures[r.code]
	case cures[r.code] != "":
		return cures[r.code]
	case r.transient():
		return cureLater
	case r.code != "":
		return "look this error up in Slack's reference"
	}
	return ""
}
