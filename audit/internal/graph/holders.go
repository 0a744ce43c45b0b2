package graph

import (
	"context"
	"fmt"
	"net/url"
	"slices"
)

const (
	assignedUsers = "assigned_users"
	agencies      = "agencies"
	roles         = "roles"

	assignedFields = "id,name,user_type,tasks"
	agencyFields   = "id,name,permitted_tasks,access_status"
	roleFields     = "id,name,tasks,is_active"
)

// TasksMissing is in the fault of an edge whose rows may lack tasks.
const TasksMissing = "a row had no tasks"

// A Task is a task name as Meta spells it.
type Task string

// A Holder is a row of assigned_users, agencies or roles.
type Holder struct {
	ID   ID     `json:"id"`
	Name string `json:"name"`
	// Tasks is nil if Meta sent none.
	Tasks    []Task `json:"tasks"`
	UserType string `json:"user_type"`
	// Permitted is what a partner holds. On assigned_users it would mean
	// something else, and is neither asked for nor used.
	Permitted    []Task `json:"permitted_tasks"`
	AccessStatus string `json:"access_status"`
	Active       *bool  `json:"is_active"`
}

func (h *Holder) id() ID { return h.ID }

func (h *Holder) scrub(s scrubber) {
	h.ID, h.Name = ID(s.field(string(h.ID))), s.field(h.Name)
	h.UserType, h.AccessStatus = s.field(h.UserType), s.field(h.AccessStatus)
	for _, tasks := range [][]Task{h.Tasks, h.Permitted} {
		for i, t := range tasks {
			tasks[i] = Task(s.field(string(t)))
		}
	}
}

// Holders is one edge of one Page: each holder once, and whether that is all of them.
type Holders struct {
	Rows []Holder
	// Total is Meta's own count, which only assigned_users has.
	Total *int
	// Answered is set if any of the edge was read.
	Answered bool
	// Fault is nil only if the edge was read whole.
	Fault *Fault
}

// Edges says what to read besides assigned_users.
type Edges struct{ Partners, Direct bool }

// A Reading is who holds what on one Page.
type Reading struct {
	// Page has the token that was used, and the name if Meta told it.
	Page                       Page
	Assigned, Partners, Direct Holders
}

// Requests describes the calls that Read makes, for the evidence.
func (e Edges) Requests() []string {
	requests := []string{"GET /{page}/" + assignedUsers + "?business={business}&summary=total_count&fields=" + assignedFields}
	if e.Partners {
		requests = append(requests, "GET /{page}/"+agencies+"?fields="+agencyFields)
	}
	if e.Direct {
		requests = append(requests, "GET /{page}/"+roles+"?fields="+roleFields)
	}
	return requests
}

// Read returns a Reading for each Page, in order. For a Page without a token
// it asks for one, and failing that uses the client's own.
func (c *Client) Read(ctx context.Context, business ID, pages []Page, edges Edges) []Reading {
	readings := make([]Reading, len(pages))
	lookups := make([]*call, len(pages))
	var calls []*call
	for i := range readings {
		r := &readings[i]
		if r.Page = pages[i]; r.Page.Token != "" {
			calls = append(calls, r.calls(business, edges)...)
			continue
		}
		lookups[i] = c.lookup(&r.Page)
		lookups[i].then = func() []*call { return r.calls(business, edges) }
		calls = append(calls, lookups[i])
	}
	c.run(ctx, calls...)
	for i, k := range lookups {
		// Where a passing fault cost the Page its token, that is the cause to report.
		got := &readings[i].Assigned
		if k != nil && k.fault.is(Unavailable, Throttled) && got.Fault.is(BadToken, Permission) {
			got.Fault = k.fault
		}
	}
	return readings
}

func (r *Reading) calls(business ID, edges Edges) []*call {
	query := fields(assignedFields)
	query.Set("business", string(business))
	query.Set("summary", "total_count")
	calls := []*call{readEdge(r.Page, assignedUsers, query, &r.Assigned)}
	if edges.Partners {
		calls = append(calls, readEdge(r.Page, agencies, fields(agencyFields), &r.Partners))
	}
	if edges.Direct {
		calls = append(calls, readEdge(r.Page, roles, fields(roleFields), &r.Direct))
	}
	return calls
}

// An edgeRead is one attempt at one edge of one Page.
type edgeRead struct {
	*list
	got   Holders
	index map[ID]int
	// taskless and conflict mark rows without tasks, and repeats that disagree.
	taskless, conflict bool
}

// readEdge reads an edge, and once more if it does not add up: rows can move
// during paging, and a cursor dies with its row.
func readEdge(p Page, edge string, query url.Values, into *Holders) *call {
	r := &edgeRead{index: map[ID]int{}}
	r.list = newList(p.ID, edge, query, p.Token, maxPageEdge, r.add)
	r.then = func() []*call {
		r.got.Total, r.got.Fault = r.total, r.reconcile()
		second := into.Answered
		// A second reading that fares worse does not replace the first.
		if !second || r.got.Fault == nil || r.got.Answered && len(r.got.Rows) >= len(into.Rows) {
			*into = r.got
		}
		if !second && into.Answered && into.Fault.is(Mismatch, Malformed, Rejected) {
			return []*call{readEdge(p, edge, query, into)}
		}
		return nil
	}
	return &r.call
}

func (r *edgeRead) add(rows []Holder) bool {
	r.got.Answered = true
	for _, h := range rows {
		if r.edge == agencies {
			h.Tasks = h.Permitted
		}
		// A null in the list decodes as "", and may stand for any task.
		r.taskless = r.taskless || h.Tasks == nil || slices.Contains(h.Tasks, "")
		h.Tasks, h.Permitted = tidy(slices.DeleteFunc(h.Tasks, func(t Task) bool { return t == "" })), nil
		i, repeated := r.index[h.ID]
		if !repeated {
			r.index[h.ID] = len(r.got.Rows)
			r.got.Rows = append(r.got.Rows, h)
		} else if first := &r.got.Rows[i]; !slices.Equal(first.Tasks, h.Tasks) {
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
