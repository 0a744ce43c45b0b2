package sandbox

import (
	"cmp"
	"net/http"
	"strconv"
	"time"
)

// SlackKind is a way for Slack to go wrong.
type SlackKind int

// None of these delivers anything.
const (
	SlackStatus      SlackKind = iota // Status, or 503
	SlackRateLimited                  // 429 with RetryAfter
	SlackError                        // Error, as that endpoint reports one
	SlackRedirect                     // to a page that looks like success
	SlackEmpty                        // a 200 with {}
	SlackEcho                         // an error that holds the webhook's URL and the bot token
	SlackCut                          // the connection breaks
	SlackHang                         // no answer until the client gives up
)

// SlackFault makes matching requests to Slack go wrong. An empty Method matches any; SlackUpload fails an upload.
type SlackFault struct {
	Method SlackMethod
	Skip   int // matching requests to let through first
	Times  int // for ever if zero

	Kind       SlackKind
	Status     int
	RetryAfter int    // in seconds
	Error      string // such as "not_in_channel"
}

// InjectSlack adds a fault of Slack.
func (s *Server) InjectSlack(f SlackFault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.slack.faults = append(s.slack.faults, &f)
}

// SlackTooEarly counts the requests that came inside a Retry-After.
func (s *Server) SlackTooEarly() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.slack.tooEarly
}

func (s *Server) pickSlackFault(method SlackMethod) (SlackFault, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if time.Now().Before(s.slack.pausedTo) {
		s.slack.tooEarly++
	}
	for _, f := range s.slack.faults {
		if cmp.Or(f.Method, method) == method && due(&f.Skip, &f.Times) {
			return *f, true
		}
	}
	early := s.options.SlackInterval - time.Since(s.slack.lastPost)
	if s.slack.lastPost.IsZero() || early <= 0 || method != SlackWebhook && method != SlackPostMessage {
		return SlackFault{}, false
	}
	return SlackFault{Kind: SlackRateLimited, RetryAfter: int(early.Seconds()) + 1}, true
}

// slackMisbehaves reports whether a fault has answered the request.
func (s *Server) slackMisbehaves(w http.ResponseWriter, r *http.Request, method SlackMethod) bool {
	f, found := s.pickSlackFault(method)
	if !found {
		return false
	}
	fail := func(text string) {
		if r.URL.Path == webhookPath || method == SlackUpload {
			http.Error(w, text, cmp.Or(f.Status, http.StatusBadRequest))
			return
		}
		reply{body: slackReply{Error: text}}.send(r.Context(), w)
	}
	switch f.Kind {
	case SlackStatus:
		http.Error(w, "<html>Something went wrong</html>", cmp.Or(f.Status, http.StatusServiceUnavailable))
	case SlackRateLimited:
		s.mu.Lock()
		s.slack.pausedTo = time.Now().Add(time.Duration(f.RetryAfter) * time.Second)
		s.mu.Unlock()
		w.Header().Set("Retry-After", strconv.Itoa(f.RetryAfter))
		http.Error(w, "rate_limited", http.StatusTooManyRequests)
	case SlackError:
		fail(cmp.Or(f.Error, "fatal_error"))
	case SlackEcho:
		fail("bad request to " + s.WebhookURL() + " with " + SlackToken)
	case SlackRedirect:
		redirect(w)
	case SlackEmpty:
		reply{body: struct{}{}}.send(r.Context(), w)
	case SlackCut:
		panic(http.ErrAbortHandler)
	case SlackHang:
		<-r.Context().Done()
	}
	return true
}
