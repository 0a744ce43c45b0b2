package graph

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/url"
	"slices"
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
	// denied is set for code 10 and 200 to 299.
	denied bool
	// askLess is set when a smaller page of rows may succeed.
	askLess bool
	// hidden is set when another token might see what this one does not.
	hidden bool
	// renew is set when the cure is a new token.
	renew bool
	// local is set when only the object asked about is throttled.
	local bool
	// tasksMissing is set when a row came without its tasks.
	tasksMissing bool
	// permissions are those that Meta named, or that the cure suspects.
	permissions []string
	// parts are the faults that this one tells of in its own words.
	parts []*Fault
}

// involves reports whether f, or any of its parts, matches.
func (f *Fault) involves(match func(*Fault) bool) bool {
	return f != nil && (match(f) || slices.ContainsFunc(f.parts, func(part *Fault) bool { return part.involves(match) }))
}

// Repeats reports whether f is, or comes from, the same answer as other.
func (f *Fault) Repeats(other *Fault) bool {
	return f.involves(func(part *Fault) bool { return part.What == other.What })
}

// Blames reports whether f may come from the lack of a permission.
func (f *Fault) Blames(permission string) bool {
	return f.involves(func(part *Fault) bool { return slices.Contains(part.permissions, permission) })
}

// TasksMissing reports whether rows that were read may lack some of their tasks.
func (f *Fault) TasksMissing() bool {
	return f.involves(func(part *Fault) bool { return part.tasksMissing })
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
	return &Fault{Cause: f.Cause, What: wider + ": " + f.What, Cure: f.Cure, renew: f.renew, parts: []*Fault{f}}
}

// after returns f with an earlier fault of the same call, which may be the real cause.
func (f *Fault) after(first *Fault) *Fault {
	if f == nil || first == nil || f.Repeats(first) {
		return f
	}
	both := *f
	both.What, both.parts = f.What+"; before that, "+first.What, []*Fault{f, first}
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
	both.parts = []*Fault{first, f}
	return &both
}

// afterDenial returns the fault f of a write with the configured token, which was sent because the Page's was denied.
// Another refusal leaves the denial as the cause: it may be curable, whatever the second token was told.
func (f *Fault) afterDenial(denial *Fault) *Fault {
	if f == nil {
		return nil
	}
	both := *f
	if f.refused && f.is(Permission, Rejected, BadToken) && !f.renew {
		both = *denial
	}
	both.What, both.parts = "with the Page's token, "+denial.What+"; with the business's, "+f.What, []*Fault{denial, f}
	if f.What == denial.What {
		both.What = "with the Page's token and with the business's, " + f.What
	}
	return &both
}

// DespiteValidToken returns f as it reads when Meta has accepted the configured token elsewhere.
func (f *Fault) DespiteValidToken() *Fault {
	if f == nil || !f.renew {
		return f
	}
	known := *f
	known.Cure = "The configured token was valid when the run began, so its user probably lacks full control of this Page. " +
		"Check that in Business Settings"
	return &known
}

// CutOff reports whether the clock or the quota ended the call, which says nothing about what was asked.
func (f *Fault) CutOff() bool { return f.is(Stopped, Throttled) }

// Passing reports whether the same request may succeed later, with nothing cured.
func (f *Fault) Passing() bool { return f.is(Stopped, Throttled, Unavailable) }

// Interrupted reports whether the run's time limit or a signal ended the call.
func (f *Fault) Interrupted() bool { return f.is(Stopped) }

// Hidden reports whether Meta said that the object is missing or hidden from this token.
func (f *Fault) Hidden() bool { return f.hidden }

// Lasting reports whether Meta would refuse the same request again, whatever permissions the token gains.
func (f *Fault) Lasting() bool { return f.refused && f.Cause == Rejected }

func connectionFault(ctx context.Context, err error, scrub func(string) string) *Fault {
	if ctx.Err() != nil {
		return stopped(ctx)
	}
	// A url.Error quotes the whole URL, proof included.
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	f := unavailable("the connection to the Graph API failed (%s)", scrub(err.Error()))
	f.Cure = connectionCure(err)
	return f
}

// connectionCure is what to do about a connection that failed with err.
func connectionCure(err error) string {
	if _, refused := errors.AsType[*tls.CertificateVerificationError](err); refused {
		return "Check AUDIT_GRAPH_URL and the clock. Behind a proxy that opens TLS, or with no CA certificates installed, " +
			"set SSL_CERT_FILE to a PEM file of those to trust"
	}
	return "Check the network and AUDIT_GRAPH_URL, then run again"
}
