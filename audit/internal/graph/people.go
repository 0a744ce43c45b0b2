package graph

import (
	"context"
)

// A User is a row of a business's directory.
type User struct {
	ID        ID     `json:"id"`
	Name      string `json:"name"`
	Email     string `json:"email"`
	TwoFactor string `json:"two_fac_status"`
	Role      string `json:"role"`
}

func (u *User) id() ID { return u.ID }

func (u *User) scrub(s scrubber) {
	u.ID, u.Name, u.Email, u.TwoFactor = ID(s.field(string(u.ID))), s.field(u.Name), s.field(u.Email), s.field(u.TwoFactor)
}

const userFields = "id,name,email,two_fac_status"

// DirectoryRequest describes the call that People makes, for the evidence.
const DirectoryRequest = "GET /{business}/business_users?fields=" + userFields

// A Directory is as much of a business's people as could be read. Even without
// a fault it can be partial, so absence from it proves nothing.
type Directory struct {
	// Users can repeat, each time with some of their fields.
	Users []User
	// Fault is why it is not whole, and TwoFactorFault why just the two-factor states are not.
	Fault, TwoFactorFault *Fault
}

// People reads the business's directory. Meta refuses a whole list over one
// field, so each of the two that matter is then tried without the other.
func (c *Client) People(ctx context.Context, business ID) (d Directory) {
	read := func(names string) *Fault {
		users, f := c.users(ctx, business, "business_users", names)
		d.Users = append(d.Users, users...)
		return f
	}
	if d.Fault = read(userFields); !d.Fault.is(Permission, Rejected) {
		return d
	}
	switch f := read("id,name,email"); {
	case f == nil:
		d.Fault, d.TwoFactorFault = nil, d.Fault
	case f.is(Permission, Rejected):
		_ = read("id,name,two_fac_status") // the addresses are missing either way, and d.Fault says why
	}
	return d
}

// SystemUsers returns the IDs and roles of as many of the business's system users as could be read.
// Meta denies that list to a token that is no admin's.
func (c *Client) SystemUsers(ctx context.Context, business ID) (users []User, denied bool) {
	users, f := c.users(ctx, business, "system_users", "id,role")
	if f.is(Rejected) { // the kinds matter more than the roles
		users, f = c.users(ctx, business, "system_users", "id")
	}
	return users, f.is(Permission)
}

func (c *Client) users(ctx context.Context, business ID, edge, names string) ([]User, *Fault) {
	var users []User
	l := newList(business, edge, fields(names), c.token, maxBusinessEdge, func(rows []User) bool {
		users = append(users, rows...)
		return true
	})
	c.run(ctx, &l.call)
	return users, l.trouble()
}

// Me returns the token's owner, which for a Page token is the Page.
func (c *Client) Me(ctx context.Context) (User, *Fault) { return c.object(ctx, "me", "id,name") }

// Name returns a business's name, or "" if Meta does not tell.
func (c *Client) Name(ctx context.Context, business ID) string {
	b, _ := c.object(ctx, business, "id,name")
	return b.Name
}

func (c *Client) object(ctx context.Context, id ID, names string) (named User, f *Fault) {
	k := newObject(id, fields(names), c.token, func(u User, s scrubber) {
		u.scrub(s)
		named = u
	})
	c.run(ctx, k)
	return named, k.fault
}

// Memberships returns, by business, the ID that the token's owner has there.
// It is empty for a system user, and whenever Meta does not tell.
func (c *Client) Memberships(ctx context.Context) map[ID]ID {
	type me struct {
		Users struct {
			Data []struct {
				ID       ID `json:"id"`
				Business struct {
					ID ID `json:"id"`
				} `json:"business"`
			} `json:"data"`
		} `json:"business_users"`
	}
	ids := map[ID]ID{}
	c.run(ctx, newObject("me", fields("business_users{id,business{id}}"), c.token, func(m me, _ scrubber) {
		for _, u := range m.Users.Data {
			ids[u.Business.ID] = u.ID
		}
	}))
	return ids
}
