package alert

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/internal/slack"
	"github.com/pageaudit/pageaudit/policy"
)

func eachWay(t *testing.T, name string, test func(*testing.T, *rig)) {
	t.Run(name+"/webhook", func(t *testing.T) { test(t, newRig(t)) })
	t.Run(name+"/token", func(t *testing.T) {
		g := newRig(t)
		g.useToken()
		test(t, g)
	})
}

func TestRetries(t *testing.T) {
	eachWay(t, "passing", func(_ *testing.T, g *rig) {
		g.server.InjectSlack(sandbox.SlackFault{Status: 500, Times: 1})
		g.server.InjectSlack(sandbox.SlackFault{Kind: sandbox.SlackRateLimited, RetryAfter: 1, Times: 1})
		g.server.InjectSlack(sandbox.SlackFault{Kind: sandbox.SlackRateLimited, Times: 1})
		g.sent(failed("a"))
	})
}

func TestFailure(t *testing.T) {
	g := newRig(t)
	g.connect(slack.Config{WebhookURL: g.server.WebhookURL()})
	if err := Failure(t.Context(), g.slack, "audit.db is damaged <!channel> "+g.server.WebhookURL(), nil); err != nil {
		t.Fatal(err)
	}
	m := g.server.Messages()[0]
	shown{t, m.Text}.has("audit failed", "audit.db is damaged <!channel> [secret]")
	if m.Pings {
		t.Error("the cause pings")
	}
}

func workbook(t *testing.T) edit {
	path := filepath.Join(t.TempDir(), "audit-1.xlsx")
	if err := os.WriteFile(path, []byte("workbook"), 0o600); err != nil {
		t.Fatal(err)
	}
	return func(r *audit.Result) { r.Run.Report = path }
}

func TestWorkbookGoesInTheThread(t *testing.T) {
	g := newRig(t)
	g.sent(failed("a"), workbook(t))
	g.useToken()
	g.server.InjectSlack(sandbox.SlackFault{Method: sandbox.SlackUpload, Times: 1})
	g.sent(workbook(t))
	g.quiet(workbook(t))
	u := g.server.Uploads()
	if len(u) != 1 || u[0].Name != "audit-1.xlsx" || string(u[0].Content) != "workbook" ||
		u[0].Channel != sandbox.SlackChannelID || u[0].Thread != "1700000000.000002" {
		t.Errorf("uploads: %+v", u)
	}
}

func TestFailedUploadDoesNotRepeatTheMessage(t *testing.T) {
	for _, fault := range []sandbox.SlackFault{
		{Method: sandbox.SlackUploadURL, Kind: sandbox.SlackError, Error: "missing_scope"},
		{Method: sandbox.SlackUpload, Kind: sandbox.SlackRedirect},
		{Method: sandbox.SlackUpload, Kind: sandbox.SlackEcho},
		{Method: sandbox.SlackCompleteUpload, Kind: sandbox.SlackEmpty},
	} {
		g := newRig(t)
		g.useToken()
		g.server.InjectSlack(fault)
		_, err := g.notify(g.slack, g.night(appear(policy.High, 1, 1), workbook(t)), Sent)
		errorText(t, err).has("was sent", "files:write").lacks(g.server.Secrets()...)
		if fault.Error == "" { // Slack did not say which it is
			errorText(t, err).has("member of the channel")
		}
		g.quiet()
	}
}

func TestARefusedUploadHasItsCure(t *testing.T) {
	g := newRig(t)
	g.useToken()
	g.server.InjectSlack(sandbox.SlackFault{Method: sandbox.SlackUploadURL, Kind: sandbox.SlackError, Error: "file_uploads_disabled"})
	_, err := g.notify(g.slack, g.night(failed("a"), workbook(t)), Sent)
	errorText(t, err).has("allow uploads").lacks("files:write")
}
