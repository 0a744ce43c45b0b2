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
	pol        *policy.Policy
	now        time.Time
	skew       time.Duration
	businesses businesses
	timeline   *timeline.Timeline
	// tokenMarks tells, by business, one token from another.
	tokenMarks map[policy.ID]string
	// staleSelves says, by business, why its self is not to be trusted.
	staleSelves map[policy.ID]string
	// clocks tells since when each holder's tasks have offended. Only an audit has them.
	clocks map[timeline.Key]map[policy.Task]time.Time
	// barred holds, on no Page, those who were leavers or denied when that could last be told.
	barred map[timeline.PersonKey]bool
	// belated holds those whose clocks began late.
	belated map[timeline.Key]bool
	caps    caps
	// offboarding is set where somebody has named the one person to remove. The guards
	// discovered and restored then do not hold.
	offboarding bool
}

// planner returns one for the Pages that were just read, with the warnings about self.
func (m memory) planner(pol *policy.Policy, got reading, now time.Time, salt string, maxChanges *int) (planner, remarks) {
	stale, notes := m.checkSelves(pol, got, salt)
	barred := map[timeline.PersonKey]bool{}
	for k, f := range m.findings {
		if barring(f.Rule) && f.Until == "" {
			barred[k.Person()] = true
		}
	}
	marks := map[policy.ID]string{}
	for id, b := range got.businesses {
		marks[id] = b.TokenMark(salt)
	}
	return planner{
		pol: pol, now: now, skew: got.skew, businesses: got.businesses, timeline: m.timeline, tokenMarks: marks, staleSelves: stale, barred: barred,
		caps: caps{limits: pol.Revoke, once: maxChanges, assignments: assigned(got.pages)},
	}, notes
}

// remedies returns the smallest change that ends each finding that a write
// can end.
func remedies(findings []Finding) []Action {
	actions := make([]Action, 0, len(findings))
	var words text.Pool[policy.Task]
	for i := range findings {
		f := &findings[i]
		if !f.revocable() || !f.writable() {
			continue
		}
		actions = append(actions, Action{
			Change: Change{Subject: f.Subject, Before: f.Held, After: words.List(f.remaining())},
			Status: Planned, Rule: f.Rule, Reason: text.Pooled(&words, string(f.Rule)+": "+f.Message),
		})
	}
	return actions
}

// A hold is a guard's objection; the zero hold is none.
type hold struct {
	guard  Guard
	reason string
	due    time.Time
	// passing is set where the guard only cannot tell tonight.
	passing bool
}

func (a *Action) hold(h hold) {
	if h.guard != "" {
		a.Status, a.Guard, a.Reason = Held, h.guard, string(h.guard)+": "+h.reason
		a.Due = h.due
	}
}

// plan holds each wanted action that a guard objects to. The guards that look
// at one action come first, since the others count only what is left.
func (p planner) plan(pages []Page, actions []Action) []Action {
	index := indexPages(pages)
	var reasons text.Pool[policy.Task]
	byPage := map[place.Place][]*Action{}
	for i := range actions {
		a := &actions[i]
		k := a.key().Place
		if a.Status == Planned {
			a.TokenEnv = p.businesses[a.Business].TokenEnv
			p.spareWaiting(a)
			a.hold(p.objection(a, index[k]))
			a.Reason = text.Pooled(&reasons, a.Reason)
		}
		if a.Status == Planned {
			byPage[k] = append(byPage[k], a)
		}
	}
	for k, together := range byPage {
		if !slices.ContainsFunc(together, func(a *Action) bool { return a.demotes(index[k]) }) {
			continue
		}
		if h := p.adminFloor(index[k], together); h.guard != "" {
			for _, a := range together {
				if a.demotes(index[k]) {
					a.hold(h)
				}
			}
		}
	}
	p.countBelated(actions)
	planned := pendingOf(actions)
	if h := p.caps.check(len(planned)); h.guard != "" && len(planned) > 0 {
		planned[0].hold(h)
		for _, a := range planned[1:] {
			a.Status, a.Guard, a.Reason, a.Due = Held, h.guard, planned[0].Reason, h.due // one text for all
		}
	}
	return actions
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

// recheck asks the guards again, of the Page as it is just before the write.
// pending are the run's writes still to come, a among them.
func (p planner) recheck(a *Action, fresh *Page, pending []*Action) hold {
	if h := p.objection(a, fresh); h.guard != "" || !a.demotes(fresh) {
		return h
	}
	return p.adminFloor(fresh, slices.DeleteFunc(slices.Clone(pending), func(o *Action) bool { return o.key().Place != fresh.key() }))
}

// taken returns the tasks that a takes away.
func (a *Action) taken() []policy.Task { return place.Tasks(a.Before).Without(a.After) }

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
		return hold{guard: guardMinAdmins, reason: fmt.Sprintf(
			"this run's changes would leave the Page with %s whom the policy allows or protects, and it needs %d. Give an allowed person full control first", text.Count(left, "admin"), floor)}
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
	if p.barred[page.subject(holder).key().Person()] && unclear {
		return protected
	}
	return protected || policy.IsAdmin(place.Tasks(holder.Tasks).Without(offending(p.pol, page.key(), holder.holder(), p.now)))
}
