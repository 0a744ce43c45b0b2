package graph

import (
	"context"
	"net/url"
	"time"
)

// TokenInfo is what Meta tells about a token.
type TokenInfo struct {
	// Invalid is set only if Meta says so.
	Invalid bool
	// Expires is zero if the token never does. The end of its "data access" is
	// left out, since Page and business permissions outlast it.
	Expires time.Time
	// Scopes is nil if Meta does not list them.
	Scopes []string
}

// Inspect asks about the token. Meta refuses a system user's token that asks
// about itself but answers the app's, which takes the app secret.
func (c *Client) Inspect(ctx context.Context) (TokenInfo, *Fault) {
	if c.secret == "" {
		info, f := c.inspectWith(ctx, c.token)
		if f.is(Permission, Rejected) {
			cure := "Set " + c.secretVariable() + ": Meta tells of a system user's token only to its app"
			f = &Fault{Cause: f.Cause, What: f.What, Cure: cure}
		}
		return info, f
	}
	var info TokenInfo
	app, first := c.object(ctx, "app", "id")
	if first == nil {
		if info, first = c.inspectWith(ctx, Token(string(app.ID)+"|"+c.secret)); first == nil {
			return info, nil
		}
	}
	info, f := c.inspectWith(ctx, c.token)
	return info, f.after(first)
}

func (c *Client) inspectWith(ctx context.Context, asking Token) (TokenInfo, *Fault) {
	type debug struct {
		Data struct {
			Valid   *bool    `json:"is_valid"`
			Expires *int64   `json:"expires_at"`
			Scopes  []string `json:"scopes"`
		} `json:"data"`
	}
	var said debug
	k := newObject("debug_token", url.Values{"input_token": {string(c.token)}}, asking, func(d debug, _ scrubber) { said = d })
	c.run(ctx, k)
	info := TokenInfo{Invalid: said.Data.Valid != nil && !*said.Data.Valid, Scopes: said.Data.Scopes}
	const yearTenThousand = 253402300800 // RFC 3339 cannot say a later time
	switch unix := said.Data.Expires; {
	case unix == nil && k.fault == nil && !info.Invalid:
		return info, &Fault{
			Cause: Malformed, What: "the answer had no expires_at", Cure: "Look the date up in Meta's Access Token Debugger",
		}
	case unix != nil && *unix > 0 && *unix < yearTenThousand:
		info.Expires = time.Unix(*unix, 0).UTC()
	}
	return info, k.fault
}
