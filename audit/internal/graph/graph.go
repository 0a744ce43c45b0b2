// Package graph speaks Meta's Graph API: tokens and proofs, batches, paging,
// retries and throttling. It knows nothing of policies.
//
// Start at [New] and [API.Client]. Every read becomes a call that [Client.run]
// drives to its end. Only a [Writer] can change anything.
//
//   - A batch has 50 calls. One that keeps breaking is split, so that one Page cannot take others along.
//   - Paging is rebuilt from the cursor or offset, since next can hold the token. It ends at a repeated cursor, after
//     100 pages without a new row, at 200,000 rows, or at 1,000 pages (20,000 for a listing).
//   - Distinct IDs must equal total_count. On a mismatch the list is read once more.
//   - A passing fault gets 5 attempts, with waits from 0.2 s. On code 1 the page size is halved, down to 1.
//   - From 50% of a quota that our calls use, one request goes at a time. From 80%, batches shrink and pauses grow from
//     0.25 s to 4 s. Throttled calls wait as long as Meta says, or else from 2 s to 5 minutes.
//   - Meta refuses a whole list over one field. So a listing is read again without tokens, and the directory without
//     two-factor states, then without addresses.
//   - A request may take 30 s and 32 MB, and follows no redirect. Secrets are taken out of an answer before anything sees it.
package graph

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"log/slog"
	"net/http"
	"strings"
	"sync/atomic"
	"time"
)

const (
	// BatchSize is the most calls that Meta takes in one request.
	BatchSize = 50

	requestLimit = 30 * time.Second
	maxResponse  = 32 << 20

	tokenVariable = "AUDIT_META_TOKEN"
)

// A Token is an access token. It never prints.
type Token string

func (Token) String() string { return redacted }

func (t Token) sign(key string) []byte {
	mac := hmac.New(sha256.New, []byte(key))
	mac.Write([]byte(t))
	return mac.Sum(nil)
}

// Config says where the API is and how hard to press it.
type Config struct {
	URL         string
	Version     string
	Concurrency int
	Log         *slog.Logger
	// Second is the unit of every wait; tests shorten it.
	Second time.Duration
}

// An API is the connection that all tokens of a run share.
type API struct {
	cfg     Config
	root    string
	http    *http.Client
	slots   chan struct{}
	calls   atomic.Int64
	served  atomic.Pointer[string]
	blocked atomic.Bool
	skew    atomic.Int64
}

// New returns an API. It sends nothing.
func New(cfg Config) *API {
	cfg.Second = cmp.Or(cfg.Second, time.Second)
	cfg.Concurrency = max(cfg.Concurrency, 1)
	cfg.Log = cmp.Or(cfg.Log, slog.New(slog.DiscardHandler))
	return &API{
		cfg:   cfg,
		root:  strings.TrimRight(cfg.URL, "/") + "/" + cfg.Version + "/",
		slots: make(chan struct{}, cfg.Concurrency),
		http: &http.Client{
			Timeout: requestLimit,
			Transport: &http.Transport{
				Proxy:               http.ProxyFromEnvironment,
				ForceAttemptHTTP2:   true,
				MaxIdleConnsPerHost: cfg.Concurrency,
				IdleConnTimeout:     time.Minute,
			},
			// A redirect would carry the tokens to wherever it points.
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
	}
}

// Close drops idle connections.
func (a *API) Close() { a.http.CloseIdleConnections() }

// Calls counts what Meta counts: each batch item is one.
func (a *API) Calls() int { return int(a.calls.Load()) }

// Served returns the API version that Meta says answered, or "".
func (a *API) Served() string {
	if v := a.served.Load(); v != nil {
		return *v
	}
	return ""
}

// Skew returns how far Meta's clock is ahead of ours, by the answer whose Date
// was furthest off. It is zero if none had a Date.
func (a *API) Skew() time.Duration { return time.Duration(a.skew.Load()) }

func (a *API) compareClocks(date string) {
	theirs, err := http.ParseTime(date)
	if err != nil {
		return
	}
	skew := time.Until(theirs)
	for {
		if old := a.Skew(); old.Abs() >= skew.Abs() || a.skew.CompareAndSwap(int64(old), int64(skew)) {
			return
		}
	}
}

// Blocked reports whether any answer carried code 368.
func (a *API) Blocked() bool { return a.blocked.Load() }

// A Client reads with one configured token and the Page tokens got through it.
type Client struct {
	api    *API
	token  Token
	secret string
	// variable holds the token. Cures name it.
	variable string
	gate     *gate
	// denied is why a listing would give no Page tokens.
	denied atomic.Pointer[Fault]
}

// Client returns a client for the token in a variable. With an app secret, each token is sent with its proof.
func (a *API) Client(variable string, token Token, appSecret string) *Client {
	return &Client{api: a, token: token, secret: appSecret, variable: cmp.Or(variable, tokenVariable), gate: newGate(a.slots, a.cfg.Second)}
}

// secretVariable is the token's own. Any other may hold the secret of another business's app.
func (c *Client) secretVariable() string {
	return "AUDIT_META_APP_SECRET" + strings.TrimPrefix(c.variable, tokenVariable)
}

// Owns reports whether t is the configured token itself.
func (c *Client) Owns(t Token) bool { return t == c.token }

func (c *Client) proof(t Token) string {
	if c.secret == "" {
		return ""
	}
	return hex.EncodeToString(t.sign(c.secret))
}

// Mark returns a salted hash of the configured token, which tells it from another and nothing else.
func (c *Client) Mark(salt string) string {
	return hex.EncodeToString(c.token.sign(salt)[:8])
}
