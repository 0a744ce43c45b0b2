package policy

import (
	"fmt"
	"slices"

	"go.yaml.in/yaml/v4"
)

var (
	businessShape = shape{
		name: "a business", example: `id: "100200300"`,
		keys: []string{"id", "name", "discover", "token_env", "self", "admins", "owner"}, required: []string{"id"},
	}
	pageShape = shape{
		name: "a Page", example: `id: "200300400"`,
		keys: []string{"id", "business", "name", "tags", "allow", "require", "ignore", "owner"}, required: []string{"id"},
	}
)

func (p *parser) readBusinesses(n *yaml.Node) {
	if isEmptyList(n) {
		p.add(at(n), "the policy needs a business, as in `%s`", policyShape.example)
	}
	for item := range p.items(n) {
		f := p.fields(item, businessShape)
		b := Business{TokenEnv: defaultTokenEnv}
		b.Name, _ = p.text(f.get("name"))
		read(&p.mistakes, f.get("discover"), &b.Discover, parseBool)
		read(&p.mistakes, f.get("token_env"), &b.TokenEnv, parseTokenEnv)
		read(&p.mistakes, f.get("self"), &b.Self, ParseID)
		read(&p.mistakes, f.get("owner"), &b.Owner, parseOwner)
		read(&p.mistakes, f.get("id"), &b.ID, ParseID)
		if first, twice := p.businesses[b.ID]; twice && b.ID != "" {
			p.add(at(item), "business %s is already on line %d; keep one entry", b.ID, first)
			continue
		}
		if admins := f.get("admins"); admins != nil {
			p.readAdmins(b.ID, admins)
		}
		p.businesses[b.ID] = item.Line
		p.policy.Businesses = append(p.policy.Businesses, b)
	}
}

// readAdmins runs once the groups are known.
func (p *parser) readAdmins(business ID, n *yaml.Node) {
	_, subjects := p.readSome(n, "admins", "an admin of the portfolio can take any Page")
	p.policy.admins[business] = adminList{n.Line, subjects, p.nameAddress(subjects)}
}

func parseOwner(s string) (string, error) {
	address, err := parseAddress(s)
	if err != nil {
		return "", fmt.Errorf("an owner is one e-mail address, such as ada@example.com, and %s is not; for a team, give its shared address", quote(s))
	}
	return address, nil
}

// pageRules is a Page's `allow`, which waits until the global rules are read.
type pageRules struct {
	pageKey
	allow *yaml.Node
	into  *scope
}

func (p *parser) readPages(n *yaml.Node) (waiting []pageRules) {
	for item := range p.items(n) {
		f := p.fields(item, pageShape)
		if f == nil {
			continue
		}
		page := Page{Business: p.businessOf(item, f), Tags: p.readPageTags(f.get("tags")), Line: item.Line}
		page.Name, _ = p.text(f.get("name"))
		read(&p.mistakes, f.get("id"), &page.ID, ParseID)
		read(&p.mistakes, f.get("ignore"), &page.Ignore, parseIgnore)
		read(&p.mistakes, f.get("owner"), &page.Owner, parseOwner)

		key := pageKey{page.Business, page.ID}
		if first := p.policy.listed[key]; first != nil && page.ID != "" && page.Business != "" {
			p.add(at(item), "Page %s is already on line %d for this business; join the two entries", page.ID, p.policy.Pages[first.index].Line)
		}
		l := &listedPage{index: len(p.policy.Pages), require: p.readRequire(f.get("require"), p.policy.require)}
		p.policy.listed[key] = l
		p.policy.Pages = append(p.policy.Pages, page)
		if allow := f.get("allow"); allow != nil {
			waiting = append(waiting, pageRules{key, allow, &l.rules})
		}
	}
	return waiting
}

func (p *parser) businessOf(page *yaml.Node, f fields) (id ID) {
	all := p.policy.Businesses
	if !f.has("business") {
		if len(all) == 1 {
			return all[0].ID
		}
		if len(all) > 1 {
			p.add(at(page), `a Page needs "business" when the policy has several`)
		}
		return ""
	}
	if !read(&p.mistakes, f.get("business"), &id, ParseID) {
		return ""
	}
	_, known := p.businesses[id]
	_, someUnreadable := p.businesses[""]
	if !known && !someUnreadable && len(all) > 0 {
		p.unknown(at(f.get("business")), "business", string(id), namesIn(p.businesses), "add it under businesses")
	}
	return id
}

func (p *parser) readPageTags(n *yaml.Node) (tags []string) {
	for where, word := range p.words(n) {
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
func (p *parser) checkScope(root *yaml.Node) {
	discovers := slices.ContainsFunc(p.policy.Businesses, func(b Business) bool { return b.Discover })
	if len(p.found) == 0 && len(p.policy.Pages) == 0 && !discovers {
		p.add(at(root), "the policy has no Page to audit; list one under pages, or give a business `discover: true`")
	}
}
