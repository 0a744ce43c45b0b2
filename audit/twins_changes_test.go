package audit_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

func (c *messyCompany) anyone() *employee { return pickOne(c, c.focus, pickOne(c, c.staff[1:]...)) }

// change makes random changes. The first is mostly one that the source which is going to fail would tell of.
func (c *messyCompany) change(times int) {
	changes := []func(*employee){
		c.changeTasks, c.changeTasks, c.changeTasks, c.changeAccount, c.changePolicy, c.changePolicy, c.changeDeny,
		func(*employee) {
			days := pickOne(c, 1, 1, 2, 4, 8)
			c.now = c.now.AddDate(0, 0, days)
			c.note("%d days pass", days)
		},
	}
	var telling []func(*employee)
	for _, part := range []struct {
		name   string
		change func(*employee)
	}{
		{"roster", c.changeRoster}, {"roster", c.changeRoster}, {"departments", c.changeDepartment},
		{"partners", c.changeOutsiders}, {"direct", c.changeOutsiders},
		{"asset_groups", c.changeGroup}, {"portfolio", c.changePortfolio}, {"discover", c.changePages},
		{"two_factor", c.changeAccount}, {"addresses", c.changeDeny},
	} {
		if slices.Contains(c.needs, part.name) {
			telling = append(telling, part.change)
		}
		if c.on[part.name] {
			changes = append(changes, part.change)
		}
	}
	if len(telling) == 0 {
		telling = append(telling, c.changeTasks)
	}
	for i := range times {
		if i == 0 && !c.oneIn(6) {
			pickOne(c, telling...)(c.focus)
		} else {
			pickOne(c, changes...)(c.anyone())
		}
	}
}

func (c *messyCompany) touch(e *employee) {
	c.touched[string(e.id("1"))], c.touched[string(e.id("2"))] = true, true
}

func (c *messyCompany) anyPage() (business, page sandbox.ID) {
	business = pickOne(c, c.businesses...)
	if page = business + pickOne[sandbox.ID](c, "1", "2"); c.oneIn(2) {
		business, page = "1", c.focusPage
	}
	if page == "12" && c.pageGone {
		page = "11"
	}
	return business, page
}

func (c *messyCompany) anyTasks() []sandbox.Task {
	return tasks(pickOne(c, "", "ANALYZE", "ANALYZE ADVERTISE", "ADVERTISE MODERATE", "MANAGE", "MANAGE"))
}

func (c *messyCompany) changeTasks(e *employee) {
	business, page := c.anyPage()
	held := c.anyTasks()
	c.box.SetTasks(business, page, e.id(business), held)
	c.touched[string(page)] = true
	c.note("%s has %v on %s", e.id(business), held, page)
}

func (c *messyCompany) changeAccount(e *employee) {
	if c.oneIn(2) {
		e.noTwoFactor = !e.noTwoFactor
	} else if e.email = e.name + pickOne(c, "@example.com", ".new@example.com", "@elsewhere.example"); c.oneIn(2) {
		e.rosterEmail = e.email
	}
	c.saveUser(e)
	c.touch(e)
	c.note("account %+v", *e)
}

func (c *messyCompany) changeRoster(e *employee) {
	switch left := e.status != "Active" || e.lastDay != "" || e.offRoster; {
	case left && c.oneIn(2):
		e.status, e.lastDay, e.offRoster = "Active", "", false
	case c.oneIn(8):
		e.offRoster = true
	case !c.on["last_day"] || c.on["status"] && c.oneIn(2):
		e.status, e.offRoster = "Terminated", false
	default:
		e.status, e.lastDay, e.offRoster = pickOne(c, "Active", "Terminated"), c.date(-3, -1, -1, -1, 0, 2), false
	}
	c.touch(e)
	c.note("roster %+v", *e)
}

func (c *messyCompany) changeDepartment(e *employee) {
	e.department = map[string]string{"Care": "Sales", "Sales": "Care"}[e.department]
	c.touch(e)
	c.note("%s moves to %s", e.name, e.department)
}

