package audit

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// objection returns the first guard that holds a on its own. Those that only
// wait come last, so that no date is promised for a write that cannot happen.
func (p planner) objection(a *Action, page *Page) hold {
	if h := p.pageGuards(page); h.holds() {
		return h
	}
	for _, h := range p.holderGuards(a, page) {
		if h.holds() {
			return h
		}
	}
	return hold{}
}

func (p planner) pageGuards(page *Page) hold {
	b := p.got.businesses[page.Business]
	_, listed := p.pol.Page(page.Business, page.ID)
	switch {
	case len(p.pol.Grants) == 0:
		return holdBy(guardNoRules, "the policy has no allow rule at all, which is more likely a mistake than a wish. Add the rules")
	case p.past.damaged:
		return holdBy(guardHistory, "the history that this audit builds on is damaged. "+
			"Check its findings and run again: the next audit builds on this one")
	case p.got.skew != 0:
		return holdBy(guardClock, "%s. Set the clock, then run again", collect.ClockPhrase(p.got.skew))
	case page.Status != Complete:
		return holdBy(guardPageUnread, "the Page was not read whole: %s", page.Problem)
	case b.Directory.Fault != nil && p.pol.NeedsDirectory():
		return holdBy(guardPageUnread, "the policy needs the business's directory, which was not read whole. Cure that and run again")
	case p.rosterFailed && p.isAudit:
		return holdBy(guardPageUnread, "the policy needs the roster, which could not be read. Cure that and run again")
	case p.discoveredGuard(page).holds():
		return p.discoveredGuard(page)
	case !listed && b.ListingFault != nil:
		return holdBy(guardPageUnread, "the listing that discovered the Page was not read whole. Cure that and run again")
	}
	return hold{}
}

// discoveredGuard holds the writes to a Page that the policy does not list for its business.
func (p planner) discoveredGuard(page *Page) hold {
	if _, listed := p.pol.Page(page.Business, page.ID); listed || p.offboarding {
		return hold{}
	} else if !p.pol.Revoke.Discovered {
		return holdBy(guardDiscovered, "the Page is only discovered. List it under pages, or set revoke.discovered")
	}
	for _, other := range p.pol.Businesses {
		if _, listed := p.pol.Page(other.ID, page.ID); listed {
			return holdBy(guardDiscovered, "the policy has the Page only under business %s, so its rules do not apply here. "+
				"List it under this business too", other.ID)
		}
	}
	return hold{}
}

// holderGuards returns the word of each guard that looks at one holder. A new one goes into
// this list, and has its name among the constants in result_actions.go. An array makes no garbage.
func (p planner) holderGuards(a *Action, page *Page) [10]hold {
	b, holder := p.got.businesses[a.Business], page.find(a.key())
	first, second := p.selfGuard(b, page, holder), p.kindGuard(holder)
	if first.transient { // what is certain of the holder comes before what cannot be told
		first, second = second, first
	}
	return [...]hold{
		groupGuard(b, a, holder), keylessGuard(cmp.Or(p.got.index[a.place()], page), a), p.protectGuard(b, a, page, holder), first, second,
		p.leaverGuard(a, page, holder), p.unconfirmedGuard(a, page, holder), p.addressGuard(a, holder),
		p.writeGuards(a), p.waitingGuard(a),
	}
}

func (p planner) kindGuard(holder *Access) hold {
	switch {
	case p.pol.Revoke.SystemUsers:
	case holder.Kind == policy.SystemUser:
		return holdBy(guardSystemUsers, "the holder is a system user, on which an integration may depend. "+
			"Make the change by hand, or set revoke.system_users")
	case holder.Kind == policy.UnknownKind:
		return holdBy(guardSystemUsers, "Meta does not say whether the holder is a person or a system user. "+
			"Make the change by hand, or set revoke.system_users").forNow()
	}
	return hold{}
}

// leaverGuard holds the remedy of a finding for a holder who has left the company or a roster group, or may have.
func (p planner) leaverGuard(a *Action, page *Page, holder *Access) hold {
	if p.pol.Revoke.Leavers || p.pol.Roster == nil || a.Rule == "" || a.Rule == policy.Denied {
		return hold{}
	} else if a.Rule == policy.Leaver {
		return holdBy(guardLeavers, "the roster says that the holder has left, but revoke.leavers is off. "+
			"Run audit offboard for them, or set it")
	}
	mayHaveLeft := func(u policy.Violation) bool {
		return u.Rule == policy.Leaver && (u.Acceptance == nil || u.Acceptance.Rule != policy.Leaver)
	}
	switch v := p.verdictOn(page, holder); {
	case p.rosterFailed:
	case slices.ContainsFunc(v.Undecided, mayHaveLeft):
		return holdBy(guardLeavers, "the roster cannot tell whether the holder has left, and revoke.leavers is off. "+
			"Settle that, make the change by hand, or set it").forNow()
	case slices.ContainsFunc(v.Violations, func(v policy.Violation) bool { return v.LeftGroup != "" }):
		return holdBy(guardLeavers, "the holder has left the roster group that allowed this, but revoke.leavers is off. "+
			"Make the change by hand, or set it")
	}
	return hold{}
}

// keylessGuard takes the Page as the run first read it.
func keylessGuard(page *Page, a *Action) hold {
	if groups := page.keylessGroups(a.key()); len(groups) > 0 {
		return holdBy(guardAssetGroup, "Meta does not say what the holder has here through %s. "+
			"Make the change by hand, or take them out of it", text.Groups(groups)).forNow()
	}
	return hold{}
}

