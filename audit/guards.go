package audit

import (
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// objection returns the first guard that holds a on its own. Those that only
// wait come last, so that no date is promised for a write that cannot happen.
func (p planner) objection(a *Action, page *Page) hold {
	if h := p.pageGuards(page); h.guard != "" {
		return h
	}
	return firstOf(p.holderGuards(a, page))
}

func firstOf(holds []hold) hold {
	if i := slices.IndexFunc(holds, func(h hold) bool { return h.guard != "" }); i >= 0 {
		return holds[i]
	}
	return hold{}
}

func (p planner) pageGuards(page *Page) hold {
	b := p.businesses[page.Business]
	_, listed := p.pol.Page(page.Business, page.ID)
	switch {
	case len(p.pol.Grants) == 0:
		return hold{guard: guardNoRules, reason: "the policy has no allow rule at all, which is more likely a mistake than a wish. Add the rules"}
	case p.skew != 0:
		return hold{guard: guardClock, reason: clockPhrase(p.skew) + ". Set the clock, then run again"}
	case page.Status != Complete:
		return hold{guard: guardPageUnread, reason: "the Page was not read whole: " + page.Problem}
	case b.Directory.Fault != nil && p.pol.NeedsDirectory():
		return hold{guard: guardPageUnread, reason: "the policy needs the business's directory, which was not read whole. Cure that and run again"}
	case !listed && !p.writesDiscovered():
		return hold{guard: guardDiscovered, reason: "the Page is only discovered. List it under pages, or set revoke.discovered"}
	case !listed && b.ListingFault != nil:
		return hold{guard: guardPageUnread, reason: "the listing that discovered the Page was not read whole. Cure that and run again"}
	}
	return hold{}
}

func (p planner) writesDiscovered() bool { return p.pol.Revoke.Discovered || p.offboarding }

// holderGuards returns the word of each guard that looks at one holder.
func (p planner) holderGuards(a *Action, page *Page) []hold {
	b, holder := p.businesses[a.Business], page.find(a.key())
	first, second := p.selfGuard(b, page, holder), p.kindGuard(holder)
	if first.passing { // what is certain of the holder comes before what cannot be told
		first, second = second, first
	}
	return []hold{
		groupGuard(b, a, holder), p.protectGuard(b, a, holder), first, second,
		p.leaverGuard(a), p.addressGuard(a, holder), p.writeGuards(a), p.waitingGuards(a),
	}
}

func (p planner) kindGuard(holder *Access) hold {
	switch {
	case p.pol.Revoke.SystemUsers:
	case holder.Kind == policy.SystemUser:
		return hold{guard: guardSystemUsers, reason: "the holder is a system user, on which an integration may depend. Make the change by hand, or set revoke.system_users"}
	case holder.Kind == policy.UnknownKind:
		return hold{guard: guardSystemUsers, reason: "Meta does not say whether the holder is a person or a system user. Make the change by hand, or set revoke.system_users"}
	}
	return hold{}
}

func (p planner) leaverGuard(a *Action) hold {
	if a.Rule == policy.Leaver && !p.pol.Revoke.Leavers {
		return hold{guard: guardLeavers, reason: "the roster says that the holder has left, but revoke.leavers is off. Run audit offboard for them, or set it"}
	}
	return hold{}
}

func (p planner) writeGuards(a *Action) hold {
	track := p.timeline.Track(a.key())
	open, unsettled := track.Unsettled()
	tried, futile := track.Futile(a.After, p.tokenMarks[a.Business])
	unknown := slices.DeleteFunc(slices.Clone(a.Before), p.pol.Knows)
	switch {
	case len(a.Before) == 0:
		return hold{guard: guardNoUndo, reason: "the holder has no tasks, and such an assignment could not be put back. Remove it by hand"}
	case len(a.After) > 0 && len(unknown) > 0:
		return hold{guard: guardUnknownTask, reason: fmt.Sprintf("a trim would touch the unknown task %s. List it under extra_tasks, or make the change by hand", text.Join(unknown))}
	case unsettled:
		return hold{guard: guardUnsettled, passing: true, reason: fmt.Sprintf("the outcome of a write in run %d is not known yet. Run again", open.Run)}
	case futile && tried.Token != "":
		return hold{guard: guardNoEffect, reason: fmt.Sprintf("in run %d Meta hid the holder or the Page from this token. Make the change by hand, or use a token that can see them", tried.Run)}
	case futile:
		return hold{guard: guardNoEffect, reason: fmt.Sprintf("the same write had no effect in run %d. Make the change by hand in the Page's settings", tried.Run)}
	}
	return hold{}
}
