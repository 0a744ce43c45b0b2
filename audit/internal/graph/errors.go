package graph

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A Cause is the kind of a fault. Unlike Meta's wording, it is the same every night.
type Cause string

// The causes.
const (
	Permission  Cause = "permission"
	BadToken    Cause = "token"
	Throttled   Cause = "throttled"
	Unavailable Cause = "unavailable" // passing: worth another try
	Rejected    Cause = "rejected"
	Blocked     Cause = "blocked"
	Malformed   Cause = "malformed"
	Endless     Cause = "endless"
	Mismatch    Cause = "mismatch"
	Stopped     Cause = "stopped" // the time limit, or a signal
)

// A Fault is why a call gave no whole answer. It holds no secret.
type Fault struct {
	Cause Cause
	// What says what happened and Cure what to do about it, in the user's terms.
	What, Cure string

	refused bool
	// askLess is set when a smaller page of rows may succeed.
	askLess bool
	// hidden is set when another token might see what this one does not.
	hidden bool
	// renew is set when the cure is a new token.
	renew bool
	// local is set when only the object asked about is throttled.
	local bool
}

func (f *Fault) Error() string { return f.What + ". " + f.Cure }

func (f *Fault) is(causes ...Cause) bool { return f != nil && slices.Contains(causes, f.Cause) }

// Refused reports whether Meta clearly declined a request, so that it had no effect.
func (f *Fault) Refused() bool { return f.refused }

const cureLater = "Run again later"

func unavailable(format string, args ...any) *Fault {
	return &Fault{Cause: Unavailable, What: fmt.Sprintf(format, args...), Cure: cureLater}
}

func stopped(ctx context.Context) *Fault {
	if errors.Is(ctx.Err(), context.Canceled) {
		return &Fault{Cause: Stopped, What: "the run was told to stop", Cure: "Run again"}
	}
	return &Fault{Cause: Stopped, What: "the run reached its time limit", Cure: "Raise AUDIT_TIMEOUT, or audit fewer Pages a run"}
}

func throttledTooLong() *Fault {
	return &Fault{
		Cause: Throttled,
		What:  "Meta throttled the calls, and the wait would pass the run's time limit",
		Cure:  "Run again later, or raise AUDIT_TIMEOUT",
	}
}

// Within returns f as the cause of a wider failure.
func (f *Fault) Within(wider string) *Fault {
	return &Fault{Cause: f.Cause, What: wider + ": " + f.What, Cure: f.Cure, renew: f.renew}
}

// after returns f with an earlier fault of the same call, which may be the real cause.
func (f *Fault) after(first *Fault) *Fault {
	if f == nil || first == nil || strings.Contains(f.What, first.What) {
		return f
	}
	both := *f
	both.What += "; before that, " + first.What
	return &both
}

// forWantOfToken returns the refusal f of a Page's edge as what followed from
// first, the reason why there was no Page token.
func (f *Fault) forWantOfToken(first *Fault) *Fault {
	if first == nil || !f.is(BadToken, Permission, Rejected) || f.What == first.What {
		return f
	}
	both := *first
	both.What = "no Page token was to be had: " + first.What + "; without one, " + f.What
	return &both
}

// DespiteValidToken returns f as it reads when Meta has accepted the configured token elsewhere.
func (f *Fault) DespiteValidToken() *Fault {
	if f == nil || !f.renew {
		return f
	}
	known := *f
	known.Cure = "The configured token was valid when the run began, so its user probably lacks full control of this Page. Check that in Business Settings"
	return &known
}

// CutOff reports whether the clock or the quota ended the call, which says nothing about what was asked.
func (f *Fault) CutOff() bool { return f.is(Stopped, Throttled) }

// Interrupted reports whether the run's time limit or a signal ended the call.
func (f *Fault) Interrupted() bool { return f.is(Stopped) }

// Hidden reports whether Meta said that the object is missing or hidden from this token.
func (f *Fault) Hidden() bool { return f.hidden }

// Lasting reports whether Meta would refuse the same request again, whatever permissions the token gains.
func (f *Fault) Lasting() bool { return f.refused && f.Cause == Rejected }
