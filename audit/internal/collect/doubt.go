package collect

import (
	"context"
	"slices"
	"sync"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/policy"
)

// tokenless returns the Pages that a Page token might yet open.
func (b *Business) tokenless() (ids []policy.ID) {
	for id, p := range b.pages {
		if p.Fault != nil && p.Fault.Refused() && b.LacksToken(id) {
			ids = append(ids, id)
		}
	}
	return ids
}

// retry reads again each tokenless Page that has a token among those found.
func (b *Business) retry(ctx context.Context, found map[graph.ID]graph.Page) {
	var again []graph.Page
	for _, id := range b.tokenless() {
		if p := found[graph.ID(id)]; p.Token != "" {
			again = append(again, p)
		}
	}
	if len(again) > 0 {
		b.read(ctx, again)
	}
}

// consultListings asks the business's listings about the Pages that their own
// reading left in doubt: for a token, and whether they are the business's.
func (b *Business) consultListings(ctx context.Context) {
	// A sought Page with holders in the business plainly is, and so is one discovered before.
	sought := slices.DeleteFunc(slices.Clone(b.req.Sought[b.ID]), func(id policy.ID) bool {
		return b.pages[id].hasHolders() && !b.req.Confirm || b.req.known(b.ID, id).Discovered
	})
	named, fault := b.Lists, b.ListingFault
	if !b.Discover || b.req.Sample > 0 { // or they have said all that they will
		var found map[graph.ID]graph.Page
		found, fault = b.search(ctx, slices.Concat(sought, b.tokenless(), b.empty()))
		b.retry(ctx, found)
		named = func(id policy.ID) bool { return found[graph.ID(id)].ID != "" }
	}
	for _, id := range sought {
		b.inListing[id] = named(id)
		if !named(id) {
			delete(b.pages, id)
			b.ListingFault = fault
		}
	}
	// A Page that has moved to another business answers with no rows, and no error.
	for _, id := range b.empty() {
		p := b.pages[id]
		if !named(id) {
			p.Proven = nil
		}
		switch {
		case named(id), p.Fault != nil:
		case fault == nil:
			p.Fault = &Fault{
				Cause: graph.Mismatch, What: "Meta lists nobody of the business on it, and it is not among the business's Pages",
				Cure: "Find out who has the Page now, then correct its business in the policy or ignore it",
			}
		case b.req.known(b.ID, id).HadRows:
			p.Fault = fault.Within("Meta no longer lists anybody on it, and the listings cannot show that it is still the business's")
		}
	}
}

// empty returns the Pages whose own list was read whole and has no person or system user.
func (b *Business) empty() (ids []policy.ID) {
	for id, p := range b.pages {
		if p.Answered && slices.Contains(p.Proven, policy.Person) && !p.hasHolders() {
			ids = append(ids, id)
		}
	}
	return ids
}

// search reads the listings until they have named each of the Pages, or end.
func (b *Business) search(ctx context.Context, ids []policy.ID) (found map[graph.ID]graph.Page, fault *Fault) {
	s := newSearch(ids)
	if len(ids) > 0 {
		fault = b.list(ctx, s.take)
	}
	return s.found, fault
}

// A search picks some Pages out of a listing.
type search struct {
	mu     sync.Mutex
	wanted map[graph.ID]bool
	found  map[graph.ID]graph.Page
}

func newSearch(ids []policy.ID) *search {
	s := &search{wanted: map[graph.ID]bool{}, found: map[graph.ID]graph.Page{}}
	for _, id := range ids {
		s.wanted[graph.ID(id)] = true
	}
	return s
}

// take reports whether any Page is still to be found.
func (s *search) take(p graph.Page) (more bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.wanted[p.ID] {
		s.found[p.ID] = p
	}
	return len(s.found) < len(s.wanted)
}
