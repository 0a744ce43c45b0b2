package slack

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// A rig is a client of the sandbox's Slack.
type rig struct {
	server *sandbox.Server
	slack  *Client
}

func newRig(t *testing.T) *rig {
	t.Helper()
	server, err := sandbox.Start(sandbox.Company{}, sandbox.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Close)
	g := &rig{server: server}
	g.connect(Config{WebhookURL: server.WebhookURL()})
	return g
}

func (g *rig) connect(c Config) {
	g.slack = New(c)
	g.slack.Pace.FirstWait = time.Millisecond
}

func (g *rig) useToken() {
	g.connect(Config{
		WebhookURL: g.server.WebhookURL(), Token: sandbox.SlackToken, Channel: sandbox.SlackChannel,
		APIURL: strings.TrimSuffix(g.server.SlackAPIURL(), "/"),
	})
}

func eachWay(t *testing.T, name string, test func(*testing.T, *rig)) {
	t.Run(name+"/webhook", func(t *testing.T) { test(t, newRig(t)) })
	t.Run(name+"/token", func(t *testing.T) {
		g := newRig(t)
		g.useToken()
		test(t, g)
	})
}

type shown struct {
	t *testing.T
	s string
}

func errorText(t *testing.T, err error) shown {
	t.Helper()
	if err == nil {
		t.Fatal("no error")
	}
	return shown{t, err.Error()}
}

func (x shown) has(parts ...string) shown { x.t.Helper(); return x.expect(true, parts) }

func (x shown) lacks(parts ...string) { x.t.Helper(); x.expect(false, parts) }

func (x shown) expect(want bool, parts []string) shown {
	x.t.Helper()
	for _, part := range parts {
		if strings.Contains(x.s, part) != want {
			x.t.Errorf("holds %q: %t, want %t:\n%s", part, !want, want, x.s)
		}
	}
	return x
}

func TestOnlyOKIsSuccess(t *testing.T) {
	for want, fault := range map[string]sandbox.SlackFault{
		"HTTP 503":           {Kind: sandbox.SlackStatus, Times: MaxTries},
		"HTTP 429":           {Kind: sandbox.SlackRateLimited, Times: MaxTries},
		"a pause until":      {Kind: sandbox.SlackRateLimited, RetryAfter: 3600, Times: 1},
		"HTTP 404":           {Kind: sandbox.SlackStatus, Status: 404, Times: 1},
		"the answer was not": {Kind: sandbox.SlackStatus, Status: 200, Times: 1},
		`not Slack's "ok"`:   {Kind: sandbox.SlackEmpty, Times: 1},
		"redirect":           {Kind: sandbox.SlackRedirect, Times: 1},
		"invite the app":     {Kind: sandbox.SlackError, Error: "not_in_channel", Times: 1},
		"not delivered":      {Kind: sandbox.SlackEcho, Times: 1},
		"check the network":  {Kind: sandbox.SlackCut, Times: 1},
		"in time":            {Kind: sandbox.SlackHang, Times: 1},
	} {
		eachWay(t, want, func(t *testing.T, g *rig) {
			if fault.Kind == sandbox.SlackHang {
				g.slack.Pace.Request = 50 * time.Millisecond
			}
			g.server.InjectSlack(fault)
			errorText(t, g.slack.Test(t.Context())).has(want).lacks(g.server.Secrets()...)
			if len(g.server.Messages())+g.server.Stats().Redirected > 0 {
				t.Error("it tried once too often, or followed the redirect")
			}
		})
	}
}

func TestEchoedSecrets(t *testing.T) {
	const key = "lowercasesecret"
	for _, answer := range []string{
		"HTTP/1.1 400 Bad\r\n\r\n" + key,
		"HTTP/1.1 400 /services/T1/B1/" + key + "\r\n\r\n",
		"HTTP/1.1 302 Found\r\nLocation: :%2F" + key + "\r\n\r\n",
		"%2Fservices%2FT1%2FB1%2F" + key + "\r\n\r\n",
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
				fmt.Fprint(conn, answer)
				conn.Close()
			}
		}))
		errorText(t, New(Config{WebhookURL: server.URL + "/services/T1/B1/" + key}).Test(t.Context())).lacks(key)
		server.Close()
	}
}

