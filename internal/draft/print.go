package draft

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/text"
)

const defaultTokenEnv = "AUDIT_META_TOKEN"

// A printer writes the YAML by hand, because the layout and the comments are
// the point. Other people's text goes through quote, scalar, remark or comment.
type printer struct {
	*bytes.Buffer
	*company
}

func (p printer) line(format string, args ...any) { fmt.Fprintf(p, format+"\n", args...) }

// body returns all of the file but the comments at its top.
func (c *company) body() []byte {
	p := printer{new(bytes.Buffer), c}
	p.line("\nversion: 1")
	p.printBusinesses()
	p.printEdges()
	p.printRoster()
	p.printGroups()
	p.printRules()
	p.printPages()
	p.printPeople()
	p.printToLink()
	p.printNextSteps()
	return p.Bytes()
}

// printNextSteps suggests no check that Meta would leave undecided.
func (p printer) printNextSteps() {
	require := fmt.Sprintf("min_admins: 2, max_admins: %d", manyAdmins)
	hidden := len(p.holdersWhere(lacksAddress)) > 0
	if !hidden && len(p.holdersWhere(isAdminOfUnknownTwoFactor)) == 0 {
		require += ", two_factor: admins"
	}
	if !hidden {
		require += ", email_domains: [example.com]"
	}
	p.line("\n# Next: say what must hold on every Page, and what Slack hears of.")
	p.line("# require: {%s}", require)
	if hidden {
		p.line("# Meta hides some people, so it cannot answer two_factor or email_domains for them, linked or not.")
	}
	p.line("# alerts: {min_severity: low, remind_after: 7d}\nrevoke:")
	p.line("  enabled: false # Turn this on to see what would be removed. Nothing is, unless the command also says --revoke.")
}

func (p printer) printBusinesses() {
	p.line("businesses:")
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
		p.line("extra_tasks: [%s]", text.Join(p.taskSets.words(unknown)))
	}
}

// section returns a function that prints a heading the first time it is
// called, since a key without a value is an error.
func (p printer) section(heading string) func() {
	printed := false
	return func() {
		if !printed {
			p.line("%s", heading)
		}
		printed = true
	}
}

func (p printer) printRoster() {
	if p.staff == nil {
		return
	}
	p.line("\nroster:\n  file: %s # Keep it fresh. With \"max_age: 7d\", an older file is an error.", quote(p.staff.file))
	if len(p.domains) > 0 {
		p.line("  domains: [%s] # The list shows no leavers, so every address here must be on it.", text.Join(mapped(p.domains, scalar)))
	}
}

func (p printer) printGroups() {
	heading := p.section("\ngroups:")
	for _, g := range p.groups {
		heading()
		if d := g.department; d != nil {
			p.line("  %s: {roster: {%s: %s}} # %d people", scalar(g.name), scalar(p.staff.DepartmentColumn), scalar(d.value), d.Size)
			continue
		}
		p.line("  %s:", scalar(g.name))
		for _, h := range g.members {
			p.line("    - %s%s", h.who(), remark(h.describe()))
		}
	}
}

func (p printer) printRules() {
	for i, r := range p.rules {
		if i == 0 {
			p.line("\n# A rule holds on the Pages with one of its tags, and on those in its pages. " +
				"With neither, it holds on all, new ones too.")
			p.line("%sallow:", hashIf(r.kind() == ofUnlinked)) // these come last
		}
		if i == 0 || r.kind() != p.rules[i-1].kind() {
			p.line("  # %s", p.ruleHeading(r.kind()))
		}
		p.printRule(r)
	}
}

// hashIf makes a comment of what follows.
func hashIf(off bool) string {
	if off {
		return "# "
	}
	return ""
}

func (p printer) ruleHeading(kind ruleKind) string {
	if kind == ofPeople && p.byDepartment() {
		return "People who hold this on all or nearly all of these Pages, or have such a job as colleagues do. Check each."
	}
	return [...]string{
		"The audit's own user.", "Departments.", "People.", "System users and partners.",
		`People who have yet to be linked. Once they are, take away the "# " before their rule, and in admins.`,
	}[kind]
}

// printRule spreads a rule over several lines if its Pages would push the holder's name out of sight.
func (p printer) printRule(r *rule) {
	who, about := p.whoOf(r)
	indent := "  " + hashIf(r.kind() == ofUnlinked)
	fields := []string{"who: " + who, "tasks: " + oneOrList(p.taskSets.words(r.tasks.tasks))}
	if len(r.tags) > 0 {
		fields = append(fields, "tags: ["+text.Join(mapped(r.tags, (*tag).String))+"]")
	}
	if len(r.untagged) > 0 {
		fields = append(fields, "pages: ["+text.Join(mapped(r.untagged, func(i int) string { return quote(p.pages[i].ID) }))+"]")
	}
	if len(r.untagged) > mostListed {
		fields[0] += remark(about)
		p.line("%s- %s", indent, strings.Join(fields, "\n"+indent+"  "))
		return
	}
	if len(r.untagged) > 0 && len(r.tags) == 0 {
		about += " on " + text.Join(mapped(r.untagged, func(i int) string { return cmp.Or(p.pages[i].Name, "?") }))
	}
	p.line("%s- {%s}%s", indent, text.Join(fields), remark(about))
}

