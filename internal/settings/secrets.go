package settings

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/slack"
)

const (
	// DefaultTokenVariable holds the token of a business without a token_env.
	DefaultTokenVariable = "AUDIT_META_TOKEN"
	maxSecret            = 16 << 10
)

// secret returns a secret from its variable or, anew each time, from the file
// that its _FILE twin names. Errors quote neither: people mix the two up.
func (s Settings) secret(name string) (string, error) {
	value, path := s.lookup(name), s.SecretFile(name+"_FILE")
	if path != "" {
		if strings.TrimSpace(value) != "" {
			return "", fmt.Errorf("both %s and %s_FILE are set; unset one", name, name)
		}
		name += "_FILE"
		err := CheckPath(name, path)
		if err != nil {
			return "", err
		}
		if value, err = readSecretFile(path); err != nil {
			return "", fmt.Errorf("the file that %s names cannot be used: %w", name, err)
		}
	}
	value = strings.Trim(value, " \t\r\n\"'\ufeff\u00a0\u200b")
	if lower := strings.ToLower(value); strings.HasPrefix(strings.TrimPrefix(lower, "authorization: "), "bearer ") {
		return "", fmt.Errorf(`%s starts with "Bearer"; give the token alone, without that word`, name)
	}
	if strings.ContainsFunc(value, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", fmt.Errorf("%s holds a space, a second line or an unusual character; it must hold the secret alone", name)
	}
	if strings.HasPrefix(value, "AUDIT_") && strings.Contains(value, "=") {
		return "", fmt.Errorf("%s holds a NAME=value line; it must hold the secret alone", name)
	}
	return value, nil
}

// SecretFile returns the path in a variable such as AUDIT_META_TOKEN_FILE. Show it
// only if there is such a file: it may be the secret itself, put there by mistake.
func (s Settings) SecretFile(variable string) string { return strings.TrimSpace(s.lookup(variable)) }

func readSecretFile(path string) (string, error) {
	f, err := os.Open(path)
	var text []byte
	if err == nil {
		defer f.Close()
		text, err = io.ReadAll(transform.NewReader(io.LimitReader(f, maxSecret+1), unicode.BOMOverride(transform.Nop)))
	}
	switch withPath, ok := errors.AsType[*fs.PathError](err); {
	case ok:
		return "", withPath.Err
	case err == nil && len(text) > maxSecret:
		return "", errors.New("it is too large to hold a secret")
	case err == nil && strings.TrimSpace(string(text)) == "":
		return "", errors.New("it is empty")
	}
	return string(text), err
}

// Credential returns a Meta token and the app secret that pairs with it.
func (s Settings) Credential(variable string) (token, appSecret string, err error) {
	const secretVariable = "AUDIT_META_APP_SECRET"
	token, err = s.secret(variable)
	if err == nil && token == "" {
		err = fmt.Errorf("%s is not set; set it, or %s_FILE, to a Meta access token (to try without one: audit demo)", variable, variable)
	}
	if err != nil {
		return "", "", err
	}
	appSecret, err = s.secret(secretVariable + strings.TrimPrefix(variable, DefaultTokenVariable))
	if err == nil && appSecret == "" {
		appSecret, err = s.secret(secretVariable)
	}
	return token, appSecret, err
}

// secretURL is secret for one that is a URL.
func (s Settings) secretURL(name string) (string, error) {
	value, err := s.secret(name)
	if err = cmp.Or(err, checkURL(name, value)); err != nil {
		return "", exit.BadInput(err)
	}
	return value, nil
}

// PingURL returns the heartbeat's address, or "".
func (s Settings) PingURL() (string, error) { return s.secretURL("AUDIT_PING_URL") }

// Slack returns nil without Slack settings, and with bad ones.
func (s Settings) Slack() (*slack.Client, error) {
	webhook, webhookErr := s.secretURL("AUDIT_SLACK_WEBHOOK_URL")
	token, err := s.secret("AUDIT_SLACK_TOKEN")
	switch {
	case err != nil:
	case token != "" && s.slackChannel == "":
		err = errors.New("AUDIT_SLACK_TOKEN needs AUDIT_SLACK_CHANNEL, such as #page-audit")
	case token == "" && s.slackChannel != "" && webhook == "" && webhookErr == nil:
		err = errors.New("AUDIT_SLACK_CHANNEL needs AUDIT_SLACK_TOKEN; or use AUDIT_SLACK_WEBHOOK_URL alone")
	}
	if err := errors.Join(webhookErr, err, checkURL("AUDIT_SLACK_API_URL", s.slackAPIURL)); err != nil {
		return nil, exit.BadInput(err)
	}
	return slack.New(slack.Config{WebhookURL: webhook, Token: token, Channel: s.slackChannel, APIURL: s.slackAPIURL}), nil
}
