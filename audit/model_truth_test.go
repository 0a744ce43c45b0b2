package audit_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
)

// This file is the truth, and what the manual says of it. It imports nothing of the product.

// A taskSet has a bit for each of modelTasks.
type taskSet uint8

const fullControl, everyTask taskSet = 1, 15

var modelTasks = []string{"MANAGE", "ADVERTISE", "MODERATE", "ANALYZE"}

// setOf takes either of Meta's vocabularies, or a role in the portfolio.
func setOf[T ~string](names []T) (set taskSet) {
	for _, name := range names {
		if role, is := modelRoles[string(name)]; is {
			return role
		}
		plain := strings.Replace(strings.TrimPrefix(string(name), "PROFILE_PLUS_"), "FULL_CONTROL", "MANAGE", 1)
		set |= 1 << slices.Index(modelTasks, plain)
	}
	return set
}

func (set taskSet) each() []taskSet {
	return slices.DeleteFunc([]taskSet{1, 2, 4, 8}, func(task taskSet) bool { return set&task == 0 })
}

func (set taskSet) names() (names []string) {
	for i, name := range modelTasks {
		if set&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return names
}

func (set taskSet) String() string   { return "[" + strings.Join(set.names(), ", ") + "]" }
func (set taskSet) GoString() string { return set.String() }

// The cast. The token's own user and the bot are system users, and the partner is another business.
const tokenUser, botUser, partnerFirm = "90", "91", "70"

var (
	modelPages   = []string{"11", "12", "13"}
	modelPlaces  = append(slices.Clone(modelPages), thePortfolio)
	modelPeople  = []string{"21", "22", "23", "24", "25"}
	modelHolders = append(slices.Clone(modelPeople), botUser, partnerFirm, tokenUser, plantedUser, invitee)
)

func isPerson(holder string) bool { return slices.Contains(modelPeople, holder) }

// A seat is a holder's place on a Page. Without a holder it is the Page as a whole.
type seat struct{ page, holder string }

func (s seat) String() string {
	return cmp.Or(s.holder, "all") + " on " + cmp.Or(s.page, "the portfolio")
}
func (s seat) GoString() string { return s.String() }

func seatsOn(pages ...string) (seats []seat) {
	for _, page := range pages {
		for _, holder := range modelHolders {
			seats = append(seats, seat{page, holder})
		}
	}
	return seats
}

type account struct {
	address   string
	twoFactor bool
	// silent is set while the directory gives neither of the two.
	silent bool
	// moved is set once the address has changed.
	moved bool
	// role is the one in the portfolio, and empty for somebody who is no member.
	role string
}

type truth struct {
	now time.Time
	// own has the assignments. holds has them with as much of the groups as can be seen, and the portfolio's roles.
	own, holds map[seat]taskSet
	accounts   map[string]account
	// away holds the Pages that have left the business. Nobody of it holds anything there.
	away   map[string]bool
	groups map[string]assetGroup
	// groupsShow is set if a Page's own list includes what groups give.
	groupsShow bool
	// staff has the status in each of the roster's rows for an address.
	staff map[string][]string
	// left has the address of each seat that an audit found a leaver in, until it is empty or the roster calls them current.
	left map[seat]string
	wishes
}

// wishes are the policy.
type wishes struct {
	discover, partners bool
	listed, ignored    map[string]bool
	rules              []allowance
	minAdmins          int
	twoFactor          bool

	portfolioOn, groupsOn, rosterOn bool
	portfolioAdmins, deny           []string
	// accepted has each entry's last day.
	accepted map[acceptance]string

	enabled, systemUsers, discovered, revokeLeavers bool
	grace                                           time.Duration
	maxChanges, maxPercent                          int
	protect                                         []string
}

// An allowance is a rule. Without a page it is for all, and without a last day for ever.
type allowance struct {
	who, page, lastDay string
	tasks              taskSet
}

func (a allowance) GoString() string { return fmt.Sprint(a) }

func namesHolder(who, holder, address string) bool {
	return who == holder || who == address || who == "everyone" && holder != partnerFirm
}

func anyNames(list []string, holder, address string) bool {
	return slices.ContainsFunc(list, func(who string) bool { return namesHolder(who, holder, address) })
}

// allowed returns what the policy lets a holder with that address have today.
func (m *truth) allowed(s seat, address string) (set taskSet) {
	for _, r := range m.rules {
		here := r.page == "" || r.page == s.page && m.listed[s.page]
		if here && namesHolder(r.who, s.holder, address) && (r.lastDay == "" || m.now.Format(time.DateOnly) <= r.lastDay) {
			set |= r.tasks
		}
	}
	if set&fullControl != 0 {
		return everyTask
	}
	return set
}

func (m *truth) offending(s seat) taskSet {
	return m.holds[s] &^ m.allowed(s, m.accounts[s.holder].address)
}

func (m *truth) protects(holder, address string) bool {
	return anyNames(m.protect, holder, address)
}

// audited reports whether the policy asks for a reading of the Page.
func (m *truth) audited(page string) bool {
	if page == thePortfolio {
		return m.portfolioOn
	}
	return !m.ignored[page] && (m.listed[page] || m.discover && !m.away[page])
}

func (m *truth) asksAbout(s seat) bool {
	return m.audited(s.page) && (s.holder != partnerFirm || m.partners)
}

// isThere counts an employee of the portfolio too, who holds nothing.
func (m *truth) isThere(s seat) bool {
	return m.holds[s] != 0 || s.page == thePortfolio && m.accounts[s.holder].role != ""
}

func (m *truth) admins(page string) []seat {
	return slices.DeleteFunc(seatsOn(page), func(s seat) bool { return !isPerson(s.holder) || m.holds[s]&fullControl == 0 })
}
