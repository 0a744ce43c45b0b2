package sandbox

import "slices"

// Group is a business asset group. Each member has their tasks on all its Pages.
type Group struct {
	ID      ID
	Name    string
	Pages   []ID
	Members []Assignment
}

// SetGroup adds an asset group to a business, or replaces the one with that ID.
func (s *Server) SetGroup(business ID, g Group) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.addGroup(s.mustBusiness(business), g)
}

func (s *Server) addGroup(b *business, g Group) {
	g.Pages, g.Members = slices.Clone(g.Pages), slices.Clone(g.Members)
	for i, m := range g.Members {
		g.Members[i].Tasks = s.admit(b, m.User, m.Tasks)
	}
	b.groups.remove(g.ID)
	b.groups.add(g.ID, &g)
}

// withGroups gives the assignments of a Page with what its groups add.
func (p *page) withGroups(assigned []Assignment) []Assignment {
	all := page{Page: Page{Assigned: assigned}}
	for _, g := range p.business.groups.rows {
		if slices.Contains(g.Pages, p.ID) {
			for _, m := range g.Members {
				all.assign(m.User, sorted(all.tasks(m.User), m.Tasks))
			}
		}
	}
	return all.Assigned
}

// reducesGroup reports whether a write leaves out a task that a group gives.
func (p *page) reducesGroup(w Write) bool {
	grouped := page{Page: Page{Assigned: p.withGroups(nil)}}
	kept := translate(w.Tasks, toClassic)
	return slices.ContainsFunc(grouped.tasks(w.User), func(t Task) bool { return !slices.Contains(kept, t) })
}

func (a *account) group(id ID) (*business, *Group) {
	for _, b := range a.businesses {
		if g := b.groups.get(id); g != nil {
			return b, g
		}
	}
	return nil, nil
}

func (s *Server) groupEdge(c *call, b *business, g *Group) reply {
	switch refusal := s.mayReadBusiness(c); {
	case refusal != nil:
		return refusal.reply()
	case c.IsWrite():
		return refuse(codeParameter, "The sandbox does not change asset groups").reply()
	case c.Edge == EdgeContainedPages:
		named := func(id ID) node { return node{ID: id, Name: "Page " + string(id)} }
		from := fromSlice(typeNamed, g.Pages, func(id ID) ID { return id }, named)
		from.noSummary = true
		return s.list(c, from)
	case c.Edge != EdgeAssignedUsers:
		return c.show(typeNamed, node{ID: g.ID, Name: g.Name})
	case ID(c.Params.Get("business")) != b.id:
		return refuse(codeParameter, "The parameter business is required").reply()
	}
	return s.list(c, s.groupMembers(b, g))
}

func (s *Server) groupMembers(b *business, g *Group) source {
	key := "page_tasks"
	if s.options.GroupsSayPageRoles {
		key = "page_roles"
	}
	kind := nodeType{"GroupMember", []string{key}}
	if s.options.GroupsRefuseNames {
		kind.fields = nil
	}
	from := fromSlice(kind, g.Members, func(a Assignment) ID { return a.User }, func(a Assignment) node {
		n := node{ID: a.User, Name: b.users[a.User].Name}
		if !s.options.GroupsOmitTasks {
			n.PageTasks = append([]Task{}, s.spoken(a.Tasks)...)
			n.PageRoles = n.PageTasks // Only the one that key names can be chosen.
		}
		return n
	})
	from.noSummary = true
	if !s.options.GroupTasksByName {
		from.unasked = key
	}
	return from
}

// AddGeneratedGroups divides a generated company's Pages among asset groups. Their members are
// the first holders of each group's first Page, who may analyse all its Pages.
func (s *Server) AddGeneratedGroups(groups, members int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	b := s.mustBusiness(GeneratedBusiness)
	for pages := range slices.Chunk(b.pages.rows, len(b.pages.rows)/groups) {
		g := Group{ID: "4" + pages[0].ID, Name: "Around " + pages[0].Name}
		for _, p := range pages {
			g.Pages = append(g.Pages, p.ID)
		}
		for _, a := range pages[0].Assigned[:members] {
			g.Members = append(g.Members, Assignment{a.User, []Task{analyze}})
		}
		s.addGroup(b, g)
	}
}
