package audit

import (
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A planner decides which wanted changes may be made. It does no I/O.
type planner struct {
	pol        *policy.Policy
	now        time.Time
	businesses businesses
	timeline   *timeline.Timeline
	salt       string
	// clocks tells since when each holder's tasks have offended. A review has none.
	clocks map[timeline.Key]map[policy.Task]time.Time
	// assignments is what max_percent is a share of.
	assignments int
	maxChanges  *int
}

// remedies returns the smallest change that ends each finding that a write
// can end.
func remedies(findings []Finding) []Action {
	actions := []Action{}
	for i := range findings {
		f := &findings[i]
		if !f.revocable() || !f.Kind.Assigned() {
			continue
		}
		actions = append(actions, Action{
			Change: Change{Subject: f.Subject, Before: f.Held, After: f.remaining()},
			Status: Planned, Reason: string(f.Rule) + ": " + f.Message,
		})
	}
	return actions
}

// A hold is a guard's objection; the zero hold is none.
type hold struct {
	guard  Guard
	reason string
	due    time.Time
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
	byPage := map[timeline.PageKey][]*Action{}
	for i := range actions {
		a := &actions[i]
		k := a.key().PageKey
		if a.Status == Planned {
			a.TokenEnv = p.businesses[a.Business].TokenEnv
			p.spareWaiting(a)
			a.hold(p.objection(a, index[k]))
		}
		if a.Status == Planned {
			byPage[k] = append(byPage[k], a)
		}
	}
	for k, together := range byPage {
		if h := p.adminFloor(index[k], together); h.guard != "" {
			for _, a := range together {
				if a.demotes(index[k]) {
					a.hold(h)
				}
			}
		}
	}
	planned := pendingOf(actions)
	if h := p.caps(len(planned)); h.guard != "" {
		for _, a := range planned {
			a.hold(h)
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
	return p.adminFloor(fresh, slices.DeleteFunc(slices.Clone(pending), func(o *Action) bool { return o.key().PageKey != fresh.key() }))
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
		if holder.Kind == policy.Person && policy.IsAdmin(holder.Tasks) && !demoted {
			left++
		}
	}
	if floor := max(p.pol.MinAdmins(page.Business, page.ID), 1); left < floor {
		return hold{guard: guardMinAdmins, reason: fmt.Sprintf(
			"this run's changes would leave the Page with %s, and it needs %d. Give an allowed person full control first", text.Count(left, "admin"), floor)}
	}
	return hold{}
}

// caps objects to the whole run: so many changes more likely mean a bad
// policy or a short answer than so many intruders.
func (p planner) caps(n int) hold {
	cure := fmt.Sprintf(", so none is made. Check the policy; if all are meant, run once with --max-changes %d", n)
	changes := text.Count(n, "change")
	switch limits := p.pol.Revoke; {
	case p.maxChanges != nil && n > *p.maxChanges:
		return hold{guard: GuardMaxChanges, reason: fmt.Sprintf("%s would exceed --max-changes %d%s", changes, *p.maxChanges, cure)}
	case p.maxChanges != nil:
	case n > limits.MaxChanges:
		return hold{guard: GuardMaxChanges, reason: fmt.Sprintf("%s would exceed the cap of %d%s", changes, limits.MaxChanges, cure)}
	case n > 1 && float64(n)*100 > limits.MaxPercent*float64(p.assignments):
		return hold{guard: GuardMaxPercent, reason: fmt.Sprintf("%s would exceed %g%% of the %d assignments read%s", changes, limits.MaxPercent, p.assignments, cure)}
	}
	return hold{}
}
