package audit

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

// withdrawDates gives no date for the actions that a cap would hold when their time comes.
func (p planner) withdrawDates(actions []Action, pool *actionPool) {
	due := map[time.Time]int{}
	for i := range actions {
		due[actions[i].Due]++
	}
	doomed := p.caps.Doomed(len(pendingOf(actions)), due)
	for i := range actions {
		if a := &actions[i]; doomed[a.Due] {
			a.Due, a.Reason = time.Time{}, strings.TrimSuffix(a.Reason, ".")+". As things stand, a cap would hold it then"
			pool.share(a)
		}
	}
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
		p.caps.Assignments += countAssigned(last) - countAssigned(pages[i])
		if then, now := wanted(&last), wanted(&pages[i]); len(now) > len(then) { // a list with gaps may show what is new
			p.countUnseen(&pages[i], now)
		} else {
			p.countUnseen(&last, then)
		}
	}
}

// countUnseen has the caps count those of the actions that no guard would hold if the Page were as given.
func (p *planner) countUnseen(page *Page, actions []Action) {
	for i := range actions {
		p.spareWaiting(&actions[i])
		holds := p.holderGuards(&actions[i], page)
		if !slices.ContainsFunc(holds[:], func(h hold) bool { return h.holds() && !h.transient }) {
			p.caps.CountUnseen(1, page.Name, page.ID)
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
			p.caps.CountUnseen(1, a.PageName, a.Page)
		}
	}
}
