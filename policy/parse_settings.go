package policy

import (
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/yamldoc"
)

var (
	requireShape = yamldoc.Shape{
		Name: "require", Example: "min_admins: 2",
		Keys: []string{"min_admins", "max_admins", "two_factor", "email_domains"},
	}
	revokeShape = yamldoc.Shape{
		Name: "revoke", Example: "enabled: true",
		Keys: []string{"enabled", "after", "max_changes", "max_percent", "protect", "system_users", "discovered", "leavers"},
	}
	alertsShape = yamldoc.Shape{
		Name: "alerts", Example: "min_severity: high",
		Keys: []string{"min_severity", "remind_after", "changes"},
	}
)

// alsoAudit is one list of also_audit.
type alsoAudit struct {
	kinds     []Kind
	portfolio bool
}

func (p *parser) readAlsoAudit(n *yamldoc.Node) (list alsoAudit) {
	asked := map[string]bool{}
	for where, word := range p.doc.Words(n) {
		asked[p.doc.Choice(where, word, "partners", "direct", "portfolio", "asset_groups")] = true
	}
	list.portfolio = asked["portfolio"]
	for _, also := range []struct {
		key  string
		kind Kind
	}{{"partners", Partner}, {"direct", Direct}, {"asset_groups", AssetGroup}} {
		if asked[also.key] {
			list.kinds = append(list.kinds, also.kind)
		}
	}
	return list
}

// readRequire returns inherited with the keys of n laid over it.
func (p *parser) readRequire(n *yamldoc.Node, inherited *requirements) *requirements {
	if n == nil {
		return inherited
	}
	f, r := p.doc.Fields(n, requireShape), *inherited
	setMin := p.readLimit(f.Find("min_admins"), &r.minAdmins)
	setMax := p.readLimit(f.Find("max_admins"), &r.maxAdmins)
	contradict := r.maxAdmins.line != 0 && r.minAdmins.value > r.maxAdmins.value
	if (setMin || setMax) && contradict {
		p.doc.Errorf(n, "min_admins is %d (line %d) but max_admins is %d (line %d); no Page can meet both",
			r.minAdmins.value, r.minAdmins.line, r.maxAdmins.value, r.maxAdmins.line)
	}
	if e := f.Find("two_factor"); e.Value != nil {
		if word, ok := p.doc.Word(e.Value); ok {
			r.twoFactor = setting[string]{p.doc.Choice(e.Value, word, forAdmins, everyone, forNobody), e.Key.Line}
		}
	}
	if e := f.Find("email_domains"); e.Value != nil {
		r.domains = setting[[]string]{p.readDomains(e.Value), e.Key.Line}
	}
	p.policy.needsDirectory = p.policy.needsDirectory || r.needDirectory()
	return &r
}

func (p *parser) readLimit(e yamldoc.Entry, into *setting[int]) bool {
	if !yamldoc.Read(p.doc, e.Value, &into.value, parseCount) {
		return false
	}
	into.line = e.Key.Line
	return true
}

func (p *parser) readDomains(n *yamldoc.Node) (domains []string) {
	for where, word := range p.doc.Words(n) {
		if domain, err := parseDomain(word); err != nil {
			p.doc.Errorf(where, "%v", err)
		} else {
			domains = append(domains, domain)
		}
	}
	return sortedSet(domains)
}

func (p *parser) readRevoke(n *yamldoc.Node) {
	f, r := p.doc.Fields(n, revokeShape), &p.policy.Revoke
	yamldoc.Read(p.doc, f.Get("enabled"), &r.Enabled, parseBool)
	yamldoc.Read(p.doc, f.Get("after"), &r.After, ParseDuration)
	yamldoc.Read(p.doc, f.Get("max_changes"), &r.MaxChanges, parseCount)
	yamldoc.Read(p.doc, f.Get("max_percent"), &r.MaxPercent, parsePercent)
	yamldoc.Read(p.doc, f.Get("system_users"), &r.SystemUsers, parseBool)
	yamldoc.Read(p.doc, f.Get("discovered"), &r.Discovered, parseBool)
	yamldoc.Read(p.doc, f.Get("leavers"), &r.Leavers, parseBool)

	_, p.policy.protected = p.readWho(f.Get("protect"))
	if !p.anyAddress(p.policy.protected) {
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

func (p *parser) readAlerts(n *yamldoc.Node) {
	f, a := p.doc.Fields(n, alertsShape), &p.policy.Alerts
	if word, ok := p.doc.Word(f.Get("min_severity")); ok {
		name := p.doc.Choice(f.Get("min_severity"), word, severityNames[Low:]...)
		a.MinSeverity = Severity(slices.Index(severityNames[:], name))
	}
	if word, ok := p.doc.Word(f.Get("changes")); ok {
		if choice := p.doc.Choice(f.Get("changes"), word, forNobody, string(AdminChanges), string(AllChanges)); choice != forNobody {
			a.Changes = Changes(choice)
		}
	}
	yamldoc.Read(p.doc, f.Get("remind_after"), &a.RemindAfter, func(s string) (time.Duration, error) {
		if text.Unquote(fold(s)) == "never" {
			return 0, nil
		}
		return ParseDuration(s)
	})
}
