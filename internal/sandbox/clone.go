package sandbox

import (
	"maps"
	"slices"
)

// Clone starts another server with the company, tokens and options that s has now. The two share nothing from then on.
// Faults, the hook, reads that lag, and the record of writes, messages and calls are not copied.
func (s *Server) Clone() (*Server, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var company Company
	for _, b := range s.businesses.rows {
		company.Businesses = append(company.Businesses, b.describe())
	}
	clone, err := Start(company, s.options)
	if err != nil {
		return nil, err
	}
	clone.mu.Lock()
	defer clone.mu.Unlock()
	clone.taskNames = maps.Clone(s.taskNames)
	for token, g := range s.grants {
		owner := clone.grants[g.account.token].account
		clone.grants[token] = &grant{account: owner, page: g.page, isApp: g.isApp}
	}
	for _, b := range s.businesses.rows {
		for _, p := range b.pages.rows {
			if b.owned.get(p.ID) == nil && b.clients.get(p.ID) == nil { // after MovePage
				copied := clone.businesses.get(b.id)
				copied.owned.remove(p.ID)
				copied.clients.remove(p.ID)
			}
		}
	}
	return clone, nil
}

// describe gives the business as it is now, with every list in the order in which it is served.
func (b *business) describe() Business {
	out := Business{
		ID: b.id, Name: b.name, Token: b.account.token, AppSecret: b.account.secret, Suffix: b.suffix, Self: b.self,
		Invitations: b.invitations, TwoFactor: b.twoFactor,
	}
	for _, u := range slices.Concat(b.people.rows, b.systemUsers.rows) {
		out.Users = append(out.Users, *u)
	}
	for _, u := range b.users {
		if u.Unlisted || u.Removed {
			out.Users = append(out.Users, *u)
		}
	}
	for _, p := range b.pages.rows {
		out.Pages = append(out.Pages, p.Page)
	}
	for _, g := range b.groups.rows {
		out.Groups = append(out.Groups, *g)
	}
	return out
}
