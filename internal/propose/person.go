package propose

import (
	"fmt"
	"maps"
	"slices"

	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// people returns every holder, in the order of their keys.
func (p *Proposer) people() (people []identity.Person) {
	for _, k := range slices.SortedFunc(maps.Keys(p.seats), identity.Key.Compare) {
		people = append(people, p.person(p.seats[k][0]))
	}
	return people
}

func (p *Proposer) person(s seat) identity.Person {
	who, _ := p.pol.Identify(s.Business, s.holder)
	who.Past = who.With(s.HolderName, s.holder.Email)
	return who
}

// find returns the one ID that q names, or each that has its address now. An edit must never go to somebody else.
func (p *Proposer) find(q identity.Query) ([]identity.Person, error) {
	people := p.people()
	found := q.Find(people)
	named := slices.DeleteFunc(slices.Clone(found), func(who identity.Person) bool { return !q.Is(who.Holder, who.Confirmed()...) })
	for i, who := range named {
		beside := func(o identity.Person) bool {
			return o.Business == who.Business && o.Edge == identity.Member && who.Edge == identity.Member
		}
		if slices.ContainsFunc(named[:i], beside) {
			return nil, exit.BadInputf("several people have that address. Give the ID of one of: %s", identity.List(named))
		}
	}
	switch {
	case len(named) > 0:
		return named, nil
	case len(found) == 0:
		return nil, exit.BadInputf("among those who held anything in run %d, %s. For newer access, first: audit run",
			p.last.ID, q.Nobody(people))
	case q.Address != "":
		return nil, exit.BadInputf("nobody has that address now. Give the ID of one of those who had it: %s", identity.List(found))
	}
	return nil, exit.BadInputf("anyone can take a name. Give the ID or address of one of: %s", identity.List(found))
}

// otherIDs returns those who are not among the named, but have the address of one.
func (p *Proposer) otherIDs(named []identity.Person) []identity.Person {
	return slices.DeleteFunc(p.people(), func(other identity.Person) bool {
		sharesAddress := func(who identity.Person) bool {
			return slices.ContainsFunc(who.Confirmed(), func(address string) bool { return slices.Contains(other.Confirmed(), address) })
		}
		return among(named, other.Key) || !slices.ContainsFunc(named, sharesAddress)
	})
}

func among(people []identity.Person, k identity.Key) bool {
	return slices.ContainsFunc(people, func(who identity.Person) bool { return who.Key == k })
}

// barred says why a holder may have no access at all, with the way out, or returns "". It overlooks one rule, which may be empty.
func (p *Proposer) barred(who identity.Key, overlook policy.Rule) string {
	bans := func(r policy.Rule) bool { return r != overlook && rule.Of(r).ForbidsAllAccess() }
	for _, s := range p.seats[who] {
		verdict := p.judge(s)
		for _, v := range verdict.Violations {
			if bans(v.Rule) || bans(v.WouldBe) {
				return fmt.Sprintf("%s %s. %s", nameOf(s.Subject), v.Cause, wayOutOfBan(v, s))
			}
		}
		// A roster that has turned vague does not end a finding.
		for _, v := range verdict.Undecided {
			if f := p.findingOf(s.Subject, v.Rule); bans(v.Rule) && f != nil && p.pol.Accepts(v.Rule, s.Page, s.holder, p.now) == nil {
				return fmt.Sprintf("%s %s, and nothing has shown otherwise since. %s", nameOf(s.Subject), f.Cause, wayOutOfBan(v, s))
			}
		}
	}
	return ""
}

func wayOutOfBan(v policy.Violation, s seat) string {
	switch {
	case v.Rule == policy.Denied && len(v.Lines) > 0:
		return "No rule overrides that; if it is wrong, take them out of deny on " + text.Lines(v.Lines) + "."
	case v.Rule == policy.Denied, v.WouldBe == policy.Denied:
		return "No rule overrides that; if it is wrong, take them out of deny."
	case v.WouldBe == policy.Leaver:
		return "If they are back, correct the roster."
	}
	return "Correct the roster or, to let them stay for a time, start with: " + acceptCommand(string(s.Holder), policy.Leaver)
}
