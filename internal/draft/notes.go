package draft

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// manyAdmins is the most admins that pass without a note.
const manyAdmins = 5

// A note is something that deserves a look, and the Pages or holders it is about.
type note struct {
	title string
	items []string
}

var pageChecks = []struct {
	title string
	fits  func(admins int) bool
}{
	{"Pages with no person as admin", func(n int) bool { return n == 0 }},
	{"Pages with a single admin, who could be locked out", func(n int) bool { return n == 1 }},
	{fmt.Sprintf("Pages with more than %d admins", manyAdmins), func(n int) bool { return n > manyAdmins }},
}

var holderChecks = []struct {
	title string
	fits  func(a *audit.Access) bool
}{
	{"Admins without two-factor authentication", func(a *audit.Access) bool {
		return policy.IsAdmin(a.Tasks) && a.TwoFactor == policy.TwoFactorOff
	}},
	{"Admins whose two-factor state Meta does not tell", isAdminOfUnknownTwoFactor},
	{"System users with full control", func(a *audit.Access) bool { return policy.IsAdmin(a.Tasks) && a.Kind == policy.SystemUser }},
	{"Partners with full control", func(a *audit.Access) bool {
		return policy.IsAdmin(a.Tasks) && a.Kind == policy.Partner && !a.IsRequest()
	}},
	{"Partners, who choose their own staff", func(a *audit.Access) bool { return a.Kind == policy.Partner && !a.IsRequest() }},
	{"Partners with a pending request, which this policy does not allow", (*audit.Access).IsRequest},
	{"People with a role outside the business", func(a *audit.Access) bool { return a.Kind == policy.Direct && !isInactive(a) }},
	{"Inactive roles", isInactive},
	{"Assigned without any task", func(a *audit.Access) bool { return len(a.Tasks) == 0 && !a.IsRequest() }},
	{"Holders of a task whose name a policy cannot state", func(a *audit.Access) bool {
		return slices.ContainsFunc(a.Tasks, unnameable)
	}},
}

func isAdminOfUnknownTwoFactor(a *audit.Access) bool {
	return policy.IsAdmin(a.Tasks) && a.TwoFactor == policy.TwoFactorUnknown
}

func lacksAddress(a *audit.Access) bool {
	return a.Email == "" && mayBePerson(a) && a.Kind != policy.Direct
}

func isInactive(a *audit.Access) bool { return a.Kind == policy.Direct && a.Status == "inactive" }

// notes returns only those that have items.
func (c *company) notes() []note {
	unread := note{title: "Pages that could not be read, and are ignored below until you mend that"}
	for _, b := range c.businesses {
		for _, p := range b.unread {
			unread.items = append(unread.items, c.pageName(p))
		}
	}
	notes := []note{unread, {"The reading was not complete, so Pages may be missing", c.problems}}
	notes = slices.Concat(notes, c.portfolioNotes(), []note{c.unknownOwnUsers(), c.allowedUnlisted()})
	for _, check := range pageChecks {
		n := note{title: check.title}
		for _, p := range c.pages {
			if check.fits(c.admins(p)) {
				n.items = append(n.items, c.pageName(p))
			}
		}
		notes = append(notes, n)
	}
	if c.staff == nil { // with one, they are listed under people
		notes = append(notes, note{`People whose address Meta does not give. Link each to one under "people", or get Advanced Access`,
			c.holdersWhere(lacksAddress)})
	}
	for _, check := range holderChecks {
		notes = append(notes, note{check.title, c.holdersWhere(check.fits)})
	}
	return slices.DeleteFunc(notes, func(n note) bool { return len(n.items) == 0 })
}

// unknownOwnUsers is about tokens whose ID is no holder's, as with a person's token.
func (c *company) unknownOwnUsers() note {
	n := note{title: "The audit's own user is not among the holders by its ID, so a new Page may report it. Allow it on every Page"}
	for _, b := range c.businesses {
		isOwn := func(r *rule) bool { return r.kind() == ofOwnUser && r.holders[0].ID == b.TokenID }
		if b.TokenID != "" && !slices.ContainsFunc(c.rules, isOwn) {
			n.items = text.AppendNew(n.items, text.Named(b.TokenName, b.TokenID))
		}
	}
	return n
}

// allowedUnlisted is about a staff list without departments, by which only leavers lose their rules.
func (c *company) allowedUnlisted() note {
	n := note{title: "Allowed, though the staff list does not have their address"}
	for _, r := range c.rules {
		for _, h := range r.holders {
			if !h.own && h.person != nil && h.person.row == "" && h.person.address != "" {
				n.items = text.AppendNew(n.items, describe(h.Access))
			}
		}
	}
	return n
}

// pageName also gives the business, where two of them could share the Page.
func (c *company) pageName(p *audit.Page) string {
	if len(c.businesses) == 1 {
		return text.Named(p.Name, p.ID)
	}
	return text.Named(p.Name, p.ID) + " in business " + string(p.Business)
}

// admins counts those who may be people, but for inactive roles.
func (c *company) admins(p *audit.Page) int {
	n := 0
	for i := range p.Access {
		a := &p.Access[i]
		mayBePerson := a.Kind != policy.SystemUser && a.Kind != policy.Partner
		if c.audited(a) && policy.IsAdmin(a.Tasks) && mayBePerson && !isInactive(a) {
			n++
		}
	}
	return n
}

func (c *company) holdersWhere(fits func(*audit.Access) bool) []string {
	var found []string
	seen := map[policy.ID]bool{}
	for _, p := range c.pages {
		for i := range p.Access {
			if a := &p.Access[i]; c.audited(a) && fits(a) && !seen[a.ID] {
				seen[a.ID] = true
				found = append(found, text.Named(a.Name, a.ID))
			}
		}
	}
	return found
}

// describe tells a reader who is behind an ID.
func describe(a *audit.Access) string {
	text := a.Name
	if a.Email != "" {
		text += " <" + a.Email + ">"
	}
	switch a.Kind {
	case policy.SystemUser:
		text += " (system user)"
	case policy.Partner:
		text += " (partner)"
	case policy.Direct:
		text += " (direct role)"
	}
	return strings.TrimSpace(text)
}

// warnings says what the policy does not audit though it exists, and what it does not allow.
func (c *company) warnings() (lines []string) {
	for _, b := range c.pageless {
		lines = append(lines, "the policy leaves out business "+text.Named(b.Name, b.ID)+", which showed no Page")
	}
	unread := 0
	for _, b := range c.businesses {
		name := text.Named(b.Name, b.ID)
		if b.Unlistable {
			lines = append(lines, "the policy has discover off for business "+name+", so it audits only the Pages that it names")
		}
		if b.portfolio.Status != audit.Complete {
			lines = append(lines, "the policy leaves out portfolio, since that of business "+name+" could not be read whole: "+
				b.portfolio.Problem)
		}
		unread += len(b.unread)
	}
	for _, edge := range optionalEdges {
		if !slices.Contains(c.edges, edge.kind) {
			lines = append(lines, "the policy leaves out "+edge.key+", which could not be read on every Page")
		}
	}
	if unread > 0 {
		lines = append(lines, "the policy has "+text.Count(unread, "unread Page")+
			" under ignore, each with its cause, and will not audit them until you remove that")
	}
	if len(c.holdersWhere((*audit.Access).IsRequest)) > 0 {
		lines = append(lines, "a partner's pending request is not access, so the policy does not allow it "+
			"and an audit will report it. See \"Worth a look\" at the policy's top")
	}
	if c.staff != nil {
		lines = append(lines, c.staff.warnings()...)
	}
	return lines
}
