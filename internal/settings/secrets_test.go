package settings

import (
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/internal/exit"
)

func TestSlackSettings(t *testing.T) {
	t.Parallel()
	type env = map[string]string
	for want, variables := range map[string]env{
		"AUDIT_SLACK_TOKEN needs AUDIT_SLACK_CHANNEL": {"AUDIT_SLACK_TOKEN": "xoxb-hidden"},
		"AUDIT_SLACK_CHANNEL needs AUDIT_SLACK_TOKEN": {"AUDIT_SLACK_CHANNEL": "#a"},
		"AUDIT_SLACK_WEBHOOK_URL is not a URL":        {"AUDIT_SLACK_WEBHOOK_URL": "https://[hidden"},
		"use https":                                   {"AUDIT_SLACK_WEBHOOK_URL": "http://example.com/hidden"},
		"AUDIT_SLACK_API_URL is not a URL":            {"AUDIT_SLACK_TOKEN": "xoxb-hidden", "AUDIT_SLACK_CHANNEL": "#a", "AUDIT_SLACK_API_URL": "nowhere"},
	} {
		s, _ := Variables{SlackChannel: variables["AUDIT_SLACK_CHANNEL"], SlackAPIURL: variables["AUDIT_SLACK_API_URL"]}.
			Settings(func(name string) string { return variables[name] })
		client, err := s.Slack()
		if client != nil || exit.CodeOf(err) != exit.Usage || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hidden") {
			t.Errorf("got %v, want bad input that says %q and quotes no secret", err, want)
		}
	}
}
