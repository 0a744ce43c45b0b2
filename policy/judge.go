package policy

import (
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/identity"
)

// Judge holds the holders of one Page within a business against the policy.
// A Page that the policy does not list gets the global rules without tags.
//
// Whole says that holders is the Page's complete list; only then can it have
// too few admins. A rule's last day is read in now's location.
func (p *Policy) Judge(business, page ID, holders []Holder, whole bool, now time.Time) Verdict {
	j := judge{policy: p, business: business, page: page, today: dayOf(now), scopes: []*scope{&p.global}, require: p.require}
	if l := p.listed[pageKey{business, page}]; l != nil {
		j.require = l.require
		j.scopes = append(j.scopes, &l.rules)
		for _, tag := range p.Pages[l.index].Tags {
			j.scopes = append(j.scopes, p.tagged[tag])
		}
	}
	if named := p.byPage[page]; named != nil {
		j.scopes = append(j.scopes, named)
	}
	j.verdict.AllowedBy = make([][]int, len(holders))
	j.verdict.Matched = make([]int, 0, 2*len(holders))
	for i, h := range holders {
		s := j.standing(j.identify(i, h))
		j.verdict.AllowedBy[i] = j.allowedBy(s)
		if !j.checkBarred(s) {
			j.checkAccess(s)
		}
		j.checkTwoFactor(s)
		j.checkAddress(s)
	}
	j.checkAdmins(holders, whole)
	j.verdict.Matched = sortedSet(j.verdict.Matched)
	return j.verdict
}

// judge is one call of Judge.
type judge struct {
	policy         *Policy
	business, page ID
	inPortfolio    bool // in which case there is no page
	today          day
	scopes         []*scope
	require        *requirements
	verdict        Verdict
}

// standing is what the rules on a Page say of one holder.
type standing struct {
	// Holder is as Meta gives them tonight.
	Holder
	who           identity.Person
	index         int
	groups        []string // their roster groups
	grants        []int    // the rules that name them, live or expired
	live, expired taskSet
}

func (j *judge) identify(index int, h Holder) standing {
	return standing{Holder: h, who: j.policy.identify(j.business, h), index: index}
}

// orLastSeen returns the holder with the address that they were last seen with, if Meta gives none tonight.
func (s *standing) orLastSeen() Holder {
	h := s.Holder
	h.Email = s.who.AtMeta()
	return h
}

// standing adds to s what the rules on the Page say.
func (j *judge) standing(s standing) standing {
	first := len(j.verdict.Matched)
	s.groups = j.policy.rosterGroups(s.Kind, s.who.Link, s.who.AtMeta())
	for subjects := range j.subjectsOf(&s) {
		for _, rules := range j.scopes {
			j.verdict.Matched = rules.naming(j.verdict.Matched, subjects)
		}
	}
	s.grants = j.verdict.Matched[first:]
	for _, g := range s.grants {
		if t := j.policy.terms[g]; t.last >= j.today {
			s.live.addAll(t.tasks)
		} else {
			s.expired.addAll(t.tasks)
		}
	}
	return s
}

// subjectsOf yields the sorted lists of all that names the holder in a rule.
func (j *judge) subjectsOf(s *standing) iter.Seq[[]subject] {
	return func(yield func([]subject) bool) {
		for _, subjects := range j.policy.subjectsOf(s.orLastSeen()) {
			if !yield(subjects) {
				return
			}
		}
		for _, g := range s.groups {
			if !yield(j.policy.subjects[membersOf(g)]) {
				return
			}
		}
	}
}

// allowedElsewhere reports whether a live rule names the holder, other than as everyone.
func (j *judge) allowedElsewhere(s standing) bool {
	for subjects := range j.subjectsOf(&s) {
		for _, named := range subjects {
			if j.policy.allowedUntil[named] >= j.today && !slices.Contains(j.policy.subjects[everyone], named) {
				return true
			}
		}
	}
	return false
}

func (j *judge) allowedBy(s standing) []int {
	lines := make([]int, 0, len(s.grants))
	for _, g := range s.grants {
		if t := j.policy.terms[g]; t.last >= j.today && j.policy.tasks.allowsAny(t.tasks, s.Tasks) {
			lines = append(lines, j.policy.Grants[g].Line)
		}
	}
	return sortedSet(lines)
}

func (j *judge) checkAccess(s standing) {
	if len(s.grants) == 0 {
		j.unlisted(s)
		return
	}
	var excess, unknown []Task
	for _, t := range s.Tasks {
		switch {
		case j.policy.tasks.allows(s.live, t):
		case j.policy.Knows(t):
			excess = append(excess, t)
		default:
			unknown = append(unknown, t)
		}
	}
	if len(excess) > 0 {
		j.overreach(s, sortedSet(excess))
	} else if j.allowedByLastSeen(s) {
		j.undecided(IdentityUnknown, s, doubt{})
	}
	if len(unknown) > 0 {
		unknown = sortedSet(unknown)
		j.offend(s, violationOf(UnknownTask, unknown, ", which this release does not know and no rule allows"))
	}
}

