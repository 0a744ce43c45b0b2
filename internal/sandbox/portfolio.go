package sandbox

import (
	"cmp"
	"slices"
	"time"
)

// Invitation is a row of pending_users.
type Invitation struct {
	ID      ID
	Email   string
	Role    string    // EMPLOYEE if empty
	Status  string    // PENDING if empty
	Expires time.Time // not told if zero
}

// SetInvitations replaces the invitations of a business.
func (s *Server) SetInvitations(business ID, invitations ...Invitation) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.mustBusiness(business).invitations = slices.Clone(invitations)
}

// RemoveUser takes someone out of a business, and so off its Pages and out of its asset groups.
func (s *Server) RemoveUser(business, user ID) {
	s.mu.Lock()
	defer s.mu.Unlock()
	b := s.mustBusiness(business)
	b.editUser(user, func(u *User) { u.Removed = true })
	for _, p := range b.pages.rows {
		p.assign(user, nil)
	}
	for _, g := range b.groups.rows {
		g.Members = slices.DeleteFunc(slices.Clone(g.Members), func(a Assignment) bool { return a.User == user })
	}
}

func (s *Server) role(role string) string {
	if s.options.OmitRoles {
		return ""
	}
	return cmp.Or(role, "EMPLOYEE")
}

func (s *Server) invitations(b *business) source {
	return fromSlice(typeInvitation, b.invitations, func(i Invitation) ID { return i.ID }, func(i Invitation) node {
		n := node{ID: i.ID, Email: i.Email, Role: s.role(i.Role), Invited: cmp.Or(i.Status, "PENDING")}
		if !i.Expires.IsZero() {
			n.Expires = i.Expires.UTC().Format("2006-01-02T15:04:05-0700")
		}
		return n
	})
}
