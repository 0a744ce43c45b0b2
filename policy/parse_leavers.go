package policy

import (
	"slices"
	"time"

	"go.yaml.in/yaml/v4"

	"github.com/pageaudit/pageaudit/internal/rule"
)

var (
	denyShape = shape{
		name: "an entry of deny", example: `{who: sam@example.com, reason: Left in May}`,
		keys: []string{"who", "reason"}, required: []string{"who"},
	}
	rosterShape = shape{
		name: "roster", example: "file: staff.csv",
		keys: []string{"file", "max_age", "domains", "columns", "active", "left"},
	}
	columnsShape = shape{name: "columns", example: "email: Work email", keys: []string{"email", "status", "last_day"}}
	acceptShape  = shape{
		name: "an entry of accept", example: `{rule: no_two_factor, who: "1004", until: 2027-01-31, reason: Phone lost}`,
		keys: []string{"rule", "who", "page", "until", "reason"}, required: []string{"rule", "until", "reason"},
	}
)

// readSome is readWho for a list that must not be everyone.
func (p *parser) readSome(n *yaml.Node, key, why string) ([]string, []subject) {
	words, subjects := p.readWho(n)
	if overlap(p.policy.subjects[everyone], subjects) {
		p.add(at(n), "%s cannot be everyone, by a group either, since %s; name each of them", key, why)
	}
	return words, subjects
}

func (p *parser) readDeny(n *yaml.Node) {
	for item := range p.items(n) {
		f, d := p.fields(item, denyShape), denial{line: item.Line}
		_, d.subjects = p.readSome(f.get("who"), "deny", "that would empty every Page")
		d.reason, _ = p.text(f.get("reason"))
		if p.nameAddress(d.subjects) {
			p.policy.deniesAddress, p.policy.needsDirectory = true, true
		}
		p.policy.denials = append(p.policy.denials, d)
	}
}

func (p *parser) readRoster(n *yaml.Node) {
	if n == nil {
		return
	}
	f, r := p.fields(n, rosterShape), &Roster{}
	r.File, _ = p.word(f.get("file"))
	read(&p.mistakes, f.get("max_age"), &r.MaxAge, ParseDuration)
	r.Domains = p.readDomains(f.get("domains"))
	columns := p.fields(f.get("columns"), columnsShape)
	r.Email, _ = p.word(columns.get("email"))
	r.Status, _ = p.word(columns.get("status"))
	r.LastDay, _ = p.word(columns.get("last_day"))
	for _, word := range p.words(f.get("active")) {
		r.Active = append(r.Active, word)
	}
	for where, word := range p.words(f.get("left")) {
		r.Left = append(r.Left, word)
		if slices.ContainsFunc(r.Active, func(a string) bool { return fold(a) == fold(word) }) {
			p.add(where, "%s is under active too; keep it in one of the two lists", quote(word))
		}
	}
	p.policy.Roster, p.policy.needsDirectory = r, true
}

func (p *parser) readAccept(n *yaml.Node) {
	for item := range p.items(n) {
		f := p.fields(item, acceptShape)
		a := Acceptance{Grant: Grant{Line: item.Line}, Rule: p.readAcceptedRule(f.get("rule"))}
		a.Who, a.subjects = p.readSome(f.get("who"), "who", "an acceptance is for one finding")
		read(&p.mistakes, f.get("page"), &a.Page, ParseID)
		a.Reason, _ = p.word(f.get("reason"))
		var until time.Time
		if read(&p.mistakes, f.get("until"), &until, ParseDate) {
			a.Until, a.last = until.Format(time.DateOnly), dayOf(until)
		}
		who, page := f.has("who"), f.has("page")
		switch needs := rule.Of(a.Rule).Accept; {
		case f == nil:
		case needs == rule.PageAlone && (who || !page):
			p.add(at(item), "%s is about a Page as a whole; give page, and no who", a.Rule)
		case needs == rule.WhoAlone && (page || !who):
			p.add(at(item), "%s is about the portfolio; give who, and no page", a.Rule)
		case needs == rule.Who && !who:
			p.add(at(item), "to accept a %s, name them with who", a.Rule)
		case !who && !page || who && isEmptyList(f.get("who")):
			p.add(at(item), "an entry of accept needs someone in who, or a page; to switch a check off everywhere, take it out of require")
		}
		p.policy.Acceptances = append(p.policy.Acceptances, a)
	}
}

func (p *parser) readAcceptedRule(n *yaml.Node) Rule {
	word, ok := p.word(n)
	switch named := rule.Of(fold(word)); {
	case !ok:
	case named.Accept == rule.UndenyInstead:
		p.add(at(n), "%s cannot be accepted; take the holder out of deny", named.Name)
	case named.Accept == rule.AllowInstead:
		p.add(at(n), "%s cannot be accepted, since a rule answers it; allow the access, with until if it is to end", named.Name)
	default:
		var acceptable []string
		for r := range rule.All() {
			if r.Acceptable() {
				acceptable = append(acceptable, r.Name)
			}
		}
		return Rule(p.choice(at(n), word, acceptable...))
	}
	return ""
}
