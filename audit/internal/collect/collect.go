// Package collect is the one way in from Meta, for every command: it finds the
// Pages that a [Request] asks for, gets a token for each, reads them, and says
// what could not be read whole. It neither judges nor remembers.
//
// Start at [New] and [Meta.Read]. Only a [Writer] can change anything.
//
// Page tokens come from the business's listings or /me/accounts, then Page by Page, and last the configured token
// stands in. What asset groups give is merged into each Page's rows, with both sources kept beside the sum. The portfolio
// costs four calls a business, and groups one, with two to four more for each group.
package collect

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/policy"
)

// Config says where the API is and how hard to press it.
type Config = graph.Config

// A Fault is why something was not read whole, or a write not made.
type Fault = graph.Fault

// Meta is one command's connection to the Graph API.
type Meta struct {
	api        *graph.API
	credential func(variable string) (token, appSecret string, err error)
	clients    map[string]*graph.Client // by token_env
}

// New returns a Meta that finds its tokens through credential. It sends nothing.
func New(cfg Config, credential func(variable string) (token, appSecret string, err error)) *Meta {
	return &Meta{api: graph.New(cfg), credential: credential, clients: map[string]*graph.Client{}}
}

// Connect finds the token in a variable, without a request.
func (m *Meta) Connect(variable string) error {
	if m.clients[variable] != nil {
		return nil
	}
	token, secret, err := m.credential(variable)
	if err == nil {
		m.clients[variable] = m.api.Client(variable, graph.Token(token), secret)
	}
	return err
}

// Close drops idle connections.
func (m *Meta) Close() { m.api.Close() }

// Calls counts the calls so far, as Meta does.
func (m *Meta) Calls() int { return m.api.Calls() }

// Served returns the API version that Meta says answered, or "".
func (m *Meta) Served() string { return m.api.Served() }

// Skew returns how far Meta's clock is ahead of this machine's.
func (m *Meta) Skew() time.Duration { return m.api.Skew() }

// Blocked reports whether Meta has called the app abusive.
func (m *Meta) Blocked() bool { return m.api.Blocked() }

// A Request says what to read.
type Request struct {
	// Businesses have Discover set only if their listings are to be read whole.
	Businesses []policy.Business
	// Listed holds, by business, the Pages to read whether or not a listing names them.
	Listed map[policy.ID][]policy.Page
	// Sought holds, by business, Pages to read only if they are that business's.
	Sought map[policy.ID][]policy.ID
	// Confirm takes only a listing's word, now or earlier, for a sought Page.
	Confirm bool
	// Sample, if set, is the most Pages to read of each business, listed ones first.
	Sample int

	// Extras, if set, says what to read of a business besides its Pages' own lists.
	Extras func(business policy.ID) Extras
	// OwnExtras is set if the command chooses them, and not the policy's also_audit.
	OwnExtras bool
	// Bare reads no directory and no portfolio, and nothing about the token.
	Bare bool
	// Self asks which ID the token's user has in each business.
	Self bool

	// Known, if set, tells what earlier runs know of a Page.
	Known func(business, page policy.ID) Known
	// Progress, if set, is told, never concurrently, how many of the Pages found so far are read.
	Progress func(read, found int)
}

// Known is what earlier runs know of a Page.
type Known struct {
	// Discovered is set if the listings named it when they were last read.
	Discovered bool
	// HadRows is set if it was ever seen with a person or system user.
	HadRows bool
}

// Extras are the ways onto a Page besides its own list.
type Extras struct {
	// Kinds holds policy.Partner, policy.Direct and policy.AssetGroup, where they are to be read.
	Kinds []policy.Kind
	// Optional holds those of them whose faults do not count against the Page.
	Optional []policy.Kind
	// Portfolio reads the business's members too. OptionalPortfolio is for the caller, who decides what its fault means.
	Portfolio, OptionalPortfolio bool
}

