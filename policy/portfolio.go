package policy

import (
	"cmp"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
)

// The roles in a business portfolio that this release knows.
const (
	adminRole    Task = "ADMIN"
	employeeRole Task = "EMPLOYEE"
)

// IsPortfolioAdmin reports whether a member with this role is, or may be, an admin
// of the portfolio. Meta has more roles than it documents, and none is taken as harmless.
func IsPortfolioAdmin(role []Task) bool {
	return slices.ContainsFunc(role, func(t Task) bool { return t.Canonical() != employeeRole })
}

// aboutMember words a violation in a portfolio, where its one task is the member's role.
func (v Violation) aboutMember() string {
	return rule.Of(v.Rule).SayInPortfolio(rule.Facts{Cause: v.Cause, Place: "the portfolio", Role: text.Join(v.Tasks)})
}

// adminList is a business's `admins`.
type adminList struct {
	line      int
	subjects  []subject // sorted
	byAddress bool
}

// JudgePortfolio holds the members of a business's portfolio against the policy.
// The one task of each is their role, and an open invitation has the kind [Invitee].
func (p *Policy) JudgePortfolio(business ID, members []Holder, now time.Time) Verdict {
	j := judge{policy: p, business: business, inPortfolio: true, today: dayOf(now), require: p.require}
	j.verdict.AllowedBy, j.verdict.Matched = make([][]int, len(members)), []int{}
	for i, m := range members {
		j.verdict.AllowedBy[i] = []int{}
		if m.Kind == Invitee {
			j.checkInvitation(i, m)
		} else {
			j.checkMember(j.identify(i, m))
		}
	}
	return j.verdict
}

func (j *judge) checkMember(s standing) {
	barred := j.checkBarred(s)
	if !IsPortfolioAdmin(s.Tasks) {
		return
	}
	if admins := j.policy.admins[j.business]; j.policy.names(admins.subjects, s.orLastSeen()) {
		j.verdict.AllowedBy[s.index] = []int{admins.line}
		if !barred && !j.policy.names(admins.subjects, s.Holder) {
			j.undecided(IdentityUnknown, s, doubt{})
		}
	} else if !barred {
		v := Violation{Rule: PortfolioAdmin, Severity: PortfolioAdmin.severity(), Tasks: s.Tasks}
		if s.Tasks[0].Canonical() != adminRole {
			v.Severity = Medium
		}
		if admins.byAddress && j.policy.anonymous(s.Holder) {
			v = v.unidentified(s)
		}
		v.Message = v.aboutMember()
		j.offend(s, v)
	}
	if j.require.has(NoTwoFactor) {
		j.needTwoFactor(s)
	}
	j.checkAddress(s)
}

// checkInvitation raises the worst finding that the invited person would have.
func (j *judge) checkInvitation(index int, invited Holder) {
	invited = Holder{Kind: Person, Email: invited.Email, Tasks: invited.Tasks, TwoFactor: TwoFactorOn} // an invitation's ID is nobody's
	s := j.identify(index, invited)
	trial := *j
	trial.verdict = Verdict{AllowedBy: [][]int{{}}}
	trial.checkMember(j.identify(0, invited))
	j.verdict.AllowedBy[s.index] = trial.verdict.AllowedBy[0]
	for _, unknown := range trial.verdict.Undecided {
		if unknown.Rule != NotInRoster {
			j.undecided(unknown.Rule, s, doubt{unknown.Message, unknown.Remedy})
		}
	}
	would := slices.DeleteFunc(trial.verdict.Violations, func(v Violation) bool { return v.Rule == NotInRoster })
	if len(would) == 0 {
		return
	}
	worst := slices.MaxFunc(would, func(a, b Violation) int { return int(a.Severity - b.Severity) })
	v := Violation{
		Rule: Invitation, WouldBe: worst.Rule, Severity: worst.Severity, Holder: s.index, Tasks: s.Tasks, Allowed: []Task{},
		Remembered: worst.Remembered, LastDay: worst.LastDay,
		Cause: cmp.Or(worst.Cause, "that address is not among the policy's admins"),
	}
	v.Message = v.aboutMember()
	j.raise(v, s)
}
