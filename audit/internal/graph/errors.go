package graph

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"regexp"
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
	// askLess is set when a smaller page of rows may succeed.
	askLess bool
	// hidden is set when another token might see what this one does not.
	hidden bool
	// local is set when only the object asked about is throttled.
	local bool
}

func (f *Fault) Error() string { return f.What + ". " + f.Cure }

func (f *Fault) is(causes ...Cause) bool { return f != nil && slices.Contains(causes, f.Cause) }

// Refused reports whether Meta clearly declined a request, so that it had no effect.
func (f *Fault) Refused() bool { return f.refused }

const (
	cureLater  = "Run again later; if it lasts, run: audit doctor"
	cureDoctor = "Run: audit doctor"
)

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

type wireError struct {
	Message   string `json:"message"`
	Code      int    `json:"code"`
	Subcode   int    `json:"error_subcode"`
	Transient bool   `json:"is_transient"`
}

// faultIn returns the fault that an answer reports, or nil. Meta's code comes
// before the HTTP status: throttling arrives as 400, a bad parameter as 500.
func faultIn(status int, body []byte, edge string, scrub func(string) string) *Fault {
	var answer struct {
		Error *wireError `json:"error"`
	}
	// Good answers are spared a second decoding. An error of an odd shape
	// decodes in part, and is an error all the same.
	if bytes.Contains(body, []byte(`"error"`)) {
		_ = json.Unmarshal(body, &answer)
	}
	switch e := answer.Error; {
	case e != nil && (e.Code != 0 || e.Transient):
		e.Message = scrub(e.Message)
		return e.fault(edge)
	case e != nil && status == http.StatusOK:
		return unavailable("the answer was an error without a code")
	case status == http.StatusOK:
		return nil
	case status == http.StatusTooManyRequests:
		return &Fault{Cause: Throttled, What: "the server answered HTTP 429", Cure: cureLater}
	case status >= 300 && status < 400:
		return &Fault{Cause: Rejected, What: fmt.Sprintf("the server answered with a redirect (HTTP %d), which is never followed", status), Cure: "Check AUDIT_GRAPH_URL"}
	case status >= 400 && status < 500:
		return &Fault{Cause: Rejected, What: fmt.Sprintf("the server answered HTTP %d without a Graph API error", status), Cure: "Check AUDIT_GRAPH_URL and any proxy"}
	}
	return unavailable("the server answered HTTP %d", status)
}

func (e *wireError) fault(edge string) *Fault {
	f := &Fault{}
	switch code := e.Code; {
	case code == 4, code == 17, code == 341, code == 613:
		f.Cause, f.What, f.Cure = Throttled, "Meta throttled the app or its user", cureLater
	case code == 32, code >= 80000 && code <= 80014:
		f.Cause, f.What, f.Cure, f.local = Throttled, "Meta throttled this Page or business", cureLater, true
	case code == 368:
		f.Cause, f.What, f.Cure = Blocked, "Meta has blocked the app or its user as abusive", "Check the account's standing in Business Settings before you run again"
	case code == 102, code == 190:
		f.Cause = BadToken
		f.What, f.Cure = e.tokenTrouble()
	case code == 1, code == 2, e.Transient:
		f.Cause, f.What, f.Cure, f.askLess = Unavailable, "Meta could not answer", cureLater, code == 1
	case code == 10, code >= 200 && code <= 299:
		f.Cause = Permission
		f.What, f.Cure = e.permissionTrouble(edge)
	case code == 100 && e.Subcode == 33:
		f.Cause, f.What, f.Cure = Rejected, "it does not exist, or the token cannot see it", "Check the ID, and that the token's user has access to it"
		f.hidden = true
	case proofComplaint.MatchString(e.Message):
		f.Cause, f.What, f.Cure = Rejected, "Meta wants a valid appsecret_proof", "Set AUDIT_META_APP_SECRET to the secret of the app that issued the token"
	default:
		f.Cause, f.What, f.Cure = Rejected, "Meta rejected the request", cureDoctor
	}
	f.refused = f.Cause != Unavailable
	f.What += fmt.Sprintf(" (code %d: %s)", e.Code, cmp.Or(e.Message, "no message"))
	return f
}

var (
	proofComplaint = regexp.MustCompile(`(?i)appsecret_proof\b[^=]`)
	permissionName = regexp.MustCompile(`\b(pages_[a-z_]+|business_management)\b`)
	wantsPageToken = regexp.MustCompile(`(?i)page (access )?token`)
)

func (e *wireError) tokenTrouble() (what, cure string) {
	const renew = "Make a new token and put it in AUDIT_META_TOKEN (or the business's token_env)"
	switch {
	case e.Subcode == 463:
		return "the token has expired", renew
	case e.Subcode == 459 || e.Subcode == 464:
		return "the token's user must log in to Facebook and clear a checkpoint", renew
	case e.Subcode >= 458 && e.Subcode <= 467:
		return "the token has expired or was revoked", renew
	case e.Subcode == 492 || wantsPageToken.MatchString(e.Message):
		return "the token's user has no role on this Page that gives a Page token", "Give that user full control of the Page in Business Settings"
	}
	return "the token is invalid or has expired", renew
}

func (e *wireError) permissionTrouble(edge string) (what, cure string) {
	needed := "business_management"
	if edge == assignedUsers || edge == roles {
		needed = "pages_manage_metadata"
	}
	if named := permissionName.FindString(e.Message); named != "" {
		return "the token lacks " + named, "Add the permission to the token, then run: audit doctor"
	}
	return "the token lacks " + needed + ", or its user lacks full control",
		"Add the permission to the token and check the user's access, then run: audit doctor"
}

// Within returns f as the cause of a wider failure.
func (f *Fault) Within(wider string) *Fault {
	return &Fault{Cause: f.Cause, What: wider + ": " + f.What, Cure: f.Cure}
}

// CutOff reports whether the clock or the quota ended the call, which says nothing about what was asked.
func (f *Fault) CutOff() bool { return f.is(Stopped, Throttled) }

// Interrupted reports whether the run's time limit or a signal ended the call.
func (f *Fault) Interrupted() bool { return f.is(Stopped) }

// Hidden reports whether Meta said that the object is missing or hidden from this token.
func (f *Fault) Hidden() bool { return f.hidden }

// Lasting reports whether Meta would refuse the same request again, whatever permissions the token gains.
func (f *Fault) Lasting() bool { return f.refused && f.Cause == Rejected }
