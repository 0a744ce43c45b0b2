package graph

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"time"
)

// An answer is what came back for one call.
type answer struct {
	body  []byte
	usage usage
	fault *Fault
	// whole is set when the fault is the batch's and not this call's own.
	whole bool
}

// send makes one HTTP request for the calls and returns an answer for each.
func (c *Client) send(ctx context.Context, calls []*call) []answer {
	c.api.calls.Add(int64(len(calls)))
	if len(calls) == 1 {
		return []answer{c.single(ctx, http.MethodGet, calls[0])}
	}
	scrub := func(text string) string { return c.scrubber(calls...).message(text) }
	outer := c.request(ctx, http.MethodPost, "", c.batchForm(calls), c.token, scrub)
	return c.splitBatch(outer, calls, scrub)
}

func (c *Client) single(ctx context.Context, method string, k *call) answer {
	scrub := func(text string) string { return c.scrubber(k).message(text) }
	r := c.request(ctx, method, k.path(), k.params(c.proof(k.token)), k.token, scrub)
	if r.fault == nil {
		r.fault = c.faultIn(r.status, r.body, k.edge, scrub)
	}
	return r.answer
}

func (c *Client) batchForm(calls []*call) url.Values {
	type item struct {
		Method string `json:"method"`
		URL    string `json:"relative_url"`
	}
	items := make([]item, len(calls))
	for i, k := range calls {
		q := k.params(c.proof(k.token))
		q.Set("access_token", string(k.token))
		items[i] = item{http.MethodGet, k.path() + "?" + q.Encode()}
	}
	batch, _ := json.Marshal(items) // strings always encode
	form := url.Values{"batch": {string(batch)}, "access_token": {string(c.token)}}
	if proof := c.proof(c.token); proof != "" {
		form.Set("appsecret_proof", proof)
	}
	return form
}

type batchItem struct {
	Code    int    `json:"code"`
	Body    string `json:"body"`
	Headers []struct {
		Name  string `json:"name"`
		Value string `json:"value"`
	} `json:"headers"`
}

func (c *Client) splitBatch(outer response, calls []*call, scrub func(string) string) []answer {
	var items []*batchItem
	if outer.fault == nil {
		outer.fault = c.faultIn(outer.status, outer.body, calls[0].edge, scrub)
	}
	// Answers are matched by position, so a list of another length is worthless.
	if outer.fault == nil && (json.Unmarshal(outer.body, &items) != nil || len(items) != len(calls)) {
		outer.fault = unavailable("the answer to a batch was not a list of its %d results", len(calls))
	}
	answers := make([]answer, len(calls))
	for i := range answers {
		a := &answers[i]
		a.usage = outer.usage
		switch {
		case outer.fault != nil:
			a.fault, a.whole = outer.fault, true
		case items[i] == nil:
			a.fault = unavailable("the call timed out inside its batch")
		default:
			for _, h := range items[i].Headers {
				a.usage.read(h.Name, h.Value)
			}
			a.body = []byte(items[i].Body)
			a.fault = c.faultIn(items[i].Code, a.body, calls[i].edge, scrub)
		}
	}
	return answers
}

type response struct {
	answer
	status int
}

var versionLike = regexp.MustCompile(`^v\d{1,3}\.\d{1,2}$`)

// request is the only place that touches the network.
func (c *Client) request(ctx context.Context, method, path string, params url.Values, token Token, scrub func(string) string) (r response) {
	target, body := c.api.root+path, ""
	if method == http.MethodPost {
		body = params.Encode()
	} else {
		target += "?" + params.Encode()
	}
	start := time.Now()
	defer func() {
		c.api.cfg.Log.DebugContext(ctx, "graph request", "method", method, "path", "/"+path, "status", r.status, "took", time.Since(start))
	}()
	req, err := http.NewRequestWithContext(ctx, method, target, strings.NewReader(body))
	if err != nil {
		r.fault = &Fault{Cause: Rejected, What: "the request could not be built", Cure: "Check AUDIT_GRAPH_URL and AUDIT_GRAPH_VERSION"}
		return r
	}
	req.Header.Set("Authorization", "Bearer "+string(token))
	if method == http.MethodPost {
		req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	resp, err := c.api.http.Do(req)
	if err != nil {
		r.fault = connectionFault(ctx, err, scrub)
		return r
	}
	defer resp.Body.Close()
	r.status = resp.StatusCode
	c.api.compareClocks(resp.Header.Get("Date"))
	for name, values := range resp.Header {
		r.usage.read(name, strings.Join(values, ","))
	}
	if v := resp.Header.Get("Facebook-Api-Version"); versionLike.MatchString(v) {
		c.api.served.Store(&v)
	}
	if r.body, err = io.ReadAll(io.LimitReader(resp.Body, maxResponse+1)); err != nil {
		r.fault = connectionFault(ctx, err, scrub)
	} else if len(r.body) > maxResponse {
		r.body, r.fault = nil, unavailable("the answer was larger than %d MB", maxResponse>>20)
	}
	return r
}
