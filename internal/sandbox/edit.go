package sandbox

import (
	"fmt"
	"slices"
)

// SetTasks changes an assignment as someone would in Business Suite: at once, and outside [Server.Writes].
// No tasks removes it.
func (s *Server) SetTasks(business, page, user ID, tasks []Task) {
	s.mu.Lock()
	defer s.mu.Unlock()
	p := s.mustPage(business, page)
	p.assign(user, s.admit(p.business, user, tasks))
	p.lagging = false
}

// SetAgencies replaces the partners of a Page.
func (s *Server) SetAgencies(business, page ID, agencies []Agency) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.mustPage(business, page).Agencies = slices.Clone(agencies)
}

// SetRoles replaces the direct roles of a Page.
func (s *Server) SetRoles(business, page ID, roles []Role) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.mustPage(business, page).Roles = slices.Clone(roles)
}

// SetUser adds a user to a business, or replaces the one with that ID.
func (s *Server) SetUser(business ID, user User) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.mustBusiness(business).setUser(user)
}

// SetUnlisted hides users from the directory, or shows them again, and changes nothing else about them.
func (s *Server) SetUnlisted(business ID, unlisted bool, users ...ID) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, id := range users {
		s.mustBusiness(business).editUser(id, func(u *User) { u.Unlisted = unlisted })
	}
}

func (b *business) setUser(user User) {
	delete(b.users, user.ID)
	b.people.remove(user.ID)
	b.systemUsers.remove(user.ID)
	b.addUser(user)
}

func (b *business) editUser(id ID, edit func(*User)) {
	if u := b.users[id]; u != nil {
		edit(u)
		b.setUser(*u)
	}
}

// AddPage gives a business another Page. It panics if the business has it already.
func (s *Server) AddPage(business ID, page Page) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.addPage(s.mustBusiness(business), page); err != nil {
		panic(fmt.Sprintf("sandbox: Page %q: %v", page.ID, err))
	}
}

// RemovePage takes a Page out of a business and its listings.
func (s *Server) RemovePage(business, page ID) {
	s.mu.Lock()
	defer s.mu.Unlock()
	b := s.mustPage(business, page).business
	b.pages.remove(page)
	b.owned.remove(page)
	b.clients.remove(page)
	b.account.pages.remove(page)
	for _, other := range b.account.businesses {
		if p := other.pages.get(page); p != nil {
			b.account.pages.add(page, p)
		}
	}
}

// MovePage hands a Page to a business outside the sandbox. It leaves the listings, but its token still works, and
// assigned_users answers with no rows.
func (s *Server) MovePage(business, page ID) {
	s.mu.Lock()
	defer s.mu.Unlock()
	p := s.mustPage(business, page)
	p.business.owned.remove(page)
	p.business.clients.remove(page)
	p.Assigned, p.lagging = nil, false
}
