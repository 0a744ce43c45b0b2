package audit_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/pageaudit/pageaudit/internal/job"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// trouble is what goes wrong during a command.
type trouble struct {
	// unreadable Pages do not answer, and miscounted ones give their rows with another total.
	unreadable, miscounted  []string
	noListings, noDirectory bool
	// ungrouped are the Pages that a refused list of groups might reach.
	ungrouped []string
	// noMembers and noGroups are a list of the portfolio, and one about groups, that is refused.
	noMembers, noGroups sandbox.Edge
	// chaos is a seed for passing faults, or 0.
	chaos uint64
	// writesGo is "refused", "denied" (to the Page's token alone), "failing", "unanswered", "ineffective" or "unread"
	// (the Page breaks after it); or "".
	writesGo string
	// The process dies at its nth look at the clock after its first "read" or "write"; or is told to "stop" at its first write.
	diesAfter string
	diesAt    int

	slackDown, noAlert, typo, noRoster bool
}

var calmField = regexp.MustCompile(`\w+:(\[\]|false|0|)[ }]|[{}]`)

func (t trouble) String() string {
	type fields trouble
	return "{" + strings.TrimSpace(calmField.ReplaceAllString(fmt.Sprintf("%+v", fields(t)), "")) + "}"
}

// spoils reports whether the Page certainly cannot be read whole.
func (t trouble) spoils(page string) bool {
	if page == thePortfolio {
		return t.noDirectory || t.noMembers != ""
	}
	return slices.Contains(t.unreadable, page) || slices.Contains(t.miscounted, page) || slices.Contains(t.ungrouped, page)
}

// spoilsList is spoils for the one list that has the seat.
func (t trouble) spoilsList(s seat) bool {
	switch {
	case s.page != thePortfolio && s.holder == partnerFirm:
		return slices.Contains(t.unreadable, s.page)
	case s.page != thePortfolio || s.holder == "":
		return t.spoils(s.page)
	case isPerson(s.holder):
		return t.noDirectory
	case s.holder == invitee:
		return t.noMembers == sandbox.EdgePendingUsers
	}
	return t.noMembers == sandbox.EdgeSystemUsers
}

func (t trouble) listsSurely() bool { return !t.noListings && t.chaos == 0 }

func init() {
	features = append(features, func(h *history) feature {
		t := &h.trouble
		return feature{steps: []step{
			{"a Page is unreadable", 5, func() { t.unreadable = append(t.unreadable, h.anyPage()) }},
			{"a Page is miscounted", 1, func() { t.miscounted = append(t.miscounted, h.anyPage()) }},
			{"the listings are refused", 2, func() { t.noListings = true }},
			{"the directory is refused", 1, func() { t.noDirectory = true }},
			{"passing faults", 2, func() { t.chaos = oneOf[uint64](h, "seed", 1, 2, 3, 4, 5, 6, 7, 8) }},
			{"writes go wrong", 3, func() {
				t.writesGo = oneOf(h, "how", "refused", "denied", "failing", "unanswered", "ineffective", "unread", "unread")
			}},
			{"a kill", 4, func() {
				t.diesAfter, t.diesAt = oneOf(h, "after", "read", "write", "write", "stop"), oneOf(h, "at", 1, 1, 1, 2, 3, 4, 5)
			}},
			{"Slack is down", 3, func() { t.slackDown = true }},
			{"--no-alert", 1, func() { t.noAlert = true }},
			{"a typo in the policy", 1, func() { t.typo = true }},
		}}
	})
}

func (h *history) inject(t trouble) {
	h.box.ClearFaults()
	for _, page := range t.unreadable {
		h.refuse(page, sandbox.EdgeAssignedUsers)
	}
	for _, page := range t.miscounted {
		h.box.Inject(sandbox.Fault{Object: sandbox.ID(page), Edge: sandbox.EdgeAssignedUsers, Kind: sandbox.WrongTotal})
	}
	if t.noListings {
		h.refuse("1", sandbox.EdgeOwnedPages)
	}
	if t.noDirectory {
		h.refuse("1", sandbox.EdgeBusinessUsers)
	}
	if t.noMembers != "" {
		h.refuse("1", t.noMembers)
	}
	if f, ok := map[string]sandbox.Fault{"refused": {Code: 200}, "failing": {Code: 2}, "unanswered": {Kind: sandbox.LostAnswer}}[t.writesGo]; ok {
		for _, f.Method = range []string{http.MethodPost, http.MethodDelete} {
			f.Edge = sandbox.EdgeAssignedUsers
			h.box.Inject(f)
		}
	}
	h.box.Configure(func(o *sandbox.Options) {
		o.PostAdds, o.DeleteIneffective = t.writesGo == "ineffective", t.writesGo == "ineffective"
		o.WritesNeed = map[string]sandbox.TokenKind{"denied": sandbox.BusinessToken}[t.writesGo]
	})
	if t.chaos != 0 {
		h.box.Chaos(t.chaos, 0.2)
	}
	if t.slackDown {
		h.box.InjectSlack(sandbox.SlackFault{Kind: sandbox.SlackError, Error: "channel_is_archived"}) // not worth a retry, which would wait
	}
}

func (h *history) refuse(object string, edge sandbox.Edge) {
	h.box.Inject(sandbox.Fault{Method: http.MethodGet, Object: sandbox.ID(object), Edge: edge, Code: 200})
}

type death struct{}

// endure makes the call in c's trouble, and notes the writes that reach the sandbox. The product looks at the clock
// between any two things that it records, so a panic there leaves the data folder as a kill would.
func (h *history) endure(c *command, j *job.Job, call func(context.Context, *job.Job) error) error {
	h.inject(c.trouble)
	for _, f := range h.features {
		if f.begins != nil {
			f.begins(c)
		}
	}
	if c.typo {
		h.must(os.WriteFile(j.PolicyPath, []byte("alow: []"), 0o600))
	}
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	var mu sync.Mutex
	doomed, looks := false, 0
	var denied *sentWrite // the last request, if it may have a second try
	h.box.OnCall(func(x sandbox.Call) {
		mu.Lock()
		defer mu.Unlock()
		doomed = doomed || c.diesAfter == "read" || c.diesAfter == "write" && x.IsWrite()
		if !x.IsWrite() || !x.After || x.Edge != sandbox.EdgeAssignedUsers {
			return
		}
		var meant []string
		_ = json.Unmarshal([]byte(x.Params.Get("tasks")), &meant) // A removal has none.
		user := x.Params.Get("user")
		after := h.box.Snapshot()[sandbox.Holding{Business: "1", Page: x.Object, User: sandbox.ID(user)}]
		sent := &sentWrite{seat: seat{string(x.Object), user}, meant: setOf(meant), own: setOf(after)}
		if denied != nil && denied.seat == sent.seat && denied.meant == sent.meant {
			*denied, denied = *sent, nil
		} else if c.writes = append(c.writes, sent); c.writesGo == "refused" || c.writesGo == "denied" {
			denied = sent
		}
		if c.writesGo == "unread" {
			h.refuse(string(x.Object), sandbox.EdgeAssignedUsers)
		}
		if c.diesAfter == "stop" {
			stop()
		}
	})
	j.Base.Now = func() time.Time {
		mu.Lock()
		defer mu.Unlock()
		if doomed {
			if looks++; looks == c.diesAt {
				panic(death{})
			}
		}
		return h.now
	}
	defer func() {
		h.box.OnCall(nil)
		mu.Lock()
		defer mu.Unlock()
		cause := recover()
		if _, c.killed = cause.(death); cause != nil && !c.killed {
			panic(cause)
		}
	}()
	return call(ctx, j)
}
