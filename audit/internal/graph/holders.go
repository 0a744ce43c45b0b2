package graph

import (
	"cmp"
	"context"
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
type Holders = Counted[Holder]

// Edges says what to read besides assigned_users.
type Edges struct{ Partners, Direct bool }

// A Reading is who holds what on one Page.
type Reading struct {
	// Page has the token that was used, and the name if Meta told it.
	Page                       Page
	Assigned, Partners, Direct Holders

	noToken *Fault // why the Page's token could not be looked up
}

// Requests describes the calls that Read makes, for the evidence.
func (e Edges) Requests() []string {
	requests := []string{"GET /{page}/" + assignedUsers + "?business={business}&summary=total_count&fields=" + assignedFields}
	if e.Partners {
		requests = append(requests, "GET /{page}/"+agencies+"?fields="+agencyFields)
	}
	if e.Direct {
		requests = append(requests, "GET /{page}/"+roles+"?include_deactivated=true&fields="+roleFields)
	}
	return requests
}

// Read returns a Reading for each Page, in order. For a Page without a token
// it asks for one, and failing that uses the client's own.
func (c *Client) Read(ctx context.Context, business ID, pages []Page, edges Edges) []Reading {
	readings := make([]Reading, len(pages))
	var calls []*call
	for i := range readings {
		r := &readings[i]
		if r.Page = pages[i]; r.Page.Token != "" {
			calls = append(calls, r.calls(business, edges)...)
		} else {
			calls = append(calls, c.lookup(r, r.Page.Name == "", func() []*call { return r.calls(business, edges) }))
		}
	}
	c.run(ctx, calls...)
	for i := range readings {
		if r := &readings[i]; c.Owns(r.Page.Token) {
			for _, edge := range []*Holders{&r.Assigned, &r.Partners, &r.Direct} {
				edge.Fault = edge.Fault.forWantOfToken(cmp.Or(r.noToken, c.denied.Load()))
			}
		}
	}
	return readings
}

func (r *Reading) calls(business ID, edges Edges) []*call {
	query := fields(assignedFields)
	query.Set("business", string(business))
	query.Set("summary", "total_count")
	calls := []*call{readEdge(business, r.Page, assignedUsers, query, &r.Assigned)}
	if edges.Partners {
		calls = append(calls, readEdge(business, r.Page, agencies, fields(agencyFields), &r.Partners))
	}
	if edges.Direct {
		// A deactivated account keeps its role, and gets it back by logging in.
		query := fields(roleFields)
		query.Set("include_deactivated", "true")
		calls = append(calls, readEdge(business, r.Page, roles, query, &r.Direct))
	}
	return calls
}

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
	// One holder may have nothing, but a list in which nobody has anything could not have been read.
	hasTasks := func(h Holder) bool { return len(h.Tasks) > 0 }
	allEmpty := r.edge == assignedUsers && len(r.got.Rows) > 1 && !slices.ContainsFunc(r.got.Rows, hasTasks)
	switch f := r.trouble(); {
	case f != nil:
		return f
	case r.taskless, allEmpty:
		return &Fault{Cause: Malformed, What: "a row had no tasks", Cure: cure, tasksMissing: true}
	case r.edge != assignedUsers:
		return r.moved(r.conflict, cure)
	}
	return cmp.Or(r.moved(r.conflict, cure), r.miscounted(len(r.got.Rows), cure))
}