// EveryWayIn tries each way onto a business's Pages that a person can have, and insists on those that the policy audits.
func EveryWayIn(pol *policy.Policy, business policy.ID) Extras {
	audited, portfolio := pol.AlsoAuditIn(business)
	kinds := []policy.Kind{policy.Direct, policy.AssetGroup}
	optional := slices.DeleteFunc(slices.Clone(kinds), func(k policy.Kind) bool { return slices.Contains(audited, k) })
	return Extras{Kinds: kinds, Optional: optional, Portfolio: true, OptionalPortfolio: !portfolio}
}

// ExtrasOf returns what is asked of a business.
func (r *Request) ExtrasOf(business policy.ID) Extras {
	if r.Extras == nil {
		return Extras{}
	}
	return r.Extras(business)
}

// Has reports whether a kind is to be read.
func (e Extras) Has(k policy.Kind) bool { return slices.Contains(e.Kinds, k) }

func (e Extras) edges() graph.Edges {
	return graph.Edges{Partners: e.Has(policy.Partner), Direct: e.Has(policy.Direct)}
}

func (e Extras) optional(k policy.Kind) bool { return slices.Contains(e.Optional, k) }

func (r *Request) known(business, page policy.ID) Known {
	if r.Known == nil {
		return Known{}
	}
	return r.Known(business, page)
}

// Read returns what came back for each business of the Request, in order. Each
// token must have been connected. Listings, directories and Pages are all read
// at once. Of a business without an ID, only the token is asked about.
func (m *Meta) Read(ctx context.Context, req Request) []*Business {
	var all []*Business
	byToken := map[*graph.Client][]*Business{}
	progress := &meter{tell: req.Progress}
	for _, asked := range req.Businesses {
		b := newBusiness(asked, m.clients[asked.TokenEnv], &req, progress)
		all, byToken[b.client] = append(all, b), append(byToken[b.client], b)
	}
	var wg graph.Group
	for client, group := range byToken {
		named := slices.DeleteFunc(slices.Clone(group), func(b *Business) bool { return b.ID == "" })
		wg.Go(func() { readPages(ctx, client, named) })
		for _, b := range named {
			if b.Extras.Has(policy.AssetGroup) {
				wg.Go(func() { b.Groups = readGroups(ctx, client, b.ID) })
			}
		}
		if req.Bare {
			continue
		}
		wg.Go(func() {
			id := identify(ctx, client, req.Self)
			for _, b := range group {
				b.Identity = id
			}
		})
		for _, b := range named {
			wg.Go(func() { b.Directory = readDirectory(ctx, client, b.ID) })
			if b.Extras.Portfolio {
				wg.Go(func() { b.members = new(client.Portfolio(ctx, graph.ID(b.ID))) })
			}
		}
	}
	wg.Wait()
	for _, b := range all {
		b.finish()
	}
	req.Known = nil // the answers keep req, and must not keep the caller's past in memory
	return all
}

// readPages finds and reads the Pages of businesses that share a token.
func readPages(ctx context.Context, client *graph.Client, group []*Business) {
	each := func(do func(*Business)) {
		var wg graph.Group
		for _, b := range group {
			wg.Go(func() { do(b) })
		}
		wg.Wait()
	}
	pool := newTokenPool(client)
	each(func(b *Business) { b.queuePages(ctx, pool) })
	pool.close()
	each(func(b *Business) {
		b.flush(ctx)
		b.reads.Wait()
	})
	// The cheap sources come first, but a Page counts as unreadable only when all
	// have failed. So any command can read a Page that any other could.
	var missing []policy.ID
	for _, b := range group {
		missing = append(missing, b.tokenless()...)
	}
	tokens := pool.search(ctx, missing)
	each(func(b *Business) {
		b.retry(ctx, tokens)
		b.consultListings(ctx)
	})
}

// A meter adds up the progress of all businesses.
type meter struct {
	mu          sync.Mutex
	read, found int
	tell        func(read, found int)
}

func (m *meter) add(read, found int) {
	if m.tell == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.read, m.found = m.read+read, m.found+found
	m.tell(m.read, m.found)
}
