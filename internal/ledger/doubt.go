package ledger

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// GroupTasks is the check of what an asset group gives a member.
const GroupTasks = policy.GroupTasks

// A Doubt is a check of one holder that neither passed nor failed.
type Doubt struct {
	// Check is the name of a rule, or GroupTasks.
	Check string
	// SourceFailed is set if the cause is one that makes the run partial.
	SourceFailed bool
	// Why says what is not known, and Cure what would settle it.
	Why, Cure string
	// MayHaveLeft is set if the roster may mean that.
	MayHaveLeft bool
	// Bar is set if deny or the roster bars the holder, and only what they hold is in doubt.
	Bar
	// Accepted is the entry of accept that covers the check, or its being undecided.
	Accepted *policy.Acceptance
}

// A Bar is the rule by which somebody is to have no access, with their last day where the roster gives one.
type Bar struct {
	Barred  policy.Rule
	LastDay string
}

// Failed says which sources have failed tonight. TwoFactor is a directory that gave all but that.
type Failed struct{ Directory, TwoFactor, Roster bool }

// DoubtOf says why the directory or the roster left one of a verdict's checks undecided.
func DoubtOf(v policy.Violation, failed Failed) Doubt {
	const (
		advancedAccess = "Get Advanced Access for the app, since Meta lists everybody only then."
		link           = "Link their ID to their address under people in the policy, or get Advanced Access for the app."
	)
	d, sources := Doubt{Check: string(v.Rule), Accepted: v.Acceptance, SourceFailed: failed.Directory}, rule.Of(v.Rule).Sources
	switch {
	case sources&rule.Roster != 0 && failed.Roster:
		d.Why, d.SourceFailed = "the roster could not be read", true
	case v.Message != "" && v.Rule == policy.IdentityUnknown: // it is about a roster group
		d.Why, d.Cure, d.MayHaveLeft, d.SourceFailed = v.Message, v.Remedy, !failed.Roster, failed.Roster
	case v.Message != "":
		d.Why, d.Cure = "the roster cannot tell whether they have left: "+v.Message, v.Remedy
		d.MayHaveLeft, d.SourceFailed = true, false
	case sources&rule.TwoFactor != 0:
		d.Why, d.Cure, d.SourceFailed = "Meta gives no two-factor state for them", advancedAccess, failed.Directory || failed.TwoFactor
	case v.Rule == policy.IdentityUnknown:
		d.Why, d.Cure = "the policy names them only by an address that Meta no longer gives", link
	case v.Rule == policy.OutsideEmail: // it judges only what Meta gives
		d.Why, d.Cure = "Meta gives no address for them", advancedAccess
	default:
		d.Why, d.Cure = "Meta gives no address for them", link
	}
	return d
}

// GroupDoubt is about a member whom an asset group lists without any key for tasks.
func GroupDoubt(group string, accepted *policy.Acceptance) Doubt {
	why := "Meta does not say what the asset group " + group + " gives them"
	return Doubt{Check: GroupTasks, Why: why, Cure: "Look at the group in Business Settings.", Accepted: accepted}
}

// BanDoubts is for such a member who has no other access, and so no finding. v is the verdict
// on them without tasks, and accepts finds the entry that covers some checks of theirs.
func BanDoubts(v policy.Verdict, accepts func(checks ...string) *policy.Acceptance, failed Failed) (doubts []Doubt) {
	for _, ban := range v.Violations {
		if rule.Of(ban.Rule).ForbidsAllAccess() {
			d := Doubt{Check: string(ban.Rule), Why: "this member " + ban.Cause, Cure: "Take them out of the group."}
			d.MayHaveLeft, d.Bar, d.Accepted = true, Bar{ban.Rule, ban.LastDay}, accepts(d.Check, policy.MayHaveLeft)
			doubts = append(doubts, d)
		}
	}
	for _, unknown := range v.Undecided {
		if unknown.Message != "" {
			doubts = append(doubts, DoubtOf(unknown, failed))
		}
	}
	return doubts
}

