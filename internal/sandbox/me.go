package sandbox

import (
	"slices"
	"time"
)

type tokenInfo struct {
	Valid             bool    `json:"is_valid"`
	Type              string  `json:"type,omitempty"`
	Expires           int64   `json:"expires_at"`
	DataAccessExpires int64   `json:"data_access_expires_at"`
	Scopes            []Scope `json:"scopes"`
}

func (s *Server) me(c *call) reply {
	owner := c.grant.account
	if c.grant.page != "" {
		p := owner.pages.get(c.grant.page)
		if p == nil {
			return missing(c.grant.page).reply()
		}
		return c.show(typePage, s.pageNode(p, s.options.OmitNodeToken))
	}
	if c.Edge == EdgeAccounts {
		return s.accounts(c)
	}
	kind, n := typeUser, s.tokenOwner(owner)
	if s.options.Me == MeSystemUserStrict {
		kind = typeSystemUser
	}
	if s.options.Me == MePerson {
		n.BusinessUsers = &listing{}
		for _, b := range owner.businesses {
			n.BusinessUsers.Data = append(n.BusinessUsers.Data, b.userNode(b.users[b.self]))
		}
	}
	return c.show(kind, n)
}

func (s *Server) tokenOwner(a *account) node {
	first := a.businesses[0]
	n := node{ID: first.self, Name: first.users[first.self].Name}
	if s.isPerson() {
		n.ID = "77" + n.ID // App-scoped, so it matches no assignment.
	}
	return n
}

func (s *Server) isPerson() bool { return s.options.Me == MePerson || s.options.Me == MeUnmappable }

func (s *Server) accounts(c *call) reply {
	if refusal := s.need(ScopeShowList, codeDenied); refusal != nil {
		return refusal.reply()
	}
	pages := &c.grant.account.pages
	if s.lacks(ScopeBusiness) {
		pages = &table[*page]{}
	}
	return s.list(c, fromTable(typeAccount, pages, func(p *page) node {
		n := s.pageNode(p, s.options.OmitAccountTokens)
		held := p.tasks(p.business.self)
		if held == nil && s.manages(p) {
			held = adminTasks
		}
		n.Tasks = s.spoken(held)
		return n
	}))
}

func (s *Server) debugToken(c *call) reply {
	input := c.Params.Get("input_token")
	switch {
	case input == "":
		return refuse(codeParameter, "The parameter input_token is required").reply()
	case s.options.DebugTokenRefused, !c.grant.isApp && s.tokenType(c.grant) == "SYSTEM_USER":
		return refuse(codeParameter, "You must provide an app access token, or that of a developer of the app").reply()
	}
	info := tokenInfo{Scopes: []Scope{}}
	if g := s.grants[input]; g != nil && g.account == c.grant.account {
		info = tokenInfo{
			Valid: !s.expired(), Type: s.tokenType(s.effective(*g)),
			Expires: unix(s.options.TokenExpires), DataAccessExpires: unix(s.options.DataAccessExpires),
			Scopes: slices.DeleteFunc([]Scope{ScopeBusiness, ScopeMetadata, ScopeShowList, ScopeEngagement}, s.lacks),
		}
	}
	return reply{body: map[string]tokenInfo{"data": info}}
}

func (s *Server) tokenType(g grant) string {
	switch {
	case g.page != "":
		return "PAGE"
	case s.isPerson():
		return "USER"
	}
	return "SYSTEM_USER"
}

func unix(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.Unix()
}
