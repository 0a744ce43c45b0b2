package sandbox

import (
	"cmp"
	"slices"
	"strings"
)

func (s *Server) route(c *call) reply {
	owner := c.grant.account
	switch b, p := s.businesses.get(c.Object), owner.pages.get(c.Object); {
	case c.Object == "debug_token" && c.Edge == EdgeNode:
		return s.debugToken(c)
	case c.Object == "app":
		return c.show(typeApp, node{ID: owner.app, Name: "Page audit"})
	case c.grant.isApp:
		return refuse(codeToken, "A user access token is required to request this resource").reply()
	case c.Object == "me":
		return s.me(c)
	case p != nil:
		return s.pageEdge(c, p)
	case b != nil && b.account == owner:
		return s.businessEdge(c, b)
	}
	if b, g := owner.group(c.Object); g != nil {
		return s.groupEdge(c, b, g)
	}
	return missing(c.Object).reply()
}

func missing(object ID) *graphError {
	const format = "Object with ID '%s' does not exist or cannot be loaded due to missing permissions"
	return refuse(codeParameter, format, object).sub(33)
}

func (s *Server) mayReadBusiness(c *call) *graphError {
	if c.grant.page != "" {
		return refuse(codePermission, "A Page access token cannot read a business")
	}
	return s.need(ScopeBusiness, codePermission)
}

func (s *Server) businessEdge(c *call, b *business) reply {
	if refusal := s.mayReadBusiness(c); refusal != nil {
		return refusal.reply()
	}
	switch c.Edge {
	case EdgeOwnedPages:
		return s.list(c, s.listing(&b.owned))
	case EdgeClientPages:
		return s.list(c, s.listing(&b.clients))
	case EdgeBusinessUsers:
		return s.list(c, s.directory(b, false))
	case EdgeSystemUsers:
		return s.list(c, s.directory(b, true))
	case EdgePendingUsers:
		return s.list(c, s.invitations(b))
	case EdgeAssetGroups:
		return s.list(c, fromTable(typeNamed, &b.groups, func(g *Group) node { return node{ID: g.ID, Name: g.Name} }))
	default:
		return c.show(typeBusiness, node{ID: b.id, Name: b.name, TwoFactorType: b.twoFactor})
	}
}

func (s *Server) listing(pages *table[*page]) source {
	if s.options.ListOnlyAssigned {
		assigned := &table[*page]{}
		for _, p := range pages.rows {
			if p.tasks(p.business.self) != nil {
				assigned.add(p.ID, p)
			}
		}
		pages = assigned
	}
	return fromTable(typePage, pages, func(p *page) node { return s.pageNode(p, s.options.OmitBusinessTokens) })
}

// directory gives the business's people, or its system users.
func (s *Server) directory(b *business, system bool) source {
	kind, shown := typeBusinessUser, &b.people
	if system {
		kind, shown = typeSystemUser, &b.systemUsers
	}
	if s.options.EmptyDirectory || s.options.HidePeople && !system {
		shown = &table[*User]{}
	}
	from := fromTable(kind, shown, func(u *User) node {
		n := b.userNode(u)
		n.Role = s.role(u.Role)
		return n
	})
	if s.options.CountHidden {
		for id, u := range b.users {
			if u.System == system && !u.Removed && shown.get(id) == nil {
				from.hidden++
			}
		}
	}
	return from
}

func (b *business) node() *node { return &node{ID: b.id, Name: b.name} }

func (b *business) userNode(u *User) node {
	return node{ID: u.ID, Name: u.Name, Email: u.Email, TwoFactor: u.TwoFactor, Business: b.node()}
}

func (s *Server) pageNode(p *page, omitToken bool) node {
	n := node{ID: p.ID, Name: p.Name, Category: "Brand"}
	if !omitToken && s.manages(p) {
		n.Token = p.token
	}
	return n
}

