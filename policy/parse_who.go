package policy

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/yamldoc"
)

// maxLinks bounds the indexes, which can grow with the square of the file:
// groups times their nested members, and a rule's tags times its names.
const maxLinks = 20_000_000

// named is what the parser knows of a subject.
type named struct {
	name       string // folded
	hasAddress bool   // it is an address, or a group with one at any depth
	byRoster   bool   // it is a roster group, or a group with one at any depth
	members    []member
	visit      visit
}

type member struct {
	subject subject
	where   *yamldoc.Node
}

type visit uint8

const (
	unvisited visit = iota
	visiting
	visited
)

// Numbers in any dress get ParseID's explanation, not "unknown group".
var numberLike = regexp.MustCompile(`^[-+]?\p{Nd}[\p{Nd}\s.,;'’_]*([eE][-+]?[0-9]+)?$`)

func (p *parser) newSubject(n named) subject {
	p.named = append(p.named, n)
	return subject(len(p.named) - 1) //nolint:gosec // below yamldoc.MaxValues
}

// readWho is readAnyWho outside allow. There a change in the roster must not bar, protect or excuse anybody.
func (p *parser) readWho(n *yamldoc.Node) (words []string, subjects []subject) {
	words, subjects = p.readAnyWho(n)
	if i := slices.IndexFunc(subjects, func(s subject) bool { return p.named[s].byRoster }); i >= 0 {
		p.doc.Errorf(n, "the group %s goes by the roster, and so can be used only in allow; name each of them here",
			text.Quote(p.named[subjects[i]].name))
	}
	return words, subjects
}

// readAnyWho returns the names in a list as written, and their sorted subjects.
func (p *parser) readAnyWho(n *yamldoc.Node) (words []string, subjects []subject) {
	for where, word := range p.doc.Words(n) {
		if s, ok := p.resolve(where, word); ok {
			words, subjects = append(words, word), append(subjects, s)
		}
	}
	return words, sortedSet(subjects)
}

// resolve also notes the line of each ID and address.
func (p *parser) resolve(where *yamldoc.Node, word string) (subject, bool) {
	s, ok := p.lookUp(where, word)
	isGroup := int(s) < len(p.groups)
	if ok && p.granting && !isGroup && p.named[s].name != everyone {
		name := p.named[s].name
		if lines := p.policy.mentions[name]; len(lines) == 0 || lines[len(lines)-1] != where.Line {
			p.policy.mentions[name] = append(lines, where.Line)
		}
	}
	return s, ok
}

func (p *parser) lookUp(where *yamldoc.Node, word string) (subject, bool) {
	name := fold(word)
	if s, ok := p.holders[name]; ok {
		return s, true
	}
	if s, ok := p.groups[name]; ok {
		return s, true
	}
	var err error
	switch {
	case name == everyone, text.IsDigits(name):
	case strings.Contains(name, "@"):
		name, err = parseAddress(word)
	case numberLike.MatchString(name):
		var id ID
		id, err = ParseID(word)
		name = string(id)
		if err != nil && !roundedNumber.MatchString(word) && strings.ContainsAny(word, " ,;") {
			err = fmt.Errorf("%w, and several are written as [a, b]", err)
		}
	default:
		p.doc.Unknown(where, "group", word, namesIn(p.groups, slices.Values([]string{everyone})),
			"define it under groups, or name people by ID or e-mail address")
		return 0, false
	}
	if err != nil {
		p.doc.Errorf(where, "%v", err)
		return 0, false
	}
	return p.holder(name), true
}

// holder returns the subject for an ID, an address or everyone. Groups are
// numbered first, so a holder's own number ends its sorted list.
func (p *parser) holder(name string) subject {
	s, ok := p.holders[name]
	if !ok {
		s = p.newSubject(named{name: name, hasAddress: strings.Contains(name, "@")})
		p.holders[name] = s
		p.policy.namesAddress = p.policy.namesAddress || p.named[s].hasAddress
		p.policy.subjects[name] = []subject{s}
	}
	return s
}

func (p *parser) anyAddress(subjects []subject) bool {
	return slices.ContainsFunc(subjects, func(s subject) bool { return p.named[s].hasAddress })
}

func (p *parser) readGroups(n *yamldoc.Node) {
	entries, _ := p.doc.Entries(n, `security: ["1001", ada@example.com]`)
	for _, e := range entries {
		if e.Name == everyone || strings.Contains(e.Name, "@") || numberLike.MatchString(e.Name) {
			p.doc.Errorf(e.Key, "a group cannot be named %s, which reads as an ID, an address or everyone; give it another name",
				text.Quote(e.Name))
		}
		p.groups[p.newName(e.Key, "group", e.Name)] = p.newSubject(named{name: e.Name})
	}
	for i, e := range entries {
		value := p.doc.ValueOf(e)
		if yamldoc.IsMapping(value) {
			s := p.readRosterGroup(e.Name, value)
			p.named[i].members = []member{{s, value}}
			continue
		}
		for where, word := range p.doc.Words(value) {
			if s, ok := p.resolve(where, word); ok {
				p.named[i].members = append(p.named[i].members, member{s, where})
			}
		}
	}
	for _, e := range entries {
		p.visitGroup(p.groups[e.Name])
	}
	p.linkMembers(entries)
}

// visitGroup refuses cycles, and learns whether the group holds an address or a roster group.
func (p *parser) visitGroup(s subject) {
	group := &p.named[s]
	if group.visit != unvisited {
		return
	}
	group.visit = visiting
	for _, m := range group.members {
		if p.named[m.subject].visit == visiting {
			p.doc.Errorf(m.where, "the group %s would contain itself; remove it from %s",
				text.Quote(p.named[m.subject].name), text.Quote(group.name))
		}
		p.visitGroup(m.subject)
		group.hasAddress = group.hasAddress || p.named[m.subject].hasAddress
		group.byRoster = group.byRoster || p.named[m.subject].byRoster
	}
	group.visit = visited
}

// linkMembers gives each ID and address the list of all groups that hold it at
// any depth, so that judging never walks a group.
func (p *parser) linkMembers(groups []yamldoc.Entry) {
	lists := make([][]subject, len(p.named))
	reachedBy := make([]*yamldoc.Node, len(p.named))
	for _, e := range groups {
		group := p.groups[e.Name]
		for stack := []subject{group}; len(stack) > 0; {
			members := p.named[stack[len(stack)-1]].members
			stack = stack[:len(stack)-1]
			if !p.spend(e.Key, len(members)) {
				return
			}
			for _, m := range members {
				if reachedBy[m.subject] == e.Key {
					continue
				}
				reachedBy[m.subject] = e.Key
				if int(m.subject) < len(groups) {
					stack = append(stack, m.subject)
				} else {
					lists[m.subject] = append(lists[m.subject], group)
				}
			}
		}
	}
	for name, s := range p.holders {
		lists[s] = append(lists[s], s)
		p.policy.subjects[name] = lists[s]
	}
}

// spend reports whether the indexes have room for so many more links.
func (p *parser) spend(n *yamldoc.Node, links int) bool {
	if p.links <= maxLinks && p.links+links > maxLinks {
		p.doc.Errorf(n, "with nested groups and tags written out, the policy names holders more than 20 million times; "+
			"name a large group in a rule of its own")
	}
	p.links += links
	return p.links <= maxLinks
}
