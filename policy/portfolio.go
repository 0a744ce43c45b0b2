package policy

import (
	"slices"
	"strings"
	"time"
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

const isMember, isAdmin = "is a member of the portfolio", "is an admin of the portfolio"

// adminList is a business's `admins`.
type adminList struct {
	line      int
	subjects  []subject // sorted
	byAddress bool
}

// JudgePortfolio holds the members of a business's portfolio against the policy.
// The one task of each is their role, and an open invitation has the kind [Invitee].
func (p *Policy) JudgePortfolio(business ID, members []Holder, now time.Time) Verdict {
	j := judge{policy: p, business: business, today: dayOf(now), require: p.require}
	j.verdict.AllowedBy, j.verdict.Matched = make([][]int, len(members)), []int{}
	for i, m := range members {
		j.verdict.AllowedBy[i] = []int{}
		if m.Kind == Invitee {
			j.checkInvitation(standing{Holder: m, index: i})
		} else {
			j.checkMember(standing{Holder: m, index: i})
		}
	}
	return j.verdict
}

func (j *judge) checkMember(s standing) {
	barred := j.checkBarred(s)
	if !IsPortfolioAdmin(s.Tasks) {
		return
	}
	admins := j.policy.admins[j.business]
	severity, is := Critical, isAdmin
	if role := s.Tasks[0]; role.Canonical() != adminRole {
		severity, is = Medium, "has the role "+string(role)+" in the portfolio, which may be an admin's"
	}
	switch {
	case j.policy.names(admins.subjects, s.Holder):
		j.verdict.AllowedBy[s.index] = []int{admins.line}
	case barred:
	case s.anonymous() && admins.byAddress:
		j.offend(s, IdentityUnknown, severity, s.Tasks, is+", and admins may name them by e-mail address, but Meta gives no address for them")
	default:
		j.offend(s, PortfolioAdmin, severity, s.Tasks, is+", but is not among the policy's admins")
	}
	if j.require.has(NoTwoFactor) {
		j.needTwoFactor(s)
	}
	j.checkAddress(s)
}

// checkInvitation raises the worst finding that the invited person would have.
func (j *judge) checkInvitation(s standing) {
	s.ID, s.Kind, s.TwoFactor = "", Person, TwoFactorOn // an invitation's ID is nobody's
	trial := judge{policy: j.policy, business: j.business, today: j.today, require: j.require, verdict: Verdict{AllowedBy: [][]int{{}}}}
	trial.checkMember(standing{Holder: s.Holder})
	j.verdict.AllowedBy[s.index] = trial.verdict.AllowedBy[0]
	would := slices.DeleteFunc(trial.verdict.Violations, func(v Violation) bool { return v.Rule == NotInRoster })
	if len(would) == 0 {
		return
	}
	worst := slices.MaxFunc(would, func(a, b Violation) int { return int(a.Severity - b.Severity) })
	as := "as an admin"
	if len(s.Tasks) == 0 {
		as = "with a role that Meta does not give"
	} else if role := s.Tasks[0]; role.Canonical() != adminRole {
		as = "with the role " + string(role)
	}
	why := strings.TrimSuffix(strings.TrimSuffix(worst.Message, ", but "+isMember), ", but "+isAdmin)
	if worst.Rule == PortfolioAdmin || worst.Rule == IdentityUnknown {
		why = "that address is not among the policy's admins"
	}
	j.raise(Violation{
		Rule: Invitation, WouldBe: worst.Rule, Severity: worst.Severity, Holder: s.index, Tasks: s.Tasks, Allowed: []Task{},
		Message: "is invited to the portfolio " + as + ", but " + why,
	}, s.Holder)
}