func (c *messyCompany) changeOutsiders(*employee) {
	business, page := c.anyPage()
	usual, held := c.newPage(business, page), c.anyTasks()
	if len(held) > 0 {
		usual.Agencies = append(usual.Agencies, sandbox.Agency{ID: "501", Name: "Rival", Tasks: held, Status: pickOne(c, "", "", "CLIENT_RESPONSE_PENDING")})
		usual.Roles = append(usual.Roles, sandbox.Role{ID: "701", Name: "Stranger", Tasks: held})
	}
	if c.on["direct"] && (!c.on["partners"] || c.oneIn(2)) {
		c.box.SetRoles(business, page, usual.Roles)
		c.note("direct roles of %s: %v", page, usual.Roles)
	} else {
		c.box.SetAgencies(business, page, usual.Agencies)
		c.note("partners of %s: %v", page, usual.Agencies)
	}
}

func (c *messyCompany) changeGroup(e *employee) {
	c.members[e.id("1")] = c.anyTasks()
	c.saveGroup()
	c.touched[string(c.focusPage)] = true
	c.note("%s has %v through the group", e.id("1"), c.members[e.id("1")])
}

func (c *messyCompany) changePortfolio(e *employee) {
	switch role := pickOne(c, "ADMIN", "ADMIN", "EMPLOYEE"); c.rand.IntN(5) {
	case 0, 1:
		e.role = role
		c.saveUser(e)
		c.note("%s is %s", e.name, role)
	case 2:
		c.box.SetUser("1", sandbox.User{ID: "191", Name: "Bot", System: true, Role: role})
		c.note("system user 191 is %s", role)
	default:
		invited := sandbox.Invitation{ID: "601", Email: pickOne(c, "mal@example.com", e.email), Role: role, Status: pickOne(c, "", "", "DECLINED")}
		c.box.SetInvitations("1", oldInvitation, invited)
		c.note("invitation %s %s %s", invited.Email, role, invited.Status)
	}
}

// changePages takes the discovered Page away, or brings it back, unless the failure is to befall it.
func (c *messyCompany) changePages(*employee) {
	if c.focusPage == "12" {
		return
	}
	if c.pageGone = !c.pageGone; c.pageGone {
		c.box.RemovePage("1", "12")
	} else {
		c.box.AddPage("1", c.newPage("1", "12"))
	}
	c.touched["12"] = true
	c.note("Page 12 is gone: %t", c.pageGone)
}

func (c *messyCompany) changeDeny(e *employee) {
	if len(c.deny) > 0 && c.oneIn(2) {
		_, reason, _ := strings.Cut(strings.TrimSuffix(c.deny[0], "}"), "reason: ")
		c.note("no longer deny %s", c.deny[0])
		c.deny, c.withdrawn = c.deny[1:], append(c.withdrawn, reason)
		return
	}
	c.deny = append(c.deny, fmt.Sprintf("{who: [%s], reason: ticket %03d}", c.who(e), len(c.log)))
	c.note("deny %s", c.deny[len(c.deny)-1])
}

func (c *messyCompany) changePolicy(e *employee) {
	switch c.rand.IntN(6) {
	case 0, 1:
		c.allow = append(c.allow, fmt.Sprintf("{who: [%s], tasks: %s%s}", c.who(e), pickOne(c, "MANAGE", "ADVERTISE"), pickOne(c, "", ", until: "+c.date(0, 1, 3))))
		c.note("allow %s", c.allow[len(c.allow)-1])
	case 2, 3:
		i := c.rand.IntN(len(c.allow))
		c.note("no longer allow %s", c.allow[i])
		if c.allow = slices.Delete(c.allow, i, i+1); len(c.allow) == 0 {
			c.allow = []string{"{who: everyone, tasks: ANALYZE}"}
		}
	case 4:
		rule := pickOne(c, "leaver", "no_two_factor", "outside_email", "not_in_roster", "portfolio_admin")
		c.accept = append(c.accept, fmt.Sprintf("{rule: %s, who: [%s], until: %s, reason: Agreed}", rule, c.who(e), c.date(1, 3, 30)))
		c.note("accept %s", c.accept[len(c.accept)-1])
	default:
		part := pickOne(c, "partners", "direct", "portfolio", "roster", "domains", "leavers", "limits", "two_factor", "email_domains")
		c.on[part] = !c.on[part] || slices.Contains(c.needs, part)
		c.note("%s: %t", part, c.on[part])
	}
}
