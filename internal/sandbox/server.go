// Package sandbox is a strict Graph API and Slack on loopback, for the demo, tests and benchmarks. It is built from
// Meta's and Slack's references, and shares no code with the client that it checks.
//
// Begin with [Start], given a [Company] of your own, from [Generate] or from [Demo]; [Server.Env] points the product
// at it. [Options] choose between the behaviours that Meta may have, [Server.Inject] and [Server.Chaos] make calls
// fail, and [Server.Snapshot], [Server.Writes] and [Server.Messages] show what the product did.
package sandbox

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"time"
)

// Server is a running sandbox. Its methods are safe for concurrent use. Those that name a business or a Page panic
// if it does not exist, since that is a mistake in the test.
type Server struct {
	url   string
	http  *http.Server
	slack slackState

	mu         sync.Mutex
	options    Options
	businesses table[*business]
	grants     map[string]*grant // by token
	taskNames  map[Task]bool     // that a POST may ask for
	faults     []*Fault
	chaos      *chaos
	recent     []time.Time // the calls within the quota's window
	hook       func(Call)
	writes     []Write
	stats      Stats
	inFlight   int
	serial     int // makes cursors fresh and shuffles differ
}

// Stats count the traffic to the Graph API.
type Stats struct {
	Requests     int          // over HTTP
	Calls        int          // single calls and batch items, as Meta's quota counts them
	ByEdge       map[Edge]int // calls; under EdgeBatch, the batch requests
	WriteCalls   int          // calls other than GET, refused ones too
	LargestBatch int
	MostInFlight int // requests
	Throttled    int // calls past the quota
	Faults       int // played by Inject or Chaos
	Redirected   int // redirects that a client followed, Slack's too
}

// Start serves a copy of the company on a free port of 127.0.0.1.
func Start(company Company, options Options) (*Server, error) {
	s := &Server{options: options, grants: map[string]*grant{}, taskNames: map[Task]bool{}}
	s.ResetStats()
	s.learn(knownTasks)
	for _, b := range company.Businesses {
		if err := s.addBusiness(b); err != nil {
			return nil, fmt.Errorf("sandbox: %w", err)
		}
	}
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, fmt.Errorf("sandbox: %w", err)
	}
	s.url = "http://" + listener.Addr().String()
	s.http = &http.Server{Handler: s.routes(), ReadHeaderTimeout: time.Minute}
	go func() { _ = s.http.Serve(listener) }() // It ends with Close.
	return s, nil
}

func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("/", s.serveGraph)
	mux.HandleFunc("/services/", s.serveWebhook)
	mux.HandleFunc("/slack/api/{method}", s.serveSlackAPI)
	mux.HandleFunc("/slack/upload/{file}", s.serveUpload)
	mux.HandleFunc(redirectPath, s.serveRedirected)
	return mux
}

// Close stops the server and cuts the requests in flight.
func (s *Server) Close() { _ = s.http.Close() }

// GraphURL is the root of the Graph API, without a version.
func (s *Server) GraphURL() string { return s.url }

// Env gives the variables that point the product at the sandbox, with Slack by webhook.
func (s *Server) Env() map[string]string {
	s.mu.Lock()
	defer s.mu.Unlock()
	env := map[string]string{"AUDIT_GRAPH_URL": s.GraphURL(), "AUDIT_SLACK_WEBHOOK_URL": s.WebhookURL()}
	for i, b := range s.businesses.rows {
		suffix := ""
		if i > 0 {
			suffix = "_" + cmp.Or(b.suffix, strconv.Itoa(i+1))
		}
		env["AUDIT_META_TOKEN"+suffix] = b.account.token
		if b.account.secret != "" {
			env["AUDIT_META_APP_SECRET"+suffix] = b.account.secret
		}
	}
	return env
}

// Configure changes the options of a running server. The function must not call the server.
func (s *Server) Configure(change func(*Options)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change(&s.options)
}

// OnCall sets a hook that runs before and after each call, batch items too; nil removes it. The hook may use the
// server, and may run concurrently. A call goes on even if the hook kills its client: to drop it, inject a fault.
func (s *Server) OnCall(hook func(Call)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.hook = hook
}

// Stats gives the counts since the start or since ResetStats.
func (s *Server) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	stats := s.stats
	stats.ByEdge = maps.Clone(stats.ByEdge)
	return stats
}

// ResetStats starts the counts again.
func (s *Server) ResetStats() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stats = Stats{ByEdge: map[Edge]int{}}
}

// Secrets lists what must appear in no output: every token, proof and app secret, and the webhook's path.
func (s *Server) Secrets() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	secrets := []string{SlackToken, webhookPath, webhookSecret}
	for token, g := range s.grants {
		secrets = append(secrets, token)
		if secret := g.account.secret; secret != "" {
			secrets = append(secrets, secret, sign(token, secret))
		}
	}
	slices.Sort(secrets)
	return slices.Compact(secrets)
}
