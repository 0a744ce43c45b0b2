package graph

import (
	"cmp"
	"context"
)

// A Page is a Page and, where Meta gave one, its token.
type Page struct {
	ID    ID     `json:"id"`
	Name  string `json:"name"`
	Token Token  `json:"access_token"`
}

func (p *Page) id() ID { return p.ID }

func (p *Page) scrub(s scrubber) {
	if len(p.Token) >= minSecret {
		p.Name = scrubber{string(p.Token)}.field(p.Name)
	}
	p.ID, p.Name = ID(s.field(string(p.ID))), s.field(p.Name)
}

// A Listing is an edge of a business that lists Pages.
type Listing string

// A business's Pages are those of both listings.
const (
	OwnedPages  Listing = "owned_pages"
	ClientPages Listing = "client_pages"
)

const (
	accounts   = "accounts"
	pageFields = "id,name,access_token"
)

// Request describes the call, for the evidence.
func (l Listing) Request() string { return "GET /{business}/" + string(l) + "?fields=" + pageFields }

// Pages hands each page of a listing to each as it arrives, until that returns
// false. A Page may come more than once.
func (c *Client) Pages(ctx context.Context, business ID, edge Listing, each func([]Page) bool) *Fault {
	l := newList(business, string(edge), fields(pageFields), c.token, maxBusinessEdge, each)
	c.run(ctx, &l.call)
	first := l.fault
	if !first.is(Permission, Rejected) {
		return l.trouble()
	}
	// The tokens may be all that is refused, or a cursor died with its row.
	l = newList(business, string(edge), fields("id,name"), c.token, maxBusinessEdge, each)
	c.run(ctx, &l.call)
	if l.fault == nil {
		c.noteDenial(first)
	}
	return l.trouble().after(first)
}

// Accounts is like Pages for the Pages on which the token's user has a role.
// It is a source of tokens only, since it can omit Pages without saying so.
func (c *Client) Accounts(ctx context.Context, each func([]Page) bool) {
	l := newList("me", accounts, fields(pageFields), c.token, maxBusinessEdge, each)
	c.run(ctx, &l.call)
	c.noteDenial(l.fault)
}

func (c *Client) noteDenial(f *Fault) {
	if f.is(Permission) {
		c.denied.CompareAndSwap(nil, f)
	}
}

// lookup asks for the token of r's Page, and settles for the client's own. Then come the calls of next.
func (c *Client) lookup(r *Reading, withName bool, next func() []*call) *call {
	p, asked := &r.Page, "access_token"
	p.Token = c.token
	if withName {
		asked = "name,access_token"
	}
	k := newObject(p.ID, fields(asked), c.token, func(got Page, s scrubber) {
		got.scrub(s)
		p.Name, p.Token = cmp.Or(got.Name, p.Name), cmp.Or(got.Token, p.Token)
	})
	k.then = func() []*call {
		r.noToken = cmp.Or(r.noToken, k.fault)
		if withName && k.fault.is(Permission) { // the name can need a permission that the token does not
			return []*call{c.lookup(r, false, next)}
		}
		return next()
	}
	return k
}
