package policy

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"go.yaml.in/yaml/v4"
)

const ruleExample = `{who: "1001", tasks: [ANALYZE]}`

var (
	globalRuleShape = shape{
		name: "a rule", example: ruleExample,
		keys: []string{"who", "tasks", "tags", "until", "reason"}, required: []string{"who", "tasks"},
	}
	pageRuleShape = shape{
		name: "a Page's rule", example: ruleExample,
		keys: []string{"who", "tasks", "until", "reason"}, required: []string{"who", "tasks"},
	}
)

func (p *parser) readRules(global *yaml.Node, pages []pageRules) {
	for item := range p.items(global) {
		f := p.fields(item, globalRuleShape)
		tags, scopes := p.readRuleTags(f.get("tags"))
		p.readRule(f, Grant{Line: item.Line, Tags: tags}, scopes...)
	}
	p.policy.global.seal()
	for _, rules := range p.policy.tagged {
		rules.seal()
	}
	for _, page := range pages {
		for item := range p.items(page.allow) {
			p.readRule(p.fields(item, pageRuleShape), Grant{Line: item.Line, Business: page.business, Page: page.page}, page.into)
		}
		page.into.seal()
	}
}

func (p *parser) readRuleTags(n *yaml.Node) (tags []string, scopes []*scope) {
	if n == nil {
		return nil, []*scope{&p.policy.global}
	}
	before := len(p.found)
	for where, word := range p.words(n) {
		if tag := fold(word); p.policy.tagged[tag] != nil {
			tags = append(tags, tag)
		} else {
			p.unknown(where, "tag", word, maps.Keys(p.policy.tagged), "no Page under pages carries it")
		}
	}
	if len(tags) == 0 && len(p.found) == before {
		p.add(at(n), "a rule without a tag in its tags could mean every Page or none; name a tag, or remove the key or the rule")
	}
	tags = sortedSet(tags)
	for _, tag := range tags {
		scopes = append(scopes, p.policy.tagged[tag])
	}
	return tags, scopes
}

// readRule completes g from its fields, and enters it in the scopes.
func (p *parser) readRule(f fields, g Grant, scopes ...*scope) {
	t := terms{tasks: p.readTasks(f.get("tasks"), p.roles), last: never}
	var until time.Time
	if read(&p.mistakes, f.get("until"), &until, ParseDate) {
		g.Until, t.last = until.Format(time.DateOnly), dayOf(until)
	}
	g.Reason, _ = p.text(f.get("reason"))
	if p.taskLists[t.tasks] == nil {
		p.taskLists[t.tasks] = p.policy.tasks.list(t.tasks)
	}
	g.Tasks = p.taskLists[t.tasks]
	var subjects []subject
	g.Who, subjects = p.readWho(f.get("who"))
	byAddress := p.nameAddress(subjects)
	p.policy.needsDirectory = p.policy.needsDirectory || byAddress
	if !p.spend(f.get("who"), len(scopes)*len(subjects)) || len(p.found) > 0 {
		return
	}
	for _, rules := range scopes {
		for _, s := range subjects {
			rules.mentions = append(rules.mentions, mention{s, int32(len(p.policy.Grants))}) //nolint:gosec // below maxValues
		}
		if byAddress {
			rules.byAddress = append(rules.byAddress, t)
		}
	}
	p.policy.Grants = append(p.policy.Grants, g)
	p.policy.terms = append(p.policy.terms, t)
}

// suiteLabels maps the words that Meta Business Suite shows to task names.
var suiteLabels = map[string]Task{
	"full control": manage, "content": "CREATE_CONTENT", "community activity": "MODERATE",
	"messages": "MESSAGING", "ads": "ADVERTISE", "insights": "ANALYZE",
}

func (p *parser) readTasks(n *yaml.Node, roles map[string]taskSet) (set taskSet) {
	for where, word := range p.words(n) {
		if bit, ok := p.policy.tasks.find(Task(word)); ok {
			set.add(bit)
		} else if role, ok := roles[fold(word)]; ok {
			set.addAll(role)
		} else {
			p.unknownTask(where, word, roles)
		}
	}
	return set
}

func (p *parser) unknownTask(where position, word string, roles map[string]taskSet) {
	what, cure := "task", "if Meta has added it, list it under extra_tasks"
	if len(roles) > 0 && word != strings.ToUpper(word) {
		what, cure = "task or role", "define it under roles, or list a new task under extra_tasks"
	}
	if len(roles) == 0 && word != strings.ToUpper(word) {
		cure = "if it is a role, define it under roles; " + cure
	}
	_, isRole := p.roles[fold(word)]
	switch label := suiteLabels[fold(word)]; {
	case isRole:
		p.add(where, "%s is a role, and a role lists only tasks; name both roles in the rule", quote(word))
	case slices.Contains([]string{"admin", "admins", "administrator", "owner"}, fold(word)):
		p.add(where, "unknown %s %s; there is no such role; write MANAGE for full control, or define the role as `roles: {%s: [MANAGE]}`", what, quote(word), fold(word))
	case label != "":
		p.add(where, "unknown %s %s; did you mean %s?", what, quote(word), label)
	case strings.ContainsAny(word, ",;"):
		p.add(where, "unknown %s %s; write several as [a, b]", what, quote(word))
	default:
		p.unknown(where, what, word, namesIn(p.policy.tasks.bits, maps.Keys(roles)), cure)
	}
}

func (p *parser) readRoles(n *yaml.Node) {
	entries, _ := p.entries(n, "editor: [CREATE_CONTENT, MODERATE]")
	for _, e := range entries {
		if p.policy.Knows(Task(e.name)) {
			p.add(at(e.key), "the role %s is named like the task %s; give it another name", quote(e.name), Task(strings.ToUpper(e.name)))
		}
		p.roles[p.newName(at(e.key), "role", e.name)] = taskSet{}
	}
	for _, e := range entries {
		p.roles[e.name] = p.readTasks(p.valueOf(e), nil)
	}
}

var taskName = regexp.MustCompile(`^[A-Z][A-Z0-9_]*$`)

func (p *parser) readExtraTasks(n *yaml.Node) {
	most := len(p.policy.tasks.names) + maxExtraTasks
	for where, word := range p.words(n) {
		switch task := Task(word).Canonical(); {
		case !taskName.MatchString(string(task)):
			p.add(where, "%s is not a task name; those have only letters, digits and _, such as MANAGE_JOBS", quote(word))
		case len(p.policy.tasks.names) == most && !p.policy.Knows(task):
			p.add(at(n), "extra_tasks has more than %d names; list only those that Meta returns", maxExtraTasks)
		default:
			p.policy.tasks.learn(task)
		}
	}
}

// newName returns the folded name of a tag, role or group. A comma in one is a
// list that lacks its brackets.
func (m *mistakes) newName(where position, what, word string) string {
	if strings.ContainsFunc(word, func(r rune) bool { return r == ',' || unicode.IsControl(r) }) {
		m.add(where, "the %s %s has a comma or control character; write several names as [a, b]", what, quote(word))
	}
	return fold(word)
}
