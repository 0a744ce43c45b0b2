package graph

import (
	"context"
	"net/url"
	"time"
)

// A User is a row of a business's directory.
type User struct {
	ID        ID     `json:"id"`
	Name      string `json:"name"`
	Email     string `json:"email"`
	TwoFactor string `json:"two_fac_status"`
}

func (u *User) id() ID { return u.ID }

func (u *User) scrub(s scrubber) {
	u.ID, u.Name, u.Email, u.TwoFactor = ID(s.field(string(u.ID))), s.field(u.Name), s.field(u.Email), s.field(u.TwoFactor)
}

const userFields = "id,name,email,two_fac_status"

// DirectoryRequest describes the call that People makes, for the evidence.
const DirectoryRequest = "GET /{business}/business_users?fields=" + userFields

// People returns as much of the business's directory as could be read. Even
// without a fault it can be partial, so absence from it proves nothing.
func (c *Client) People(ctx context.Context, business ID) ([]User, *Fault) {
	return c.users(ctx, business, "business_users", userFields)
}

// SystemUsers is like People for the business's system users.
func (c *Client) SystemUsers(ctx context.Context, business ID) ([]User, *Fault) {
	return c.users(ctx, business, "system_users", "id,name")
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
func (c *Client) Me(ctx context.Context) (User, *Fault) { return c.named(ctx, "me") }

// Name returns a business's name, or "" if Meta does not tell.
func (c *Client) Name(ctx context.Context, business ID) string {
	b, _ := c.named(ctx, business)
	return b.Name
}

func (c *Client) named(ctx context.Context, object ID) (named User, f *Fault) {
	k := newObject(object, fields("id,name"), c.token, func(u User, s scrubber) {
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

// TokenInfo is what Meta tells about a token.
type TokenInfo struct {
	// Invalid is set only if Meta says so.
	Invalid bool
	// Expires is when the token or its access to data ends; zero if never.
	Expires time.Time
	// Scopes is nil if Meta does not list them.
	Scopes []string
}

// Inspect asks the token about itself, which Meta may refuse.
func (c *Client) Inspect(ctx context.Context) (TokenInfo, *Fault) {
	type debug struct {
		Data struct {
			Valid       *bool    `json:"is_valid"`
			Expires     int64    `json:"expires_at"`
			DataExpires int64    `json:"data_access_expires_at"`
			Scopes      []string `json:"scopes"`
		} `json:"data"`
	}
	const yearTenThousand = 253402300800 // RFC 3339 cannot say a later time
	var info TokenInfo
	k := newObject("debug_token", url.Values{"input_token": {string(c.token)}}, c.token, func(d debug, _ scrubber) {
		info = TokenInfo{Invalid: d.Data.Valid != nil && !*d.Data.Valid, Scopes: d.Data.Scopes}
		for _, unix := range []int64{d.Data.Expires, d.Data.DataExpires} {
			if t := time.Unix(unix, 0).UTC(); unix > 0 && unix < yearTenThousand && (info.Expires.IsZero() || t.Before(info.Expires)) {
				info.Expires = t
			}
		}
	})
	c.run(ctx, k)
	return info, k.fault
}
