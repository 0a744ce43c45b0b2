package audit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

func (p *Page) finding(pol *policy.Policy, v policy.Violation) Finding {
	f := Finding{
		Rule: v.Rule, Severity: v.Severity, Subject: p.subject(nil),
		Tasks: append([]policy.Task{}, v.Tasks...), Held: []policy.Task{}, Allowed: append([]policy.Task{}, v.Allowed...),
		Cause: v.Cause, EarlierAddress: v.Earlier, WouldBe: v.WouldBe,
	}
	what := v.Message
	var groups []string
	if v.Holder >= 0 {
		a := &p.Access[v.Holder]
		f.Subject, f.Held, f.Status, what = p.subject(a), a.Tasks, a.Status, a.breach(v)
		if v.Rule == policy.NoTwoFactor {
			f.Cause = what
		}
		groups = p.groupsGiving(f.key(), f.Tasks)
		if len(a.Via) > 0 {
			f.Via, what = a.Via, what+", with access through "+text.Groups(a.Via)
		}
	}
	f.Message, f.Remedy = nameOf(f.Subject)+" "+what+".", f.remedy(groups)
	f.rest(v.Acceptance)
	if barring(v.Rule) {
		if lines := mentions(pol, f.Holder, p.Access[v.Holder].Email, v.Earlier); len(lines) > 0 {
			f.Remedy += " The policy still names them on " + text.Lines(lines) + "."
		}
	}
	return f
}

// mentions returns the lines of the policy that give a holder anything, by ID or one of the addresses.
func mentions(pol *policy.Policy, holder policy.ID, addresses ...string) []int {
	lines := pol.Mentions(string(holder))
	for _, address := range addresses {
		lines = append(lines, pol.Mentions(address)...)
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}

// breach words a violation with what Meta says of the holder, which the policy does not know.
func (a *Access) breach(v policy.Violation) string {
	switch {
	case a.IsRequest():
		why := map[policy.Rule]string{
			policy.Expired:     "no rule allows any longer",
			policy.UnknownTask: "this release does not know and no rule allows",
		}[v.Rule]
		return fmt.Sprintf("has a pending request for %s, which %s", cmp.Or(text.Join(v.Tasks), "access"), cmp.Or(why, "no rule allows"))
	case a.deactivated():
		return v.Message + "; the account is deactivated, and keeps its role"
	case v.Rule == policy.NoTwoFactor && a.TwoFactorStatus != "":
		return fmt.Sprintf("%s (Meta says %.40q)", v.Message, a.TwoFactorStatus)
	}
	return v.Message
}

const removeMember = "Remove them from the portfolio by hand, since membership keeps ad accounts and Instagram open."

var remedyByHand = map[policy.Rule]string{
	policy.UnknownTask:     "Look the task up, list it under extra_tasks, then allow it or take it away by hand.",
	policy.IdentityUnknown: "Find out who this is, then name them by ID in the policy or remove them by hand.",
	policy.TooManyAdmins:   "Take full control from those who do not need it.",
	policy.TooFewAdmins:    "Give another trusted person full control.",
	policy.NoTwoFactor:     "Have them turn on two-factor authentication.",
	policy.OutsideEmail:    "Have them use a company address, or remove them by hand.",
	policy.PortfolioAdmin:  "In Business Settings, take away their admin role or remove them. If they should have it, name them under the business's admins.",
	policy.Invitation:      "Cancel the invitation in Business Settings and find out who sent it. If it is wanted, correct the policy.",
	policy.NotInRoster:     "Find out who this is, then add them to the roster or remove them by hand.",
	policy.PageGone:        "Find out whether the Page was deleted, handed over or taken over. If it is gone for good, list it under pages with ignore.",
}

// remedy is given the asset groups from which offending tasks come.
func (f *Finding) remedy(groups []string) string {
	switch {
	case isRequest(f.Kind, f.Status) && f.Rule != policy.UnknownTask:
		return "Decline or withdraw the request by hand, or allow the access in the policy."
	case f.EarlierAddress != "":
		return "Find out whether this is still the same person, then remove them by hand or correct the entry for that address."
	case barring(f.Rule) && f.Page == "":
		return removeMember
	case !f.revocable():
		return remedyByHand[f.Rule]
	}
	do := "Remove them from the Page"
	if len(f.remaining()) > 0 {
		do = "Take away " + text.Join(f.Tasks)
	}
	if len(groups) > 0 {
		do += " by hand, starting with " + text.Groups(groups)
	} else if !f.writable() || len(f.Via) > 0 {
		do += " by hand"
	}
	switch f.Rule {
	case policy.Expired:
		return do + ", or extend the rule's until."
	case policy.Denied:
		return do + ", or take them out of deny."
	case policy.Leaver:
		return do + ", or correct the roster."
	}
	return do + ", or allow the access in the policy."
}
