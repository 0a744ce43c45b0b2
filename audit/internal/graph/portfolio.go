package graph

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A Member is a person, a system user or an invitation of a business portfolio.
type Member struct {
	ID    ID     `json:"id"`
	Name  string `json:"name"`
	Email string `json:"email"`
	Role  string `json:"role"`
	// Status and Expires belong to an invitation.
	Status  string `json:"status"`
	Expires moment `json:"expiration_time"`
}

func (m *Member) id() ID { return m.ID }

func (m *Member) scrub(s scrubber) {
	m.ID, m.Name, m.Email = ID(s.field(string(m.ID))), s.field(m.Name), strings.TrimSpace(s.field(m.Email))
	m.Role, m.Status = s.field(m.Role), s.field(m.Status)
}

// closed reports whether an invitation is known to be over.
func (m *Member) closed(now time.Time) bool {
	expired := m.Expires.Unix() > 0 && m.Expires.Before(now)
	return expired || slices.Contains([]string{"ACCEPTED", "DECLINED", "EXPIRED"}, strings.ToUpper(m.Status))
}

// A moment is a time in one of Meta's spellings. Any other is the zero time.
type moment struct{ time.Time }

func (m *moment) UnmarshalJSON(b []byte) error {
	text := strings.Trim(string(b), `"`)
	if unix, err := strconv.ParseInt(text, 10, 64); err == nil {
		m.Time = time.Unix(unix, 0)
	}
	for _, layout := range []string{"2006-01-02T15:04:05-0700", time.RFC3339} {
		if t, err := time.Parse(layout, text); err == nil {
			m.Time = t
		}
	}
	return nil
}

// Members is one list of a portfolio: each member once, and whether that is all of them.
type Members = Counted[Member]

// A Portfolio is who belongs to a business.
type Portfolio struct {
	// Invitations holds only the open ones.
	People, SystemUsers, Invitations Members
	// TwoFactor is Meta's two_factor_type, or "" if it does not tell.
	TwoFactor string
}

// invite_link is never asked for, since it may let its holder in.
var portfolioLists = [3]struct{ edge, fields string }{
	{"business_users", "id,name,email,role"},
	{"system_users", "id,name,role"},
	{"pending_users", "id,email,role,status,expiration_time"},
}

// PortfolioRequests describes the calls that Portfolio makes, for the evidence.
func PortfolioRequests() []string {
	requests := []string{"GET /{business}?fields=two_factor_type"}
	for _, l := range portfolioLists {
		requests = append(requests, "GET /{business}/"+l.edge+"?summary=total_count&fields="+l.fields)
	}
	return requests
}

// Portfolio reads the three lists of a business, and what it demands of its people.
func (c *Client) Portfolio(ctx context.Context, business ID) (p Portfolio) {
	calls := []*call{newObject(business, fields("two_factor_type"), c.token, func(b map[string]json.RawMessage, s scrubber) {
		_ = json.Unmarshal(b["two_factor_type"], &p.TwoFactor) // anything but text leaves it unknown
		p.TwoFactor = s.field(p.TwoFactor)
	})}
	for i, into := range []*Members{&p.People, &p.SystemUsers, &p.Invitations} {
		calls = append(calls, readTwice(into, func(got *Members) (*list, func() *Fault) {
			return c.members(business, portfolioLists[i].edge, portfolioLists[i].fields, got)
		}))
	}
	c.run(ctx, calls...)
	// By Meta's clock, so that a wrong one here closes no invitation.
	now := time.Now().Add(c.api.Skew())
	p.Invitations.Rows = slices.DeleteFunc(p.Invitations.Rows, func(m Member) bool { return m.closed(now) })
	return p
}

func (c *Client) members(business ID, edge, names string, got *Members) (*list, func() *Fault) {
	const cure = "Compare the list with Business Settings by hand, or run again"
	query := fields(names)
	query.Set("summary", "total_count")
	index, conflict := map[ID]int{}, false
	l := newList(business, edge, query, c.token, maxBusinessEdge, func(rows []Member) bool {
		got.Answered = true
		for _, m := range rows {
			if i, repeated := index[m.ID]; repeated {
				conflict = conflict || got.Rows[i].Role != m.Role
			} else {
				index[m.ID], got.Rows = len(got.Rows), append(got.Rows, m)
			}
		}
		return true
	})
	return l, func() *Fault { return cmp.Or(l.trouble(), l.moved(conflict, cure), l.miscounted(len(got.Rows), cure)) }
}
