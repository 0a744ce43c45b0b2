package graph

import (
	"fmt"
	"net/url"
	"slices"
)

// An edgeRead is one attempt at one edge of one Page.
type edgeRead struct {
	*list
	business ID
	got      Holders
	index    map[ID]int
	// taskless and conflict mark rows without tasks, and repeats that disagree.
	taskless, conflict bool
}

// readEdge reads an edge, and once more if it does not add up: rows can move
// during paging, and a cursor dies with its row.
func readEdge(business ID, p Page, edge string, query url.Values, into *Holders) *call {
	r := &edgeRead{business: business, index: map[ID]int{}}
	r.list = newList(p.ID, edge, query, p.Token, maxPageEdge, r.add)
	r.then = func() []*call {
		r.got.Total, r.got.Fault = r.total, r.reconcile()
		second := into.Answered
		// A second reading that fares worse does not replace the first.
		if !second || r.got.Fault == nil || r.got.Answered && len(r.got.Rows) >= len(into.Rows) {
			*into = r.got
		}
		if !second && into.Answered && into.Fault.is(Mismatch, Malformed, Rejected) {
			return []*call{readEdge(business, p, edge, query, into)}
		}
		return nil
	}
	return &r.call
}

func (r *edgeRead) add(rows []Holder) bool {
	r.got.Answered = true
	for _, h := range rows {
		if r.edge == agencies {
			if h.ID == r.business { // a client Page may list the business that asks
				continue
			}
			h.Tasks = h.Permitted
		}
		// A null in the list decodes as "", and may stand for any task.
		r.taskless = r.taskless || h.Tasks == nil || slices.Contains(h.Tasks, "")
		h.Tasks, h.Permitted = tidy(slices.DeleteFunc(h.Tasks, func(t Task) bool { return t == "" })), nil
		i, repeated := r.index[h.ID]
		if !repeated {
			r.index[h.ID] = len(r.got.Rows)
			r.got.Rows = append(r.got.Rows, h)
			continue
		}
		first := &r.got.Rows[i]
		if first.AccessStatus != h.AccessStatus {
			first.AccessStatus = "" // which counts as access, so a request cannot hide it
		}
		if !slices.Equal(first.Tasks, h.Tasks) {
			r.conflict = true
			first.Tasks = tidy(append(first.Tasks, h.Tasks...))
		}
	}
	return true
}

func tidy(tasks []Task) []Task {
	slices.Sort(tasks)
	return slices.Compact(tasks)
}

func (r *edgeRead) reconcile() *Fault {
	const cure = "Compare the list with the Page's settings by hand, or run again"
	switch f := r.trouble(); {
	case f != nil:
		return f
	case r.taskless:
		return &Fault{Cause: Malformed, What: TasksMissing, Cure: cure}
	case r.conflict, r.shifted:
		return &Fault{Cause: Mismatch, What: "the list changed while it was being read", Cure: cure}
	case r.edge != assignedUsers:
		return nil
	case r.total == nil:
		return &Fault{Cause: Mismatch, What: "Meta sent no total_count to check the rows against", Cure: cure}
	case *r.total != len(r.got.Rows):
		return &Fault{Cause: Mismatch, What: fmt.Sprintf("Meta's total_count is %d, but it listed %d", *r.total, len(r.got.Rows)), Cure: cure}
	}
	return nil
}
