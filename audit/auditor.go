// Package audit runs an access audit of Facebook Pages: it collects who holds
// what, judges that against a policy, plans and applies revocations, and
// records it all.
//
// Start at [Auditor.Run], which returns the [Result] that every report is
// rendered from. Its seven steps are recall, read, judge, compare, plan, write
// and record, and each has the files of that name. Judging, comparing and planning
// do no I/O. Every write, whether from an audit, a review, an offboarding or a
// restore, goes through the one function in write.go.
package audit

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/policy"
)

// ErrInput is matched by errors that a different option, setting or input file would cure.
var ErrInput = errors.New("bad input")

type inputError struct{ error }

func (inputError) Is(target error) bool { return target == ErrInput }

func badInput(format string, args ...any) error { return inputError{fmt.Errorf(format, args...)} }

// An Auditor holds what all runs need. GraphURL, GraphVersion and Credential
// are required; the rest may be left out.
type Auditor struct {
	GraphURL, GraphVersion string
	// Credential returns the token in a business's token_env, and its app secret if any.
	Credential func(variable string) (token, appSecret string, err error)
	// Concurrency is the number of requests in flight.
	Concurrency int
	// History makes runs build on each other. Without it each run is a
	// baseline, and nothing can be written, restored or reviewed.
	History History
	// Zone is where a rule's last day ends; UTC by default.
	Zone *time.Location
	// Roster, if set, replaces the file of the policy's roster.
	Roster string
	// Tool names the program in the evidence.
	Tool string
	// Now is the clock that runs are stamped and judged by.
	Now func() time.Time
	// Progress is told, never concurrently, how many of the Pages found so far are read.
	Progress func(read, found int)
	Log      *slog.Logger

	second time.Duration // the unit of every wait; tests shorten it
}

// Writes says whether a command may change access.
type Writes struct {
	// Revoke carries out the planned actions. It needs revoke.enabled as well.
	Revoke bool
	// MaxChanges, if set, replaces both caps of the policy.
	MaxChanges *int
}

func (w Writes) check(pol *policy.Policy) error {
	if w.Revoke && !pol.Revoke.Enabled {
		return badInput("--revoke needs `revoke: {enabled: true}` in %s as well; nothing was changed", pol.Name)
	}
	return nil
}

// A connection is an Auditor with its defaults filled in, and its line to Meta.
type connection struct {
	Auditor
	meta *collect.Meta
}

// newConnection sends nothing yet.
func newConnection(a Auditor) *connection {
	a.second, a.Zone, a.Log = cmp.Or(a.second, time.Second), cmp.Or(a.Zone, time.UTC), cmp.Or(a.Log, slog.New(slog.DiscardHandler))
	if a.History == nil {
		a.History = noHistory{}
	}
	config := collect.Config{URL: a.GraphURL, Version: a.GraphVersion, Concurrency: cmp.Or(a.Concurrency, 8), Log: a.Log, Second: a.second}
	return &connection{a, collect.New(config, a.Credential)}
}

func (c *connection) close() { c.meta.Close() }

// findTokens finds every token before any request is made.
func (c *connection) findTokens(businesses []policy.Business) error {
	for _, b := range businesses {
		if err := c.meta.Connect(b.TokenEnv); err != nil {
			return inputError{err}
		}
	}
	return nil
}

// now is in the zone that judging needs.
func (c *connection) now() time.Time {
	if c.Now == nil {
		return time.Now().In(c.Zone)
	}
	return c.Now().In(c.Zone)
}

// skew returns how far Meta's clock is ahead of ours, if that is too far to
// trust ours. A caller's own clock is taken as meant.
func (c *connection) skew() time.Duration {
	if skew := c.meta.Skew(); c.Now == nil && skew.Abs() > time.Hour {
		return skew.Round(time.Second)
	}
	return 0
}
