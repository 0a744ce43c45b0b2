package sandbox

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"
)

// The made-up bot token and the one channel that the bot has joined.
const (
	SlackToken     = "xoxb-sandbox-made-up"
	SlackChannel   = "#page-audit"
	SlackChannelID = "C0SANDBOX1" // uploads take only this form

	webhookSecret = "madeUpSandboxWebhookKey"
	webhookPath   = "/services/T0SANDBOX/B0SANDBOX/" + webhookSecret
	workflowPath  = "/services/T0SANDBOX/W0SANDBOX/" + webhookSecret
)

// SlackMethod is an endpoint of Slack.
type SlackMethod string

// The endpoints that the sandbox serves.
const (
	SlackWebhook        SlackMethod = "webhook"
	SlackAuthTest       SlackMethod = "auth.test"
	SlackPostMessage    SlackMethod = "chat.postMessage"
	SlackUploadURL      SlackMethod = "files.getUploadURLExternal"
	SlackUpload         SlackMethod = "upload" // of the bytes
	SlackCompleteUpload SlackMethod = "files.completeUploadExternal"
)

// slackState is guarded by the server's lock.
type slackState struct {
	faults   []*SlackFault
	messages []Message
	lastPost time.Time
	pausedTo time.Time // the end of the last Retry-After
	tooEarly int
	pending  map[string]*pendingUpload // by file ID
	uploads  []Upload
}

// slackReply is an answer of the Web API.
type slackReply struct {
	OK        bool        `json:"ok"`
	Error     string      `json:"error,omitempty"`
	Team      string      `json:"team,omitempty"`
	User      string      `json:"user,omitempty"`
	Channel   string      `json:"channel,omitempty"`
	Timestamp string      `json:"ts,omitempty"`
	UploadURL string      `json:"upload_url,omitempty"`
	FileID    string      `json:"file_id,omitempty"`
	Files     []slackFile `json:"files,omitempty"`
}

// WebhookURL is the incoming webhook.
func (s *Server) WebhookURL() string { return s.url + webhookPath }

// WorkflowURL is a hook like Workflow Builder's, which ignores blocks and answers in JSON.
func (s *Server) WorkflowURL() string { return s.url + workflowPath }

// SlackAPIURL is the root of the Web API, with the trailing slash that slack-go needs.
func (s *Server) SlackAPIURL() string { return s.url + "/slack/api/" }

// Messages lists the posts that Slack accepted, in order.
func (s *Server) Messages() []Message {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.slack.messages)
}

func (s *Server) serveWebhook(w http.ResponseWriter, r *http.Request) {
	raw, err := io.ReadAll(io.LimitReader(r.Body, 1<<20))
	switch {
	case r.URL.Path != webhookPath && r.URL.Path != workflowPath:
		http.Error(w, "no_service", http.StatusNotFound)
	case err != nil || r.Method != http.MethodPost:
		http.Error(w, "invalid_payload", http.StatusBadRequest)
	case s.slackMisbehaves(w, r, SlackWebhook):
	case r.URL.Path == workflowPath:
		posted := s.post(withoutBlocks(raw))
		reply{body: slackReply{OK: posted.OK, Error: posted.Error}}.send(r.Context(), w)
	default:
		if posted := s.post(raw); !posted.OK {
			http.Error(w, posted.Error, http.StatusBadRequest)
			return
		}
		_, _ = io.WriteString(w, "ok")
	}
}

func (s *Server) serveSlackAPI(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, 1<<20)
	method, token := SlackMethod(r.PathValue("method")), cmp.Or(r.PostFormValue("token"), bearer(r))
	if s.slackMisbehaves(w, r, method) {
		return
	}
	answer := slackReply{Error: "unknown_method"}
	switch {
	case token != SlackToken:
		answer.Error = "invalid_auth"
	case method == SlackAuthTest:
		w.Header().Set("X-OAuth-Scopes", "chat:write,files:write")
		answer = slackReply{OK: true, Team: "Sandbox", User: "pageaudit"}
	case method == SlackPostMessage:
		answer = s.postMessage(r)
	case method == SlackUploadURL:
		answer = s.beginUpload(r.PostForm)
	case method == SlackCompleteUpload:
		answer = s.completeUpload(r.PostForm)
	}
	reply{body: answer}.send(r.Context(), w)
}

// postMessage turns slack-go's form into the JSON that a webhook would get.
func (s *Server) postMessage(r *http.Request) slackReply {
	channel := r.PostForm.Get("channel")
	if channel != SlackChannelID && "#"+strings.TrimPrefix(channel, "#") != SlackChannel {
		return slackReply{Error: "channel_not_found"}
	}
	payload := map[string]json.RawMessage{}
	for key := range r.PostForm {
		switch value := r.PostForm.Get(key); key {
		case "token":
		case "blocks", "attachments", "unfurl_links", "unfurl_media", "mrkdwn":
			payload[key] = json.RawMessage(value)
		default:
			payload[key] = reply{body: value}.encode()
		}
	}
	raw, err := json.Marshal(payload)
	if err != nil {
		return slackReply{Error: "invalid_blocks_format"}
	}
	return s.post(raw)
}

func (s *Server) post(raw []byte) slackReply {
	message, err := readMessage(raw)
	if err != nil {
		return slackReply{Error: err.Error()}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.slack.messages, s.slack.lastPost = append(s.slack.messages, message), time.Now()
	return slackReply{OK: true, Channel: SlackChannelID, Timestamp: fmt.Sprintf("1700000000.%06d", len(s.slack.messages))}
}
