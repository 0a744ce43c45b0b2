package alert

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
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

func TestOnlyOKIsSuccess(t *testing.T) {
	for want, fault := range map[string]sandbox.SlackFault{
		"HTTP 503":           {Kind: sandbox.SlackStatus, Times: maxTries},
		"HTTP 429":           {Kind: sandbox.SlackRateLimited, Times: maxTries},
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
				g.slack.pace.request = 50 * time.Millisecond
			}
			g.server.InjectSlack(fault)
			errorText(t, g.slack.Test(t.Context())).has(want).lacks(g.server.Secrets()...)
			if len(g.server.Messages())+g.server.Stats().Redirected > 0 {
				t.Error("it tried once too often, or followed the redirect")
			}
		})
	}
}

func TestRetries(t *testing.T) {
	eachWay(t, "passing", func(_ *testing.T, g *rig) {
		g.server.InjectSlack(sandbox.SlackFault{Status: 500, Times: 1})
		g.server.InjectSlack(sandbox.SlackFault{Kind: sandbox.SlackRateLimited, RetryAfter: 1, Times: 1})
		g.server.InjectSlack(sandbox.SlackFault{Kind: sandbox.SlackRateLimited, Times: 1})
		g.sent(failed("a"))
	})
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
		errorText(t, NewSlack(Config{WebhookURL: server.URL + "/services/T1/B1/" + key}).Test(t.Context())).lacks(key)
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
	_, err = NewSlack(Config{Token: "xoxb-1", Channel: "#a", APIURL: server.URL}).Check(t.Context())
	errorText(t, err).has("files:write")
}

func TestFailure(t *testing.T) {
	g := newRig(t)
	g.connect(Config{WebhookURL: g.server.WebhookURL()})
	if err := g.slack.Failure(t.Context(), "audit.db is damaged <!channel> "+g.server.WebhookURL(), nil); err != nil {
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
