package alert

import (
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/internal/slack"
	"github.com/pageaudit/pageaudit/policy"
)

func TestAHookThatIgnoresBlocksHearsTheNewsOnce(t *testing.T) {
	g := newRig(t)
	g.connect(slack.Config{WebhookURL: g.server.WorkflowURL()})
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

func TestPassingErrorsAreRetried(t *testing.T) {
	for _, code := range []string{"internal_error", "service_unavailable", "fatal_error", "ratelimited", "request_timeout"} {
		eachWay(t, code, func(_ *testing.T, g *rig) {
			g.server.InjectSlack(sandbox.SlackFault{Kind: sandbox.SlackError, Error: code, Times: slack.MaxTries - 1})
			g.sent(failed("a"))
		})
	}
}

func TestNothingIsSentInsideRetryAfter(t *testing.T) {
	eachWay(t, "long", func(t *testing.T, g *rig) {
		g.server.InjectSlack(sandbox.SlackFault{Kind: sandbox.SlackRateLimited, RetryAfter: 3600, Times: 1})
		for range 2 {
			g.connect(g.config) // each run has a client of its own
			_, err := g.notify(g.slack, g.night(failed("a")), Kept)
			errorText(t, err).has("a pause until", "try again after that")
			errorText(t, Failure(t.Context(), g.slack, "the disk is full", nil)).has("a pause until")
		}
		if n := g.server.SlackTooEarly(); n > 0 {
			t.Errorf("%d requests came too early", n)
		}
		_ = slack.New(g.config).Test(t.Context())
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
		g.connect(g.config)
		waits, err := Resume(g, g.slack)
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
