package audit

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// An anchor ties a business's self to the token that it was written for.
type anchor struct {
	Self policy.ID `json:"id"`
	// Me is what /me said when that value was first used.
	Me policy.ID `json:"me,omitempty"`
	// Token is the mark of the last token known to be that user's, for when /me does not answer.
	Token string `json:"token,omitempty"`
}

func selfOf(pol *policy.Policy, business policy.ID) policy.ID {
	if i := slices.IndexFunc(pol.Businesses, func(b policy.Business) bool { return b.ID == business }); i >= 0 {
		return pol.Businesses[i].Self
	}
	return ""
}

// checkSelves brings the anchors up to date, and returns for each business
// whose self is not to be trusted why not.
func (m memory) checkSelves(pol *policy.Policy, got reading, salt string) (stale map[policy.ID]string, notes remarks) {
	maps.DeleteFunc(m.selves, func(business policy.ID, a anchor) bool {
		return slices.ContainsFunc(pol.Businesses, func(b policy.Business) bool { return b.ID == business && b.Self != a.Self })
	})
	stale = map[policy.ID]string{}
	for _, reader := range got.readers {
		b := got.businesses[reader.ID]
		if b.Self == "" || b.Identity.ID == "" && !got.answered(b.ID) {
			continue
		}
		now := anchor{b.Self, b.Identity.ID, b.TokenMark(salt)}
		then, known := m.selves[b.ID]
		same := then.Token == now.Token
		if then.Me != "" && now.Me != "" {
			same = then.Me == now.Me
		}
		if !known || same {
			now.Me = cmp.Or(now.Me, then.Me)
			m.selves[b.ID] = now
			continue
		}
		stale[b.ID] = fmt.Sprintf("the policy's self, %s, is not trusted, because the token's user was %s when it was first used and is now %s. Change self, or run once without it, to start afresh",
			b.Self, cmp.Or(then.Me, "unknown"), cmp.Or(now.Me, "unknown"))
		notes.warn(fmt.Sprintf("In business %s, %s", text.Named(b.Name, b.ID), stale[b.ID]))
	}
	return stale, notes
}

// showsSelf reports whether the token's own user can be identified on p, by
// Meta's word or as the given ID.
func showsSelf(b *collect.Business, self policy.ID, p *Page) bool {
	return slices.ContainsFunc(append(b.Selves(), self), func(id policy.ID) bool { return p.find(timeline.Key{Holder: id}) != nil })
}

// selfGuard keeps the job from locking itself out.
func (p planner) selfGuard(b *collect.Business, page *Page, holder *Access) hold {
	self, stale := b.Self, p.staleSelves[b.ID]
	if stale != "" {
		self = ""
	}
	switch {
	case slices.Contains(append(b.Selves(), self), holder.ID):
		return hold{guard: guardSelf, reason: "this is the token's own user, without whom the audit would go blind. Allow it in the policy"}
	case holder.ID == b.Self:
		return hold{guard: guardSelf, reason: "this may still be the token's own user: " + stale}
	case !policy.IsAdmin(holder.Tasks) || showsSelf(b, self, page):
		return hold{}
	}
	const unknown = "the token's own user cannot be identified on this Page, and might be this admin"
	if stale != "" {
		return hold{guard: guardSelf, passing: true, reason: unknown + ": " + stale}
	}
	return hold{guard: guardSelf, passing: true, reason: unknown + ". Set self on the business in the policy"}
}
