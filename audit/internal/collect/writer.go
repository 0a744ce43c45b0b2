package collect

import (
	"context"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/policy"
)

// A Writer changes assignments on the Pages of a business, with the tokens that read them.
type Writer struct{ b *Business }

// NewWriter returns a Writer for the Pages that b has read.
func NewWriter(b *Business) Writer { return Writer{b} }

// Set gives the holder exactly these tasks, or removes them if there are none.
// It sends one request. Unless the fault is Refused, only a read can tell what happened.
func (w Writer) Set(ctx context.Context, page, holder policy.ID, tasks []policy.Task) *Fault {
	return graph.NewWriter(w.b.client).Set(ctx, graph.ID(w.b.ID), w.b.withToken(page), graph.ID(holder), convert[graph.Task](tasks))
}
