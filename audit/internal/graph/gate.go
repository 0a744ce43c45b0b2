package graph

import (
	"context"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
)

// Shares of Meta's quota, in percent, at which the client holds back. A full
// window of batches can be a fifth of a small quota, so requests go one at a
// time well before the mark at which they are spaced out.
const (
	oneAtATime = 50
	slowDown   = 80
)

// A gate admits one token's requests: within the run's concurrency, not while
// Meta throttles the token, and slowly as its quota runs out.
type gate struct {
	slots  chan struct{}
	turn   chan struct{} // held by the one request that is being admitted
	second time.Duration

	mu       sync.Mutex
	opens    time.Time // no request before this
	pausedAt time.Time
	strikes  int // throttled answers in a row
	usage    int
	cause    *Fault // of the last pause
}

func newGate(slots chan struct{}, second time.Duration) *gate {
	return &gate{slots: slots, turn: make(chan struct{}, 1), second: second}
}

// enter waits until a request may go, and returns how many calls it may carry.
func (g *gate) enter(ctx context.Context) (size int, leave func(), f *Fault) {
	if !acquire(ctx, g.turn) {
		return 0, nil, stopped(ctx)
	}
	for {
		opens, _, _ := g.state()
		if pastDeadline(ctx, opens) {
			<-g.turn
			return 0, nil, g.closedTooLong()
		}
		if !sleepUntil(ctx, opens) || !acquire(ctx, g.slots) {
			<-g.turn
			return 0, nil, stopped(ctx)
		}
		// An answer that came in meanwhile may have closed the gate again.
		opens, size, alone := g.state()
		switch {
		case time.Now().Before(opens):
			<-g.slots
		case alone:
			return size, func() { <-g.slots; <-g.turn }, nil
		default:
			<-g.turn
			return size, func() { <-g.slots }, nil
		}
	}
}

func (g *gate) state() (opens time.Time, size int, alone bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	switch {
	case g.strikes > 0: // calling while throttled prolongs it, so probe with one
		return g.opens, 1, true
	case g.usage >= slowDown:
		return g.opens, max(1, (100-g.usage)/2), true
	}
	return g.opens, BatchSize, g.usage >= oneAtATime
}

func (g *gate) closedTooLong() *Fault {
	g.mu.Lock()
	defer g.mu.Unlock()
	return throttledTooLong().after(g.cause)
}

// pause closes the gate after a throttled answer to a request sent at sent.
func (g *gate) pause(sent time.Time, u usage, cause *Fault) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.cause = cause
	// Requests that were already under way are not further strikes.
	if sent.After(g.pausedAt) {
		g.strikes++
		g.pausedAt = time.Now()
	}
	g.closeFor(u.wait(g.strikes, g.second))
}

// passed notes an answer that was not throttled.
func (g *gate) passed(sent time.Time, u usage) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if sent.After(g.pausedAt) {
		g.strikes, g.cause = 0, nil
	}
	if u.stated {
		g.usage = min(u.percent, 100)
	} else {
		g.usage = max(g.usage-10, 0) // headers can be absent; forget them gradually
	}
	if g.usage >= slowDown {
		// A quarter of a second at 80%, doubling with every five points.
		g.closeFor(time.Duration(float64(g.second) / 4 * math.Exp2(float64(g.usage-slowDown)/5)))
	}
}

func (g *gate) closeFor(d time.Duration) {
	if t := time.Now().Add(d); t.After(g.opens) {
		g.opens = t
	}
}

func acquire(ctx context.Context, sem chan struct{}) bool {
	if ctx.Err() != nil {
		return false
	}
	select {
	case sem <- struct{}{}:
		return true
	case <-ctx.Done():
		return false
	}
}

func pastDeadline(ctx context.Context, t time.Time) bool {
	deadline, ok := ctx.Deadline()
	return ok && t.After(deadline)
}

func sleepUntil(ctx context.Context, t time.Time) bool {
	if d := time.Until(t); d > 0 {
		select {
		case <-time.After(d):
		case <-ctx.Done():
		}
	}
	return ctx.Err() == nil
}

// usage is the worst of what Meta's usage headers say of the quotas that our calls can use.
type usage struct {
	stated  bool
	percent int
	regain  int // minutes
}

// Meta's own sample of these headers is not valid JSON, so they are scanned.
var (
	usageFigure = regexp.MustCompile(`(call_count|total_cputime|total_time|estimated_time_to_regain_access)["'\s]*:["'\s]*(\d{1,6})`)
	// Other programs of the business spend these. A type that is not known may be ours, and
	// so may ads_management: Meta documents a business's edges with the Marketing API.
	foreignQuota = regexp.MustCompile(`(?i)\btype["'\s]*:["'\s]*` +
		`(ads_insights|custom_audience|instagram|leadgen|messenger|catalog|whatsapp)`)
)

func (u *usage) read(header, value string) {
	if !strings.EqualFold(header, "X-App-Usage") && !strings.EqualFold(header, "X-Page-Usage") &&
		!strings.EqualFold(header, "X-Business-Use-Case-Usage") {
		return
	}
	for quota := range strings.FieldsFuncSeq(value, func(r rune) bool { return r == '{' || r == '}' }) {
		if !foreignQuota.MatchString(quota) {
			u.add(quota)
		}
	}
}

func (u *usage) add(quota string) {
	for _, m := range usageFigure.FindAllStringSubmatch(quota, -1) {
		n, _ := strconv.Atoi(m[2]) // at most six digits
		u.stated = true
		if m[1] == "estimated_time_to_regain_access" {
			u.regain = max(u.regain, n)
		} else {
			u.percent = max(u.percent, n)
		}
	}
}

func (u usage) worst(o usage) usage {
	return usage{u.stated || o.stated, max(u.percent, o.percent), max(u.regain, o.regain)}
}

// wait is Meta's stated wait, or two seconds doubling up to five minutes.
func (u usage) wait(strikes int, second time.Duration) time.Duration {
	if u.regain > 0 {
		return time.Duration(u.regain) * 60 * second
	}
	return min(second<<min(max(strikes, 1), 9), 300*second)
}
