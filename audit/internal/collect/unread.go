package collect

import (
	"maps"
	"slices"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/policy"
)

// HidesPeople reports whether anything shows that the business has people whom its directory does not list.
func (b *Business) HidesPeople() bool {
	p := b.Portfolio
	return len(b.Hidden) > 0 || p != nil && p.Fault != nil && p.Fault.Cause == graph.Mismatch && !slices.Contains(p.Proven, policy.Person)
}

// Unread returns why the ways in besides the Pages' own lists were not read whole, optional or not: the
// faults that Meta will answer with every time, and those that may pass.
func (b *Business) Unread() (lasting, transient []*Fault) {
	add := func(f *Fault, what string, alsoLasting ...graph.Cause) {
		if f != nil && slices.Contains(append(alsoLasting, graph.Permission, graph.Rejected), f.Cause) {
			lasting = append(lasting, f.Within(what))
		} else if f != nil {
			transient = append(transient, f.Within(what))
		}
	}
	if b.Portfolio != nil {
		add(b.Portfolio.Fault, "the portfolio could not be read whole", graph.Mismatch, graph.Malformed)
	}
	add(b.Directory.Fault, "the addresses could not be read, so a person may be there under another ID")
	if b.Groups != nil {
		add(b.Groups.Fault, "the asset groups could not be read whole", graph.Mismatch)
	}
	for _, cause := range slices.Sorted(maps.Keys(b.skipped)) {
		add(b.skipped[cause], "the direct roles of some Pages could not be read")
	}
	return lasting, transient
}

// noteSkipped keeps one fault of each cause for which a Page's optional direct roles were left out.
func (b *Business) noteSkipped(r graph.Reading) {
	if f := r.Direct.Fault; f != nil && r.Assigned.Fault == nil && b.Extras.optional(policy.Direct) {
		if b.skipped == nil {
			b.skipped = map[graph.Cause]*Fault{}
		}
		b.skipped[f.Cause] = f
	}
}
