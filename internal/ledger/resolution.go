package ledger

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/policy"
)

// A Resolution has the values of audit.Resolution.
type Resolution string

// The resolutions.
const (
	Corrected Resolution = "corrected" // the access or the account changed
	Allowed   Resolution = "allowed"   // the policy did
	Cleared   Resolution = "cleared"   // a source answers again, the roster says otherwise, or the check no longer applies
)

// Grounds are what a finding rested on when it was last raised, besides its tasks.
type Grounds struct {
	// Email is the holder's address. LastSeen is set if Meta did not give it that night.
	Email    string
	LastSeen bool
	// Link is the address that the policy's people gave them.
	Link string
	// EarlierAddress is set if the finding is about that one instead.
	EarlierAddress string
	// Remembered is set if the roster did not say that night that they had left, but had before.
	Remembered bool
	// WouldBe is the rule behind an invitation's finding.
	WouldBe policy.Rule
	// KindUnknown is set if Meta did not say whether they are a person.
	KindUnknown bool
	// Admins counts the admins of a Page that is meant as a whole.
	Admins int
}

// Present is how things stand tonight.
type Present struct {
	// Holder is nil for one who is gone, and for a Page as a whole.
	Holder *policy.Holder
	// Admins is as in Grounds. AdminsWereUnknown is set if the reading before did not tell of somebody whether they count.
	Admins            int
	AdminsWereUnknown bool
	// Regrouped is set if the roster, and not the policy, has put the holder into a roster group.
	Regrouped bool
	// JoinedWithFinding is set if an invitation's address is that of a member who has a finding.
	JoinedWithFinding bool
}

// resolution compares what a finding rested on then and now.
func (n Night) resolution(s *Seat, f *Finding) Resolution {
	if f.Rule == policy.TooManyAdmins || f.Rule == policy.TooFewAdmins {
		return s.adminsResolution(f)
	}
	if s.Holder == nil {
		return Corrected
	}
	if len(f.Tasks) > 0 && !f.Tasks.Overlaps(s.Holder.Tasks) {
		if f.Rule == policy.UnknownTask && !place.Tasks(s.Holder.Tasks).Within(f.Held) {
			return Cleared // the task that has come in its place may be the same, by a name that is known
		}
		return Corrected
	}
	then, now := f.holderThen(*s.Holder), s.Holder
	newAddress := f.Email != "" && !f.LastSeen && now.Email != "" && !strings.EqualFold(f.Email, now.Email)
	secured := then.TwoFactor == policy.TwoFactorOff && now.TwoFactor == policy.TwoFactorOn
	otherTasks := !s.Holder.Inactive && len(f.Tasks) == 0 && !f.Held.Equal(now.Tasks)
	switch objects := n.objects(s, f, then); {
	case objects && f.Rule != policy.Undecided && (newAddress || secured || otherTasks):
		return Corrected
	case objects, s.Regrouped, f.Link == n.Policy.Link(then.ID) && n.rosterSpeaks(f, then):
		return Cleared
	}
	return Allowed
}

func (s *Seat) adminsResolution(f *Finding) Resolution {
	switch gain := s.Admins - f.Admins; {
	case f.Rule == policy.TooManyAdmins && gain < 0, f.Rule == policy.TooFewAdmins && gain > 0:
		return Corrected
	case s.AdminsWereUnknown:
		return Cleared
	}
	return Allowed
}

// restsOn reports whether f, or a check that it is about, needs a source.
func (f *Finding) restsOn(source rule.Source) bool {
	needs := func(name string) bool { return rule.Of(name).Sources&source != 0 }
	return needs(string(f.breaks())) || slices.ContainsFunc(f.Checks, needs)
}

// holderThen returns tonight's holder with the account that f rested on.
func (f *Finding) holderThen(h policy.Holder) policy.Holder {
	h.Email = cmp.Or(f.EarlierAddress, f.Email)
	if f.KindUnknown {
		h.Kind = policy.UnknownKind
	}
	if len(f.Tasks) == 0 { // so it is not the tasks themselves that offended
		h.Tasks = f.Held
	}
	if f.restsOn(rule.TwoFactor) && f.Rule == policy.Undecided {
		h.TwoFactor = policy.TwoFactorUnknown
	} else if f.restsOn(rule.TwoFactor) {
		h.TwoFactor = policy.TwoFactorOff
	}
	return h
}

// objects reports whether tonight's policy and roster would still give that holder the finding.
func (n Night) objects(s *Seat, f *Finding, h policy.Holder) bool {
	v := s.Judge(n.Policy.WithAddresses(nil), []policy.Holder{h}, false, n.Now)
	unknown := func(v policy.Violation) bool { return slices.Contains(f.Checks, string(v.Rule)) }
	fails := func(v policy.Violation) bool { return SameFinding(v.Rule, f.Rule) || unknown(v) }
	return slices.Contains(f.Checks, GroupTasks) || slices.ContainsFunc(v.Violations, fails) || slices.ContainsFunc(v.Undecided, unknown)
}

// rosterSpeaks reports whether f rested on the roster, which has a word on the holder. That of a resemblance is not kept.
func (n Night) rosterSpeaks(f *Finding, h policy.Holder) bool {
	byMeta, _ := n.Policy.Employment(h.Email)
	byLink, hasRoster := n.Policy.Employment(cmp.Or(f.Link, "@"))
	onlyResembled := f.Rule == policy.Undecided && hasRoster && slices.Contains(f.Checks, string(policy.Leaver))
	return f.restsOn(rule.Roster) && (byMeta.Listed || byLink.Listed || onlyResembled)
}
