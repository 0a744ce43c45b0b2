package policy

import (
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/yamldoc"
)

var (
	businessShape = yamldoc.Shape{
		Name: "a business", Example: `id: "100200300"`,
		Keys: []string{"id", "name", "discover", "token_env", "self", "admins", "owner", "also_audit"}, Required: []string{"id"},
	}
	pageShape = yamldoc.Shape{
		Name: "a Page", Example: `id: "200300400"`,
		Keys: []string{"id", "business", "name", "tags", "allow", "require", "ignore", "owner"}, Required: []string{"id"},
	}
)

func (p *parser) readBusinesses(n *yamldoc.Node) {
	if yamldoc.IsEmptyList(n) {
		p.doc.Errorf(n, "the policy needs a business, as in `%s`", policyShape.Example)
	}
	for item := range p.doc.Items(n) {
		f := p.doc.Fields(item, businessShape)
		b := Business{TokenEnv: defaultTokenEnv}
		b.Name, _ = p.doc.Text(f.Get("name"))
		yamldoc.Read(p.doc, f.Get("discover"), &b.Discover, parseBool)
		yamldoc.Read(p.doc, f.Get("token_env"), &b.TokenEnv, parseTokenEnv)
		yamldoc.Read(p.doc, f.Get("self"), &b.Self, ParseID)
		b.Owner = p.readOwner(f.Get("owner"))
		yamldoc.Read(p.doc, f.Get("id"), &b.ID, ParseID)
		if first, twice := p.businesses[b.ID]; twice && b.ID != "" {
			p.doc.Errorf(item, "business %s is already on line %d; keep one entry", b.ID, first)
			continue
		}
		if also := f.Get("also_audit"); also != nil {
			p.policy.ownAlsoAudit[b.ID] = p.readAlsoAudit(also)
		}
		if admins := f.Get("admins"); admins != nil {
			p.readAdmins(b.ID, admins)
		}
		p.businesses[b.ID] = item.Line
		p.policy.Businesses = append(p.policy.Businesses, b)
	}
}

// readAdmins runs once the groups and also_audit are known.
func (p *parser) readAdmins(business ID, n *yamldoc.Node) {
	_, subjects := p.readWhoNotEveryone(n, "admins", "an admin of the portfolio can take any Page")
	p.policy.admins[business] = adminList{n.Line, subjects, p.anyAddress(subjects)}
	if _, audited := p.policy.AlsoAuditIn(business); !audited {
		p.doc.Warnf(n, "admins has no effect while portfolio is not in also_audit, so no audit tells of a new admin; "+
			"add it there, or check the portfolio's admins by hand")
	}
}

func (p *parser) readOwner(n *yamldoc.Node) (owner string) {
	if yamldoc.Read(p.doc, n, &owner, parseOwner) {
		p.policy.mentions[owner] = append(p.policy.mentions[owner], n.Line)
	}
	return owner
}

func parseOwner(s string) (string, error) {
	address, err := parseAddress(s)
	if err != nil {
		return "", fmt.Errorf("an owner is one e-mail address, such as ada@example.com, and %s is not; "+
			"for a team, give its shared address", text.Quote(s))
	}
	return address, nil
}

// pageRules is a Page's `allow`, which waits until the global rules are read.
type pageRules struct {
	pageKey
	allow *yamldoc.Node
	into  *scope
}

func (p *parser) readPages(n *yamldoc.Node) (waiting []pageRules) {
	for item := range p.doc.Items(n) {
		f := p.doc.Fields(item, pageShape)
		if f == nil {
			continue
		}
		page := Page{Business: p.businessOf(item, f), Tags: p.readPageTags(f.Get("tags")), Line: item.Line}
		page.Name, _ = p.doc.Text(f.Get("name"))
		yamldoc.Read(p.doc, f.Get("id"), &page.ID, ParseID)
		yamldoc.Read(p.doc, f.Get("ignore"), &page.Ignore, parseIgnore)
		page.Owner = p.readOwner(f.Get("owner"))

		key := pageKey{page.Business, page.ID}
		if first := p.policy.listed[key]; first != nil && page.ID != "" && page.Business != "" {
			line := p.policy.Pages[first.index].Line
			p.doc.Errorf(item, "Page %s is already on line %d for this business; join the two entries", page.ID, line)
		}
		l := &listedPage{index: len(p.policy.Pages), require: p.readRequire(f.Get("require"), p.policy.require)}
		p.policy.listed[key] = l
		p.policy.Pages = append(p.policy.Pages, page)
		if allow := f.Get("allow"); allow != nil {
			waiting = append(waiting, pageRules{key, allow, &l.rules})
		}
	}
	return waiting
}

func (p *parser) businessOf(page *yamldoc.Node, f yamldoc.Fields) (id ID) {
	all := p.policy.Businesses
	if !f.Has("business") {
		if len(all) == 1 {
			return all[0].ID
		}
		if len(all) > 1 {
			p.doc.Errorf(page, `a Page needs "business" when the policy has several`)
		}
		return ""
	}
	if !yamldoc.Read(p.doc, f.Get("business"), &id, ParseID) {
		return ""
	}
	_, known := p.businesses[id]
	_, someUnreadable := p.businesses[""]
	if !known && !someUnreadable && len(all) > 0 {
		p.doc.Unknown(f.Get("business"), "business", string(id), namesIn(p.businesses), "add it under businesses")
	}
	return id
}

func (p *parser) readPageTags(n *yamldoc.Node) (tags []string) {
	for where, word := range p.doc.Words(n) {
		tag := p.newName(where, "tag", word)
		if p.policy.tagged[tag] == nil {
			p.policy.tagged[tag] = &scope{}
		}
		tags = append(tags, tag)
	}
	return sortedSet(tags)
}

// checkScope refuses a policy that would audit nothing. After another mistake
// that may only seem so.
func (p *parser) checkScope(root *yamldoc.Node) {
	discovers := slices.ContainsFunc(p.policy.Businesses, func(b Business) bool { return b.Discover })
	if p.doc.ErrorCount() == 0 && len(p.policy.Pages) == 0 && !discovers {
		p.doc.Errorf(root, "the policy has no Page to audit; list one under pages, or give a business `discover: true`")
	}
}
