package policy

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/yamldoc"
)

const ruleExample = `{who: "1001", tasks: [ANALYZE]}`

var (
	globalRuleShape = yamldoc.Shape{
		Name: "a rule", Example: ruleExample,
		Keys: []string{"who", "tasks", "tags", "pages", "until", "reason"}, Required: []string{"who", "tasks"},
	}
	pageRuleShape = yamldoc.Shape{
		Name: "a Page's rule", Example: ruleExample,
		Keys: []string{"who", "tasks", "until", "reason"}, Required: []string{"who", "tasks"},
	}
)

func (p *parser) readRules(global *yamldoc.Node, pages []pageRules) {
	for item := range p.doc.Items(global) {
		f := p.doc.Fields(item, globalRuleShape)
		tags, tagged := p.readRuleTags(f.Get("tags"))
		ids, named := p.readRulePages(f.Get("pages"))
		scopes := slices.Concat(tagged, named)
		if len(scopes) == 0 {
			scopes = []*scope{&p.policy.global}
		}
		p.readRule(f, Grant{Line: item.Line, Tags: tags, Pages: ids}, scopes...)
	}
	p.policy.global.seal()
	for _, rules := range p.policy.tagged {
		rules.seal()
	}
	for _, rules := range p.policy.byPage {
		rules.seal()
	}
	for _, page := range pages {
		for item := range p.doc.Items(page.allow) {
			p.readRule(p.doc.Fields(item, pageRuleShape), Grant{Line: item.Line, Business: page.business, Page: page.page}, page.into)
		}
		page.into.seal()
	}
}

func (p *parser) readRuleTags(n *yamldoc.Node) (tags []string, scopes []*scope) {
	if n == nil {
		return nil, nil
	}
	before := p.doc.ErrorCount()
	for where, word := range p.doc.Words(n) {
		if tag := fold(word); p.policy.tagged[tag] != nil {
			tags = append(tags, tag)
		} else {
			p.doc.Unknown(where, "tag", word, maps.Keys(p.policy.tagged), "no Page under pages carries it")
		}
	}
	if len(tags) == 0 && p.doc.ErrorCount() == before {
		p.doc.Errorf(n, "a rule without a tag in its tags could mean every Page or none; name a tag, or remove the key or the rule")
	}
	tags = sortedSet(tags)
	for _, tag := range tags {
		scopes = append(scopes, p.policy.tagged[tag])
	}
	return tags, scopes
}

func (p *parser) readRulePages(n *yamldoc.Node) (ids []ID, scopes []*scope) {
	before := p.doc.ErrorCount()
	for where := range p.doc.Words(n) {
		var id ID
		if yamldoc.Read(p.doc, where, &id, ParseID) {
			ids = append(ids, id)
		}
	}
	if n != nil && len(ids) == 0 && p.doc.ErrorCount() == before {
		p.doc.Errorf(n, "a rule without an ID in its pages could mean every Page or none; name a Page, or remove the key or the rule")
	}
	ids = sortedSet(ids)
	for _, id := range ids {
		p.policy.byPage[id] = cmp.Or(p.policy.byPage[id], &scope{})
		scopes = append(scopes, p.policy.byPage[id])
	}
	return ids, scopes
}

// readRule completes g from its fields, and enters it in the scopes.
func (p *parser) readRule(f yamldoc.Fields, g Grant, scopes ...*scope) {
	t := terms{tasks: p.readTasks(f.Get("tasks"), p.roles), last: never}
	var until time.Time
	if yamldoc.Read(p.doc, f.Get("until"), &until, ParseDate) {
		g.Until, t.last = until.Format(time.DateOnly), dayOf(until)
	}
	g.Reason, _ = p.doc.Text(f.Get("reason"))
	if p.taskLists[t.tasks] == nil {
		p.taskLists[t.tasks] = p.policy.tasks.list(t.tasks)
	}
	g.Tasks = p.taskLists[t.tasks]
	var subjects []subject
	g.Who, subjects = p.readAnyWho(f.Get("who"))
	byAddress := p.anyAddress(subjects)
	p.policy.needsDirectory = p.policy.needsDirectory || byAddress
	if !p.spend(f.Get("who"), len(scopes)*len(subjects)) || p.doc.ErrorCount() > 0 {
		return
	}
	for _, rules := range scopes {
		for _, s := range subjects {
			rules.mentions = append(rules.mentions, mention{s, int32(len(p.policy.Grants))}) //nolint:gosec // below yamldoc.MaxValues
		}
		if byAddress {
			rules.byAddress = append(rules.byAddress, t)
		}
	}
	for _, s := range subjects {
		p.policy.allowedUntil[s] = max(p.policy.allowedUntil[s], t.last)
	}
	p.policy.Grants = append(p.policy.Grants, g)
	p.policy.terms = append(p.policy.terms, t)
}

