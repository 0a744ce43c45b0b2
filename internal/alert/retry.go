package alert

import (
	"context"
	"errors"
	"net/http"
	"strconv"
	"time"

	"github.com/cenkalti/backoff/v5"
)

const (
	maxTries = 4
	// maxRetryAfter keeps one wild header from silencing the audit for good.
	maxRetryAfter = day
)

// pace holds the time limits of one attempt, the first wait between attempts,
// and how long one call waits in all when Slack asks for it.
type pace struct{ request, upload, firstWait, patience time.Duration }

// A pause is the time before which Slack wants nothing sent.
type pause struct{ until time.Time }

func (p pause) Error() string {
	return "Slack asked for a pause until " + p.until.UTC().Format("2006-01-02 15:04:05 UTC")
}

// try repeats call after a passing refusal. It does not after a time-out or a
// cut connection, where Slack may have the message and would show it twice.
func (s *Slack) try(ctx context.Context, limit time.Duration, call func(context.Context) error) error {
	waits := backoff.NewExponentialBackOff()
	waits.InitialInterval = s.pace.firstWait
	patience := s.pace.patience
	var last error
	var wait time.Duration
	for range maxTries {
		asked := max(time.Until(s.notBefore), 0)
		patience -= asked
		if patience < 0 {
			return errors.Join(last, pause{s.notBefore})
		}
		select {
		case <-time.After(max(wait, asked)):
		case <-ctx.Done():
			return errors.Join(last, ctx.Err())
		}
		attempt, cancel := context.WithTimeout(ctx, limit)
		last = call(attempt)
		cancel()
		r, refused := errors.AsType[*refusal](last)
		if !refused {
			return last
		}
		last = r
		if r.retryAfter > 0 {
			s.notBefore = time.Now().Add(r.retryAfter)
		}
		if !r.passing() {
			break
		}
		wait = waits.NextBackOff()
	}
	return last
}

// resume takes over the pause that an earlier run was asked for. One that is
// longer than any we accept comes from a wrong clock.
func (s *Slack) resume(notBefore time.Time) {
	if notBefore.After(s.notBefore) && time.Until(notBefore) <= maxRetryAfter {
		s.notBefore = notBefore
	}
}

// Resume makes s keep to a pause that an earlier run was asked for. It returns
// the pause as an error if that is too long for a message to wait out, and then
// whether news is waiting. A damaged record knows of no pause.
func (s *Slack) Resume(h History) (newsWaits bool, err error) {
	st, _ := load(h)
	s.resume(st.NotBefore)
	if time.Until(s.notBefore) <= s.pace.patience {
		return false, nil
	}
	return st.Refused, pause{s.notBefore}
}

// retryAfter reads the header, which holds seconds or a date.
func retryAfter(h http.Header) time.Duration {
	value := h.Get("Retry-After")
	if at, err := http.ParseTime(value); err == nil {
		return min(time.Until(at), maxRetryAfter)
	}
	seconds, _ := strconv.ParseUint(value, 10, 32) // 0 if it is no number, and the largest if too large
	return min(time.Duration(seconds)*time.Second, maxRetryAfter)
}
