package audit

import (
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/caps"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A planner decides which wanted changes may be made. It does no I/O.
type planner struct {
	grounds
	// past has a timeline that has seen got.
	past baseline
	got  reading
	// tokenMarks tells, by business, one token from another.
	tokenMarks map[policy.ID]string
	selves     selfCheck
	// clocks tells since when each holder's tasks have offended, and lateGrace whose began late. Only an audit has them.
	clocks    map[timeline.Key]clocks
	lateGrace map[timeline.Key]bool
	caps      caps.Caps
	// unseenProtected holds the addresses in revoke.protect that no run has seen.
	unseenProtected []string
	// isAudit is set where nobody but the policy has asked for the changes.
	isAudit bool
	// offboarding is set where somebody has named the one person to remove. The guards
	// discovered and restored then do not hold.
	offboarding bool
}

// newPlanner returns one for the Pages that were just read. salt keeps a token's mark from being compared across data folders.
func newPlanner(by grounds, past baseline, got reading, salt string, maxChanges *int) planner {
	p := planner{grounds: by, past: past, got: got, tokenMarks: map[policy.ID]string{}}
	p.selves, p.unseenProtected = checkSelves(by.pol, past.TokenOwners, got, salt), unseenProtected(by.pol, past.timeline, got)
	p.caps = caps.Caps{Limits: by.pol.Revoke, Once: maxChanges, Assignments: countAssigned(got.pages...)}
	for id, b := range got.businesses {
		p.tokenMarks[id] = b.TokenMark(salt)
	}
	return p
}

// A plan is the actions of a run, each planned or held.
type plan struct {
	actions []Action
	// overCap is that of the Run.
	overCap bool
	// recheck asks the guards again, of the Page as it is just before a write.
	// Of the run's writes, those that are still to come are planned, a among them.
	recheck func(a *Action, fresh *Page, writes []Action) hold
}

// planRemedies plans the writes that would end an audit's findings.
func (p planner) planRemedies(compared comparison) plan {
	if !p.pol.Revoke.Enabled {
		return plan{actions: []Action{}}
	}
	p.isAudit, p.lateGrace = true, map[timeline.Key]bool{}
	p.clocks = clocksOf(p.pol, compared.dormant, compared.unchecked, compared.findings)
	var gone []Page // those that are in scope only by their page_gone finding
	for i := range compared.findings {
		f := &compared.findings[i]
		if f.Belated {
			p.lateGrace[f.key()] = true
		}
		if f.Rule == policy.PageGone && p.got.index[f.place()] == nil && p.got.businesses[f.Business] != nil {
			gone = append(gone, Page{ID: f.Page, Name: f.PageName, Business: f.Business, Status: Unreadable})
		}
	}
	wanted := func(last *Page) []Action { return remedies(findingsOn(p.pol, last, p.got.now)) }
	p.countUnread(p.got.pages, wanted)
	p.countUnread(gone, wanted)
	for _, a := range remedies(compared.unchecked) {
		if page := p.got.index[a.place()]; page != nil && page.find(a.key()) != nil && !p.pageGuards(page).holds() {
			p.countUnseen(page, []Action{a})
		}
	}
	return p.plan(remedies(compared.findings))
}

// remedies returns the smallest change that ends each finding that a write can end.
func remedies(findings []Finding) []Action {
	actions := make([]Action, 0, len(findings))
	var pool actionPool
	for i := range findings {
		if f := &findings[i]; f.revocable() && f.writable() {
			change := Change{Subject: f.Subject, Before: f.Held, After: f.remaining()}
			actions = append(actions, Action{Change: change, Status: Planned, Rule: f.Rule, Reason: string(f.Rule) + ": " + f.Message})
			pool.share(&actions[len(actions)-1])
		}
	}
	return actions
}

// A hold is a guard's objection; the zero hold is none.
type hold struct {
	guard  Guard
	reason string
	due    time.Time
	// transient is set where the guard only cannot tell tonight.
	transient bool
}

func holdBy(guard Guard, format string, args ...any) hold {
	return hold{guard: guard, reason: fmt.Sprintf(format, args...)}
}

// forNow returns h as one that may well let go on a better night.
func (h hold) forNow() hold {
	h.transient = true
	return h
}

func (h hold) holds() bool { return h.guard != "" }

func (a *Action) hold(h hold) { holdAll([]*Action{a}, h) }

func holdAll(actions []*Action, h hold) {
	if !h.holds() {
		return
	}
	reason := string(h.guard) + ": " + h.reason
	for _, a := range actions {
		a.Status, a.Guard, a.Reason, a.Due = Held, h.guard, reason, h.due
	}
}

// plan takes the wanted actions over, and holds each that a guard objects to. The
// guards that look at one action come first, since the others count only what is left.
func (p planner) plan(actions []Action) plan {
	var pool actionPool
	// now holds those that demote an admin tonight, and later those that will when their wait is over.
	now, later := map[*Page][]*Action{}, map[*Page][]*Action{}
	for _, a := range pendingOf(actions) {
		page := p.got.index[a.place()]
		a.TokenEnv, a.LinkedEmail = p.got.businesses[a.Business].TokenEnv, p.pol.Link(a.Holder)
		demotes := page != nil && p.demotes(a, page)
		p.spareWaiting(a)
		h := p.objection(a, page)
		if h.transient {
			p.countUnseen(page, []Action{*a})
		}
		a.hold(h)
		pool.share(a)
		if a.Status == Planned && p.demotes(a, page) {
			now[page] = append(now[page], a)
		} else if demotes && !a.Due.IsZero() {
			later[page] = append(later[page], a)
		}
	}
	for page, together := range now {
		h := p.adminFloor(page, together)
		if holdAll(together, h); h.transient {
			p.caps.CountUnseen(len(together), page.Name, page.ID)
		}
	}
	for page, waiting := range later {
		p.holdDoomedDemotions(page, now[page], waiting)
	}
	p.withdrawDates(actions, &pool)
	p.countLateGrace(actions)
	planned := pendingOf(actions)
	exceeded, why := p.caps.Check(len(planned))
	holdAll(planned, hold{guard: Guard(exceeded), reason: why})
	return plan{actions, exceeded != "", p.recheck}
}

// holdDoomedDemotions gives no date for a demotion that would leave too few admins when its time comes.
func (p planner) holdDoomedDemotions(page *Page, tonight, waiting []*Action) {
	slices.SortStableFunc(waiting, func(a, b *Action) int { return a.Due.Compare(b.Due) })
	before := slices.DeleteFunc(slices.Clone(tonight), func(a *Action) bool { return a.Status != Planned })
	for i, a := range waiting {
		until := i + 1
		for until < len(waiting) && waiting[until].Due.Equal(a.Due) {
			until++
		}
		if h := p.adminFloor(page, slices.Concat(before, waiting[:until])); h.holds() && a.Status == Held {
			a.hold(h)
		} else if h.holds() {
			a.Due = time.Time{}
		}
	}
}

func pendingOf(actions []Action) []*Action {
	var planned []*Action
	for i := range actions {
		if actions[i].Status == Planned {
			planned = append(planned, &actions[i])
		}
	}
	return planned
}

func (p planner) recheck(a *Action, fresh *Page, writes []Action) hold {
	if h := p.objection(a, fresh); h.holds() || !p.demotes(a, fresh) {
		return h
	}
	return p.adminFloor(fresh, slices.DeleteFunc(pendingOf(writes), func(o *Action) bool {
		return o.place() != fresh.place() || !p.demotes(o, fresh)
	}))
}

// mayBeAdmin takes a task that nobody knows for one that may make an admin.
func (p planner) mayBeAdmin(tasks []policy.Task) bool {
	return slices.ContainsFunc(tasks, func(t policy.Task) bool { return t.Admin() || !p.pol.Knows(t) })
}

// demotes reports whether a takes full control from someone who is, or may be, a person.
func (p planner) demotes(a *Action, page *Page) bool {
	holder := page.find(a.key())
	return holder != nil && holder.Kind != policy.SystemUser && p.mayBeAdmin(holder.Tasks) && !p.mayBeAdmin(a.After)
}

// adminFloor objects if the demotions together leave too few people as admins.
// All of them are held then: choosing who stays is not for a program.
func (p planner) adminFloor(page *Page, together []*Action) hold {
	left, inDoubt := 0, 0
	for i := range page.Access {
		holder := &page.Access[i]
		demoted := slices.ContainsFunc(together, func(a *Action) bool { return holder.is(a.key()) })
		if !holder.Kind.Assigned() || holder.Kind == policy.SystemUser || !p.mayBeAdmin(holder.Tasks) || demoted {
			continue
		}
		if may, sure := p.rightfulAdmin(page, holder); sure && holder.Kind == policy.Person && policy.IsAdmin(holder.Tasks) {
			left++
		} else if may {
			inDoubt++
		}
	}
	floor := max(p.pol.MinAdmins(page.Business, page.ID), 1)
	if left >= floor {
		return hold{}
	}
	h := holdBy(guardMinAdmins, "this run's changes would leave the Page with %s whom the policy allows or protects, "+
		"and it needs %d. Give an allowed person full control first", text.Count(left, "admin"), floor)
	if inDoubt > 0 {
		h.reason += fmt.Sprintf(". That leaves out %d in doubt, who would count if revoke.protect named them by ID", inDoubt)
	}
	h.transient = left+inDoubt >= floor
	return h
}

// rightfulAdmin reports whether an admin may count as staying, and surely does. One who is
// only not removed yet may be the intruder, and must not be left alone with the Page.
func (p planner) rightfulAdmin(page *Page, holder *Access) (may, sure bool) {
	if protected, _ := p.pol.Protects(holder.holder(), nil); protected {
		return true, true
	}
	v := p.verdictOn(page, holder)
	may = p.mayBeAdmin(place.Tasks(holder.Tasks).Without(tasksIn(v.Violations)))
	// An offboarding cannot wait for a roster that had no doubt of this admin.
	trusted := p.rosterFailed && p.offboarding && !p.past.Doubted(p.identify(page.Business, holder))
	inDoubt := slices.ContainsFunc(v.Undecided, func(u policy.Violation) bool {
		return rule.Of(u.Rule).AboutAccess() && u.Acceptance == nil && (u.Rule != policy.Leaver || !trusted)
	})
	return may, may && !inDoubt
}

func (p planner) verdictOn(page *Page, holder *Access) policy.Verdict {
	return page.place().Judge(p.pol, []policy.Holder{holder.holder()}, false, p.got.now)
}

func (p planner) identify(business policy.ID, holder *Access) identity.Person {
	who, _ := p.pol.Identify(business, holder.holder())
	return who
}
