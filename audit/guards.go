package audit

import (
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// objection returns the first guard that holds a on its own. Those that only
// wait come last, so that no date is promised for a write that cannot happen.
func (p planner) objection(a *Action, page *Page) hold {
	b := p.businesses[a.Business]
	if h := p.pageGuards(b, page); h.guard != "" {
		return h
	}
	if h := p.holderGuards(b, page, page.find(a.key())); h.guard != "" {
		return h
	}
	if h := p.writeGuards(a); h.guard != "" {
		return h
	}
	return p.waitingGuards(a)
}

func (p planner) pageGuards(b *collect.Business, page *Page) hold {
	_, listed := p.pol.Page(page.Business, page.ID)
	switch {
	case len(p.pol.Grants) == 0:
		return hold{guard: guardNoRules, reason: "the policy has no allow rule at all, which is more likely a mistake than a wish. Add the rules"}
	case page.Status != Complete:
		return hold{guard: guardPageUnread, reason: "the Page was not read whole: " + page.Problem}
	case b.Directory.Fault != nil && p.pol.NeedsDirectory():
		return hold{guard: guardPageUnread, reason: "the policy needs the business's directory, which was not read whole. Cure that and run again"}
	case !listed && !p.pol.Revoke.Discovered:
		return hold{guard: guardDiscovered, reason: "the Page is only discovered. List it under pages, or set revoke.discovered"}
	case !listed && b.ListingFault != nil:
		return hold{guard: guardPageUnread, reason: "the listing that discovered the Page was not read whole. Cure that and run again"}
	}
	return hold{}
}

func (p planner) holderGuards(b *collect.Business, page *Page, holder *Access) hold {
	protected, maybe := p.pol.Protects(holder.holder(), b.Directory.Has)
	switch {
	case protected:
		return hold{guard: guardProtect, reason: "the holder is in revoke.protect. Make the change by hand, or allow the access"}
	case maybe:
		return hold{guard: guardProtect, reason: "the holder might be in revoke.protect, because an address there is not in the directory. Name that person by ID"}
	case slices.Contains(selves(b), holder.ID):
		return hold{guard: guardSelf, reason: "this is the token's own user, without whom the audit would go blind. Allow it in the policy"}
	case holder.Kind == policy.SystemUser && !p.pol.Revoke.SystemUsers:
		return hold{guard: guardSystemUsers, reason: "the holder is a system user, on which an integration may depend. Make the change by hand, or set revoke.system_users"}
	case holder.Kind == policy.UnknownKind && !p.pol.Revoke.SystemUsers:
		return hold{guard: guardSystemUsers, reason: "Meta does not say whether the holder is a person or a system user. Make the change by hand, or set revoke.system_users"}
	case policy.IsAdmin(holder.Tasks) && !showsSelf(b, page):
		return hold{guard: guardSelf, reason: "the token's own user cannot be identified on this Page, and might be this admin. Set self on the business in the policy"}
	}
	return hold{}
}

func (p planner) writeGuards(a *Action) hold {
	track := p.timeline.Track(a.key())
	open, unsettled := track.Unsettled()
	tried, futile := track.Futile(a.After, p.businesses[a.Business].TokenMark(p.salt))
	unknown := slices.DeleteFunc(slices.Clone(a.Before), p.pol.Knows)
	switch {
	case len(a.Before) == 0:
		return hold{guard: guardNoUndo, reason: "the holder has no tasks, and such an assignment could not be put back. Remove it by hand"}
	case len(a.After) > 0 && len(unknown) > 0:
		return hold{guard: guardUnknownTask, reason: fmt.Sprintf("a trim would touch the unknown task %s. List it under extra_tasks, or make the change by hand", text.Join(unknown))}
	case unsettled:
		return hold{guard: guardUnsettled, reason: fmt.Sprintf("the outcome of a write in run %d is not known yet. Run again", open.Run)}
	case futile && tried.Token != "":
		return hold{guard: guardNoEffect, reason: fmt.Sprintf("in run %d Meta hid the holder or the Page from this token. Make the change by hand, or use a token that can see them", tried.Run)}
	case futile:
		return hold{guard: guardNoEffect, reason: fmt.Sprintf("the same write had no effect in run %d. Make the change by hand in the Page's settings", tried.Run)}
	}
	return hold{}
}

// selves returns every ID that the token's own user may have in the business.
func selves(b *collect.Business) []policy.ID { return append(b.Selves(), b.Self) }

// showsSelf reports whether the token's own user can be identified on p.
func showsSelf(b *collect.Business, p *Page) bool {
	return slices.ContainsFunc(selves(b), func(id policy.ID) bool { return p.find(timeline.Key{Holder: id}) != nil })
}
