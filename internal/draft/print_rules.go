package draft

import (
	"cmp"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

func (p printer) printTaggedRules() {
	heading := p.section("# Rules that Pages share. Each holds on the Pages below that carry its tag.\n" +
		"# Without its tags, a rule holds on every Page, new ones included.\nallow:")
	for _, b := range p.businesses {
		for _, r := range b.core {
			heading()
			p.line("  - {who: %s, tasks: %s, tags: [%s]}%s", r.team.who(), r.tasks, b.tag, r.team.remark())
		}
		for _, r := range b.tagged {
			heading()
			p.line("  - {who: %s, tasks: %s, tags: [%s]}", r.team.who(), r.tasks, r.tag)
		}
	}
}

func (p printer) printPages() {
	heading := p.section("# To end a rule on a set day, add \"until: YYYY-MM-DD\" and a \"reason\" to it.\npages:")
	for _, b := range p.businesses {
		start := func(id policy.ID, name string) {
			heading()
			p.line("  - id: %s%s", quote(id), remark(name))
			if len(p.businesses) > 1 {
				p.line("    business: %s", quote(b.ID))
			}
		}
		for _, page := range b.unread {
			start(page.ID, page.Name)
			p.line("    ignore: %s", quote("Not read by audit init: "+cmp.Or(harmless(page.Problem), string(page.Status))))
		}
		for _, page := range b.pages {
			start(page.ID, page.Name)
			p.printTags(b.tag, page.tagged)
			p.printRules(page.rules)
		}
	}
}

func (p printer) printTags(core string, rules []*taggedRule) {
	var tags []string
	if core != "" {
		tags = append(tags, core)
	}
	for _, r := range rules {
		tags = append(tags, r.tag)
	}
	if len(tags) > 0 {
		p.line("    tags: [%s]", text.Join(tags))
	}
}

// printRules gives each holder a line, or in a large company each set of tasks.
func (p printer) printRules(rules []rule) {
	if len(rules) > 0 {
		p.line("    allow:")
	}
	if !p.large {
		for _, r := range rules {
			p.line("      - {who: %s, tasks: %s}%s", r.team.who(), r.tasks, r.team.remark())
		}
		return
	}
	var who []string
	for i, r := range rules {
		who = append(who, r.team.who())
		if i+1 == len(rules) || rules[i+1].tasks != r.tasks {
			p.line("      - {who: %s, tasks: %s}", oneOrList(who), r.tasks)
			who = who[:0]
		}
	}
}

func (p printer) printIndex() {
	heading := p.section("# Who is who:")
	for _, b := range p.businesses {
		for _, t := range b.teams {
			if t.group == "" && !b.isCore(t) {
				heading()
				p.line("#   %s", harmless(string(t.members[0].ID)+" "+describe(t.members[0])))
			}
		}
	}
}

func (t *team) who() string {
	if t.group != "" {
		return t.group
	}
	return quote(t.members[0].ID)
}

// remark names a single holder. A group's members are named where it is defined.
func (t *team) remark() string {
	if t.group != "" {
		return ""
	}
	return remark(describe(t.members[0]))
}

func oneOrList(items []string) string {
	if len(items) == 1 {
		return items[0]
	}
	return "[" + text.Join(items) + "]"
}
