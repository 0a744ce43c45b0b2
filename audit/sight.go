package audit

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// A sight is what one run finds out about one business.
type sight struct {
	policy.Business
	client   *graph.Client
	job      *survey
	progress *meter

	identity  *identity
	directory directory

	queue []graph.Page // guarded by the token pool
	reads graph.Group

	mu           sync.Mutex
	pages        map[policy.ID]*Page
	tokens       map[policy.ID]graph.Token
	faults       map[policy.ID]*graph.Fault
	inListing    map[policy.ID]bool
	listingFault *graph.Fault
	names        text.Pool[policy.Task]
}

func newSight(b policy.Business, c *graph.Client, job *survey, progress *meter) *sight {
	s := &sight{
		Business: b, client: c, job: job, progress: progress,
		pages: map[policy.ID]*Page{}, tokens: map[policy.ID]graph.Token{},
		faults: map[policy.ID]*graph.Fault{}, inListing: map[policy.ID]bool{},
	}
	for _, p := range job.listed[b.ID] {
		if p.Ignore != "" {
			s.pages[p.ID] = s.blank(p.ID, "", Ignored, p.Ignore)
		}
	}
	return s
}

func (b *sight) blank(id policy.ID, name string, status PageStatus, problem string) *Page {
	return &Page{ID: id, Name: name, Business: b.ID, Status: status, Problem: problem, AlsoRead: []policy.Kind{}, Access: []Access{}}
}

// listedWhole reports whether absence from the listings means something.
func (b *sight) listedWhole() bool { return b.Discover && b.listingFault == nil }

// find sends each Page of the business on its way, once.
func (b *sight) find(ctx context.Context, pool *tokenPool) {
	want := func(p graph.Page) {
		if b.claim(p) {
			pool.want(ctx, p, func(p graph.Page) {
				if b.queue = append(b.queue, p); len(b.queue) == graph.BatchSize {
					b.flush(ctx)
				}
			})
		}
	}
	if b.Discover {
		b.list(ctx, func(p graph.Page) bool { want(p); return true })
	}
	for _, p := range b.job.listed[b.ID] {
		want(graph.Page{ID: graph.ID(p.ID)})
	}
	for _, id := range b.job.sought[b.ID] {
		want(graph.Page{ID: graph.ID(id)})
	}
}

// claim reports whether p is new to this run.
func (b *sight) claim(p graph.Page) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	id := policy.ID(p.ID)
	if known := b.pages[id]; known != nil {
		known.Name = cmp.Or(known.Name, p.Name)
		return false
	}
	b.pages[id] = b.blank(id, p.Name, Unreadable, "")
	return true
}

// list reads both listings, each for as long as more says so.
func (b *sight) list(ctx context.Context, more func(graph.Page) bool) {
	var wg graph.Group
	var faults [2]*graph.Fault
	for i, edge := range []graph.Listing{graph.OwnedPages, graph.ClientPages} {
		wg.Go(func() {
			faults[i] = b.client.Pages(ctx, graph.ID(b.ID), edge, func(pages []graph.Page) bool {
				goOn := true
				for _, p := range pages {
					b.mu.Lock()
					b.inListing[policy.ID(p.ID)] = true
					b.mu.Unlock()
					goOn = more(p)
				}
				return goOn
			})
		})
	}
	wg.Wait()
	b.listingFault = cmp.Or(faults[0], faults[1])
}

// flush starts reading the queued Pages.
func (b *sight) flush(ctx context.Context) {
	batch := b.queue
	if b.queue = nil; len(batch) == 0 {
		return
	}
	b.progress.add(0, len(batch))
	b.reads.Go(func() {
		readings := b.client.Read(ctx, graph.ID(b.ID), batch, b.job.edges)
		b.mu.Lock()
		defer b.mu.Unlock()
		for _, r := range readings {
			p := b.pages[policy.ID(r.Page.ID)]
			b.tokens[p.ID] = r.Page.Token
			if f := p.fill(r, b.job.edges, b.job.edgesOptional); f != nil {
				b.faults[p.ID] = f
			}
			for i := range p.Access {
				a := &p.Access[i]
				a.ID, a.Name, a.Tasks = text.Pooled(&b.names, a.ID), text.Pooled(&b.names, a.Name), b.names.List(a.Tasks)
			}
		}
		b.progress.add(len(batch), 0)
	})
}

// confirmSought drops Pages that the scope names but that are not this
// business's. One with holders in the business plainly is, and so is one that
// was discovered before; only the others cost a look at the listings.
func (b *sight) confirmSought(ctx context.Context) {
	doubtful := slices.DeleteFunc(slices.Clone(b.job.sought[b.ID]), func(id policy.ID) bool {
		return assigned([]Page{*b.pages[id]}) > 0 && !b.job.needListing || b.job.past.page(pageKey{b.ID, id}).Discovered
	})
	if len(doubtful) == 0 {
		return
	}
	unconfirmed := func(id policy.ID) bool { return !b.inListing[id] }
	b.list(ctx, func(graph.Page) bool {
		b.mu.Lock()
		defer b.mu.Unlock()
		return slices.ContainsFunc(doubtful, unconfirmed)
	})
	for _, id := range doubtful {
		if unconfirmed(id) {
			delete(b.pages, id)
		}
	}
}

// finish returns the Pages, with what the directory and earlier runs know of them.
func (b *sight) finish() []Page {
	if b.Discover && b.listingFault != nil {
		b.addUnlisted()
	}
	for _, p := range b.job.listed[b.ID] {
		page := b.pages[p.ID]
		page.Name = cmp.Or(page.Name, b.job.past.page(page.key()).Name, p.Name)
	}
	pages := make([]Page, 0, len(b.pages))
	for _, p := range b.pages {
		before := b.job.past.page(p.key())
		p.Name = cmp.Or(p.Name, before.Name)
		p.Discovered = b.inListing[p.ID] || before.Discovered && !b.listedWhole()
		b.directory.describe(p)
		if f := b.faults[p.ID]; f != nil {
			if f.Cause == graph.BadToken && b.identity.fault == nil {
				f = &graph.Fault{Cause: f.Cause, What: f.What,
					Cure: "The configured token was valid when the run began, so check that its user has full control of this Page, then run: audit doctor"}
				b.faults[p.ID] = f
			}
			p.Problem = f.Error()
		}
		pages = append(pages, *p)
	}
	return pages
}

// addUnlisted shows as unreadable the known Pages that a broken listing did not reach.
func (b *sight) addUnlisted() {
	f := b.listingFault
	f = &graph.Fault{Cause: f.Cause, What: "the business's Pages could not be listed: " + f.What, Cure: f.Cure}
	for k, before := range b.job.past.pages {
		if k.business == b.ID && before.Discovered && b.pages[k.page] == nil {
			b.pages[k.page], b.faults[k.page] = b.blank(k.page, before.Name, Unreadable, ""), f
		}
	}
}

// selves returns every ID that the token's own user may have in this business.
func (b *sight) selves() []policy.ID {
	ids := []policy.ID{b.Self, policy.ID(b.identity.me.ID), policy.ID(b.identity.memberships[graph.ID(b.ID)])}
	return slices.DeleteFunc(ids, func(id policy.ID) bool { return id == "" })
}

// showsSelf reports whether the token's own user can be identified on p.
func (b *sight) showsSelf(p *Page) bool {
	return slices.ContainsFunc(b.selves(), func(id policy.ID) bool { return p.find(holderKey{holder: id}) != nil })
}