func (p planner) writeGuards(a *Action) hold {
	track := p.past.timeline.Track(a.key())
	open, unsettled := track.Unsettled()
	tried, futile := track.Futile(a.After, p.tokenMarks[a.Business])
	unknown := slices.DeleteFunc(slices.Clone(a.Before), p.pol.Knows)
	switch {
	case len(a.Before) == 0:
		return holdBy(guardNoUndo, "the holder has no tasks, and such an assignment could not be put back. Remove it by hand")
	case len(a.After) > 0 && len(unknown) > 0:
		return holdBy(guardUnknownTask, "a trim would touch the unknown task %s. List it under extra_tasks, or make the change by hand",
			text.Join(unknown))
	case unsettled:
		return holdBy(guardUnsettled, "the outcome of a write in run %d is not known yet. Run again", open.Run).forNow()
	case futile && tried.Token != "":
		return holdBy(guardNoEffect, "in run %d Meta hid the holder or the Page from this token. "+
			"Make the change by hand, or use a token that can see them", tried.Run)
	case futile:
		return holdBy(guardNoEffect, "the same write had no effect in run %d. Make the change by hand in the Page's settings", tried.Run)
	}
	return hold{}
}

// groupGuard holds every write to a holder whom an asset group gives any task on
// the Page, because Meta's list may not tell their own tasks from the group's.
func groupGuard(b *collect.Business, a *Action, holder *Access) hold {
	if len(holder.Via) == 0 {
		return hold{}
	}
	var reach []string
	for _, g := range b.Groups.Giving(a.Page, a.Holder) {
		reach = append(reach, fmt.Sprintf("%s affects %s", g.Name, text.Count(g.Pages, "Page")))
	}
	cure := "Make the change by hand in the Page's settings"
	if a.taken().Overlaps(holder.grouped()) && !a.restores() {
		cure = "Take them out of it by hand, or allow the access"
	}
	return holdBy(guardAssetGroup, "the holder has tasks here through %s, which cannot be told from their own. %s. Leaving %s",
		text.Groups(holder.Via), cure, text.Join(reach))
}

const (
	restoreRespite = 7 * 24 * time.Hour
	whenFormat     = "2006-01-02 15:04 MST"
)

// clocksOf tells since when each holder's tasks have offended. Without a grace period it is empty, but not nil.
func clocksOf(pol *policy.Policy, lists ...[]Finding) map[timeline.Key]clocks {
	all := map[timeline.Key]clocks{}
	if pol.Revoke.After == 0 {
		return all
	}
	for _, findings := range lists {
		for i := range findings {
			if f := &findings[i]; f.aboutAccess() && !f.accepted() {
				all[f.key()] = f.Since
			}
		}
	}
	return all
}

// wait returns what makes one task wait longest: its grace period, or the run that restored it.
func (p planner) wait(since time.Time, track *timeline.Track, task policy.Task) (due time.Time, restoredBy timeline.Run) {
	if !since.IsZero() && p.pol.Revoke.After > 0 {
		due = since.Add(p.pol.Revoke.After)
	}
	if w, restored := track.Restored(task); restored && !p.offboarding && w.Sent.Add(restoreRespite).After(due) {
		return w.Sent.Add(restoreRespite), w.Run
	}
	return due, 0
}

// waiting returns the tasks that a would take too early, and the wait that ends first.
func (p planner) waiting(a *Action) (tasks []policy.Task, first hold) {
	track := p.past.timeline.Track(a.key())
	if p.pol.Revoke.After == 0 && len(track.Stretches) == 0 {
		return nil, hold{}
	}
	since := p.clocks[a.key()]
	var firstDue time.Time
	var restoredBy timeline.Run
	for _, t := range a.taken() {
		if due, by := p.wait(since[t.Canonical()], track, t); due.After(p.got.now) {
			if tasks = append(tasks, t); len(tasks) == 1 || due.Before(firstDue) {
				firstDue, restoredBy = due, by
			}
		}
	}
	if len(tasks) == 0 {
		return nil, hold{}
	}
	when := firstDue.In(p.got.now.Location()).Format(whenFormat)
	first = holdBy(guardGrace, "the grace period ends %s. Allow the access by then, or the next run with --revoke takes it away", when)
	if restoredBy != 0 {
		first = holdBy(guardRestored, "run %d restored this access, so it is left alone until %s. Allow it by then if it is to stay",
			restoredBy, when)
	}
	first.due = stamp(firstDue.Add(time.Second - 1))
	return tasks, first
}

// spareWaiting narrows a finding's remedy to the tasks whose time has come, if
// there are any. Each has a clock of its own, so a young one shields no other.
func (p planner) spareWaiting(a *Action) {
	tasks, first := p.waiting(a)
	if p.clocks == nil || len(tasks) == 0 { // only an audit has clocks, and a decision is never carried out in part
		return
	}
	due := a.taken().Without(tasks)
	if len(due) == 0 {
		return
	}
	a.After, a.Due = place.Tasks(a.Before).Without(due), first.due
	a.Reason += fmt.Sprintf(" It leaves %s for now: %s.", text.Join(tasks), first.reason)
}

func (p planner) waitingGuard(a *Action) hold {
	_, first := p.waiting(a)
	return first
}
