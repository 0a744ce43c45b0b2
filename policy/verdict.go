package policy

import "github.com/pageaudit/pageaudit/internal/rule"

// Rule names the way in which a holder or a Page breaks the policy.
type Rule string

// The rules. The first three exclude each other, and [Denied] or [Leaver] takes their place.
// Each has a row in internal/rule.
const (
	Unlisted        Rule = "unlisted"         // no rule on the Page names the holder
	Expired         Rule = "expired"          // only rules that have ended allowed the tasks
	ExcessTasks     Rule = "excess_tasks"     // a named holder has a task that is not allowed
	UnknownTask     Rule = "unknown_task"     // neither this release nor the policy knows a task
	IdentityUnknown Rule = "identity_unknown" // an address rule could apply, but the holder has no address
	TooManyAdmins   Rule = "too_many_admins"  // require.max_admins
	TooFewAdmins    Rule = "too_few_admins"   // require.min_admins
	NoTwoFactor     Rule = "no_two_factor"    // require.two_factor
	OutsideEmail    Rule = "outside_email"    // require.email_domains
	PageGone        Rule = "page_gone"        // needs history, so [Policy.Judge] never raises it
	PortfolioAdmin  Rule = "portfolio_admin"  // admins does not name an admin of the portfolio
	Invitation      Rule = "invitation"       // an open invitation would give a finding if accepted
	Denied          Rule = "denied"           // deny names the holder
	Leaver          Rule = "leaver"           // the roster says that the holder has left
	NotInRoster     Rule = "not_in_roster"    // roster.domains has the holder's address, and the roster does not
	Undecided       Rule = "undecided"        // a check is unknown; an audit makes it of [Verdict.Undecided]
)

func (r Rule) severity() Severity { return Severity(rule.Of(r).Severity) }

// Verdict is what the policy says of one Page's holders.
type Verdict struct {
	// AllowedBy has, for each holder, the sorted lines of the live rules that
	// name them and allow at least one task they hold. No entry is nil.
	AllowedBy [][]int
	// Matched has the sorted indexes into [Policy.Grants] of the rules, live or
	// expired, that name some holder of this Page.
	Matched []int
	// Violations come in the order of the holders, and the Page's own last.
	Violations []Violation
	// Accepted has those that accept lets rest.
	Accepted []Violation
	// Undecided has the checks that the directory or the roster cannot answer. They have neither
	// passed nor failed. Only Rule and Holder are set, Message and Remedy for a doubt of the
	// roster, and Acceptance if accept covers that rule, or else [Undecided]. The Rule is
	// [IdentityUnknown] for access that only the holder's last seen address allows.
	Undecided []Violation
}

// Violation is one breach of the policy.
type Violation struct {
	Rule     Rule
	Severity Severity
	Holder   int    // index into the judged holders, or -1 for the Page
	Tasks    []Task // the offending tasks, in Meta's raw names; never nil
	Allowed  []Task // what live rules allow this holder, sorted; never nil
	Lines    []int  // the rules, live or expired, that name the holder; or the line in require
	// Message follows the holder's or Page's name in a sentence: "holds
	// ADVERTISE, which no rule allows".
	Message string
	// Remedy is a sentence that says what would settle a doubt.
	Remedy string
	// Cause is the part of Message that the other fields cannot tell, such as "is
	// denied by the policy (Left in May)". It is empty where they tell it all.
	Cause string
	// Earlier is set if deny or the roster names only this earlier address of the holder.
	Earlier string
	// LastSeen is set if it rests on the address that the holder was last seen with, since they now have none.
	LastSeen string
	// Remembered and LastDay are those of the [Employment] that it rests on.
	Remembered bool
	LastDay    string
	// Elsewhere is set if the holder is unlisted here, but a live rule names them on other Pages.
	Elsewhere bool
	// LeftGroup is a roster group that the holder was in, and whose rules allow some of this.
	LeftGroup string
	// IfGained is set if the roster cannot tell whether a group allows this. An audit raises it only for access that is new.
	IfGained bool
	// WouldBe is the rule that an [Invitation] would break if it were accepted.
	WouldBe Rule
	// Acceptance is set on those in [Verdict.Accepted].
	Acceptance *Acceptance
}
