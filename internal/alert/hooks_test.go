package alert

import (
	"context"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/policy"
)

func TestAHookThatIgnoresBlocksHearsTheNewsOnce(t *testing.T) {
	g := newRig(t)
	g.connect(Config{WebhookURL: g.server.WorkflowURL()})
	g.sent(appear(policy.High, 1, 2), g.write(2, audit.Done), func(r *audit.Result) {
		r.Findings[0].HolderName = "``` <!channel> @here A & B a@example.com"
	}).has(
		"2 new findings. ", "\nNew findings (2)\n• High · ''' ‹!channel› ＠here A & B a@example.com (1001) has Ads on Acme UK (200)",
		"Person 2 (1002)", "\nTo undo: audit restore 1 --yes\n", "digest "+g.results[0].Run.Digest,
	)
	g.quiet()
	for want, fault := range map[string]sandbox.SlackFault{
		"no_active_hooks":  {Kind: sandbox.SlackError, Error: "no_active_hooks", Times: 1},
		`not Slack's "ok"`: {Kind: sandbox.SlackEmpty, Times: 1},
	} {
		g.server.InjectSlack(fault)
		errorText(t, g.slack.Test(t.Context())).has(want)
	}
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

	g := newRig(t)
	g.useToken()
	g.server.InjectSlack(sandbox.SlackFault{Method: sandbox.SlackUploadURL, Kind: sandbox.SlackError, Error: "file_uploads_disabled"})
	_, err := g.notify(g.slack, g.night(failed("a"), workbook(t)), Sent)
	errorText(t, err).has("allow uploads").lacks("files:write")
}

func TestPassingErrorsAreRetried(t *testing.T) {
	for _, code := range []string{"internal_error", "service_unavailable", "fatal_error", "ratelimited", "request_timeout"} {
		eachWay(t, code, func(_ *testing.T, g *rig) {
			g.server.InjectSlack(sandbox.SlackFault{Kind: sandbox.SlackError, Error: code, Times: maxTries - 1})
			g.sent(failed("a"))
		})
	}
}

func TestNothingIsSentInsideRetryAfter(t *testing.T) {
	eachWay(t, "long", func(t *testing.T, g *rig) {
		g.server.InjectSlack(sandbox.SlackFault{Kind: sandbox.SlackRateLimited, RetryAfter: 3600, Times: 1})
		for range 2 {
			g.connect(g.slack.config) // each run has a client of its own
			_, err := g.notify(g.slack, g.night(failed("a")), Kept)
			errorText(t, err).has("a pause until", "try again after that")
			errorText(t, g.slack.Failure(t.Context(), "the disk is full", nil)).has("a pause until")
		}
		if n := g.server.SlackTooEarly(); n > 0 {
			t.Errorf("%d requests came too early", n)
		}
		_ = NewSlack(g.slack.config).Test(t.Context())
		if n := g.server.SlackTooEarly(); n != 1 {
			t.Errorf("the sandbox saw %d early requests of a client that knew of no pause", n)
		}
	})
}

func TestResumeTellsOfALongPauseAndWhetherNewsWaits(t *testing.T) {
	g := newRig(t)
	if err := (&state{Version: stateVersion, NotBefore: time.Now().Add(time.Hour)}).save(g); err != nil {
		t.Fatal(err)
	}
	for _, want := range []bool{false, true} {
		g.connect(g.slack.config)
		waits, err := g.slack.Resume(g)
		if errorText(t, err).has("a pause until"); waits != want {
			t.Errorf("news waits: %t, want %t", waits, want)
		}
		errorText(t, g.slack.Test(t.Context())).has("a pause until")
		_, _ = g.notify(g.slack, g.night(failed("a")), Kept)
	}
}

func TestAnEarlierRunsPauseEnds(t *testing.T) {
	for _, until := range []time.Time{time.Now().Add(-time.Second), time.Now().AddDate(1, 0, 0)} {
		g := newRig(t)
		if err := (&state{Version: stateVersion, NotBefore: until}).save(g); err != nil {
			t.Fatal(err)
		}
		g.sent(failed("a"))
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
		{"99999999999999999999", 1, 0, day},
	} {
		synctest.Test(t, func(t *testing.T) {
			s := NewSlack(Config{WebhookURL: "http://127.0.0.1/never-called"})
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
