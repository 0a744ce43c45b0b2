package review

import (
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// An OwnUser is what is known of the audit's own user in one business.
type OwnUser struct {
	// ID is Meta's word, and Self the policy's. Name is Meta's too, and set only where no holder has the ID.
	ID, Self policy.ID
	Name     string
}

// Is reports whether a holder is that user, and whether they are only called so.
func (u OwnUser) Is(h policy.Holder) (sure, byName bool) {
	if !h.Kind.Assigned() {
		return false, false
	}
	return h.ID == u.ID || h.ID == u.Self, u.Self == "" && h.Name != "" && h.Name == u.Name
}

// WhyItStays is empty unless a holder is the audit's own user, or may be: in the reviewed run, or now.
func WhyItStays(h policy.Holder, at place.Place, then, now OwnUser) string {
	const (
		why    = "the audit's own user. It stays, since the audit would go blind without it: correct the decision to keep. "
		unless = "If it is somebody else, set self on the business in the policy."
	)
	was, wasCalled := then.Is(h)
	is, isCalled := now.Is(h)
	switch {
	case was || is:
		return "This is " + why + "To replace it, first give the audit another user's token, and review a newer run."
	case now.Self != "":
	case wasCalled || isCalled:
		return "By its name, this is " + why + unless
	case now.ID == "" && (h.Kind == policy.SystemUser || h.Kind == policy.UnknownKind) && at.IsAdmin(h.Tasks):
		return "Meta does not say whose the token is, so this may be " + why + unless
	}
	return ""
}
