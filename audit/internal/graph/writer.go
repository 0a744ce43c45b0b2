package graph

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"time"
)

// A Writer changes assignments. Code that holds only a Client cannot.
type Writer struct{ c *Client }

// NewWriter returns a Writer that uses c's token.
func NewWriter(c *Client) Writer { return Writer{c} }

// Set gives the user exactly these tasks, or removes them if there are none.
// The page comes from a Reading. Unless the fault is Refused, only a read can
// tell what happened. Nor does a nil fault prove a change.
//
// Nobody knows whether a Page's token may write. So if Meta denies it, and
// mayRetry then agrees, the configured token gets one try. Nothing else is repeated.
func (w Writer) Set(ctx context.Context, business ID, page Page, user ID, tasks []Task, mayRetry func() bool) *Fault {
	f := w.send(ctx, business, page, user, tasks)
	if f == nil || !f.denied || w.c.Owns(page.Token) || !mayRetry() {
		return f
	}
	page.Token = w.c.token
	return w.send(ctx, business, page, user, tasks).afterDenial(f)
}

func (w Writer) send(ctx context.Context, business ID, page Page, user ID, tasks []Task) *Fault {
	c := w.c
	k := &call{
		object: page.ID, edge: assignedUsers, token: page.Token,
		query: url.Values{"user": {string(user)}, "business": {string(business)}},
	}
	method := http.MethodDelete
	if len(tasks) > 0 {
		list, _ := json.Marshal(tasks) // strings always encode
		method = http.MethodPost
		k.query.Set("tasks", string(list))
	}
	_, leave, f := c.gate.enter(ctx)
	if f != nil {
		return f
	}
	defer leave()
	c.api.calls.Add(1)
	sent := time.Now()
	a := c.single(ctx, method, k)
	c.observe(sent, a)
	if a.fault != nil {
		return a.fault
	}
	var result struct {
		Success json.RawMessage `json:"success"`
	}
	_ = json.Unmarshal(a.body, &result) // an answer of another shape says neither
	switch string(result.Success) {
	case `true`, `"true"`:
		return nil
	case `false`, `"false"`:
		return &Fault{
			Cause: Rejected, What: "Meta answered success: false", Cure: "Make the change by hand in the Page's settings", refused: true,
		}
	}
	return unavailable("the answer did not say whether the write succeeded")
}