func (j *judge) unlisted(s standing) {
	tasks := sortedSet(append([]Task{}, s.Tasks...))
	v := violationOf(Unlisted, tasks, " but is named by no rule")
	if j.allowedElsewhere(s) {
		v.Elsewhere, v.Message = true, holds(tasks)+" but is not allowed on this Page"
	}
	if v = j.inViewOfGroups(s, v); !v.IfGained && j.policy.anonymous(s.Holder) && j.someAddressRule(func(taskSet) bool { return true }) {
		v = v.unidentified(s)
	}
	j.offend(s, v)
}

// overreach reports the known tasks of a named holder that no live rule allows.
func (j *judge) overreach(s standing, tasks []Task) {
	table := &j.policy.tasks
	v := violationOf(ExcessTasks, tasks, ", which no rule allows")
	if !slices.ContainsFunc(tasks, func(t Task) bool { return !table.allows(s.expired, t) }) {
		v = violationOf(Expired, tasks, " under a rule that ended on "+j.lastEnded(s, tasks))
	}
	mayAllow := func(allowed taskSet) bool { return table.allowsAny(allowed, tasks) }
	if v = j.inViewOfGroups(s, v); !v.IfGained && (j.policy.anonymous(s.Holder) && j.someAddressRule(mayAllow) || j.allowedByLastSeen(s)) {
		v = v.unidentified(s)
	}
	j.offend(s, v)
}

// allowedByLastSeen reports whether some of the holder's access is allowed only to the address that they were last seen with.
func (j *judge) allowedByLastSeen(s standing) bool {
	if s.who.LastSeen() == "" {
		return false
	}
	confirmed, table := j.standing(standing{Holder: s.Holder, who: identity.Person{Link: s.who.Link}}), &j.policy.tasks
	onlyByAddress := func(t Task) bool { return table.allows(s.live, t) && !table.allows(confirmed.live, t) }
	return len(confirmed.grants) == 0 || slices.ContainsFunc(s.Tasks, onlyByAddress)
}

// violationOf starts a violation about some tasks. why follows their names in its message.
func violationOf(r Rule, tasks []Task, why string) Violation {
	return Violation{Rule: r, Severity: r.severity(), Tasks: tasks, Message: holds(tasks) + why}
}

// unidentified returns v for a holder whom an address might clear. It is as severe as v would be.
func (v Violation) unidentified(s standing) Violation {
	if v.LastSeen = s.who.LastSeen(); v.LastSeen != "" {
		return v
	}
	v.Rule, v.Elsewhere = IdentityUnknown, false
	v.Message = holds(v.Tasks) + " and may be allowed by e-mail address, but the directory gives no address for them"
	return v
}

// lastEnded returns the last day on which a rule allowed one of the tasks.
func (j *judge) lastEnded(s standing, tasks []Task) string {
	var last string
	for _, g := range s.grants {
		if j.policy.tasks.allowsAny(j.policy.terms[g].tasks, tasks) {
			last = max(last, j.policy.Grants[g].Until)
		}
	}
	return last
}

// someAddressRule reports whether a live rule on the Page names an address and
// has tasks that satisfy match.
func (j *judge) someAddressRule(match func(taskSet) bool) bool {
	for _, rules := range j.scopes {
		for _, t := range rules.byAddress {
			if t.last >= j.today && match(t.tasks) {
				return true
			}
		}
	}
	return false
}

// offend raises v against the holder's tasks.
func (j *judge) offend(s standing, v Violation) {
	if IsAdmin(v.Tasks) {
		v.Severity = Critical
	}
	lines := make([]int, len(s.grants))
	for i, g := range s.grants {
		lines[i] = j.policy.Grants[g].Line
	}
	v.Holder, v.Allowed, v.Lines = s.index, j.policy.tasks.list(s.live), sortedSet(lines)
	j.raise(v, s)
}

// holds starts a message: "holds ADVERTISE, ANALYZE and MODERATE".
func holds(tasks []Task) string {
	if len(tasks) == 0 {
		return "has access without tasks"
	}
	var b strings.Builder
	for i, t := range tasks {
		switch i {
		case 0:
			b.WriteString("holds ")
		case len(tasks) - 1:
			b.WriteString(" and ")
		default:
			b.WriteString(", ")
		}
		b.WriteString(string(t))
	}
	return b.String()
}
