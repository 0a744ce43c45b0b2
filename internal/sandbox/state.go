package sandbox

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

type business struct {
	id, self     ID
	name, suffix string
	account      *account

	users                 map[ID]*User
	people, systemUsers   table[*User]
	pages, owned, clients table[*page]
	groups                table[*Group]
	invitations           []Invitation
	twoFactor             string
}

// page replaces its slices and never changes them, so answers can be encoded outside the lock.
type page struct {
	Page
	business *business
	token    string

	lagging    bool // reads show stale instead of Assigned
	stale      []Assignment
	staleReads int
}

// Holding names one assignment.
type Holding struct{ Business, Page, User ID }

// Snapshot is who holds what, with each list of tasks sorted.
type Snapshot map[Holding][]Task

func (s *Server) addBusiness(from Business) error {
	b := &business{
		id: from.ID, name: from.Name, suffix: from.Suffix,
		self: cmp.Or(from.Self, "9"+from.ID), users: map[ID]*User{},
		invitations: slices.Clone(from.Invitations), twoFactor: cmp.Or(from.TwoFactor, "none"),
	}
	if b.id == "" || !s.businesses.add(b.id, b) {
		return fmt.Errorf("business %q needs an ID of its own", b.id)
	}
	b.account = s.openAccount(cmp.Or(from.Token, madeUpToken("business", b.id)), from.AppSecret)
	b.account.businesses = append(b.account.businesses, b)
	for _, u := range from.Users {
		if !b.addUser(u) {
			return fmt.Errorf("business %s has user %q twice", b.id, u.ID)
		}
	}
	b.addUser(User{ID: b.self, Name: "Page audit", System: true})
	for _, g := range from.Groups {
		s.addGroup(b, g)
	}
	for _, p := range from.Pages {
		if err := s.addPage(b, p); err != nil {
			return fmt.Errorf("business %s, Page %q: %w", b.id, p.ID, err)
		}
	}
	return nil
}

func (b *business) addUser(u User) bool {
	if b.users[u.ID] != nil {
		return false
	}
	b.users[u.ID] = &u
	switch {
	case u.Unlisted, u.Removed:
	case u.System:
		b.systemUsers.add(u.ID, &u)
	default:
		b.people.add(u.ID, &u)
	}
	return true
}

// admit makes an assignment's user and tasks known, and gives a copy of the tasks.
func (s *Server) admit(b *business, user ID, tasks []Task) []Task {
	if b.users[user] == nil {
		b.addUser(User{ID: user, Name: "User " + string(user), Unlisted: true})
	}
	s.learn(tasks)
	return append([]Task{}, tasks...)
}

func (s *Server) addPage(b *business, from Page) error {
	p := &page{Page: from, business: b, token: madeUpToken(b.account.token, from.ID)}
	p.Agencies, p.Roles = slices.Clone(from.Agencies), slices.Clone(from.Roles)
	p.Assigned = make([]Assignment, len(from.Assigned))
	for i, a := range from.Assigned {
		p.Assigned[i] = Assignment{a.User, s.admit(b, a.User, a.Tasks)}
	}
	if p.ID == "" || !b.pages.add(p.ID, p) {
		return errors.New("it needs an ID of its own")
	}
	if p.Client {
		b.clients.add(p.ID, p)
	} else {
		b.owned.add(p.ID, p)
	}
	b.account.pages.add(p.ID, p)
	s.grants[p.token] = &grant{account: b.account, page: p.ID}
	return nil
}

func holderIndex(assigned []Assignment, user ID) int {
	return slices.IndexFunc(assigned, func(a Assignment) bool { return a.User == user })
}

func (p *page) tasks(user ID) []Task {
	if i := holderIndex(p.Assigned, user); i >= 0 {
		return p.Assigned[i].Tasks
	}
	return nil
}

func (p *page) assign(user ID, tasks []Task) {
	assigned := slices.Clone(p.Assigned)
	switch i := holderIndex(assigned, user); {
	case i >= 0 && len(tasks) == 0:
		assigned = slices.Delete(assigned, i, i+1)
	case i >= 0:
		assigned[i].Tasks = tasks
	case len(tasks) > 0:
		assigned = append(assigned, Assignment{user, tasks})
	}
	p.Assigned = assigned
}

func (s *Server) mustBusiness(id ID) *business {
	b := s.businesses.get(id)
	if b == nil {
		panic(fmt.Sprintf("sandbox: there is no business %q", id))
	}
	return b
}

func (s *Server) mustPage(business, id ID) *page {
	p := s.mustBusiness(business).pages.get(id)
	if p == nil {
		panic(fmt.Sprintf("sandbox: business %s has no Page %q", business, id))
	}
	return p
}

// Tasks gives what a user really holds, sorted, or nil.
func (s *Server) Tasks(business, page, user ID) []Task {
	s.mu.Lock()
	defer s.mu.Unlock()
	return sorted(s.mustPage(business, page).tasks(user))
}

// Snapshot gives every assignment as it really is.
func (s *Server) Snapshot() Snapshot {
	s.mu.Lock()
	defer s.mu.Unlock()
	snapshot := Snapshot{}
	for _, b := range s.businesses.rows {
		for _, p := range b.pages.rows {
			for _, a := range p.Assigned {
				snapshot[Holding{b.id, p.ID, a.User}] = sorted(a.Tasks)
			}
		}
	}
	return snapshot
}

// table keeps rows in order and finds one by ID in constant time, so that a cursor costs the same anywhere in a list.
type table[T any] struct {
	rows []T
	at   map[ID]int
}

func (t *table[T]) index(id ID) int {
	if i, ok := t.at[id]; ok {
		return i
	}
	return -1
}

// get gives the zero value if there is no such row.
func (t *table[T]) get(id ID) (row T) {
	if i, ok := t.at[id]; ok {
		row = t.rows[i]
	}
	return row
}

// add keeps the first row of each ID, and reports whether this is it.
func (t *table[T]) add(id ID, row T) bool {
	if t.index(id) >= 0 {
		return false
	}
	if t.at == nil {
		t.at = map[ID]int{}
	}
	t.at[id] = len(t.rows)
	t.rows = append(t.rows, row)
	return true
}

func (t *table[T]) remove(id ID) {
	gone := t.index(id)
	if gone < 0 {
		return
	}
	t.rows = slices.Delete(t.rows, gone, gone+1)
	delete(t.at, id)
	for other, i := range t.at {
		if i > gone {
			t.at[other] = i - 1
		}
	}
}
