package audit_test

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// What happens at Meta. Each change is made to the truth and to the sandbox.

func init() {
	features = append(features, func(h *history) feature {
		// comeBack undoes a Page's leaving.
		comeBack := map[string]func(){}
		return feature{steps: []step{
			{"a grant", 8, func() { h.assign(h.anySeat(), h.anyTasks()) }},
			{"a task is gained or lost", 5, func() {
				s := h.heldSeat()
				h.assign(s, h.own[s]^oneOf(h, "task", everyTask.each()...))
			}},
			{"a removal by hand", 3, func() { h.assign(h.heldSeat(), 0) }},
			{"access is granted again", 4, func() {
				if len(h.commands) > 0 {
					c, s := h.commands[max(0, len(h.commands)-oneOf(h, "runs ago", 1, 1, 2, 3))], h.anySeat()
					if len(c.writes) > 0 {
						s = c.writes[oneOf(h, "write", 0, 1, 2)%len(c.writes)].seat
					}
					h.assign(s, c.before[s])
				}
			}},
			{"an address changes", 3, func() {
				h.edit(h.anyPerson(), func(a *account) { a.address, a.moved = otherDomain.Replace(a.address), true })
			}},
			{"the directory falls silent, or speaks", 2, func() {
				h.edit(h.anyPerson(), func(a *account) { a.silent = !a.silent })
			}},
			{"a Page leaves, or comes back", 3, func() {
				page := oneOf(h, "page", append(slices.Sorted(maps.Keys(comeBack)), h.anyPage())...)
				if back := comeBack[page]; back != nil {
					back()
					delete(comeBack, page)
				} else {
					comeBack[page] = h.sendAway(page, h.oneIn(4, "deleted"))
					h.trouble.noListings = h.oneIn(3, "nor do the listings answer")
				}
			}},
		}}
	})
}

var otherDomain = strings.NewReplacer("example.com", "example.org", "example.org", "example.com")

// foundCompany has 21 and 22 as admins everywhere, and others here and there.
func (h *history) foundCompany() {
	h.truth = truth{
		now: time.Date(2026, 6, 1, 3, 0, 0, 0, time.UTC),
		own: map[seat]taskSet{}, holds: map[seat]taskSet{}, accounts: map[string]account{}, away: map[string]bool{},
		groups: map[string]assetGroup{}, staff: map[string][]string{}, left: map[seat]string{},
	}
	var err error
	h.box, err = sandbox.Start(sandbox.Company{Businesses: []sandbox.Business{{ID: "1", Self: tokenUser}}}, sandbox.Options{
		Vocabulary: oneOf(h, "vocabulary", sandbox.Classic, sandbox.ProfilePlus, sandbox.Both), ShuffleTasks: true,
		Me: oneOf(h, "me", sandbox.MeSystemUser, sandbox.MePerson, sandbox.MeUnmappable), OmitUserType: h.oneIn(4, "no user_type"),
		LimitCap: oneOf(h, "rows in an answer", 100, 100, 3),
	})
	h.must(err)
	h.t.Cleanup(h.box.Close)
	h.appoint(tokenUser, "ADMIN")
	h.admit(botUser)
	for _, who := range modelPeople {
		h.edit(who, func(a *account) { *a = account{address: "p" + who + "@example.com", twoFactor: true, role: "EMPLOYEE"} })
	}
	for _, page := range modelPages {
		h.addPage(page)
		for _, who := range []string{tokenUser, "21", "22"} {
			h.assign(seat{page, who}, fullControl)
		}
	}
	for range oneOf(h, "other holders", 0, 2, 4, 8) {
		h.assign(h.anySeat(), h.anyTasks())
	}
}

func (h *history) addPage(page string) {
	h.box.AddPage("1", sandbox.Page{ID: sandbox.ID(page), Name: "Page" + page})
}

func (h *history) assign(s seat, set taskSet) {
	if h.away[s.page] {
		return
	}
	if set != 0 {
		h.admit(s.holder)
	}
	h.own[s] = set
	h.see(h.groupsOn)
	page, names := sandbox.ID(s.page), set.forSandbox()
	switch {
	case s.holder != partnerFirm:
		h.box.SetTasks("1", page, sandbox.ID(s.holder), names)
	case set == 0:
		h.box.SetAgencies("1", page, nil)
	default:
		h.box.SetAgencies("1", page, []sandbox.Agency{{ID: partnerFirm, Name: "Agency", Tasks: names}})
	}
}

func (set taskSet) forSandbox() []sandbox.Task { return tasks(strings.Join(set.names(), " ")) }

func (h *history) edit(person string, change func(*account)) {
	a := h.accounts[person]
	change(&a)
	h.accounts[person], h.holds[seat{thePortfolio, person}] = a, modelRoles[a.role]
	if a.role == "" {
		return
	}
	user := sandbox.User{ID: sandbox.ID(person), Name: "Person" + person, Role: a.role, System: !isPerson(person)}
	if !a.silent && !user.System {
		user.Email, user.TwoFactor = a.address, map[bool]sandbox.TwoFactor{true: sandbox.TwoFactorOn, false: sandbox.TwoFactorOff}[a.twoFactor]
	}
	h.box.SetUser("1", user)
}

// sendAway moves a Page to another business, or deletes it.
func (h *history) sendAway(page string, deleted bool) (comeBack func()) {
	had := maps.Clone(h.own)
	for _, s := range seatsOn(page) {
		h.assign(s, 0)
	}
	if h.away[page] = true; deleted {
		h.box.RemovePage("1", sandbox.ID(page))
	} else {
		h.box.MovePage("1", sandbox.ID(page))
	}
	h.regroup()
	return func() {
		if h.away[page] = false; !deleted {
			h.box.RemovePage("1", sandbox.ID(page))
		}
		h.addPage(page)
		h.regroup()
		for _, s := range seatsOn(page) {
			h.assign(s, had[s])
		}
	}
}

func (h *history) holdsNow() map[seat]taskSet {
	maps.DeleteFunc(h.holds, func(_ seat, set taskSet) bool { return set == 0 })
	return maps.Clone(h.holds)
}

// focusOr draws the focus half of the time.
func focusOr[T any](h *history, label string, focus T, others ...T) T {
	return oneOf(h, label, append(slices.Repeat([]T{focus}, len(others)), others...)...)
}

func (h *history) anyPage() string { return focusOr(h, "page", h.focus.page, modelPages...) }

func (h *history) anyPerson() string { return focusOr(h, "who", h.focus.holder, modelPeople...) }

func (h *history) anyTasks() taskSet {
	return oneOf[taskSet](h, "tasks", 8, 8, 4, 2, 1, 1, 1, 9, 10, 12, 14, 15)
}

// anySeat leaves out the token's user, who keeps each Page from being empty.
func (h *history) anySeat() seat {
	return seat{h.anyPage(), focusOr(h, "holder", h.focus.holder, "23", "24", "24", "25", "21", "22", botUser, partnerFirm)}
}

// heldSeat is the focus, or a seat that is taken and most often offends.
func (h *history) heldSeat() seat {
	seats := []seat{h.focus}
	for _, s := range seatsOn(modelPages...) {
		if h.holds[s] != 0 && s.holder != tokenUser {
			if seats = append(seats, s); h.offending(s) != 0 {
				seats = append(seats, s, s, s)
			}
		}
	}
	return focusOr(h, "seat", h.focus, seats...)
}
