package graph

import (
	"cmp"
	"net/url"
	"slices"
)

// An edgeRead is one attempt at one edge of one Page.
type edgeRead struct {
	*list
	business ID
	got      *Holders
	index    map[ID]int
	// taskless and conflict mark rows without tasks, and repeats that disagree.
	taskless, conflict bool
}

func readEdge(business ID, p Page, edge string, query url.Values, into *Holders) *call {
	return readTwice(into, func(got *Holders) (*list, func() *Fault) {
		r := &edgeRead{business: business, got: got, index: map[ID]int{}}
		r.list = newList(p.ID, edge, query, p.Token, maxPageEdge, r.add)
		return r.list, r.reconcile
	})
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
		return &Fault{Cause: Malformed, What: "a row had no tasks", Cure: cure, tasksMissing: true}
	case r.edge != assignedUsers:
		return r.moved(r.conflict, cure)
	}
	return cmp.Or(r.moved(r.conflict, cure), r.miscounted(len(r.got.Rows), cure))
}
