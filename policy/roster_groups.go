package policy

import (
	"slices"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/yamldoc"
)

// A RosterGroup is whoever the roster lists with one of the values in each of the columns.
type RosterGroup struct {
	Name string // in lower case
	// Columns has the values by header, as written.
	Columns map[string][]string
}

type rosterGroup struct {
	RosterGroup
	where *yamldoc.Node
}

// Membership is what a staff list says of somebody's roster groups.
type Membership struct {
	// In is sorted. MayBeIn are the groups for which a cell that would tell is blank, or differs only in punctuation.
	In, MayBeIn []string
}

func (e Employment) groups() Membership {
	if e.Membership == nil {
		return Membership{}
	}
	return *e.Membership
}

var rosterGroupShape = yamldoc.Shape{
	Name: "a roster group", Example: "care: {roster: {Department: [Care, Support]}}",
	Keys: []string{"roster"}, Required: []string{"roster"},
}

// membersOf is the name of the subject that stands for a roster group's members. No ID or address starts with a space.
func membersOf(group string) string { return " " + group }

// readRosterGroup returns the subject of the group's members.
func (p *parser) readRosterGroup(name string, n *yamldoc.Node) subject {
	g, before := rosterGroup{RosterGroup{name, map[string][]string{}}, n}, p.doc.ErrorCount()
	columns, _ := p.doc.Entries(p.doc.Fields(n, rosterGroupShape).Get("roster"), "Department: [Care, Support]")
	for _, column := range columns {
		header, _ := p.doc.Word(column.Key)
		for _, value := range p.doc.Words(p.doc.ValueOf(column)) {
			g.Columns[header] = append(g.Columns[header], value)
		}
	}
	if (len(columns) == 0 || len(g.Columns) < len(columns)) && p.doc.ErrorCount() == before {
		p.doc.Errorf(n, "a roster group needs a column, and a value for each, as in `%s`", rosterGroupShape.Example)
	}
	p.rosterGroups = append(p.rosterGroups, g)
	s := p.holder(membersOf(name))
	p.named[s].hasAddress, p.named[s].byRoster = true, true
	return s
}

// checkRosterGroups hands the groups to the roster, once that is read.
func (p *parser) checkRosterGroups() {
	for _, g := range p.rosterGroups {
		if p.policy.Roster == nil {
			p.doc.Errorf(g.where, "the group %s goes by the roster, and the policy has none; add `roster: {file: staff.csv}`",
				text.Quote(g.Name))
			return
		}
		p.policy.Roster.Groups = append(p.policy.Roster.Groups, g.RosterGroup)
	}
}

// RosterGroupsOf returns, sorted, the roster groups that a holder is in by their link or tonight's address. Do not change the list.
func (p *Policy) RosterGroupsOf(h Holder) []string {
	return p.rosterGroups(h.Kind, p.linkOf(h), h.address())
}

func (p *Policy) hasRosterGroups() bool { return p.Roster != nil && len(p.Roster.Groups) > 0 }

func (p *Policy) rosterGroups(kind Kind, link, atMeta string) []string {
	if !p.hasRosterGroups() || !kind.mayBePerson() {
		return nil
	}
	one, other := p.rosterOn(link).groups().In, p.rosterOn(atMeta).groups().In
	if len(one) == 0 {
		return other
	} else if len(other) == 0 {
		return one
	}
	return sortedSet(slices.Concat(one, other))
}

// formerGroups returns the roster groups that the holder was once seen in, and is not now.
// One that the policy no longer has may have been renamed to any other.
func (j *judge) formerGroups(s standing) []string {
	if len(s.who.Groups) == 0 {
		return nil
	}
	former, all := slices.Clone(s.who.Groups), j.policy.rosterGroupNames()
	if slices.ContainsFunc(former, func(g string) bool { return !slices.Contains(all, g) }) {
		former = all
	}
	return slices.DeleteFunc(former, func(g string) bool { return slices.Contains(s.groups, g) })
}

func (p *Policy) rosterGroupNames() (names []string) {
	if p.Roster != nil {
		for _, g := range p.Roster.Groups {
			names = append(names, g.Name)
		}
	}
	return names
}

// unknownGroups returns the roster groups of which the roster does not say whether the holder is in them, and why.
// Somebody who never was is simply not, unless the roster has failed.
func (j *judge) unknownGroups(s standing) (groups []string, why doubt) {
	addresses := s.who.Counted()
	if !j.policy.hasRosterGroups() || !s.Kind.mayBePerson() || len(addresses) == 0 {
		return nil, why
	}
	if e, asked := j.policy.Employment(addresses[0]); !asked || e.Unread {
		return j.policy.rosterGroupNames(), doubt{why: "the roster could not be read"}
	}
	one, other := j.policy.rosterOn(s.who.Link), j.policy.rosterOn(s.who.AtMeta())
	if row := j.policy.known.Staff.CurrentRow(s.who.AtMeta()); row != "" && !one.Listed && !other.Listed {
		return j.policy.rosterOn(row).groups().In, doubt{
			"Meta knows them only by a second address of the row of " + row, "If that is who they are, link their ID to it under people.",
		}
	}
	groups = slices.DeleteFunc(j.formerGroups(s), func(g string) bool {
		return (one.Listed || other.Listed) && !slices.Contains(one.groups().MayBeIn, g) && !slices.Contains(other.groups().MayBeIn, g)
	})
	return groups, doubt{
		"they were in the roster group " + text.Join(groups) + ", and their row is now missing, or blank or spelt otherwise there",
		"Put their row right in the roster, link their ID to its address under people, or take the access away by hand.",
	}
}

// firstAllowing returns the first of the roster groups that would make a violation less, or "".
// That is one with a live rule here for some of its tasks or, if it is for being unlisted, with any rule.
func (j *judge) firstAllowing(groups []string, v Violation) string {
	for _, g := range groups {
		for _, rules := range j.scopes {
			for _, grant := range rules.naming(nil, j.policy.subjects[membersOf(g)]) {
				if t := j.policy.terms[grant]; v.Rule == Unlisted || t.last >= j.today && j.policy.tasks.allowsAny(t.tasks, v.Tasks) {
					return g
				}
			}
		}
	}
	return ""
}

// inViewOfGroups returns a violation about a holder's access as it stands once their roster groups, past or unknown, are considered.
func (j *judge) inViewOfGroups(s standing, v Violation) Violation {
	if unknown, why := j.unknownGroups(s); j.firstAllowing(unknown, v) != "" {
		j.undecided(IdentityUnknown, s, why)
		v.Rule, v.IfGained, v.Elsewhere, v.Cause = IdentityUnknown, true, false, "may be allowed by a roster group, but "+why.why
		v.Message = holds(v.Tasks) + " and " + v.Cause
	} else if v.LeftGroup = j.firstAllowing(j.formerGroups(s), v); v.LeftGroup != "" {
		v.Message += "; they are no longer in the roster group " + v.LeftGroup
	}
	return v
}
