package graph

import (
	"cmp"
	"context"
	"maps"
	"math/rand/v2"
	"net/url"
	"slices"
	"strconv"
	"time"
)

const (
	pageLimit   = 100
	maxAttempts = 5
	regrowAfter = 2
)

// A call is one GET, repeated until it has been paged to its end or has failed for good.
type call struct {
	object ID
	edge   string
	query  url.Values
	token  Token
	// accept takes an answer and returns where the next page starts, if there is one.
	accept func(body []byte, s scrubber) (next position, f *Fault)
	// then, if set, runs once the call is done and returns the calls that follow from it.
	then func() []*call

	limit int // 0 for an object, which has no pages
	from  position

	answered  int
	attempts  int // failures in a row
	broken    int // of those, how many took the whole batch with them
	strikes   int
	notBefore time.Time
	done      bool
	fault     *Fault
	// first is the fault with which the present failures began.
	first *Fault
}

func (k *call) path() string {
	path := url.PathEscape(string(k.object))
	if k.edge != "" {
		path += "/" + k.edge
	}
	return path
}

// params rebuilds the request from the position: Meta's own `next` link can
// hold the token and lack the proof.
func (k *call) params(proof string) url.Values {
	q := url.Values{}
	maps.Copy(q, k.query)
	if k.limit > 0 {
		q.Set("limit", strconv.Itoa(k.limit))
	}
	if k.from != (position{}) {
		q.Set(k.from.parameter, k.from.value)
	}
	if proof != "" {
		q.Set("appsecret_proof", proof)
	}
	return q
}

func (k *call) fail(f *Fault) { k.done, k.fault = true, f.after(k.first) }

// run drives calls to their end in rounds. Each round sends what is due, so a
// call that waits or fails holds up no other.
func (c *Client) run(ctx context.Context, calls ...*call) {
	for pending := calls; len(pending) > 0; pending = unfinished(pending) {
		first := slices.MinFunc(pending, func(a, b *call) int { return a.notBefore.Compare(b.notBefore) })
		if !sleepUntil(ctx, first.notBefore) {
			for _, k := range pending {
				k.fail(stopped(ctx))
			}
			continue
		}
		// Retries that fall due within moments of each other share a batch.
		soon := time.Now().Add(c.api.cfg.Second / 10)
		due := slices.DeleteFunc(slices.Clone(pending), func(k *call) bool { return k.notBefore.After(soon) })
		last := slices.MaxFunc(due, func(a, b *call) int { return a.notBefore.Compare(b.notBefore) })
		sleepUntil(ctx, last.notBefore)

		var wg Group
		for batch := range slices.Chunk(due, batchSizeFor(due)) {
			wg.Go(func() { c.step(ctx, batch) })
		}
		wg.Wait()
	}
}

func unfinished(calls []*call) []*call {
	var left []*call
	for _, k := range calls {
		if !k.done {
			left = append(left, k)
		} else if k.then != nil {
			left = append(left, k.then()...)
		}
	}
	return left
}

// batchSizeFor splits a batch that keeps breaking, so that one Page which
// breaks it does not take the other 49 along.
func batchSizeFor(calls []*call) int {
	switch slices.MaxFunc(calls, func(a, b *call) int { return a.broken - b.broken }).broken {
	case 0, 1:
		return BatchSize
	case 2:
		return 10
	}
	return 1
}

// step sends as many of the calls as the gate allows and takes their answers.
func (c *Client) step(ctx context.Context, calls []*call) {
	size, leave, f := c.gate.enter(ctx)
	if f != nil {
		for _, k := range calls {
			k.fail(f)
		}
		return
	}
	defer leave()
	calls = calls[:min(size, len(calls))]
	sent := time.Now()
	answers := c.send(ctx, calls)
	c.observe(sent, answers...)
	for i, k := range calls {
		c.take(ctx, k, answers[i])
	}
}

// observe tells the gate what the answers to one request say about the quota.
func (c *Client) observe(sent time.Time, answers ...answer) {
	var worst usage
	throttled := false
	for _, a := range answers {
		switch {
		case a.fault != nil && a.fault.Cause == Blocked:
			c.api.blocked.Store(true)
		case a.fault == nil || a.fault.Cause != Throttled:
			worst = worst.worst(a.usage)
		case !a.fault.local || a.whole:
			throttled = true
			c.gate.pause(sent, a.usage, a.fault)
		}
	}
	if !throttled {
		c.gate.passed(sent, worst)
	}
}

func (c *Client) take(ctx context.Context, k *call, a answer) {
	f := a.fault
	if f == nil {
		var next position
		if next, f = k.accept(a.body, c.scrubber(k)); f == nil {
			k.from, k.done = next, next == position{}
			k.attempts, k.broken, k.strikes, k.first = 0, 0, 0, nil
			// Code 1 is often a passing fault, which must not slow the rest of a long list.
			if k.answered++; k.answered%regrowAfter == 0 {
				k.limit = min(2*k.limit, pageLimit)
			}
			return
		}
	}
	c.api.cfg.Log.DebugContext(ctx, "graph call failed", "path", k.path(), "cause", f.Cause, "what", f.What)
	k.first = cmp.Or(k.first, f)
	second := c.api.cfg.Second
	switch {
	case f.Cause == Throttled && (!f.local || a.whole):
		// The gate holds it back with all the others.
	case f.Cause == Throttled:
		k.strikes++
		if k.notBefore = time.Now().Add(a.usage.wait(k.strikes, second)); pastDeadline(ctx, k.notBefore) {
			k.fail(throttledTooLong().after(f))
		}
	case f.Cause != Unavailable && (f.Refused() || !a.whole || f.Cause == Stopped):
		// A batch that something other than Meta turned away may yet pass in parts.
		k.fail(f)
	case f.askLess && !a.whole && k.limit > 1:
		k.limit /= 2
		k.notBefore = time.Now().Add(jitter(second / 10))
	default:
		k.attempts++
		if a.whole {
			k.broken++
		}
		k.notBefore = time.Now().Add(jitter(second / 10 << k.attempts))
		if k.attempts == maxAttempts || pastDeadline(ctx, k.notBefore) {
			k.fail(f)
		}
	}
}

func jitter(d time.Duration) time.Duration { return d*3/4 + rand.N(d/2+1) }
