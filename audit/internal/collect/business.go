package collect

import (
	"cmp"
	"context"
	"iter"
	"maps"
	"slices"
	"sync"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// A Business is what came back for one business.
type Business struct {
	policy.Business
	// Extras is what was asked of it.
	Extras    Extras
	Identity  Identity
	Directory Directory
	// Hidden holds the people whom its Pages or asset groups list, and its directory lacks though it answered
	// without a fault. A holder of unknown kind counts. They are sorted by ID, and have no tasks.
	Hidden []Row
	// Portfolio and Groups are nil unless they were asked for.
	Portfolio *Portfolio
	Groups    *Groups
	// ListingFault is why its listings, where they were asked for, were not read whole.
	ListingFault *Fault

	client   *graph.Client
	req      *Request
	progress *meter
	queue    []graph.Page // guarded by the token pool
	reads    graph.Group
	members  *graph.Portfolio // until finish has held them against the Pages

	mu        sync.Mutex
	pages     map[policy.ID]*Page
	claimed   int
	tokens    map[policy.ID]graph.Token
	inListing map[policy.ID]bool
	skipped   map[graph.Cause]*Fault
	names     text.Pool[policy.Task]
}

func newBusiness(asked policy.Business, c *graph.Client, req *Request, progress *meter) *Business {
	b := &Business{
		Business: asked, Extras: req.ExtrasOf(asked.ID), client: c, req: req, progress: progress,
		pages: map[policy.ID]*Page{}, tokens: map[policy.ID]graph.Token{}, inListing: map[policy.ID]bool{},
	}
	for _, p := range req.Listed[b.ID] {
		if p.Ignore != "" {
			b.pages[p.ID] = &Page{ID: p.ID, Ignore: p.Ignore}
		}
	}
	return b
}

// TakePages hands each Page over, once and in no order. The Business forgets
// them on the way, so that half a million rows are never held twice.
func (b *Business) TakePages() iter.Seq[*Page] {
	return func(yield func(*Page) bool) {
		for id, p := range b.pages {
			delete(b.pages, id)
			if !yield(p) {
				return
			}
		}
	}
}

// Count is the number of Pages that TakePages has yet to yield.
func (b *Business) Count() int { return len(b.pages) }

// Lists reports whether the listings, as far as they were read, name the Page.
func (b *Business) Lists(page policy.ID) bool { return b.inListing[page] }

// ListedWhole reports whether absence from the listings means something.
func (b *Business) ListedWhole() bool { return b.Discover && b.ListingFault == nil }

// LacksToken reports whether no Page token was to be had, so that the configured one was used.
func (b *Business) LacksToken(page policy.ID) bool { return b.client.Owns(b.tokens[page]) }

// Reread reads a Page's people and system users again, with the token and the asset groups that Read found.
func (b *Business) Reread(ctx context.Context, page policy.ID) *Page {
	p := &Page{ID: page}
	p.fill(b.client.Read(ctx, graph.ID(b.ID), []graph.Page{b.withToken(page)}, graph.Edges{})[0], graph.Edges{}, b.Extras.optional)
	b.Groups.extend(p, b.Extras.optional(policy.AssetGroup))
	b.Directory.describe(p)
	return p
}

func (b *Business) withToken(page policy.ID) graph.Page {
	return graph.Page{ID: graph.ID(page), Token: b.tokens[page]}
}

// queuePages has each Page of the business read, once.
func (b *Business) queuePages(ctx context.Context, pool *tokenPool) {
	want := func(p graph.Page) (more bool) {
		isNew, more := b.claim(p)
		if isNew {
			pool.want(ctx, p, func(p graph.Page) {
				if b.queue = append(b.queue, p); len(b.queue) == graph.BatchSize {
					b.flush(ctx)
				}
			})
		}
		return more
	}
	named := func() {
		for _, p := range b.req.Listed[b.ID] {
			want(graph.Page{ID: graph.ID(p.ID)})
		}
		for _, id := range b.req.Sought[b.ID] {
			want(graph.Page{ID: graph.ID(id)})
		}
	}
	// A sample takes the named Pages first. A full run takes the listings first, for their tokens. claim skips repeats.
	if b.req.Sample > 0 {
		named()
	}
	if b.Discover {
		b.ListingFault = b.list(ctx, func(p graph.Page) bool {
			b.mu.Lock()
			b.inListing[policy.ID(p.ID)] = true
			b.mu.Unlock()
			return want(p)
		})
	}
	named()
}

// claim reports whether p is to be read and new to this run, and whether there is room for more.
func (b *Business) claim(p graph.Page) (isNew, more bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	room := func() bool { return b.req.Sample == 0 || b.claimed < b.req.Sample }
	id := policy.ID(p.ID)
	if known := b.pages[id]; known != nil {
		known.Name = cmp.Or(known.Name, p.Name)
	} else if isNew = room(); isNew {
		b.pages[id] = &Page{ID: id, Name: p.Name}
		b.claimed++
	}
	return isNew, room()
}

// list reads both listings, each for as long as more says so.
func (b *Business) list(ctx context.Context, more func(graph.Page) bool) *Fault {
	var wg graph.Group
	var faults [2]*Fault
	for i, edge := range []graph.Listing{graph.OwnedPages, graph.ClientPages} {
		wg.Go(func() {
			faults[i] = b.client.Pages(ctx, graph.ID(b.ID), edge, func(pages []graph.Page) bool {
				goOn := true
				for _, p := range pages {
					goOn = more(p)
				}
				return goOn
			})
		})
	}
	wg.Wait()
	return cmp.Or(faults[0], faults[1])
}

// flush starts reading the queued Pages.
func (b *Business) flush(ctx context.Context) {
	batch := b.queue
	b.queue = nil
	if len(batch) == 0 {
		return
	}
	b.progress.add(0, len(batch))
	b.reads.Go(func() {
		b.read(ctx, batch)
		b.progress.add(len(batch), 0)
	})
}

func (b *Business) read(ctx context.Context, batch []graph.Page) {
	readings := b.client.Read(ctx, graph.ID(b.ID), batch, b.Extras.edges())
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, r := range readings {
		p := b.pages[policy.ID(r.Page.ID)]
		b.tokens[p.ID] = r.Page.Token
		p.fill(r, b.Extras.edges(), b.Extras.optional)
		b.noteSkipped(r)
		for i := range p.Rows {
			row := &p.Rows[i]
			row.ID, row.Name, row.Tasks = text.Pooled(&b.names, row.ID), text.Pooled(&b.names, row.Name), b.names.List(row.Tasks)
		}
	}
}

// finish adds what the groups, the directory and the token's own answer tell about the Pages.
func (b *Business) finish() {
	for _, p := range b.pages {
		if b.Identity.ID != "" {
			p.Fault = p.Fault.DespiteValidToken()
		}
		b.Groups.extend(p, b.Extras.optional(policy.AssetGroup))
		b.Directory.describe(p)
	}
	holders := b.holders()
	b.Hidden = b.Directory.hides(holders)
	if b.members != nil {
		cure := b.fullerLists()
		if !b.Extras.OptionalPortfolio {
			cure += ", or take portfolio out of also_audit"
		}
		b.Portfolio = portfolioFrom(b.members, holders, cure)
		b.Directory.describe(&b.Portfolio.Page)
		b.members = nil
	}
}

// holders returns everyone of the business whom a Page or an asset group lists: once each, sorted, without tasks.
func (b *Business) holders() []Row {
	byID := map[policy.ID]Row{}
	take := func(rows []Row) {
		for i := range rows {
			if r := &rows[i]; r.Kind.Assigned() {
				if known, seen := byID[r.ID]; !seen || known.Kind == policy.UnknownKind {
					byID[r.ID] = Row{ID: r.ID, Name: cmp.Or(r.Name, known.Name), Kind: r.Kind}
				}
			}
		}
	}
	for _, p := range b.pages {
		take(p.Rows)
	}
	if b.Groups != nil {
		take(b.Groups.members)
	}
	return slices.SortedFunc(maps.Values(byID), Row.compare)
}

// A Writer changes assignments on the Pages of a business, with the tokens that read them.
type Writer struct{ b *Business }

// NewWriter returns a Writer for the Pages that b has read.
func NewWriter(b *Business) Writer { return Writer{b} }

// Set gives the holder exactly these tasks, or removes them if there are none.
// If Meta denies the Page's token and mayRetry agrees, it tries once with the business's.
// Unless the fault is Refused, only a read can tell what happened.
func (w Writer) Set(ctx context.Context, page, holder policy.ID, tasks []policy.Task, mayRetry func() bool) *Fault {
	b := w.b
	return graph.NewWriter(b.client).Set(ctx, graph.ID(b.ID), b.withToken(page), graph.ID(holder), convert[graph.Task](tasks), mayRetry)
}
