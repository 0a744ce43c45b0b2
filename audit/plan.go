package audit

import (
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A planner decides which wanted changes may be made. It does no I/O.
type planner struct {
	pol *policy.Policy
	// past has a timeline that has seen got.
	past baseline
	got  reading
	// tokenMarks tells, by business, one token from another.
	tokenMarks map[policy.ID]string
	selves     selfCheck
	// clocks tells since when each holder's tasks have offended, and lateGrace whose began late. Only an audit has them.
	clocks    map[timeline.Key]clocks
	lateGrace map[timeline.Key]bool
	caps      caps
	// offboarding is set where somebody has named the one person to remove. The guards
	// discovered and restored then do not hold.
	offboarding bool
}

// newPlanner returns one for the Pages that were just read. salt keeps a token's mark from being compared across data folders.
func newPlanner(pol *policy.Policy, past baseline, got reading, salt string, maxChanges *int) planner {
	p := planner{pol: pol, past: past, got: got, tokenMarks: map[policy.ID]string{}, selves: checkSelves(pol, past.TokenOwners, got, salt)}
	p.caps = caps{limits: pol.Revoke, once: maxChanges, assignments: countAssigned(got.pages...)}
	for id, b := range got.businesses {
		p.tokenMarks[id] = b.TokenMark(salt)
	}
	return p
}

// A plan is the actions of a run, each planned or held.
type plan struct {
	actions []Action
	// recheck asks the guards again, of the Page as it is just before a write.
	// Of the run's writes, those that are still to come are planned, a among them.
	recheck func(a *Action, fresh *Page, writes []Action) hold
}

// planRemedies plans the writes that would end an audit's findings.
func (p planner) planRemedies(compared comparison) plan {
	if !p.pol.Revoke.Enabled {
		return plan{actions: []Action{}}
	}
	p.clocks, p.lateGrace = clocksOf(p.pol, compared.carriedFindings, compared.findings), map[timeline.Key]bool{}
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
	demotions := map[*Page][]*Action{}
	for _, a := range pendingOf(actions) {
		page := p.got.index[a.place()]
		a.TokenEnv = p.got.businesses[a.Business].TokenEnv
		p.spareWaiting(a)
		a.hold(p.objection(a, page))
		pool.share(a)
		if a.Status == Planned && a.demotes(page) {
			demotions[page] = append(demotions[page], a)
		}
	}
	for page, together := range demotions {
		holdAll(together, p.adminFloor(page, together))
	}
	p.countLateGrace(actions)
	planned := pendingOf(actions)
	holdAll(planned, p.caps.check(len(planned)))
	return plan{actions, p.recheck}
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
	if h := p.objection(a, fresh); h.holds() || !a.demotes(fresh) {
		return h
	}
	return p.adminFloor(fresh, slices.DeleteFunc(pendingOf(writes), func(o *Action) bool { return o.place() != fresh.place() }))
}

// demotes reports whether a takes full control from someone who is, or may be, a person.
func (a *Action) demotes(page *Page) bool {
	holder := page.find(a.key())
	return holder != nil && holder.Kind != policy.SystemUser && policy.IsAdmin(holder.Tasks) && !policy.IsAdmin(a.After)
}

// adminFloor objects if the actions together leave too few people as admins.
// All of them are held then: choosing who stays is not for a program.
func (p planner) adminFloor(page *Page, together []*Action) hold {
	left := 0
	for i := range page.Access {
		holder := &page.Access[i]
		demoted := slices.ContainsFunc(together, func(a *Action) bool { return a.Holder == holder.ID && a.demotes(page) })
		if holder.Kind == policy.Person && policy.IsAdmin(holder.Tasks) && !demoted && p.rightfulAdmin(page, holder) {
			left++
		}
	}
	if floor := max(p.pol.MinAdmins(page.Business, page.ID), 1); left < floor {
		return holdBy(guardMinAdmins, "this run's changes would leave the Page with %s whom the policy allows or protects, "+
			"and it needs %d. Give an allowed person full control first", text.Count(left, "admin"), floor)
	}
	return hold{}
}

// rightfulAdmin reports whether an admin counts as staying. One who is only not
// removed yet may be the intruder, and must not be left alone with the Page.
func (p planner) rightfulAdmin(page *Page, holder *Access) bool {
	protected, _ := p.pol.Protects(holder.holder(), nil)
	// Doubt clears nobody: a bad export must not leave a leaver alone with the Page.
	e, _ := p.pol.Employment(holder.Email)
	unclear := holder.Email == "" || p.pol.Roster != nil && (!e.Listed || e.Doubt != "")
	if p.past.banned[page.subject(holder).person()] && unclear {
		return protected
	}
	return protected || policy.IsAdmin(place.Tasks(holder.Tasks).Without(offending(p.pol, page.place(), holder.holder(), p.got.now)))
}
