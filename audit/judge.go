package audit

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A judgement is the policy's word on a set of places.
type judgement struct {
	findings, accepted []packedFinding
	// allowedBy has, for each row of each place, the lines that allow any of its tasks.
	allowedBy map[place.Place][][]int
	// undecided holds the checks that the directory or the roster could not answer,
	// and doubts what the roster says of each holder whom it cannot answer for.
	undecided map[findingKey]bool
	doubts    map[timeline.PersonKey]string
	// matched holds the indexes of the policy's Grants that name somebody, and used the entries of accept that cover a finding.
	matched map[int]bool
	used    map[*policy.Acceptance]bool
}

// judge judges whatever was read of each place.
func judge(pol *policy.Policy, places []Page, now time.Time) judgement {
	j := judgement{
		allowedBy: map[place.Place][][]int{}, undecided: map[findingKey]bool{}, doubts: map[timeline.PersonKey]string{},
		matched: map[int]bool{}, used: map[*policy.Acceptance]bool{},
	}
	var packer findingPacker
	for i := range places {
		p := &places[i]
		if p.Status == Ignored {
			continue
		}
		v := p.verdict(pol, now)
		j.allowedBy[p.place()] = v.AllowedBy
		for _, grant := range v.Matched {
			j.matched[grant] = true
		}
		for _, u := range v.Undecided {
			s := p.subject(&p.Access[u.Holder])
			j.undecided[findingKey{s.key(), u.Rule}] = true
			if u.Message != "" {
				j.doubts[s.person()] = s.name() + ": " + u.Message
			}
		}
		for _, violation := range v.Violations {
			j.findings = append(j.findings, packer.pack(p.finding(pol, violation)))
		}
		for _, violation := range v.Accepted {
			j.accepted = append(j.accepted, packer.pack(p.finding(pol, violation)))
			j.used[violation.Acceptance] = true
		}
	}
	return j
}

func (p *Page) verdict(pol *policy.Policy, now time.Time) policy.Verdict {
	holders := make([]policy.Holder, len(p.Access))
	for i := range p.Access {
		holders[i] = p.Access[i].holder()
	}
	return p.place().Judge(pol, holders, p.Status == Complete, now)
}

// findingsOn returns the open findings of one place, without their age.
func findingsOn(pol *policy.Policy, p *Page, now time.Time) (findings []Finding) {
	for _, v := range p.verdict(pol, now).Violations {
		findings = append(findings, p.finding(pol, v))
	}
	return findings
}

// offending returns the tasks of one holder that no rule in the place allows.
func offending(pol *policy.Policy, at place.Place, h policy.Holder, now time.Time) (tasks place.Tasks) {
	for _, v := range at.Judge(pol, []policy.Holder{h}, false, now).Violations {
		tasks = append(tasks, v.Tasks...)
	}
	return tasks
}

// remarks warns of the checks that the directory or the roster could not answer.
func (j judgement) remarks() (notes remarks) {
	byRule, doubted := map[policy.Rule]int{}, 0
	for k := range j.undecided {
		byRule[k.rule]++
		if k.rule == policy.Leaver && j.doubts[k.Person()] != "" {
			doubted++
		}
	}
	for check := range rule.All() {
		if n := byRule[policy.Rule(check.Name)]; n > 0 && check.Needs != "" {
			notes.warn("The directory gives no %s for %s, so %s is neither passed nor failed there. See the People sheet",
				check.Needs, text.Count(n, "assignment"), check.Name)
		}
	}
	if n := byRule[policy.Denied] + byRule[policy.Leaver] - doubted; n > 0 {
		notes.warn("The directory gives no address for some holders, so %s of deny or the roster can neither pass nor fail. "+
			"See the People sheet, and have Meta give those addresses", text.Count(n, "check"))
	}
	if doubts := slices.Sorted(maps.Values(j.doubts)); len(doubts) > 0 {
		notes.warn("The roster cannot tell whether %s left. %s", text.Count(len(doubts), "holder"), text.Some(doubts, 3))
	}
	return notes
}

// finding words a violation on p.
func (p *Page) finding(pol *policy.Policy, v policy.Violation) Finding {
	f := Finding{
		Rule: v.Rule, Severity: v.Severity, Subject: p.subject(nil),
		Tasks: append([]policy.Task{}, v.Tasks...), Held: []policy.Task{}, Allowed: append([]policy.Task{}, v.Allowed...),
		Cause: v.Cause, EarlierAddress: v.Earlier, WouldBe: v.WouldBe,
	}
	what := v.Message
	var groups []string
	if v.Holder >= 0 {
		a := &p.Access[v.Holder]
		f.Subject, f.Held, f.Status = p.subject(a), a.Tasks, a.Status
		what, f.Cause = a.reword(v)
		groups = p.groupsGiving(f.key(), f.Tasks)
		if len(a.Via) > 0 {
			f.Via, what = a.Via, what+", with access through "+text.Groups(a.Via)
		}
	}
	f.Message, f.Remedy = f.name()+" "+what+".", f.remedy(groups)
	f.markAccepted(v.Acceptance)
	if f.forbidsAllAccess() {
		if lines := mentions(pol, f.Holder, p.Access[v.Holder].Email, v.Earlier); len(lines) > 0 {
			f.Remedy += " The policy still names them on " + text.Lines(lines) + "."
		}
	}
	return f
}

// mentions returns the lines of the policy that give a holder anything, by ID or one of the addresses.
func mentions(pol *policy.Policy, holder policy.ID, addresses ...string) []int {
	lines := pol.Mentions(string(holder))
	for _, address := range addresses {
		lines = append(lines, pol.Mentions(address)...)
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}

// reword adds to a violation what Meta says of the holder, which the policy does not know.
func (a *Access) reword(v policy.Violation) (message, cause string) {
	switch {
	case a.IsRequest():
		tasks, why := cmp.Or(text.Join(v.Tasks), "access"), cmp.Or(rule.Of(v.Rule).Request, "no rule allows")
		return fmt.Sprintf("has a pending request for %s, which %s", tasks, why), v.Cause
	case a.deactivated():
		return v.Message + "; the account is deactivated, and keeps its role", v.Cause
	case v.Rule == policy.NoTwoFactor && a.TwoFactorStatus != "":
		says := fmt.Sprintf(" (Meta says %.40q)", a.TwoFactorStatus)
		return v.Message + says, v.Cause + says
	}
	return v.Message, v.Cause
}

const removeMember = "Remove them from the portfolio by hand, since membership keeps ad accounts and Instagram open."

// remedy is given the asset groups from which offending tasks come.
func (f *Finding) remedy(groups []string) string {
	r := rule.Of(f.Rule)
	switch {
	case isRequest(f.Kind, f.Status) && r.Class != rule.Vocabulary:
		return "Decline or withdraw the request by hand, or allow the access in the policy."
	case f.EarlierAddress != "":
		return "Find out whether this is still the same person, then remove them by hand or correct the entry for that address."
	case r.ForbidsAllAccess() && f.place().IsPortfolio():
		return removeMember
	case !r.Written:
		return r.Remedy
	}
	do := "Remove them from the Page"
	if len(f.remaining()) > 0 {
		do = "Take away " + text.Join(f.Tasks)
	}
	if len(groups) > 0 {
		do += " by hand, starting with " + text.Groups(groups)
	} else if !f.writable() || len(f.Via) > 0 {
		do += " by hand"
	}
	return do + ", or " + r.Remedy + "."
}
