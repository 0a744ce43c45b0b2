package graph

import (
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
		"GET /{business}/business_asset_groups?fields=id,name", "GET /{group}/contained_pages?fields=id",
		"GET /{group}/" + assignedUsers + "?business={business}",
	}
}

// AssetGroups reads as many of a business's groups as it can. The fault is why there may be more.
func (c *Client) AssetGroups(ctx context.Context, business ID) ([]*AssetGroup, *Fault) {
	var listed Counted[User]
	c.run(ctx, readPlain(business, "business_asset_groups", fields("id,name"), c.token, &listed))
	var groups []*AssetGroup
	var calls []*call
	seen := map[ID]bool{}
	for _, row := range listed.Rows {
		if seen[row.ID] {
			continue
		}
		g := &AssetGroup{ID: row.ID, Name: row.Name}
		groups, seen[g.ID] = append(groups, g), true
		calls = append(calls, readPlain(g.ID, "contained_pages", fields("id"), c.token, &g.Pages),
			// Without fields, since one of the two names for the tasks would be refused.
			readPlain(g.ID, assignedUsers, url.Values{"business": {string(business)}}, c.token, &g.Members))
	}
	c.run(ctx, calls...)
	for _, g := range groups {
		if g.Members.Fault == nil && slices.ContainsFunc(g.Members.Rows, func(m GroupMember) bool { return slices.Contains(m.Tasks, "") }) {
			g.Members.Fault = &Fault{Cause: Malformed, What: "a member had a task without a name", Cure: cureLater}
		}
	}
	return groups, listed.Fault
}

// readPlain reads a list that has no total_count, repeats included.
func readPlain[T any, P row[T]](object ID, edge string, query url.Values, token Token, into *Counted[T]) *call {
	return readTwice(into, func(got *Counted[T]) (*list, func() *Fault) {
		l := newList[T, P](object, edge, query, token, maxBusinessEdge, func(rows []T) bool {
			got.Answered, got.Rows = true, append(got.Rows, rows...)
			return true
		})
		return l, l.trouble
	})
}
