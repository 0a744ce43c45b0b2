package sandbox

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
)

// Kind is a way for a call to go wrong.
type Kind int

// Cut, LostAnswer, Hang, Redirect and HugeBody on an item befall its whole batch, and the later items do not run.
// Of all the kinds, only LostAnswer and BrokenJSON let a write take effect.
const (
	GraphError Kind = iota // with Code, Subcode, Status, the messages, Transient and RegainMinutes
	Echo                   // the same, with the call's token, proof and app secret in the message
	NullItem               // null in place of the item, or of a single call's body
	Cut                    // the connection breaks
	LostAnswer             // the connection breaks after a write was applied
	BrokenJSON             // half of the true answer
	NoData                 // a 200 with {}
	Hang                   // no answer until the client gives up
	Redirect               // to a page that looks like an empty list
	HugeBody               // a gigabyte

	// The rest apply only to reads of lists.

	AskForLess      // HTTP 500 with code 1 when the limit asked for is above Limit
	NoTotal         // no summary
	WrongTotal      // total_count is one too high
	RowWithoutID    // the last row of the page
	RowWithoutTasks // the last row of the page
	SameCursor      // the first page again and again
	EndlessPages    // the true rows, then empty pages with fresh cursors for ever
	EmptyPage       // no rows but a next; the list goes on from there
	RowsMove        // a row comes twice and, if a summary was asked for, another is missed

	// These befall the row that Row names, or else every row.

	RowsMissing   // left out, though total_count includes them
	RowsUncounted // left out of total_count too
	FieldMissing  // without Field
	TasksRenamed  // each task has the suffix _V2, which nobody knows
)

// Fault makes matching calls go wrong, single ones and batch items alike, once their token has been accepted.
// An empty Method, Object or Edge matches any; only EdgeBatch matches a batch request as a whole.
type Fault struct {
	Method string
	Object ID // also "me", "app" or "debug_token"
	Edge   Edge
	Field  string // if set, only calls that ask for this field match
	Skip   int    // matching calls to let through first
	Times  int    // for ever if zero

	Kind                   Kind
	Code                   int // 2 if zero, or 100 for Echo
	Subcode                int
	Status                 int // of HTTP; by default one that suits the code
	Message                string
	UserTitle, UserMessage string
	Transient              bool
	RegainMinutes          int // sent in X-Business-Use-Case-Usage
	Limit                  int // for AskForLess
	Row                    ID  // for RowsMissing and the kinds after it
}

// Inject adds a fault. Where several match a call, the earliest that is not used up plays.
func (s *Server) Inject(f Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faults = append(s.faults, &f)
}

// ClearFaults ends all faults, Slack's and chaos too.
func (s *Server) ClearFaults() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faults, s.chaos, s.slack.faults = nil, nil, nil
}

// due counts a matching call against a fault's Skip and Times, and reports whether the fault plays.
func due(skip, times *int) bool {
	switch {
	case *skip > 0:
		*skip--
		return false
	case *times < 0:
		return false
	case *times == 1:
		*times = -1 // Zero would mean for ever.
	case *times > 1:
		*times--
	}
	return true
}

func (f *Fault) matches(c *call) bool {
	return cmp.Or(f.Method, c.Method) == c.Method && cmp.Or(f.Object, c.Object) == c.Object &&
		(f.Edge == c.Edge || f.Edge == "" && c.Edge != EdgeBatch) && f.suits(c) &&
		(f.Field == "" || slices.Contains(splitFields(c.Params.Get("fields")), f.Field))
}

// suits keeps a fault from being used up by a call on which it would not show.
func (f *Fault) suits(c *call) bool {
	isList := c.Method == http.MethodGet && c.Edge != EdgeNode
	switch f.Kind {
	case LostAnswer:
		return c.IsWrite()
	case AskForLess:
		limit, _ := c.limit() // A bad limit is refused later.
		return isList && limit > f.Limit
	case NoTotal, WrongTotal:
		return isList && c.Params.Has("summary")
	default:
		return isList || f.Kind < AskForLess
	}
}

func (s *Server) pickFault(c *call) (Fault, bool) {
	for _, f := range s.faults {
		if f.matches(c) && due(&f.Skip, &f.Times) {
			return *f, true
		}
	}
	if s.chaos != nil {
		return s.chaos.pick(c)
	}
	return Fault{}, false
}

// misbehave picks the call's fault, and gives the answer if the fault replaces the true one.
func (s *Server) misbehave(c *call) (r reply, instead bool) {
	f, found := s.pickFault(c)
	if !found {
		return reply{}, false
	}
	s.stats.Faults++
	c.fault = f
	switch f.Kind {
	case GraphError:
		return f.failure(c, codeService, "The request failed"), true
	case Echo:
		echo := fmt.Sprintf("Bad request: access_token=%s&appsecret_proof=%s (token %[1]s, secret %[3]s)",
			c.token, c.proof, c.grant.account.secret)
		f.UserMessage = echo
		return f.failure(c, codeParameter, echo), true
	case AskForLess:
		return f.failure(c, codeUnknown, "Please reduce the amount of data you're asking for, then retry your request"), true
	case NoData:
		return reply{body: struct{}{}}, true
	case NullItem, Cut, Hang, Redirect, HugeBody:
		return reply{mishap: f.Kind}, true
	default:
		return reply{}, false
	}
}

func (f *Fault) failure(c *call, code int, message string) reply {
	e := refuse(cmp.Or(f.Code, code), "%s", cmp.Or(f.Message, message)).sub(f.Subcode)
	e.Transient, e.UserTitle, e.UserMessage = f.Transient, f.UserTitle, f.UserMessage
	r := e.reply()
	r.status = cmp.Or(f.Status, r.status)
	if f.RegainMinutes > 0 {
		r.headers = []header{{businessUsageHeader, "{" + useCase(c.Object, 100, f.RegainMinutes) + "}"}}
	}
	return r
}
