package sandbox

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Edge is the part of a path after the object.
type Edge string

// The edges that the sandbox serves.
const (
	EdgeAssignedUsers  Edge = "assigned_users"
	EdgeAgencies       Edge = "agencies"
	EdgeRoles          Edge = "roles"
	EdgeAccounts       Edge = "accounts"
	EdgeOwnedPages     Edge = "owned_pages"
	EdgeClientPages    Edge = "client_pages"
	EdgeBusinessUsers  Edge = "business_users"
	EdgeSystemUsers    Edge = "system_users"
	EdgePendingUsers   Edge = "pending_users"
	EdgeAssetGroups    Edge = "business_asset_groups"
	EdgeContainedPages Edge = "contained_pages"
	EdgeNode           Edge = "node"  // the object itself: a Page, a business, "me", "app" or "debug_token"
	EdgeBatch          Edge = "batch" // a batch request as a whole
)

// Call is a single request or an item of a batch.
type Call struct {
	Method  string
	Object  ID
	Edge    Edge
	Params  url.Values // of query and form; a hook must not change them
	Batched bool
	After   bool // false when the hook runs before the call is applied
}

// IsWrite reports whether the call asks for a change.
func (c Call) IsWrite() bool { return c.Method != http.MethodGet }

type call struct {
	Call
	credentials
	version string
	grant   grant
	fault   Fault
}

const oldestVersion, newestVersion = 21, 27

var versionPattern = regexp.MustCompile(`^v\d+\.0$`)

// newCall reads a call. It has the version and credentials of outer unless it brings its own.
func newCall(method, path string, params url.Values, outer call) *call {
	c := &call{Call: Call{Method: method, Params: params}, credentials: outer.credentials, version: outer.version}
	path = strings.Trim(path, "/")
	if first, rest, _ := strings.Cut(path, "/"); versionPattern.MatchString(first) {
		c.version, path = first, rest
	}
	object, edge, _ := strings.Cut(path, "/")
	c.Object, c.Edge = ID(object), cmp.Or(Edge(edge), EdgeNode)
	if params.Has("access_token") {
		c.credentials = credentials{token: params.Get("access_token")}
	}
	c.proof = cmp.Or(params.Get("appsecret_proof"), c.proof)
	return c
}

func (s *Server) serveGraph(w http.ResponseWriter, r *http.Request) {
	options, leave := s.enter()
	defer leave()
	w.Header().Set("Date", time.Now().Add(options.ClockAhead).UTC().Format(http.TimeFormat))
	if options.OmitDate {
		w.Header()["Date"] = nil // or net/http adds its own
	}
	c, refusal := readCall(r)
	switch ctx := r.Context(); {
	case refusal != nil:
		refusal.reply().send(ctx, w)
	case c.Object == "" && c.Method == http.MethodPost:
		items, refusal := readBatch(c)
		if wait(ctx, options.Latency+time.Duration(len(items))*options.ItemLatency) {
			s.batch(c, items, refusal).send(ctx, w)
		}
	case wait(ctx, options.Latency):
		s.perform(c).send(ctx, w)
	}
}

func (s *Server) enter() (options Options, leave func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.inFlight++
	s.stats.Requests++
	s.stats.MostInFlight = max(s.stats.MostInFlight, s.inFlight)
	return s.options, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.inFlight--
	}
}

// wait reports whether the client is still there.
func wait(ctx context.Context, d time.Duration) bool {
	if d <= 0 {
		return true
	}
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}

func (s *Server) perform(c *call) reply {
	s.notify(c.Call)
	r := s.apply(c)
	c.After = true
	s.notify(c.Call)
	return r
}

func (s *Server) notify(c Call) {
	s.mu.Lock()
	hook := s.hook
	s.mu.Unlock()
	if hook != nil {
		hook(c)
	}
}

func (s *Server) apply(c *call) reply {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stats.Calls++
	s.stats.ByEdge[c.Edge]++
	if c.IsWrite() {
		s.stats.WriteCalls++
	}
	var r reply
	if s.spend() {
		r = s.answer(c)
	} else {
		s.stats.Throttled++
		r = refuse(codeAppLimit, "Application request limit reached").reply()
	}
	r.headers = append(r.headers, s.headers(c)...)
	return r
}

func (s *Server) answer(c *call) reply {
	refusal := c.checkForm()
	if refusal == nil {
		c.grant, refusal = s.authenticate(c.credentials)
	}
	if refusal != nil {
		return refusal.reply()
	}
	if r, instead := s.misbehave(c); instead {
		return r
	}
	r := s.route(c)
	r.mishap = c.fault.Kind
	return r
}

func (c *call) major() int {
	n, _ := strconv.Atoi(strings.TrimSuffix(strings.TrimPrefix(c.version, "v"), ".0")) // Zero without a version.
	return n
}

func (c *call) checkForm() *graphError {
	if n := c.major(); n == 0 || n > newestVersion {
		return refuse(codePath, "The path must start with a version up to v%d.0", newestVersion)
	}
	for _, removed := range []string{"ids", "method"} {
		if c.Params.Has(removed) {
			return refuse(codeParameter, "The %s parameter is no longer supported", removed)
		}
	}
	if c.IsWrite() && c.Edge != EdgeAssignedUsers {
		return refuse(codeParameter, "Unsupported %s request", strings.ToLower(c.Method))
	}
	return nil
}

func (s *Server) headers(c *call) []header {
	version := cmp.Or(s.options.Version, "v"+strconv.Itoa(max(c.major(), oldestVersion))+".0")
	return append(s.usage(c), header{"Facebook-API-Version", version})
}
