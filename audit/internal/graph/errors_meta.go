package graph

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
)

type wireError struct {
	Message     string `json:"message"`
	Code        int    `json:"code"`
	Subcode     int    `json:"error_subcode"`
	Transient   bool   `json:"is_transient"`
	UserTitle   string `json:"error_user_title"`
	UserMessage string `json:"error_user_msg"`
}

// faultIn returns the fault that an answer reports, or nil. Meta's code comes
// before the HTTP status: throttling arrives as 400, a bad parameter as 500.
func (c *Client) faultIn(status int, body []byte, edge string, scrub func(string) string) *Fault {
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
		return e.fault(c, edge, e.words(scrub))
	case e != nil && status == http.StatusOK:
		return unavailable("the answer was an error without a code (%s)", e.words(scrub))
	case status == http.StatusOK:
		return nil
	case status == http.StatusTooManyRequests:
		return &Fault{Cause: Throttled, What: "the server answered HTTP 429", Cure: cureLater}
	case status >= 300 && status < 400:
		return &Fault{
			Cause: Rejected, What: fmt.Sprintf("the server answered with a redirect (HTTP %d), which is never followed", status),
			Cure: "Check AUDIT_GRAPH_URL",
		}
	case status >= 400 && status < 500:
		return &Fault{
			Cause: Rejected, What: fmt.Sprintf("the server answered HTTP %d without a Graph API error", status),
			Cure: "Check AUDIT_GRAPH_URL and any proxy",
		}
	}
	return unavailable("the server answered HTTP %d", status)
}

// words is all that Meta said: the real cause may stand only in the text meant for users.
func (e *wireError) words(scrub func(string) string) string {
	var said []string
	for _, part := range []string{e.Message, e.UserTitle, e.UserMessage} {
		if part = scrub(part); part != "" && !slices.Contains(said, part) {
			said = append(said, part)
		}
	}
	return cmp.Or(strings.Join(said, " / "), "no message")
}

var (
	proofComplaint = regexp.MustCompile(`(?i)appsecret_proof\b[^=]`)
	permissionName = regexp.MustCompile(`\b(pages_[a-z_]+|business_management)\b`)
	wantsPageToken = regexp.MustCompile(`(?i)page (access )?token`)
)

// fault states only what Meta's code or words establish. Whatever else a cure rests on, it calls probable.
func (e *wireError) fault(c *Client, edge, words string) *Fault {
	f := &Fault{hidden: e.Code == 100 && e.Subcode == 33}
	permissions := slices.Compact(slices.Sorted(slices.Values(permissionName.FindAllString(words, -1))))
	named := strings.Join(permissions, " or ")
	switch code := e.Code; {
	case code == 4, code == 17, code == 341, code == 613:
		f.Cause, f.What, f.Cure = Throttled, "Meta throttled the app or its user", cureLater
	case code == 32, code >= 80000 && code <= 80014:
		f.Cause, f.What, f.Cure, f.local = Throttled, "Meta throttled this Page or business", cureLater, true
	case code == 368:
		f.Cause, f.What = Blocked, "Meta has blocked the app or its user as abusive"
		f.Cure = "Check the account's standing in Business Settings before you run again"
	case code == 102, code == 190:
		f = e.tokenFault(c.variable, words, named)
	case code == 1, code == 2, e.Transient:
		f.Cause, f.What, f.Cure, f.askLess = Unavailable, "Meta could not answer", cureLater, code == 1
	case named != "":
		f.Cause = Permission
		f.What, f.Cure = lacking(named)
	case e.denies():
		f.Cause, f.What, permissions = Permission, "Meta denied the request", usualPermissions(edge)
		f.Cure = "Probably the token lacks " + strings.Join(permissions, " or ") +
			", or its user lacks full control. Check both, then the app's access tier"
	case f.hidden:
		f.Cause, f.What = Rejected, "it does not exist, or the token cannot see it"
		f.Cure = "Check the ID, and that the token's user has access to it"
	case proofComplaint.MatchString(words):
		f.Cause, f.What = Rejected, "Meta wants a valid appsecret_proof"
		f.Cure = "Set " + c.secretVariable() + " to the secret of the app that issued the token"
	default:
		f.Cause, f.What = Rejected, "Meta rejected the request"
		f.Cure = "No cure is known for this: go by Meta's words, or look its code up"
	}
	f.refused, f.denied, f.permissions = f.Cause != Unavailable, f.Cause == Permission && e.denies(), permissions
	f.What += fmt.Sprintf(" (%s: %s)", e.codes(), words)
	return f
}

func (e *wireError) denies() bool { return e.Code == 10 || e.Code >= 200 && e.Code <= 299 }

func (e *wireError) codes() string {
	if e.Subcode == 0 {
		return fmt.Sprintf("code %d", e.Code)
	}
	return fmt.Sprintf("code %d, subcode %d", e.Code, e.Subcode)
}

func (e *wireError) tokenFault(variable, words, named string) *Fault {
	renew := func(what string) *Fault {
		return &Fault{Cause: BadToken, What: what, Cure: "Make a new token and put it in " + variable, renew: true}
	}
	f := &Fault{Cause: BadToken}
	switch {
	case e.Subcode == 463:
		return renew("the token has expired")
	case e.Subcode == 459 || e.Subcode == 464:
		return renew("the token's user must log in to Facebook and clear a checkpoint")
	case e.Subcode >= 458 && e.Subcode <= 467:
		return renew("the token has expired or was revoked")
	case e.Subcode == 492:
		f.What = "the token's user has no role on this Page that gives a Page token"
		f.Cure = "Give that user full control of the Page in Business Settings"
	case named != "":
		f.What, f.Cure = lacking(named)
	case wantsPageToken.MatchString(words):
		f.What = "Meta wants a Page token"
		f.Cure = "Probably the token's user lacks full control of the Page. Check that in Business Settings"
	default:
		return renew("the token is invalid or has expired")
	}
	return f
}

func lacking(permission string) (what, cure string) {
	return "Meta asks for the permission " + permission, "Make a new token that has " + permission
}

func usualPermissions(edge string) []string {
	switch edge {
	case assignedUsers, roles:
		return []string{"pages_manage_metadata"}
	case accounts:
		return []string{"pages_show_list"}
	case "":
		return []string{"pages_read_engagement", "business_management"}
	}
	return []string{"business_management"}
}