// Told is what an undecided finding says.
type Told struct {
	Checks        []string
	Severity      policy.Severity
	Cause, Remedy string
	Bar
}

// Tell words one holder's doubts.
func Tell(doubts []Doubt, isAdmin bool) Told {
	r := rule.Of(policy.Undecided)
	t := Told{Severity: policy.Severity(r.Severity)}
	var whys, cures []string
	for _, d := range doubts {
		t.Checks, whys, cures = text.AppendNew(t.Checks, d.Check), text.AppendNew(whys, d.Why), text.AppendNew(cures, d.Cure)
		if t.Bar = cmp.Or(t.Bar, d.Bar); d.MayHaveLeft || isAdmin {
			t.Severity = policy.Medium
		}
	}
	checks := strings.Replace(text.Join(t.Checks), string(policy.IdentityUnknown), "allow", 1)
	t.Cause = "could not be checked for " + checks + ", because " + strings.Join(whys, ", and ")
	t.Remedy = strings.Join(append(cures, r.Remedy), " ")
	if slices.ContainsFunc(doubts, func(d Doubt) bool { return d.MayHaveLeft }) {
		t.Checks = append(t.Checks, policy.MayHaveLeft)
	}
	return t
}

func (d Doubt) isAbout(f *Finding) bool { return SameFinding(policy.Rule(d.Check), f.breaks()) }

// Blocks reports whether d keeps a previous finding from ending. A denied finding
// that is not raised has lost its own entry in deny, whatever other entries might say.
func (d Doubt) Blocks(f *Finding) bool {
	about := d.isAbout(f) && (f.Rule != policy.Denied || d.SourceFailed)
	return about || slices.Contains(f.Checks, d.Check) && d.SourceFailed
}

// WhyUnchecked says what keeps f from being checked, and the cure. It is empty where the run's problems say all.
func WhyUnchecked(doubts []Doubt, f *Finding) string {
	for _, d := range doubts {
		if !d.SourceFailed && (d.Blocks(f) || d.Check == GroupTasks) {
			return "It is not checked because " + d.Why + ". " + d.Cure
		}
	}
	if f.LastSeen {
		return "It is not checked because it rests on " + f.Email + ", an address that Meta did not give in this run. " +
			"Link their ID to it under people in the policy, or make the change by hand."
	}
	return ""
}

// Undecided returns the doubts that are a finding of their own. An open finding
// already stands for its check, and a failed source is told by the run being partial.
func (s *Seat) Undecided(doubts []Doubt) (undecided []Doubt) {
	if slices.ContainsFunc(s.Failed, func(f Finding) bool { return f.Rule == policy.IdentityUnknown }) {
		return nil
	}
	answered := false
	for _, d := range doubts {
		failsTonight := func(f Finding) bool { return !f.Accepted && d.isAbout(&f) }
		leftOpen := func(f Finding) bool {
			return f.Rule != policy.Undecided && !f.Accepted && d.Blocks(&f) && s.stillHeld(&f).Rule != ""
		}
		// A failed source leaves a doubt as it was: it ends no acceptance, and does not forget that they may have left.
		was := slices.IndexFunc(s.Previous, func(f Finding) bool {
			return slices.Contains(f.Checks, d.Check) && (!f.Accepted || d.Accepted != nil)
		})
		switch {
		case d.Accepted != nil && d.Accepted.Rule != policy.Undecided:
		case slices.ContainsFunc(s.Failed, failsTonight), slices.ContainsFunc(s.Previous, leftOpen):
		case !d.SourceFailed:
			undecided, answered = append(undecided, d), true
		case was >= 0:
			d.MayHaveLeft = slices.Contains(s.Previous[was].Checks, policy.MayHaveLeft)
			undecided = append(undecided, d)
		}
	}
	if !answered {
		return nil
	}
	if open := slices.DeleteFunc(slices.Clone(undecided), func(d Doubt) bool { return d.Accepted != nil }); len(open) > 0 {
		return open
	}
	return undecided
}
