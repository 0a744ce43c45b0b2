package propose

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/amend"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// ParseRule reads the name of a rule whose findings can be accepted.
func ParseRule(word string) (policy.Rule, error) {
	var names []string
	for r := range rule.All() {
		if r.Acceptable() {
			names = append(names, r.Name)
		}
	}
	switch r := rule.Of(text.Fold(word)); {
	case r.Acceptable():
		return policy.Rule(r.Name), nil
	case r.Accept == rule.AllowInstead:
		return "", fmt.Errorf("%s is answered by allowing the access; leave --rule out", r.Name)
	case r.Accept == rule.UndenyInstead:
		return "", fmt.Errorf("%s cannot be accepted; take the holder out of deny", r.Name)
	}
	return "", fmt.Errorf("it must be one of %s", text.Join(names))
}

func acceptCommand(who string, r policy.Rule) string {
	return fmt.Sprintf(`audit allow %s --rule %s --until DATE --reason "why"`, who, r)
}

// Accept proposes to let the findings of one rule rest. q is nil for a rule about a Page as a whole.
// Such a finding is about the person, so without Pages one entry covers them everywhere.
func (p *Proposer) Accept(q *identity.Query, r policy.Rule, t Terms) (*Proposal, error) {
	if err := cmp.Or(checkAccept(q, r, t), p.check(t)); err != nil {
		return nil, err
	}
	name, findings := "Page "+text.Join(t.Pages), slices.Clone(p.findings)
	if q != nil {
		var err error
		if name, findings, err = p.findingsAbout(*q, t, leaverOrNone(r)); err != nil {
			return nil, err
		}
	}
	var otherRules []string
	findings = slices.DeleteFunc(findings, func(f audit.Finding) bool {
		if t.cover(f.Subject) && (f.Holder == "") == (q == nil) && f.Until == "" {
			otherRules = text.AppendNew(otherRules, string(f.Rule))
		}
		return f.Rule != r || !t.cover(f.Subject)
	})
	if len(findings) == 0 {
		return nil, exit.BadInputf("as of run %d, %s has no %s finding%s. The open ones: %s",
			p.last.ID, text.Line(name), r, t.there(), cmp.Or(text.Join(otherRules), "none"))
	}
	proposal, added, already := newProposal(), map[[2]string]int{}, ""
	for _, f := range findings {
		if by := p.acceptance(f); by != nil && by.Until >= t.Until {
			already = fmt.Sprintf("The policy already accepts that until %s, on line %d.", by.Until, by.Line)
			continue
		}
		terms := amend.Terms{Who: string(f.Holder), Holder: holderOf(f.Subject), Until: t.Until, Reason: t.Reason}
		a := amend.Acceptance{Rule: r, Terms: terms}
		if f.Kind == policy.Invitee { // its ID is nobody's
			a.Who, a.Holder = text.Fold(f.Email), amend.Holder{}
		}
		if len(t.Pages) > 0 {
			a.Page, a.PageNames = f.Page, []string{f.PageName}
		}
		k := [2]string{a.Who, string(a.Page)}
		if i, has := added[k]; has {
			a = proposal.Entries[i].(amend.Acceptance)
		} else {
			added[k], proposal.about[f.Holder], proposal.Entries = len(proposal.Entries), true, append(proposal.Entries, nil)
		}
		a.Checks = text.AppendNew(a.Checks, f.Checks...)
		proposal.Entries[added[k]] = a
	}
	if len(proposal.Entries) == 0 {
		proposal.Nothing = already
	}
	return proposal, nil
}

// leaverOrNone returns the one ban that accept can lift.
func leaverOrNone(r policy.Rule) policy.Rule {
	if r == policy.Leaver {
		return r
	}
	return ""
}

func checkAccept(q *identity.Query, r policy.Rule, t Terms) error {
	switch needs := rule.Of(r).Accept; {
	case t.Until == "":
		return exit.BadInputf("--rule needs --until DATE, since a finding is accepted only for a time")
	case needs == rule.PageAlone && (q != nil || len(t.Pages) == 0):
		return exit.BadInputf("%s is about a Page as a whole, so name no person: %s", r, acceptCommand("--page ID", r))
	case needs != rule.PageAlone && q == nil:
		return exit.BadInputf("%s is about a holder, so name them: %s", r, acceptCommand("ID", r))
	case needs == rule.WhoAlone && len(t.Pages) > 0:
		return exit.BadInputf("%s is about the portfolio; leave --page out", r)
	}
	return nil
}

// acceptance returns the entry of today's policy that lets a finding rest, or nil.
func (p *Proposer) acceptance(f audit.Finding) *policy.Acceptance {
	if f.Holder == "" {
		return p.pol.Accepts(f.Rule, f.Page, policy.Holder{}, p.now)
	}
	s := p.seatOf(f.Subject, givenAddress(f), f.Held)
	if f.Kind == policy.Invitee {
		s.holder = policy.Holder{Kind: policy.Person, Email: f.Email}
	}
	return p.pol.AcceptsChecks(f.Rule, f.Checks, f.Page, s.holder, p.now)
}
