package audit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// caps object to a whole run: so many changes more likely mean a bad policy or
// a short answer than so many intruders.
type caps struct {
	limits policy.Revoke
	// once, if set, replaces both limits.
	once *int
	// assignments is what max_percent is a share of.
	assignments int
	// unseen counts the changes that are wanted and cannot be decided tonight, and where
	// names their Pages. Without them, a bad night would let a slip through in parts.
	unseen int
	where  []string
}

func (c *caps) count(unseen int, on Subject) {
	if name := text.Named(on.PageName, on.Page); unseen > 0 && (len(c.where) == 0 || c.where[len(c.where)-1] != name) {
		c.where = append(c.where, name)
	}
	c.unseen += unseen
}

// withdrawDates gives no date for the actions that a cap would hold when their time comes.
func (c caps) withdrawDates(actions []Action, pool *actionPool) {
	together, stuck := map[time.Time]int{}, len(pendingOf(actions))
	if !c.check(stuck).holds() {
		stuck = 0
	}
	for i := range actions {
		together[actions[i].Due]++
	}
	capped := map[time.Time]bool{}
	for due, n := range together {
		capped[due] = !due.IsZero() && c.check(stuck+n).holds()
	}
	for i := range actions {
		if a := &actions[i]; capped[a.Due] {
			a.Due, a.Reason = time.Time{}, strings.TrimSuffix(a.Reason, ".")+". As things stand, a cap would hold it then"
			pool.share(a)
		}
	}
}

func (c caps) check(planned int) hold {
	n := planned + c.unseen
	changes := text.Count(n, "change")
	cure := fmt.Sprintf(", so none is made. Check the policy; if all are meant, run once with --max-changes %d", n)
	if c.unseen > 0 {
		cure += fmt.Sprintf(". That counts %d on what could not be read whole or decided: %s", c.unseen, text.Some(c.where, 30))
	}
	switch {
	case c.once != nil && n > *c.once:
		return holdBy(GuardMaxChanges, "%s would exceed --max-changes %d%s", changes, *c.once, cure)
	case c.once != nil:
	case n > c.limits.MaxChanges:
		return holdBy(GuardMaxChanges, "%s would exceed the cap of %d%s", changes, c.limits.MaxChanges, cure)
	case n > 1 && float64(n)*100 > c.limits.MaxPercent*float64(c.assignments):
		return holdBy(GuardMaxPercent, "%s would exceed %g%% of the %d assignments read%s",
			changes, c.limits.MaxPercent, c.assignments, cure)
	}
	return hold{}
}

// unread reports whether only tonight's reading keeps the Page from being written to.
func (p planner) unread(page *Page) bool {
	return page.Status != Ignored && !p.discoveredGuard(page).holds() && p.pageGuards(page).guard == guardPageUnread
}

// countUnread has the caps count what is wanted on each unread Page as it was last known.
func (p *planner) countUnread(pages []Page, wanted func(*Page) []Action) {
	for i := range pages {
		if !p.unread(&pages[i]) {
			continue
		}
		last := p.past.lastKnown(&pages[i])
		p.caps.assignments += countAssigned(last) - countAssigned(pages[i])
		p.countUnseen(&last, wanted(&last))
	}
}

// countUnseen has the caps count those of the actions that no guard would hold if the Page were as given.
func (p *planner) countUnseen(page *Page, actions []Action) {
	for i := range actions {
		p.spareWaiting(&actions[i])
		holds := p.holderGuards(&actions[i], page)
		if !slices.ContainsFunc(holds[:], func(h hold) bool { return h.holds() && !h.transient }) {
			p.caps.count(1, page.subject(nil))
		}
	}
}

// lastKnown returns a copy of the Page's last whole reading, or else of what
// tonight's shows, with what writes have done since and the addresses last seen.
func (b baseline) lastKnown(tonight *Page) Page {
	last := *b.page(tonight.place())
	if last.Status != Complete || tonight.Status == Complete {
		last = *tonight
	}
	rows := last.Access
	last.Access = nil
	for _, a := range rows {
		k := last.subject(&a).key()
		if now := b.timeline.Track(k).Now(); now.Gone {
			continue
		} else if now.Tasks != nil {
			a.Tasks = now.Tasks
		}
		a.Email = cmp.Or(b.timeline.Person(k.Person()).Address(), a.Email)
		last.Access = append(last.Access, a)
	}
	return last
}

// countLateGrace has the caps count the actions that still wait only because their
// Page was unread when the others' grace began.
func (p *planner) countLateGrace(actions []Action) {
	for i := range actions {
		if a := &actions[i]; a.Guard == guardGrace && p.lateGrace[a.key()] {
			p.caps.count(1, a.Subject)
		}
	}
}
