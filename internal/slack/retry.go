package slack

import (
	"context"
	"errors"
	"net/http"
	"strconv"
	"time"

	"github.com/cenkalti/backoff/v5"
)

const (
	// MaxTries is how often one call is made.
	MaxTries = 4
	// maxRetryAfter keeps one wild header from silencing the audit for good.
	maxRetryAfter = 24 * time.Hour
)

// A Pace holds the time limits of one attempt, the first wait between attempts,
// and how long one call waits in all when Slack asks for it.
type Pace struct{ Request, Upload, FirstWait, Patience time.Duration }

// A pause is the time before which Slack wants nothing sent.
type pause struct{ until time.Time }

func (p pause) Error() string {
	return "Slack asked for a pause until " + p.until.UTC().Format("2006-01-02 15:04:05 UTC")
}

// try repeats call after a transient refusal. It does not after a time-out or a
// cut connection, where Slack may have the message and would show it twice.
func (c *Client) try(ctx context.Context, limit time.Duration, call func(context.Context) error) error {
	waits := backoff.NewExponentialBackOff()
	waits.InitialInterval = c.Pace.FirstWait
	patience := c.Pace.Patience
	var last error
	var wait time.Duration
	for range MaxTries {
		asked := max(time.Until(c.notBefore), 0)
		patience -= asked
		if patience < 0 {
			return errors.Join(last, pause{c.notBefore})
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
			c.notBefore = time.Now().Add(r.retryAfter)
		}
		if !r.transient() {
			break
		}
		wait = waits.NextBackOff()
	}
	return last
}

// PauseUntil takes over the pause that an earlier run was asked for. One that is
// longer than any we accept comes from a wrong clock.
func (c *Client) PauseUntil(notBefore time.Time) {
	if notBefore.After(c.notBefore) && time.Until(notBefore) <= maxRetryAfter {
		c.notBefore = notBefore
	}
}

// PausedUntil returns the end of the last pause that Slack asked for, which may be past.
func (c *Client) PausedUntil() time.Time { return c.notBefore }

// LongPause returns the pause as an error if it is too long for a message to wait out.
func (c *Client) LongPause() error {
	if time.Until(c.notBefore) <= c.Pace.Patience {
		return nil
	}
	return pause{c.notBefore}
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