// suiteLabels maps the words that Meta Business Suite shows to task names. A role of the same name wins, except within roles.
var suiteLabels = map[string]Task{
	"full control": manage, "content": "CREATE_CONTENT", "community activity": "MODERATE",
	"messages": "MESSAGING", "ads": "ADVERTISE", "insights": "ANALYZE",
}

func (p *parser) readTasks(n *yamldoc.Node, roles map[string]taskSet) (set taskSet) {
	for where, word := range p.doc.Words(n) {
		if bit, ok := p.policy.tasks.find(Task(word)); ok {
			set.add(bit)
		} else if role, ok := roles[fold(word)]; ok {
			set.addAll(role)
		} else if bit, ok := p.policy.tasks.find(suiteLabels[fold(word)]); ok {
			set.add(bit)
		} else {
			p.unknownTask(where, word, roles)
		}
	}
	return set
}

func (p *parser) unknownTask(where *yamldoc.Node, word string, roles map[string]taskSet) {
	what, cure := "task", "if Meta has added it, list it under extra_tasks"
	if len(roles) > 0 && word != strings.ToUpper(word) {
		what, cure = "task or role", "define it under roles, or list a new task under extra_tasks"
	}
	if len(roles) == 0 && word != strings.ToUpper(word) {
		cure = "if it is a role, define it under roles; " + cure
	}
	_, isRole := p.roles[fold(word)]
	switch {
	case isRole:
		p.doc.Errorf(where, "%s is a role, and a role lists only tasks; name both roles in the rule", text.Quote(word))
	case slices.Contains([]string{"admin", "admins", "administrator", "owner"}, fold(word)):
		p.doc.Errorf(where, "unknown %s %s; there is no such role; write MANAGE for full control, "+
			"or define the role as `roles: {%s: [MANAGE]}`", what, text.Quote(word), fold(word))
	case strings.ContainsAny(word, ",;"):
		p.doc.Errorf(where, "unknown %s %s; write several as [a, b]", what, text.Quote(word))
	default:
		p.doc.Unknown(where, what, word, namesIn(p.policy.tasks.bits, maps.Keys(roles), maps.Keys(suiteLabels)), cure)
	}
}

func (p *parser) readRoles(n *yamldoc.Node) {
	entries, _ := p.doc.Entries(n, "editor: [CREATE_CONTENT, MODERATE]")
	for _, e := range entries {
		if p.policy.Knows(Task(e.Name)) {
			p.doc.Errorf(e.Key, "the role %s is named like the task %s; give it another name",
				text.Quote(e.Name), Task(strings.ToUpper(e.Name)))
		}
		p.roles[p.newName(e.Key, "role", e.Name)] = taskSet{}
	}
	for _, e := range entries {
		p.roles[e.Name] = p.readTasks(p.doc.ValueOf(e), nil)
	}
}

var taskName = regexp.MustCompile(`^[A-Z][A-Z0-9_]*$`)

func (p *parser) readExtraTasks(n *yamldoc.Node) {
	most := len(p.policy.tasks.names) + maxExtraTasks
	for where, word := range p.doc.Words(n) {
		switch task := Task(word).Canonical(); {
		case !taskName.MatchString(string(task)):
			p.doc.Errorf(where, "%s is not a task name; those have only letters, digits and _, such as MANAGE_JOBS", text.Quote(word))
		case len(p.policy.tasks.names) == most && !p.policy.Knows(task):
			p.doc.Errorf(n, "extra_tasks has more than %d names; list only those that Meta returns", maxExtraTasks)
		default:
			p.policy.tasks.learn(task)
		}
	}
}

// newName returns the folded name of a tag, role or group. A comma in one is a
// list that lacks its brackets.
func (p *parser) newName(where *yamldoc.Node, what, word string) string {
	if strings.ContainsFunc(word, func(r rune) bool { return r == ',' || unicode.IsControl(r) }) {
		p.doc.Errorf(where, "the %s %s has a comma or control character; write several names as [a, b]", what, text.Quote(word))
	}
	return fold(word)
}
