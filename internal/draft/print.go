package draft

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

const defaultTokenEnv = "AUDIT_META_TOKEN"

// A printer writes the YAML by hand, because the layout and the comments are
// the point. Text from Meta goes through quote or remark. The buffer keeps
// the first write error for Flush.
type printer struct {
	*bufio.Writer
	*company
}

func (p printer) line(format string, args ...any) { fmt.Fprintf(p, format+"\n", args...) }

func (p printer) policy(now time.Time) {
	p.line(`# Written by "audit init" on %s. It allows the access found that day, right or wrong.`, now.Format(time.DateOnly))
	p.line(`# Delete what should not be, run "audit check", and the next audit reports it.`)
	p.printNotes()
	p.line("\nversion: 1")
	p.printBusinesses()
	p.printEdges()
	p.printRoles()
	p.printGroups()
	p.printTaggedRules()
	p.line("%s", nextSteps)
	p.printPages()
	if p.large {
		p.printIndex()
	}
}

var nextSteps = fmt.Sprintf(`
# Next: say what must hold on every Page.
# require:
#   min_admins: 2
#   max_admins: %d
#   two_factor: admins
#   email_domains: [example.com]

# Next: choose what Slack hears of.
# alerts:
#   min_severity: low
#   remind_after: 7d

# Last: once the reports look right, enable this to see what would be removed.
# Nothing is removed unless the command also says --revoke.
revoke:
  enabled: false
#   after: 3d
#   max_changes: 10`, manyAdmins)

func (p printer) printNotes() {
	const shown = 5
	for i, n := range p.notes() {
		if i == 0 {
			p.line("#\n# Worth a look:")
		}
		p.line("#   %s:", n.title)
		for _, item := range n.items[:min(len(n.items), shown)] {
			p.line("#     - %s", harmless(item))
		}
		if len(n.items) > shown {
			p.line("#     - and %d more", len(n.items)-shown)
		}
	}
}

func (p printer) printBusinesses() {
	p.line("\nbusinesses:")
	for _, b := range p.businesses {
		p.line("  - id: %s", quote(b.ID))
		if name := harmless(b.Name); name != "" {
			p.line("    name: %s", quote(name))
		}
		if b.TokenEnv != "" && b.TokenEnv != defaultTokenEnv {
			p.line("    token_env: %s", quote(b.TokenEnv))
		}
		if b.Unlistable {
			p.line("    discover: false # Its Pages could not be listed whole, so only those below are audited. Cure that first.")
		} else {
			p.line("    discover: true # New Pages are audited too; their access is a finding until a rule allows it.")
		}
		p.printAdmins(b)
	}
	for _, b := range p.pageless {
		p.line(`  # Business %s showed no Page, so it is left out. Cure that, and run "audit init" again.`,
			harmless(text.Named(b.Name, b.ID)))
	}
}

func (p printer) printEdges() {
	p.line("")
	var keys []string
	for _, edge := range optionalEdges {
		if slices.Contains(p.edges, edge.kind) {
			keys = append(keys, edge.key)
			continue
		}
		p.line("# %s could not be read on every Page, so they are left out and not audited.", edge.plural)
		p.line(`# Add %s to also_audit, and "audit run" tells what is missing.`, edge.key)
	}
	p.printUnreadPortfolios()
	if p.portfolio {
		keys = append(keys, "portfolio")
	}
	p.line("also_audit: [%s]", text.Join(keys))
	if unknown := p.taskSets.unknownTasks(); len(unknown) > 0 {
		p.line("\n# Tasks that this release does not know. Find out what they permit.")
		p.line("extra_tasks: %s", taskList(unknown))
	}
}

// section returns a function that prints a heading the first time it is
// called, since a key without a value is an error.
func (p printer) section(heading string) func() {
	printed := false
	return func() {
		if !printed {
			p.line("\n%s", heading)
		}
		printed = true
	}
}

func (p printer) printRoles() {
	heading := p.section("# Sets of tasks that recur. Allowing MANAGE allows every task.\nroles:")
	for _, s := range p.taskSets.sorted() {
		if s.role != "" {
			heading()
			p.line("  %s: %s", s.role, taskList(s.tasks))
		}
	}
}

func (p printer) printGroups() {
	heading := p.section("# People who have the same tasks on the same Pages.\ngroups:")
	for _, b := range p.businesses {
		for _, t := range b.teams {
			if t.group == "" {
				continue
			}
			heading()
			p.line("  %s:", t.group)
			for _, a := range t.members {
				p.line("    - %s%s", quote(a.ID), remark(describe(a)))
			}
		}
	}
}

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

// quote relies on each of Go's escapes meaning the same in YAML.
func quote[S ~string](s S) string { return strconv.Quote(string(s)) }

// remark returns text as a comment for the end of a line.
func remark(text string) string {
	if text = harmless(text); text == "" {
		return ""
	}
	return " # " + text
}

// harmless returns text that cannot end a comment, and that is valid for any
// YAML reader: some refuse a byte order mark in the middle of a file.
func harmless(s string) string {
	const longest = 500
	if len(s) > longest {
		s = strings.ToValidUTF8(s[:longest], "") + "..."
	}
	return strings.TrimSpace(strings.ReplaceAll(text.Line(s), "\ufeff", ""))
}
