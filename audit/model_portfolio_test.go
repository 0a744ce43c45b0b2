package audit_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// The portfolio is a place like a Page. A seat there holds a role beyond an employee's, or the invitation to one.

const thePortfolio, plantedUser, invitee = "", "92", "81"

// modelRoles gives each role as a set. The manual knows no DEVELOPER.
var modelRoles = map[string]taskSet{"EMPLOYEE": 0, "ADMIN": fullControl, "DEVELOPER": 2}

func init() {
	features = append(features, func(h *history) feature {
		anyRole := func() string { return oneOf(h, "role", "ADMIN", "ADMIN", "EMPLOYEE", "EMPLOYEE", "DEVELOPER") }
		h.portfolioOn, h.portfolioAdmins = h.oneIn(2, "portfolio"), []string{tokenUser, h.nameFor("21")}
		h.appoint("21", "ADMIN")
		// last has each member's role at the last audit, if that read the people and the system users whole.
		var last map[string]string
		return feature{
			steps: []step{
				{"a role changes", 2, func() { h.appoint(h.anyPerson(), anyRole()) }},
				{"a system user is planted, or removed", 1, func() { h.appoint(plantedUser, oneOf(h, "role", "ADMIN", "EMPLOYEE", "")) }},
				{"somebody is taken out of the business", 1, func() { h.appoint(focusOr(h, "who", h.focus.holder, "24", "25"), "") }},
				{"an invitation is sent, or ends", 2, func() {
					h.invite(oneOf(h, "to", "guest@example.net", h.accounts[h.focus.holder].address), anyRole(),
						oneOf(h, "status", "PENDING", "PENDING", "ON_HOLD", "DECLINED", "EXPIRED"))
				}},
				{"admins gains or loses a name", 1, func() {
					who := oneOf(h, "who", h.nameFor(h.focus.holder), plantedUser, "guest@example.net")
					h.portfolioAdmins = toggled(h.portfolioAdmins, who)
				}},
				{"portfolio is switched", 1, func() { h.portfolioOn = !h.portfolioOn }},
				{"a list of the portfolio is refused", 2, func() {
					h.trouble.noMembers = oneOf(h, "which", sandbox.EdgeSystemUsers, sandbox.EdgePendingUsers)
				}},
			},
			demands: []demand{{
				rule: "access", ofPortfolio: true, hidden: h.accessInDoubt, tasks: func(s seat) taskSet { return h.holds[s] },
				asked: func(s seat) bool {
					return h.portfolioOn && !h.accepts("portfolio_admin", s.holder) && !h.isBarred(s.holder)
				},
				broken: func(s seat) bool { return s.holder != invitee && h.strangeAdmin(s.holder) },
			}, {
				rule: "invitation", ofPortfolio: true, asked: h.asksAbout,
				broken: func(s seat) bool {
					return s.holder == invitee && h.isThere(s) && (h.strangeAdmin(invitee) || h.isBarred(invitee))
				},
				hidden: func(c *command, _ seat) bool {
					return c.noRoster || !c.proved(seat{thePortfolio, modelPeople[0]}) || h.mayHaveLeft(invitee) && !h.isLeaver(invitee)
				},
			}},
			read: func(c *command) {
				if c.judged() && c.pages == nil {
					last = h.checkPortfolio(c, last)
				}
			},
		}
	})
}

func (m *truth) strangeAdmin(who string) bool {
	return m.holds[seat{thePortfolio, who}] != 0 && !anyNames(m.portfolioAdmins, who, m.accounts[who].address)
}

// admit makes a member of whoever is to be given something.
func (h *history) admit(who string) {
	if who != partnerFirm && h.accounts[who].role == "" {
		h.appoint(who, "EMPLOYEE")
	}
}

// appoint sets a role. With none, the member leaves the business, its Pages and its groups.
func (h *history) appoint(who, role string) {
	if h.edit(who, func(a *account) { a.role = role }); role != "" {
		return
	}
	h.box.RemoveUser("1", sandbox.ID(who))
	for _, page := range modelPages {
		delete(h.own, seat{page, who})
	}
	for _, g := range h.groups {
		delete(g.members, who)
	}
	h.regroup()
}

// invite replaces the one invitation. It is open unless it is known to have ended.
func (h *history) invite(address, role, status string) {
	h.box.SetInvitations("1", sandbox.Invitation{ID: invitee, Email: address, Role: role, Status: status})
	h.invited[address] = true
	if status == "DECLINED" || status == "EXPIRED" {
		role = ""
	}
	h.accounts[invitee], h.holds[seat{thePortfolio, invitee}] = account{address: address, role: role}, modelRoles[role]
}

// checkPortfolio compares the members with the truth, and has Slack owed each new admin and system user.
func (h *history) checkPortfolio(c *command, last map[string]string) (roles map[string]string) {
	if len(c.res.Portfolios) == 0 {
		if h.portfolioOn && !c.typo {
			h.t.Fatalf("the portfolio is not read")
		}
		return nil
	}
	roles = map[string]string{}
	for _, m := range c.res.Portfolios[0].Members {
		roles[string(m.ID)] = m.Role
	}
	for _, s := range seatsOn(thePortfolio) {
		role := h.accounts[s.holder].role
		if roles[s.holder] != role && (roles[s.holder] != "" || !c.spoilsList(s) && c.chaos == 0) {
			h.t.Fatalf("%v is read as %q, and is %q", s, roles[s.holder], role)
		}
		isNew := role == "ADMIN" && last[s.holder] != role && s.holder != invitee || s.holder == plantedUser && role != "" && last[s.holder] == ""
		if isNew && last != nil && roles[s.holder] != "" {
			c.news = append(c.news, debt{headings: `[^*]+`, line: about(s, "")})
		}
	}
	if c.provedMembers(thePortfolio) {
		return roles
	}
	return nil
}

// hasOutsider reports whether a Page lists somebody who is no member, as after a restore.
func (m *truth) hasOutsider() bool {
	return slices.ContainsFunc(seatsOn(modelPages...), func(s seat) bool {
		return s.holder != partnerFirm && m.holds[s] != 0 && m.accounts[s.holder].role == ""
	})
}

func (m *truth) somePersonIsAdmin() bool {
	return slices.ContainsFunc(modelPeople, func(who string) bool { return m.accounts[who].role == "ADMIN" })
}

// toggled takes a name out of a list that has it, and adds it to one that does not.
func toggled(names []string, who string) []string {
	if i := slices.Index(names, who); i >= 0 {
		return slices.Delete(names, i, i+1)
	}
	return append(names, who)
}

// yamlList gives each item in a format.
func yamlList(format string, items []string) string {
	var all []string
	for _, item := range items {
		all = append(all, fmt.Sprintf(format, item))
	}
	return "[" + strings.Join(all, ", ") + "]"
}
