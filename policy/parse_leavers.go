package policy

import (
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/yamldoc"
)

var (
	denyShape = yamldoc.Shape{
		Name: "an entry of deny", Example: `{who: sam@example.com, reason: Left in May}`,
		Keys: []string{"who", "reason"}, Required: []string{"who"},
	}
	rosterShape = yamldoc.Shape{
		Name: "roster", Example: "file: staff.csv",
		Keys: []string{"file", "max_age", "domains", "columns", "active", "left"},
	}
	columnsShape = yamldoc.Shape{
		Name: "columns", Example: "email: Work email", Keys: []string{"email", "status", "last_day", "start", "ignore"},
	}
	acceptShape = yamldoc.Shape{
		Name: "an entry of accept", Example: `{rule: no_two_factor, who: "1004", until: 2027-01-31, reason: Phone lost}`,
		Keys: []string{"rule", "who", "page", "checks", "until", "reason"}, Required: []string{"rule", "until", "reason"},
	}
)

// readWhoNotEveryone is readWho for a list that must not be everyone.
func (p *parser) readWhoNotEveryone(n *yamldoc.Node, key, why string) ([]string, []subject) {
	words, subjects := p.readWho(n)
	if overlap(p.policy.subjects[everyone], subjects) {
		p.doc.Errorf(n, "%s cannot be everyone, by a group either, since %s; name each of them", key, why)
	}
	return words, subjects
}

func (p *parser) readDeny(n *yamldoc.Node) {
	for item := range p.doc.Items(n) {
		f, d := p.doc.Fields(item, denyShape), denial{line: item.Line}
		_, d.subjects = p.readWhoNotEveryone(f.Get("who"), "deny", "that would empty every Page")
		d.reason, _ = p.doc.Text(f.Get("reason"))
		if p.anyAddress(d.subjects) {
			p.policy.deniesAddress, p.policy.needsDirectory = true, true
		}
		p.policy.denials = append(p.policy.denials, d)
	}
}

func (p *parser) readRoster(n *yamldoc.Node) {
	if n == nil {
		return
	}
	f, r := p.doc.Fields(n, rosterShape), &Roster{}
	r.File, _ = p.doc.Word(f.Get("file"))
	yamldoc.Read(p.doc, f.Get("max_age"), &r.MaxAge, ParseDuration)
	r.Domains = p.readDomains(f.Get("domains"))
	columns := p.doc.Fields(f.Get("columns"), columnsShape)
	r.Email, _ = p.doc.Word(columns.Get("email"))
	r.Status, _ = p.doc.Word(columns.Get("status"))
	r.LastDay, _ = p.doc.Word(columns.Get("last_day"))
	r.Start, _ = p.doc.Word(columns.Get("start"))
	for _, header := range p.doc.Words(columns.Get("ignore")) {
		r.Ignore = append(r.Ignore, header)
	}
	for _, word := range p.doc.Words(f.Get("active")) {
		r.Active = append(r.Active, word)
	}
	for where, word := range p.doc.Words(f.Get("left")) {
		r.Left = append(r.Left, word)
		if slices.ContainsFunc(r.Active, func(a string) bool { return fold(a) == fold(word) }) {
			p.doc.Errorf(where, "%s is under active too; keep it in one of the two lists", text.Quote(word))
		}
	}
	p.policy.Roster, p.policy.needsDirectory = r, true
}

func (p *parser) readAccept(n *yamldoc.Node) {
	for item := range p.doc.Items(n) {
		f := p.doc.Fields(item, acceptShape)
		a := Acceptance{Grant: Grant{Line: item.Line}, Rule: p.readAcceptedRule(f.Get("rule"))}
		a.Who, a.subjects = p.readWhoNotEveryone(f.Get("who"), "who", "an acceptance is for one finding")
		yamldoc.Read(p.doc, f.Get("page"), &a.Page, ParseID)
		a.Checks = p.readChecks(f.Get("checks"), a.Rule)
		a.Reason, _ = p.doc.Word(f.Get("reason"))
		var until time.Time
		if yamldoc.Read(p.doc, f.Get("until"), &until, ParseDate) {
			a.Until, a.last = until.Format(time.DateOnly), dayOf(until)
		}
		who, page := f.Has("who"), f.Has("page")
		switch needs := rule.Of(a.Rule).Accept; {
		case f == nil:
		case needs == rule.PageAlone && (who || !page):
			p.doc.Errorf(item, "%s is about a Page as a whole; give page, and no who", a.Rule)
		case needs == rule.WhoAlone && (page || !who):
			p.doc.Errorf(item, "%s is about the portfolio; give who, and no page", a.Rule)
		case needs == rule.Who && !who:
			p.doc.Errorf(item, "to accept a %s, name them with who", a.Rule)
		case slices.Contains(a.Checks, MayHaveLeft) && !who:
			p.doc.Errorf(item, "to accept somebody who may have left, name them with who")
		case !who && !page, yamldoc.IsEmptyList(f.Get("who")):
			p.doc.Errorf(item, "an entry of accept needs someone in who, or a page; "+
				"to switch a check off everywhere, take it out of require")
		}
		p.policy.Acceptances = append(p.policy.Acceptances, a)
	}
}

func (p *parser) readChecks(n *yamldoc.Node, accepted Rule) (checks []string) {
	if n != nil && accepted != Undecided && accepted != "" {
		p.doc.Errorf(n, "checks is only for undecided; take it out")
	} else if yamldoc.IsEmptyList(n) {
		p.doc.Errorf(n, "checks is empty; list those of the finding, or take it out")
	}
	for where, word := range p.doc.Words(n) {
		checks = append(checks, p.doc.Choice(where, word, string(NoTwoFactor), string(OutsideEmail), string(NotInRoster),
			string(Leaver), string(Denied), string(IdentityUnknown), GroupTasks, MayHaveLeft))
	}
	return checks
}

func (p *parser) readAcceptedRule(n *yamldoc.Node) Rule {
	word, ok := p.doc.Word(n)
	switch named := rule.Of(fold(word)); {
	case !ok:
	case named.Accept == rule.UndenyInstead:
		p.doc.Errorf(n, "%s cannot be accepted; take the holder out of deny", named.Name)
	case named.Accept == rule.AllowInstead:
		p.doc.Errorf(n, "%s cannot be accepted, since a rule answers it; allow the access, with until if it is to end", named.Name)
	default:
		var acceptable []string
		for r := range rule.All() {
			if r.Acceptable() {
				acceptable = append(acceptable, r.Name)
			}
		}
		return Rule(p.doc.Choice(n, word, acceptable...))
	}
	return ""
}