func (s *Server) pageEdge(c *call, p *page) reply {
	switch c.Edge {
	case EdgeAssignedUsers:
		return s.assignedUsers(c)
	case EdgeAgencies:
		return s.outsiders(c, p, ScopeBusiness, s.agencies(p))
	case EdgeRoles:
		return s.outsiders(c, p, ScopeMetadata, s.roles(p, c.Params.Get("include_deactivated") == "true"))
	default:
		if s.lacks(ScopeEngagement) {
			return refuse(codeParameter, "This endpoint requires the '%s' permission", ScopeEngagement).reply()
		}
		foreign := c.grant.page != "" && c.grant.page != p.ID
		return c.show(typePage, s.pageNode(p, foreign || s.options.OmitNodeToken))
	}
}

func (s *Server) outsiders(c *call, p *page, scope Scope, from source) reply {
	if refusal := cmp.Or(s.mayUse(c.grant, p), s.need(scope, codeScope)); refusal != nil {
		return refusal.reply()
	}
	return s.list(c, from)
}

func (s *Server) agencies(p *page) source {
	return fromSlice(typeAgency, p.Agencies, func(a Agency) ID { return a.ID }, func(a Agency) node {
		return node{ID: a.ID, Name: a.Name, PermittedTasks: s.spoken(a.Tasks), Status: cmp.Or(a.Status, "CONFIRMED")}
	})
}

func (s *Server) roles(p *page, deactivated bool) source {
	shown := slices.DeleteFunc(slices.Clone(p.Roles), func(r Role) bool { return r.Inactive && !deactivated })
	if s.options.RolesShowOnlyOwner {
		owner := s.tokenOwner(p.business.account)
		shown = []Role{{ID: owner.ID, Name: owner.Name, Tasks: adminTasks}}
	}
	from := fromSlice(typeRole, shown, func(r Role) ID { return r.ID }, func(r Role) node {
		return node{ID: r.ID, Name: r.Name, Tasks: s.spoken(r.Tasks), Active: new(!r.Inactive)}
	})
	from.noSummary = true
	return from
}

func (s *Server) assignedUsers(c *call) reply {
	p, refusal := s.pageWithin(c)
	if refusal != nil {
		return refusal.reply()
	}
	if c.IsWrite() {
		return s.write(c, p)
	}
	if refusal := cmp.Or(s.mayUse(c.grant, p), s.need(ScopeMetadata, codeDenied)); refusal != nil {
		return refusal.reply()
	}
	owner, permitted := p.business.node(), s.spoken(adminTasks)
	rows := p.visible(c.Params.Get("after") == "" && !c.Params.Has("offset"))
	if s.options.GroupsShowOnPages {
		rows = p.withGroups(rows)
	}
	from := fromSlice(typeAssignedUser, rows, func(a Assignment) ID { return a.User }, func(a Assignment) node {
		u := p.business.users[a.User]
		return node{
			ID: u.ID, Name: u.Name, Business: owner, UserType: s.userType(u),
			Tasks: s.spoken(a.Tasks), PermittedTasks: permitted,
		}
	})
	from.hidden = p.Hidden
	return s.list(c, from)
}

// pageWithin finds the Page as the business that the call names sees it.
func (s *Server) pageWithin(c *call) (*page, *graphError) {
	named := ID(c.Params.Get("business"))
	if named == "" && (!c.IsWrite() || s.options.WritesNeedBusiness) {
		return nil, refuse(codeParameter, "The parameter business is required")
	}
	for _, b := range c.grant.account.businesses {
		// A user's ID belongs to one business, so a write can do without naming it.
		meant := b.id == named || named == "" && b.users[ID(c.Params.Get("user"))] != nil
		if p := b.pages.get(c.Object); p != nil && meant {
			return p, nil
		}
	}
	return nil, refuse(codeParameter, "The business or user has no access to this Page")
}

func (s *Server) userType(u *User) string {
	kind := "BUSINESS_USER"
	if u.System {
		kind = "SYSTEM_USER"
	}
	switch {
	case s.options.OmitUserType:
		return ""
	case s.options.LowerUserType:
		return strings.ToLower(kind)
	}
	return kind
}
