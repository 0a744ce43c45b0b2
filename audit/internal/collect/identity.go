package collect

import (
	"context"
	"slices"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/policy"
)

// An Identity is who a configured token is.
type Identity struct {
	// ID and Name are Meta's answer to /me, and Fault is why there is none.
	ID    policy.ID
	Name  string
	Fault *Fault
	// Token is what Meta tells about the token, and TokenFault why it does not.
	Token      graph.TokenInfo
	TokenFault *Fault

	memberships map[graph.ID]graph.ID
}

func identify(ctx context.Context, c *graph.Client, needSelf bool) (id Identity) {
	var wg graph.Group
	wg.Go(func() {
		me, fault := c.Me(ctx)
		id.ID, id.Name, id.Fault = policy.ID(me.ID), me.Name, fault
	})
	wg.Go(func() { id.Token, id.TokenFault = c.Inspect(ctx) })
	if needSelf {
		wg.Go(func() { id.memberships = c.Memberships(ctx) })
	}
	wg.Wait()
	return id
}

// OwnIDs returns every ID that, by Meta's word, the token's own user may have in the business.
func (b *Business) OwnIDs() []policy.ID {
	ids := []policy.ID{b.Identity.ID, policy.ID(b.Identity.memberships[graph.ID(b.ID)])}
	return slices.DeleteFunc(ids, func(id policy.ID) bool { return id == "" })
}

// AskName returns the business's name at Meta, or "".
func (b *Business) AskName(ctx context.Context) string { return b.client.Name(ctx, graph.ID(b.ID)) }

// TokenMark returns a salted hash of the business's token.
func (b *Business) TokenMark(salt string) string { return b.client.Mark(salt) }
