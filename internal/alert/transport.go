package alert

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/cenkalti/backoff/v5"
)

const (
	maxTries  = 4
	maxAnswer = 1 << 20
)

// pace holds the time limits of one attempt, and the waits between attempts.
type pace struct{ request, upload, firstWait, longestWait time.Duration }

// try repeats call after a 429 or a 5xx. It does not after a time-out or a cut
// connection, where Slack may have the message and would show it twice.
func (s *Slack) try(ctx context.Context, limit time.Duration, call func(context.Context) error) error {
	waits := backoff.NewExponentialBackOff()
	waits.InitialInterval = s.pace.firstWait
	var last error
	_, err := backoff.Retry(ctx, func() (struct{}, error) {
		ctx, cancel := context.WithTimeout(ctx, limit)
		defer cancel()
		last = call(ctx)
		r, refused := errors.AsType[*refusal](last)
		switch {
		case last == nil:
			return struct{}{}, nil
		case !refused || !r.passing():
			return struct{}{}, backoff.Permanent(last)
		case r.retryAfter > 0:
			return struct{}{}, &backoff.RetryAfterError{Duration: min(r.retryAfter, s.pace.longestWait)}
		}
		return struct{}{}, last
	}, backoff.WithBackOff(waits), backoff.WithMaxTries(maxTries))
	if err != nil {
		return last
	}
	return nil
}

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
		r := &refusal{status: resp.StatusCode}
		if errorCode.MatchString(code) {
			r.code = code
		}
		if seconds, err := strconv.ParseInt(resp.Header.Get("Retry-After"), 10, 32); err == nil {
			r.retryAfter = time.Duration(seconds) * time.Second
		}
		return nil, r
	}
	resp.Body = io.NopCloser(bytes.NewReader(body))
	return resp, nil
}

func (t strict) read(req *http.Request, body []byte) (ok bool, code string) {
	if t.webhook {
		code = string(bytes.TrimSpace(body))
		return code == "ok", code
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

func (r *refusal) passing() bool {
	return r.status == http.StatusTooManyRequests || r.status >= http.StatusInternalServerError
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
