package propose

import (
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// Terms are what audit allow is told besides whom.
type Terms struct {
	Reason string
	// Until is the last day, as 2006-01-02, or empty.
	Until string
	// Pages narrow it, if there are any.
	Pages []policy.ID
}

func (t Terms) cover(s audit.Subject) bool {
	return len(t.Pages) == 0 || slices.Contains(t.Pages, s.Page)
}

// there ends a sentence about findings.
func (t Terms) there() string {
	if len(t.Pages) == 0 {
		return ""
	}
	return " there"
}

func (p *Proposer) check(t Terms) error {
	if today := p.now.Format(time.DateOnly); t.Until != "" && t.Until < today {
		return exit.BadInputf("--until %s is in the past; give the last day on which it is to apply, %s or later", t.Until, today)
	}
	if err := p.ready(); err != nil {
		return err
	}
	for _, id := range t.Pages {
		read := slices.ContainsFunc(p.places, func(page audit.Page) bool { return page.ID == id })
		if !read && !slices.ContainsFunc(p.findings, func(f audit.Finding) bool { return f.Page == id }) {
			return exit.BadInputf("--page %s is not a Page that the audits have read; take its ID from the brackets in the finding", id)
		}
	}
	return nil
}

// findingsAbout returns one person's findings on the chosen Pages, and refuses somebody who is barred by another rule than overlook.
func (p *Proposer) findingsAbout(q identity.Query, t Terms, overlook policy.Rule) (name string, findings []audit.Finding, _ error) {
	named, err := p.find(q)
	if err != nil {
		return "", nil, err
	}
	others := p.otherIDs(named)
	for _, who := range slices.Concat(named, others) {
		if why := p.barred(who.Key, overlook); why != "" {
			return "", nil, exit.BadInputf("%s", text.Line(why))
		}
	}
	var elsewhere []identity.Person
	for _, f := range p.findings {
		switch who := keyOf(f.Subject).Person(); {
		case !t.cover(f.Subject):
		case among(named, who):
			findings = append(findings, f)
		case among(others, who) && f.Until == "":
			elsewhere = append(elsewhere, p.person(p.seats[who][0]))
		}
	}
	if len(elsewhere) > 0 {
		p.warnf("this is only for the ID %s. The same address has findings as %s; to answer those too, give the address",
			named[0].Holder, identity.List(elsewhere))
	}
	for _, id := range t.Pages {
		holds := func(who identity.Person) bool {
			return slices.ContainsFunc(p.seats[who.Key], func(s seat) bool { return s.Page == id })
		}
		if !slices.ContainsFunc(named, holds) && !slices.ContainsFunc(findings, func(f audit.Finding) bool { return f.Page == id }) {
			return "", nil, exit.BadInputf("%s held nothing on Page %s in run %d; correct --page",
				text.Line(identity.List(named)), id, p.last.ID)
		}
	}
	return identity.List(named), findings, nil
}

// ending returns what somebody holds under rules that end before the terms do.
func (p *Proposer) ending(q identity.Query, t Terms) (claims []claim) {
	named, _ := p.find(q) // findingsAbout has
	for _, who := range named {
		for _, s := range p.seats[who.Key] {
			if t.cover(s.Subject) && !keyOf(s.Subject).IsPortfolio() && len(p.endingBefore(t.Until, s)) > 0 {
				claims = append(claims, claim{seat: s, seen: p.last.ID, reason: t.Reason})
			}
		}
	}
	return claims
}

// Allow proposes rules for the tasks and Pages of one person's findings about access. Without any, it extends their rules.
// With an error, it may return a Proposal whose Skipped says why.
func (p *Proposer) Allow(q identity.Query, t Terms) (*Proposal, error) {
	if err := p.check(t); err != nil {
		return nil, err
	}
	name, findings, err := p.findingsAbout(q, t, "")
	if err != nil {
		return nil, err
	}
	var claims []claim
	var others []audit.Finding
	for _, f := range findings {
		// Somebody who is no longer barred has no other finding yet.
		if aboutTasks(f.Rule) && f.Until == "" {
			claims = append(claims, claim{seat: p.seatOf(f.Subject, givenAddress(f), f.Tasks), seen: f.FirstRun, reason: t.Reason})
		} else if f.Until == "" && p.acceptance(f) == nil {
			others = append(others, f)
		}
	}
	if len(claims) == 0 {
		claims = p.ending(q, t)
	}
	proposal, allowedBy, err := p.allow(claims, t.Until)
	switch {
	case err != nil, len(proposal.Entries) > 0:
		return proposal, err
	case len(allowedBy) > 0:
		proposal.Nothing = fmt.Sprintf("The policy already allows that, on %s. To end it sooner, edit it there.", text.Lines(allowedBy))
		return proposal, nil
	}
	for _, f := range others {
		proposal.skip(f.Subject, "%s is not about access. %s To let it rest: %s", f.Rule, f.Remedy, acceptCommand(string(f.Holder), f.Rule))
	}
	if len(proposal.Skipped) > 0 {
		return proposal, exit.BadInputf("no rule can be added for %s", text.Line(name))
	}
	proposal.Nothing = fmt.Sprintf("%s has no open finding%s as of run %d. For anything newer, first: audit run",
		name, t.there(), p.last.ID)
	return proposal, nil
}