func TestCheck(t *testing.T) {
	g := newRig(t)
	g.useToken()
	detail, err := g.slack.Check(t.Context())
	if err != nil || detail != "posts as pageaudit in Sandbox to #page-audit" || len(g.server.Messages()) > 0 {
		t.Errorf("Check = %q, %v, with messages %v", detail, err, g.server.Messages())
	}
	g.connect(Config{Token: "xoxb-wrong", Channel: "#a", APIURL: g.server.SlackAPIURL()})
	_, err = g.slack.Check(t.Context())
	errorText(t, err).has("invalid_auth", "AUDIT_SLACK_TOKEN")

	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("X-OAuth-Scopes", "channels:read, chat:write")
		fmt.Fprint(w, `{"ok":true}`)
	}))
	defer server.Close()
	_, err = New(Config{Token: "xoxb-1", Channel: "#a", APIURL: server.URL}).Check(t.Context())
	errorText(t, err).has("files:write")
}

func TestEachErrorHasItsCure(t *testing.T) {
	for _, test := range []struct {
		token      bool
		code, cure string
	}{
		{false, "no_active_hooks", "turn Incoming Webhooks on"},
		{false, "no_service_id", "copy all of it"},
		{false, "team_disabled", "no longer active"},
		{false, "action_prohibited", "admin has restricted"},
		{false, "posting_to_general_channel_denied", "choose another"},
		{false, "channel_not_found", "make a new webhook"},
		{false, "invalid_token", "make a new webhook"},
		{false, "never_heard_of", "Slack's reference"},
		{true, "channel_not_found", "AUDIT_SLACK_CHANNEL"},
		{true, "invalid_token", "AUDIT_SLACK_TOKEN"},
		{true, "token_revoked", "install the app again"},
		{true, "restricted_action_read_only_channel", "read-only"},
	} {
		g := newRig(t)
		if test.token {
			g.useToken()
		}
		// A second attempt would get through.
		g.server.InjectSlack(sandbox.SlackFault{Kind: sandbox.SlackError, Error: test.code, Times: 1})
		errorText(t, g.slack.Test(t.Context())).has(test.code, test.cure).lacks("network")
	}
}

func TestRetryAfterIsWaitedOutOrGivenUpOn(t *testing.T) {
	for _, test := range []struct {
		header        string
		calls         int
		waited, still time.Duration
	}{
		{"2", 4, 6 * time.Second, 2 * time.Second},
		{"30", 3, time.Minute, 30 * time.Second},
		{"3600", 1, 0, time.Hour},
		{"Sat, 01 Jan 2000 02:00:00 GMT", 1, 0, 2 * time.Hour}, // the bubble's clock starts at that midnight
		{"99999999999999999999", 1, 0, 24 * time.Hour},
	} {
		synctest.Test(t, func(t *testing.T) {
			s := New(Config{WebhookURL: "http://127.0.0.1/never-called"})
			start, calls := time.Now(), 0
			err := s.try(t.Context(), time.Second, func(context.Context) error {
				calls++
				return &refusal{status: 429, retryAfter: retryAfter(http.Header{"Retry-After": {test.header}})}
			})
			if waited, still := time.Since(start), time.Until(s.notBefore); err == nil || calls != test.calls || waited != test.waited || still != test.still {
				t.Errorf("%+v: %d calls in %s, %s to go, error %v", test, calls, waited, still, err)
			}
		})
	}
}

func TestClip(t *testing.T) {
	for in, want := range map[string]string{
		"exactly 11c":            "exactly 11c",
		"cause, and so the cure": "cause… cure",
		"😀😀😀😀😀😀":                 "😀😀…😀😀",
		"&&&":                    "&…&",
		" two\n  lines ":         "two lines",
	} {
		if got := Clip(in, 11); got != want {
			t.Errorf("Clip(%q) = %q, want %q", in, got, want)
		}
	}
}
