package alert

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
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
func (s *Slack) explain(what string, err error, otherwise string) error {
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
		cure = r.cure(s.api == nil)
	} else if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		cure = text.CertificateCure
	}
	return fmt.Errorf("%s: %s; %s", what, s.safe(cause), cmp.Or(cure, otherwise, "check the network and "+s.config.variable()))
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
