package audit

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/ledger"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A judgement is the policy's word on a set of places.
type judgement struct {
	// doubts holds the checks that neither passed nor failed.
	doubts map[timeline.Key][]ledger.Doubt
	// allowedBy has, for each row of each place, the lines that allow any of its tasks.
	allowedBy map[place.Place][][]int
	// matched holds the indexes of the policy's Grants that name somebody, and used the entries of accept that cover a finding.
	matched map[int]bool
	used    map[*policy.Acceptance]bool
}

// judge judges whatever was read of each place. The checks that failed, accepted or
// not, can be very many. They are apart from the judgement, so that they are freed once compared.
func judge(by grounds, got reading) (judgement, findingsBySeat) {
	failures := findingsBySeat{}
	j := judgement{
		doubts: map[timeline.Key][]ledger.Doubt{}, allowedBy: map[place.Place][][]int{},
		matched: map[int]bool{}, used: map[*policy.Acceptance]bool{},
	}
	var packer findingPacker
	for i := range got.places {
		p := &got.places[i]
		if p.Status == Ignored {
			continue
		}
		v := p.verdict(by.pol, got.now)
		j.allowedBy[p.place()] = v.AllowedBy
		for _, grant := range v.Matched {
			j.matched[grant] = true
		}
		for _, violation := range append(v.Violations, v.Accepted...) {
			f := p.finding(by.pol, violation)
			packed := packer.pack(f)
			packed.remembered, packed.ifGained, j.used[violation.Acceptance] = violation.Remembered, violation.IfGained, true
			failures.add(f.key(), packed)
		}
		directory := cmp.Or(got.businesses[p.Business], &collect.Business{}).Directory
		failed := ledger.Failed{Directory: directory.Fault != nil, TwoFactor: directory.TwoFactorFault != nil, Roster: by.rosterFailed}
		for _, u := range v.Undecided {
			k := p.subject(&p.Access[u.Holder]).key()
			j.doubts[k] = append(j.doubts[k], ledger.DoubtOf(u, failed))
		}
		for _, m := range p.Keyless {
			k := timeline.Key{Place: p.place(), Holder: m.ID}
			holder := p.member(k).holder()
			accepts := func(checks ...string) *policy.Acceptance {
				return by.pol.AcceptsChecks(policy.Undecided, checks, p.ID, holder, got.now)
			}
			if j.doubts[k] = append(j.doubts[k], ledger.GroupDoubt(m.Group, accepts(ledger.GroupTasks))); p.find(k) == nil {
				v := k.Judge(by.pol, []policy.Holder{holder}, false, got.now)
				j.doubts[k] = append(j.doubts[k], ledger.BanDoubts(v, accepts, failed)...)
			}
		}
	}
	return j, failures
}

// member returns a holder's row, or one without tasks for a keyless member who has none.
func (p *Page) member(k timeline.Key) *Access {
	if a := p.find(k); a != nil {
		return a
	}
	i := slices.IndexFunc(p.Keyless, func(m KeylessMember) bool { return m.ID == k.Holder })
	return &Access{ID: k.Holder, Name: p.Keyless[i].Name, Email: p.Keyless[i].Email, Kind: policy.UnknownKind, Tasks: []policy.Task{}}
}

// undecided returns the finding that a holder's doubts come to. It is accepted if they all are.
func (p *Page) undecided(k timeline.Key, doubts []ledger.Doubt, like identity.Resemblance) Finding {
	a := p.member(k)
	told := ledger.Tell(doubts, p.place().IsAdmin(a.Tasks))
	f := Finding{
		Rule: policy.Undecided, Severity: told.Severity, Subject: p.subject(a), Email: a.Email, Checks: told.Checks,
		Tasks: []policy.Task{}, Held: a.Tasks, Allowed: []policy.Task{}, LinkedEmail: a.LinkedEmail(), Cause: told.Cause,
		Remedy: told.Remedy, Barred: told.Barred, LastDay: told.LastDay, Resembles: identity.Mark(like.Address),
	}
	f.Message = f.name() + " " + f.Cause + "."
	f.markAccepted(doubts[0].Accepted)
	return f
}

func (p *Page) verdict(pol *policy.Policy, now time.Time) policy.Verdict {
	holders := make([]policy.Holder, len(p.Access))
	for i := range p.Access {
		holders[i] = p.Access[i].holder()
	}
	return p.place().Judge(pol, holders, p.showsAll(Subject{}), now)
}

// findingsOn returns the open findings of one place, without their age.
func findingsOn(pol *policy.Policy, p *Page, now time.Time) (findings []Finding) {
	for _, v := range p.verdict(pol, now).Violations {
		findings = append(findings, p.finding(pol, v))
	}
	return findings
}

func tasksIn(violations []policy.Violation) (tasks place.Tasks) {
	for _, v := range violations {
		tasks = append(tasks, v.Tasks...)
	}
	return tasks
}

// finding words a violation on p.
func (p *Page) finding(pol *policy.Policy, v policy.Violation) Finding {
	f := Finding{
		Rule: v.Rule, Severity: v.Severity, Subject: p.subject(nil),
		Tasks: append([]policy.Task{}, v.Tasks...), Held: []policy.Task{}, Allowed: append([]policy.Task{}, v.Allowed...),
		Cause: v.Cause, EarlierAddress: v.Earlier, WouldBe: v.WouldBe, LastDay: v.LastDay, Elsewhere: v.Elsewhere, LeftGroup: v.LeftGroup,
	}
	what := v.Message
	var groups []string
	if v.Holder < 0 && v.Rule != policy.PageGone {
		f.Admins = p.countAdmins()
	} else if v.Holder >= 0 {
		a := &p.Access[v.Holder]
		f.Subject, f.Held, f.Status, f.LinkedEmail = p.subject(a), a.Tasks, a.Status, a.LinkedEmail()
		f.Email, f.EmailLastSeen = cmp.Or(v.LastSeen, a.Email), v.LastSeen != ""
		what, f.Cause = a.reword(v)
		groups = p.groupsGiving(f.key(), f.Tasks)
		if len(a.Via) > 0 {
			f.Via, what = a.Via, what+", with access through "+text.Groups(a.Via)
		}
	}
	c := rule.Case{
		Request: isRequest(f.Kind, f.Status), EarlierAddress: v.Earlier != "", Remembered: v.Remembered, Member: f.place().IsPortfolio(),
		ByHand: !f.writable() || len(f.Via) > 0, Groups: text.Groups(groups),
	}
	if len(f.remaining()) > 0 {
		c.Trim = text.Join(f.Tasks)
	}
	if f.forbidsAllAccess() {
		c.Lines = text.Lines(pol.MentionsOf(string(f.Holder), f.Email, f.LinkedEmail, v.Earlier))
	}
	f.Message, f.Remedy = f.name()+" "+what+".", rule.Of(f.Rule).RemedyFor(c)
	f.markAccepted(v.Acceptance)
	return f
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

// size is about the number of open findings that j comes to, since a list that grew in steps would need the room twice over.
func (j judgement) size(failed findingsBySeat) (n int) {
	for _, findings := range failed {
		n += len(findings)
	}
	for _, doubts := range j.doubts {
		if slices.ContainsFunc(doubts, func(d ledger.Doubt) bool { return !d.SourceFailed && d.Accepted == nil }) {
			n++
		}
	}
	return n
}
