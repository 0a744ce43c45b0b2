package slack

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strings"
	"time"
)

const maxAnswer = 1 << 20

// strict makes an error of every answer but Slack's own "ok". Left alone,
// slack-go follows redirects and takes any 200 page, or {}, for success.
type strict struct {
	next    http.RoundTripper
	webhook bool
}

func (t strict) RoundTrip(req *http.Request) (*http.Response, error) {
	resp, err := t.next.RoundTrip(req)
	if err != nil {
		return nil, err
	}
	body, err := io.ReadAll(io.LimitReader(resp.Body, maxAnswer))
	_ = resp.Body.Close()
	if err != nil {
		return nil, err
	}
	ok, code := t.read(req, body)
	if !ok || resp.StatusCode != http.StatusOK {
		r := &refusal{status: resp.StatusCode, retryAfter: retryAfter(resp.Header)}
		if errorCode.MatchString(code) {
			r.code = code
		}
		return nil, r
	}
	resp.Body = io.NopCloser(bytes.NewReader(body))
	return resp, nil
}

func (t strict) read(req *http.Request, body []byte) (ok bool, code string) {
	// Incoming webhooks answer with a word, and Workflow Builder's as the Web API does.
	if word := string(bytes.TrimSpace(body)); t.webhook && !strings.HasPrefix(word, "{") {
		return word == "ok", word
	}
	if strings.HasPrefix(req.Header.Get("Content-Type"), "multipart/") {
		return true, "" // a file's bytes have no set answer; the next call confirms them
	}
	var answer struct {
		OK    bool   `json:"ok"`
		Error string `json:"error"`
	}
	err := json.Unmarshal(body, &answer)
	return err == nil && answer.OK, answer.Error
}

// errorCode is all of an answer that we repeat. A page from a proxy may quote
// the request, in any encoding.
var errorCode = regexp.MustCompile(`^[a-z_]{3,60}$`)

// A refusal is an answer other than "ok".
type refusal struct {
	status     int
	code       string
	retryAfter time.Duration
}

func (r *refusal) Error() string {
	switch {
	case r.status == http.StatusOK && r.code == "":
		return `the answer was not Slack's "ok"`
	case r.status == http.StatusOK:
		return "Slack answered " + r.code
	case r.code != "":
		return fmt.Sprintf("Slack answered HTTP %d, %s", r.status, r.code)
	case r.status/100 == 3:
		return fmt.Sprintf("the answer was a redirect (HTTP %d), which is never followed", r.status)
	}
	return fmt.Sprintf("Slack answered HTTP %d", r.status)
}
