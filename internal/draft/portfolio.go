package draft

import (
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// takePortfolios gives each business its portfolio, and learns whether all were read whole.
func (c *company) takePortfolios(r *audit.Result) {
	places := r.Places()
	for _, b := range c.businesses {
		isPortfolio := func(p audit.Page) bool { return placeOf(&p) == place.PortfolioOf(b.ID) }
		if i := slices.IndexFunc(places, isPortfolio); i >= 0 {
			b.portfolio = places[i]
		}
	}
	c.portfolio = !slices.ContainsFunc(c.businesses, func(b *business) bool { return b.portfolio.Status != audit.Complete })
}

func (b *business) members(fits func(*audit.Access) bool) (found []*audit.Access) {
	for i := range b.portfolio.Access {
		if m := &b.portfolio.Access[i]; fits(m) {
			found = append(found, m)
		}
	}
	return found
}

func isInvited(m *audit.Access) bool { return m.Kind == policy.Invitee }

func administers(m *audit.Access) bool { return !isInvited(m) && policy.IsPortfolioAdmin(m.Tasks) }

func (c *company) portfolioNotes() []note {
	admins := note{title: "Admins of the portfolio, and roles that may be an admin's. An admin can give themselves any Page"}
	invited := note{title: "Open invitations to the portfolio; any but an EMPLOYEE's is a finding under this policy"}
	for _, b := range c.businesses {
		for _, m := range b.members(administers) {
			admins.items = append(admins.items, text.Named(m.Name, m.ID)+" as "+text.Join(m.Tasks))
		}
		for _, m := range b.members(isInvited) {
			invited.items = append(invited.items, text.Named(m.Name, m.ID)+" as "+text.Join(m.Tasks))
		}
	}
	return []note{admins, invited}
}

// printAdmins names them by ID, so that no invitation is allowed along with them.
func (p printer) printAdmins(b *business) {
	var admins []*holder
	for _, m := range b.members(administers) {
		if h := p.newHolder(b.ID, m); h != nil {
			admins = append(admins, h)
		}
	}
	if len(admins) > 0 {
		noneLinked := !slices.ContainsFunc(admins, func(h *holder) bool { return !h.awaitsLink() })
		p.line("    %sadmins: # Who may be an admin of the portfolio.", hashIf(noneLinked))
		if !p.portfolio {
			p.line("      # This list has no effect while portfolio is not in also_audit. Check the portfolio's admins by hand.")
		}
	}
	for _, h := range admins {
		p.line("      %s- %s%s", hashIf(h.awaitsLink()), quote(h.ID), remark(describe(h.Access)))
	}
}

func (p printer) printUnreadPortfolios() {
	for _, b := range p.businesses {
		if b.portfolio.Status != audit.Complete {
			p.line("# The portfolio of business %s could not be read whole, so portfolio is left out.", b.ID)
		}
		if b.portfolio.Problem != "" {
			p.line("# The cause: %s", harmless(b.portfolio.Problem))
		}
	}
}
