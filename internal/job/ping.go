package job

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"time"

	"github.com/cenkalti/backoff/v5"

	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/text"
)

// ping tells a heartbeat service how the run went. If it cannot, the service's
// own alarm goes off, so the exit code is left alone.
func (j *Job) ping(ctx context.Context, address string, code exit.Code) {
	u, err := url.Parse(address)
	if address == "" || err != nil {
		return
	}
	if code != exit.Clear && code != exit.Findings {
		u = u.JoinPath("fail")
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	if _, err := backoff.Retry(ctx, func() (struct{}, error) { return struct{}{}, get(ctx, u) }, backoff.WithMaxTries(3)); err != nil {
		j.Tell(slog.LevelWarn, "AUDIT_PING_URL was not reached: "+err.Error())
	}
}

// get's errors hold nothing of the URL or the answer: the URL is a secret.
func get(ctx context.Context, u *url.URL) error {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, u.String(), http.NoBody)
	if err != nil {
		return backoff.Permanent(errors.New("it is not a valid URL"))
	}
	client := http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	resp, err := client.Do(req)
	if _, refused := errors.AsType[*tls.CertificateVerificationError](err); refused {
		return backoff.Permanent(errors.New("its certificate was refused; " + text.CertificateCure))
	} else if err != nil {
		return errors.New("the connection failed")
	}
	defer resp.Body.Close()
	if resp.StatusCode/100 != 2 {
		return fmt.Errorf("it answered HTTP %d", resp.StatusCode)
	}
	return nil
}
