package policy

import (
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v4"
)

var (
	requireShape = shape{
		name: "require", example: "min_admins: 2",
		keys: []string{"min_admins", "max_admins", "two_factor", "email_domains"},
	}
	revokeShape = shape{
		name: "revoke", example: "enabled: true",
		keys: []string{"enabled", "after", "max_changes", "max_percent", "protect", "system_users", "discovered", "leavers"},
	}
	alertsShape = shape{
		name: "alerts", example: "min_severity: high",
		keys: []string{"min_severity", "remind_after", "changes"},
	}
)

func (p *parser) readAlsoAudit(n *yaml.Node) {
	asked := map[string]bool{}
	for where, word := range p.words(n) {
		asked[p.choice(where, word, "partners", "direct", "portfolio", "asset_groups")] = true
	}
	p.policy.Portfolio = asked["portfolio"]
	for _, also := range []struct {
		key  string
		kind Kind
	}{{"partners", Partner}, {"direct", Direct}, {"asset_groups", AssetGroup}} {
		if asked[also.key] {
			p.policy.AlsoAudit = append(p.policy.AlsoAudit, also.kind)
		}
	}
}

// readRequire returns inherited with the keys of n laid over it.
func (p *parser) readRequire(n *yaml.Node, inherited *requirements) *requirements {
	if n == nil {
		return inherited
	}
	f, r := p.fields(n, requireShape), *inherited
	setMin := p.readLimit(f.find("min_admins"), &r.minAdmins)
	setMax := p.readLimit(f.find("max_admins"), &r.maxAdmins)
	if (setMin || setMax) && r.maxAdmins.line != 0 && r.minAdmins.value > r.maxAdmins.value {
		p.add(at(n), "min_admins is %d (line %d) but max_admins is %d (line %d); no Page can meet both",
			r.minAdmins.value, r.minAdmins.line, r.maxAdmins.value, r.maxAdmins.line)
	}
	if e := f.find("two_factor"); e.value != nil {
		if word, ok := p.word(e.value); ok {
			r.twoFactor = setting[string]{p.choice(at(e.value), word, forAdmins, everyone, forNobody), e.key.Line}
		}
	}
	if e := f.find("email_domains"); e.value != nil {
		r.domains = setting[[]string]{p.readDomains(e.value), e.key.Line}
	}
	p.policy.needsDirectory = p.policy.needsDirectory || r.needDirectory()
	return &r
}

func (p *parser) readLimit(e entry, into *setting[int]) bool {
	if !read(&p.mistakes, e.value, &into.value, parseCount) {
		return false
	}
	into.line = e.key.Line
	return true
}

func (p *parser) readDomains(n *yaml.Node) (domains []string) {
	for where, word := range p.words(n) {
		if domain, err := parseDomain(word); err != nil {
			p.add(where, "%v", err)
		} else {
			domains = append(domains, domain)
		}
	}
	return sortedSet(domains)
}

func (p *parser) readRevoke(n *yaml.Node) {
	f, r := p.fields(n, revokeShape), &p.policy.Revoke
	read(&p.mistakes, f.get("enabled"), &r.Enabled, parseBool)
	read(&p.mistakes, f.get("after"), &r.After, ParseDuration)
	read(&p.mistakes, f.get("max_changes"), &r.MaxChanges, parseCount)
	read(&p.mistakes, f.get("max_percent"), &r.MaxPercent, parsePercent)
	read(&p.mistakes, f.get("system_users"), &r.SystemUsers, parseBool)
	read(&p.mistakes, f.get("discovered"), &r.Discovered, parseBool)
	read(&p.mistakes, f.get("leavers"), &r.Leavers, parseBool)

	_, p.policy.protected = p.readWho(f.get("protect"))
	if !p.nameAddress(p.policy.protected) {
		return
	}
	p.policy.needsDirectory = true
	for name, subjects := range p.policy.subjects {
		if strings.Contains(name, "@") && overlap(subjects, p.policy.protected) {
			p.policy.protectedMail = append(p.policy.protectedMail, name)
		}
	}
	slices.Sort(p.policy.protectedMail)
}

func (p *parser) readAlerts(n *yaml.Node) {
	f, a := p.fields(n, alertsShape), &p.policy.Alerts
	if word, ok := p.word(f.get("min_severity")); ok {
		name := p.choice(at(f.get("min_severity")), word, severityNames[Low:]...)
		a.MinSeverity = Severity(slices.Index(severityNames[:], name))
	}
	if word, ok := p.word(f.get("changes")); ok {
		if choice := p.choice(at(f.get("changes")), word, forNobody, string(AdminChanges), string(AllChanges)); choice != forNobody {
			a.Changes = Changes(choice)
		}
	}
	read(&p.mistakes, f.get("remind_after"), &a.RemindAfter, func(s string) (time.Duration, error) {
		if unquote(fold(s)) == "never" {
			return 0, nil
		}
		return ParseDuration(s)
	})
}
