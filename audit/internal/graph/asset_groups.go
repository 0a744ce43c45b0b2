package graph

import (
	"cmp"
	"context"
	"net/url"
	"slices"
)

// An AssetGroup gives each of its members their tasks on all its Pages.
type AssetGroup struct {
	ID      ID
	Name    string
	Pages   Counted[User]
	Members Counted[GroupMember]
}

// A GroupMember is a row of an asset group's assigned_users.
type GroupMember struct {
	ID   ID     `json:"id"`
	Name string `json:"name"`
	// Meta's SDK and its guide name the tasks differently. Tasks has both.
	Tasks []Task `json:"page_tasks"`
	Roles []Task `json:"page_roles"`
	// Keyless is set if the row had neither.
	Keyless bool `json:"-"`
}

func (m *GroupMember) id() ID { return m.ID }

func (m *GroupMember) scrub(s scrubber) {
	m.ID, m.Name = ID(s.field(string(m.ID))), s.field(m.Name)
	m.Keyless = m.Tasks == nil && m.Roles == nil
	m.Tasks, m.Roles = slices.Concat(m.Tasks, m.Roles), nil
	for i, t := range m.Tasks {
		m.Tasks[i] = Task(s.field(string(t)))
	}
}

// AssetGroupRequests describes the calls that AssetGroups makes, for the evidence.
func AssetGroupRequests() []string {
	return []string{
		"GET /{business}/business_asset_groups?summary=total_count&fields=id,name", "GET /{group}/contained_pages?fields=id",
		"GET /{group}/" + assignedUsers + "?business={business}",
	}
}

const cureGroups = "Run again. If that does not help, check the groups by hand and leave asset_groups out of also_audit"

// AssetGroups reads as many of a business's groups as it can. The fault is why there may be more.
func (c *Client) AssetGroups(ctx context.Context, business ID) ([]*AssetGroup, *Fault) {
	var listed Counted[User]
	query := fields("id,name")
	query.Set("summary", "total_count")
	c.run(ctx, readRows(business, "business_asset_groups", query, c.token, &listed))
	var groups []*AssetGroup
	var calls []*call
	seen := map[ID]bool{}
	for _, row := range listed.Rows {
		if seen[row.ID] {
			continue
		}
		g := &AssetGroup{ID: row.ID, Name: row.Name}
		groups, seen[g.ID] = append(groups, g), true
		calls = append(calls, readRows(g.ID, "contained_pages", fields("id"), c.token, &g.Pages),
			// Without fields, since one of the two names for the tasks would be refused.
			readRows(g.ID, assignedUsers, url.Values{"business": {string(business)}}, c.token, &g.Members))
	}
	c.run(ctx, calls...)
	c.askForTasks(ctx, business, slices.DeleteFunc(slices.Clone(groups), func(g *AssetGroup) bool { return !g.withholdsTasks() }))
	for _, g := range groups {
		if g.Members.Fault == nil && slices.ContainsFunc(g.Members.Rows, func(m GroupMember) bool { return slices.Contains(m.Tasks, "") }) {
			g.Members.Fault = &Fault{Cause: Malformed, What: "a member had a task without a name", Cure: cureLater}
		}
	}
	return groups, listed.Fault
}

// AllKeyless reports whether no member came with a key for tasks.
func (g *AssetGroup) AllKeyless() bool {
	return !slices.ContainsFunc(g.Members.Rows, func(m GroupMember) bool { return !m.Keyless })
}

func (g *AssetGroup) withholdsTasks() bool {
	return len(g.Pages.Rows) > 0 && len(g.Members.Rows) > 0 && g.Members.Fault == nil && g.AllKeyless()
}

// askForTasks reads the groups' members again under each name for their tasks, which may not come unasked.
func (c *Client) askForTasks(ctx context.Context, business ID, groups []*AssetGroup) {
	answers := make([][2]Counted[GroupMember], len(groups))
	var calls []*call
	for i, g := range groups {
		for j, key := range [2]string{"page_roles", "page_tasks"} {
			query := fields("id,name," + key)
			query.Set("business", string(business))
			calls = append(calls, readRows(g.ID, assignedUsers, query, c.token, &answers[i][j]))
		}
	}
	c.run(ctx, calls...)
	for i, g := range groups {
		g.takeTasks(answers[i])
	}
}

// takeTasks adds what either name gave. A refusal of one name is expected, but any other fault may hide the tasks.
func (g *AssetGroup) takeTasks(answers [2]Counted[GroupMember]) {
	var refusals []*Fault
	var failure *Fault
	whole := false
	for _, got := range answers {
		switch f := got.Fault; {
		case f == nil:
			whole = whole || slices.ContainsFunc(got.Rows, func(m GroupMember) bool { return !m.Keyless })
		case f.refused && f.is(Permission, Rejected) && !got.Answered:
			refusals = append(refusals, f)
		default:
			failure = f
		}
		for _, m := range got.Rows {
			g.addMember(m)
		}
	}
	if len(refusals) == len(answers) {
		g.Members.Fault = refusals[0].Within("they came without tasks, and Meta refused both page_roles and page_tasks")
		g.Members.Fault.Cure = cureGroups
	} else if !whole {
		g.Members.Fault = failure
	}
}

func (g *AssetGroup) addMember(m GroupMember) {
	known := false
	for i := range g.Members.Rows {
		if row := &g.Members.Rows[i]; row.ID == m.ID {
			row.Tasks, row.Keyless, known = slices.Concat(row.Tasks, m.Tasks), row.Keyless && m.Keyless, true
		}
	}
	if !known {
		g.Members.Rows = append(g.Members.Rows, m)
	}
}

// readRows reads a list, repeats included, and reconciles it with its total_count if one comes.
func readRows[T any, P row[T]](object ID, edge string, query url.Values, token Token, into *Counted[T]) *call {
	return readTwice(into, func(got *Counted[T]) (*list, func() *Fault) {
		l := newList[T, P](object, edge, query, token, maxBusinessEdge, func(rows []T) bool {
			got.Answered, got.Rows = true, append(got.Rows, rows...)
			return true
		})
		return l, func() *Fault {
			if l.total == nil {
				return l.trouble()
			}
			return cmp.Or(l.trouble(), l.moved(false, cureGroups), l.miscounted(len(l.seen), cureGroups))
		}
	})
}
