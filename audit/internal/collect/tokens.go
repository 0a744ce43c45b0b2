package collect

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/policy"
)

// A tokenPool gets Page tokens in bulk from /me/accounts, for all businesses
// that share one configured token, and passes each Page on as soon as it has one.
type tokenPool struct {
	client *graph.Client
	walk   graph.Group

	mu       sync.Mutex
	started  bool
	closed   bool // no more Pages will be asked for
	left     bool // the listing was not read to its end
	requests int
	known    map[graph.ID]graph.Page
	waiting  map[graph.ID][]waiter
}

type waiter struct {
	page graph.Page
	next func(graph.Page)
}

func newTokenPool(c *graph.Client) *tokenPool {
	return &tokenPool{client: c, known: map[graph.ID]graph.Page{}, waiting: map[graph.ID][]waiter{}}
}

// want calls next with p, now or later. Calls to next never overlap.
func (t *tokenPool) want(ctx context.Context, p graph.Page, next func(graph.Page)) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if known, ok := t.known[p.ID]; ok && p.Token == "" {
		p = known
	}
	if p.Token != "" {
		next(p)
		return
	}
	t.waiting[p.ID] = append(t.waiting[p.ID], waiter{p, next})
	if !t.started {
		t.started = true
		t.walk.Go(func() { t.client.Accounts(ctx, t.offer) })
	}
}

// offer takes one page of the listing and says whether the next is worth its
// call: it is not once the listing has cost as much as asking for each Page
// still waiting would. That keeps 5 Pages out of 10,000 cheap.
func (t *tokenPool) offer(pages []graph.Page) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, p := range pages {
		if p.Token == "" {
			continue
		}
		t.known[p.ID] = p
		for _, w := range t.waiting[p.ID] {
			w.next(graph.Page{ID: p.ID, Name: cmp.Or(p.Name, w.page.Name), Token: p.Token})
		}
		delete(t.waiting, p.ID)
	}
	t.requests++
	t.left = t.closed && len(t.waiting) <= t.requests
	return !t.left
}

// close waits for the listing, then passes on the Pages left without a token.
func (t *tokenPool) close() {
	t.mu.Lock()
	t.closed = true
	t.mu.Unlock()
	t.walk.Wait()
	for _, id := range slices.Sorted(maps.Keys(t.waiting)) {
		for _, w := range t.waiting[id] {
			w.next(w.page)
		}
	}
}

// search reads the listing again if it was left early, now until it has named
// each of the Pages. Call it after close.
func (t *tokenPool) search(ctx context.Context, ids []policy.ID) map[graph.ID]graph.Page {
	s := newSearch(ids)
	if t.left && len(ids) > 0 {
		t.client.Accounts(ctx, func(pages []graph.Page) bool {
			return !slices.ContainsFunc(pages, func(p graph.Page) bool { return !s.take(p) })
		})
	}
	return s.found
}