// whoOf returns a rule's who, and what a reader needs to know about them. A group's members are named where it is defined.
func (p printer) whoOf(r *rule) (who, about string) {
	switch {
	case r.department != nil:
		least, most := slices.Min(r.present), slices.Max(r.present)
		today := fmt.Sprintf("%d to %d of the %d", least, most, r.department.Size)
		if least == most {
			today = fmt.Sprintf("%d of the %d", least, r.department.Size)
		}
		return scalar(r.group.name), fmt.Sprintf("%s, with %s on each today", text.Count(len(r.pages), "Page"), today)
	case r.group != nil:
		return scalar(r.group.name), ""
	case len(r.holders) > 2 && !slices.ContainsFunc(r.holders, (*holder).goesByID):
		return oneOrList(mapped(r.holders, (*holder).who)), ""
	}
	return oneOrList(mapped(r.holders, (*holder).who)), text.Join(mapped(r.holders, (*holder).describe))
}

func (p printer) printPages() {
	heading := p.section("\npages:")
	entry := func(page *audit.Page, more string) {
		heading()
		fields := []string{"id: " + quote(page.ID)}
		if len(p.businesses) > 1 {
			fields = append(fields, "business: "+quote(page.Business))
		}
		if name := harmless(page.Name); name != "" {
			fields = append(fields, "name: "+quote(name))
		}
		p.line("  - {%s}", text.Join(text.AppendNew(fields, more)))
	}
	for _, b := range p.businesses {
		for _, page := range b.unread {
			entry(page, "ignore: "+quote("Not read by audit init: "+cmp.Or(harmless(page.Problem), string(page.Status))))
		}
		for _, i := range b.pages {
			tags := ""
			if len(p.tagsOf[i]) > 0 {
				tags = "tags: [" + text.Join(mapped(p.tagsOf[i], (*tag).String)) + "]"
			}
			entry(p.pages[i], tags)
		}
	}
}

func (p printer) printPeople() {
	heading := p.section("\n# Meta gives no address for these IDs. Each is linked to the one row with their name.\npeople:")
	for _, s := range p.Safe {
		heading()
		p.line("  %s: %s%s", quote(s.ID), addressText(s.Address), remark(s.Name))
	}
}

// printToLink gives the command once, and then what goes into it, several to a line and by cause.
func (p printer) printToLink() {
	links := slices.Concat(p.Check, p.Unmatched)
	if len(links) == 0 {
		return
	}
	command := fmt.Sprintf("audit link %s %s", links[0].ID, cmp.Or(addressWord(links[0]), "ADDRESS"))
	if path := p.staff.policyPath; path != "" {
		command += " --policy " + text.ShellWord(path)
	}
	p.line("\n# Anyone can take a name. Look each of these up in Business Suite, then link them like the first, with --yes:")
	p.line("#   %s", harmless(command))
	var causes []string
	entries := map[string][]string{}
	for _, s := range links {
		entry := strings.TrimSpace(string(s.ID) + " " + addressWord(s))
		if !slices.Equal(commonWords([]string{s.Name, s.Address}), wordsOf(s.Name)) {
			entry += " (" + s.Name + ")"
		}
		causes, entries[s.Why] = text.AppendNew(causes, s.Why), append(entries[s.Why], harmless(entry))
	}
	for _, why := range causes {
		line := "# - " + harmless(why) + ":"
		for _, entry := range entries[why] {
			if len(line)+len(entry) > commentWidth {
				p.line("%s", line)
				line = "#  "
			}
			line += " " + entry + ";"
		}
		p.line("%s", strings.TrimSuffix(line, ";"))
	}
}

func addressWord(s identity.Suggestion) string {
	if s.Address == "" {
		return ""
	}
	return text.ShellWord(s.Address)
}

func (h *holder) goesByID() bool { return h.address == "" }

func (h *holder) who() string {
	if h.goesByID() {
		return quote(h.ID)
	}
	return addressText(h.address)
}

func (h *holder) describe() string {
	if h.goesByID() {
		return describe(h.Access)
	}
	return h.Name
}

func mapped[T any](items []T, f func(T) string) []string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = f(item)
	}
	return texts
}

func oneOrList(items []string) string {
	if len(items) == 1 {
		return items[0]
	}
	return "[" + text.Join(items) + "]"
}

func addressText(address string) string {
	if plainAddress.MatchString(address) {
		return address
	}
	return quote(address)
}

var (
	plainWords = regexp.MustCompile(`^\pL[\pL\pM\pN]*([ .-][\pL\pM\pN]+)*$`)
	yamlWords  = []string{"null", "true", "false", "yes", "no", "on", "off", "y", "n"}
)

// scalar quotes all but plain words.
func scalar(s string) string {
	if plainWords.MatchString(s) && !slices.Contains(yamlWords, strings.ToLower(s)) {
		return s
	}
	return quote(s)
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
