package audit_test

import (
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/policy"
)

// Each list is whole or not by itself. The product says which, and the trouble of the night must bear that out.

// place returns what the command read of a Page or the portfolio, if anything.
func (c *command) place(page string) audit.Page {
	if i := slices.IndexFunc(c.places, func(p audit.Page) bool { return string(p.ID) == page }); i >= 0 {
		return c.places[i]
	}
	return audit.Page{}
}

func (c *command) readWhole(page string) bool { return c.place(page).Status == audit.Complete }

func (c *command) row(s seat) *audit.Access {
	rows := c.place(s.page).Access
	if i := slices.IndexFunc(rows, func(a audit.Access) bool { return string(a.ID) == s.holder }); i >= 0 {
		return &rows[i]
	}
	return nil
}

// proved reports whether the command says that it read the seat's list whole. checkLists holds that against the trouble.
func (c *command) proved(s seat) bool {
	p, kind := c.place(s.page), policy.SystemUser
	switch {
	case s.holder == "":
		return p.Status == audit.Complete
	case s.holder == partnerFirm:
		kind = policy.Partner
	case s.holder == invitee && s.page == thePortfolio:
		kind = policy.Invitee
	case isPerson(s.holder):
		kind = policy.Person
	}
	return slices.Contains(p.Proven, kind) || p.Status == audit.Complete && (kind != policy.Partner || slices.Contains(p.AlsoRead, kind))
}

// provedMembers asks for the lists of both people and system users.
func (c *command) provedMembers(page string) bool {
	return c.proved(seat{page, modelPeople[0]}) && c.proved(seat{page, botUser})
}

// checkLists has each list whole by itself: never if it is spoilt, and in an audit always if nothing is wrong with it.
func (h *history) checkLists(c *command) {
	for _, s := range append(seatsOn(modelPlaces...), seat{"11", ""}, seat{"12", ""}, seat{"13", ""}, seat{}) {
		sound := c.listsSurely() && !h.away[s.page] && !c.spoilsList(s)
		if s.page == thePortfolio && s.holder != invitee { // its people and system users vouch for each other
			sound = sound && s.holder != partnerFirm && !c.noDirectory && c.noMembers != sandbox.EdgeSystemUsers && !h.hasOutsider()
			sound = sound && (s.holder != "" && !isPerson(s.holder) || h.somePersonIsAdmin())
		}
		switch {
		case c.proved(s) && (c.spoilsList(s) || h.away[s.page] && !h.passesForEmpty(c, s.page)):
			h.t.Fatalf("the %s takes the list with %v for whole, which cannot be", c.kind, s)
		case !c.proved(s) && sound && c.judged() && !c.typo && c.covers(s.page) && h.asksAbout(s):
			h.t.Fatalf("the list with %v is not read whole, for no reason", s)
		}
	}
}

// passesForEmpty is the one case in which a Page that has left may count as read whole.
func (h *history) passesForEmpty(c *command, page string) bool {
	return h.away[page] && !c.listsSurely() && !h.hadRows(page)
}

func (h *history) checkWhole(c *command, page string) {
	if c.spoils(page) || h.away[page] && !h.passesForEmpty(c, page) {
		h.t.Fatalf("the %s takes a Page for read whole that cannot be", c.kind)
	}
}
