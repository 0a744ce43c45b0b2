// Package ledger holds last night's findings against tonight's checks, and says
// what is new, open, unchecked or ended. It does no I/O.
//
// A check passes, fails or is unknown. A finding ends only on a pass, so whatever
// a caller cannot tell leaves it open. Start at [Night.Settle].
package ledger

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/policy"
)

// A Finding is what the ledger needs to know of one.
type Finding struct {
	Rule     policy.Rule
	Severity policy.Severity
	// Tasks offend, and Held are all that the holder had.
	Tasks, Held place.Tasks
	// Checks are those that an undecided finding is about.
	Checks []string
	// Accepted is set if the policy lets it rest, and Writable if taking Tasks away is its remedy.
	Accepted, Writable bool
	// Request is set if a partner only asks for the tasks.
	Request bool
	Grounds
	Age
}

// breaks returns f's rule or, for an invitation, the one that it would break.
func (f *Finding) breaks() policy.Rule { return cmp.Or(f.WouldBe, f.Rule) }

// Age is how long a finding has been open.
type Age struct {
	FirstSeen time.Time
	FirstRun  int64
	// Since has, by canonical name, when each task was first seen to offend. It may be shared, and is never changed.
	Since map[policy.Task]time.Time
}

// An Outcome is what tonight shows of a previous finding that it does not raise.
type Outcome int

// The outcomes. The zero one ends nothing.
const (
	Unknown    Outcome = iota
	Passed             // or the holder is gone, by sources that are all whole
	NotAsked           // the policy no longer has the check
	OutOfScope         // this run did not look
)

// A State is what becomes of a finding. One that gives way to another has no Entry.
type State int

// The states.
const (
	Raised State = iota + 1
	Unchecked
	Ended
	Dropped
	Carried // as it was, for a later run
)

// An Entry is the ledger's word on one finding.
type Entry struct {
	State State
	// Failed and Previous are its indexes in those lists of its Seat, or -1.
	Failed, Previous int
	Age
	New, Worse bool
	Resolution Resolution
}

// A Seat is one holder in one place, or a Page as a whole.
type Seat struct {
	place.Place
	// Previous are the findings that had not ended, and Failed those that tonight raises.
	Previous, Failed []Finding
	// Outcome is asked about a previous finding, by its index.
	Outcome func(int) Outcome
	// Lapsed returns those of the tasks that the holder was seen without since the last audit.
	Lapsed func(place.Tasks) place.Tasks
	// Whole is set if tonight shows all the holder's tasks.
	Whole bool
	Present
}

// A Night is one audit.
type Night struct {
	Run     int64
	Started time.Time
	// Policy judges as of Now. If ClockWrong is set, no grace period starts or ends.
	Policy     *policy.Policy
	Now        time.Time
	ClockWrong bool
}

// Settle returns an Entry for each finding of a seat.
func (n Night) Settle(s *Seat) (entries []Entry) {
	hidden := s.uncheckedBan()
	for i := range s.Failed {
		if e := n.raise(s, i); (hidden == nil || !hidden.displaces(&s.Failed[i])) && !s.showsPartOf(e) {
			entries = append(entries, e)
		}
	}
	raised := entries
	for i := range s.Previous {
		before := &s.Previous[i]
		goesOn := func(e Entry) bool { return e.Previous == i || s.Failed[e.Failed].displaces(before) }
		if slices.ContainsFunc(raised, goesOn) {
			continue
		}
		e := Entry{Failed: -1, Previous: i, Age: before.Age}
		// The timeline tells of tasks that were seen gone only once, whether or not this audit can judge them.
		e.Since = s.stillHeld(before).Since
		outcome := s.Outcome(i)
		if outcome == Passed && slices.ContainsFunc(s.Failed, func(f Finding) bool { return SameFinding(f.Rule, before.Rule) }) {
			outcome = Unknown // it still fails, behind an unchecked ban
		}
		switch outcome {
		case Passed:
			e.State, e.Resolution = Ended, n.resolution(s, before)
			if s.givesWay(before, e.Resolution, raised) {
				continue
			}
		case NotAsked:
			e.State = Dropped
		case OutOfScope:
			e.State = Carried
		default:
			e.State = Unchecked
		}
		entries = append(entries, e)
	}
	return entries
}

// SameFinding reports whether two rules give a holder one and the same finding.
func SameFinding(a, b policy.Rule) bool {
	return a == b || rule.Of(a).Class == rule.Access && rule.Of(b).Class == rule.Access
}

// Displaces reports whether a holder's finding of the first rule takes the place of one of the second.
func Displaces(ban, other policy.Rule) bool {
	return rule.Of(ban).ForbidsAllAccess() && ban != other && rule.Of(other).Class != rule.Requirement
}

// displaces is false of a ban that rests, or that only an earlier address supports.
func (f *Finding) displaces(other *Finding) bool {
	return !f.Accepted && f.EarlierAddress == "" && !other.Accepted && Displaces(f.Rule, other.Rule)
}

// uncheckedBan returns a ban that keeps its place though tonight does not raise it, or nil.
func (s *Seat) uncheckedBan() *Finding {
	for i := range s.Previous {
		ban := &s.Previous[i]
		holdsItsOwn := func(f Finding) bool { return f.Rule == ban.Rule || f.Rule == policy.Denied }
		if rule.Of(ban.Rule).ForbidsAllAccess() && !slices.ContainsFunc(s.Failed, holdsItsOwn) && s.Outcome(i) == Unknown {
			return ban
		}
	}
	return nil
}

// showsPartOf reports whether a list with gaps gives a previous finding another rule or a lower severity. That one then stays as it was.
func (s *Seat) showsPartOf(e Entry) bool {
	if s.Whole || e.New || e.Worse || s.Outcome(e.Previous) != Unknown {
		return false
	}
	before, f := s.stillHeld(&s.Previous[e.Previous]), &s.Failed[e.Failed]
	return !before.Tasks.Within(f.Tasks) && (f.Rule != before.Rule || f.Severity < before.Severity)
}

// stillHeld returns a previous finding without the tasks that were seen gone since, and the zero
// Finding if that is all of them. Access granted anew is news, with a grace period of its own.
func (s *Seat) stillHeld(before *Finding) Finding {
	f := *before
	if !rule.Of(f.Rule).AboutAccess() {
		return f
	}
	lapsed := s.Lapsed(f.Tasks).With(f.Tasks.Without(f.Held)) // these went while it was not judged
	if len(lapsed) == 0 {
		return f
	}
	if f.Tasks, f.Since = f.Tasks.Without(lapsed), maps.Clone(f.Since); len(f.Tasks) == 0 {
		return Finding{}
	}
	maps.DeleteFunc(f.Since, func(t policy.Task, _ time.Time) bool { return lapsed.Has(t) })
	return f
}

// raise dates one of tonight's findings.
func (n Night) raise(s *Seat, i int) Entry {
	f := &s.Failed[i]
	e := Entry{State: Raised, Failed: i, New: true, Age: Age{FirstSeen: n.Started, FirstRun: n.Run}}
	var running map[policy.Task]time.Time
	var before Finding
	if e.Previous = slices.IndexFunc(s.Previous, func(p Finding) bool { return SameFinding(p.Rule, f.Rule) }); e.Previous >= 0 {
		before = s.stillHeld(&s.Previous[e.Previous])
	}
	if restIsOver := before.Accepted && !f.Accepted; before.Rule != "" && !restIsOver {
		e.FirstSeen, e.FirstRun, running = before.FirstSeen, before.FirstRun, before.Since
		e.New, e.Worse = f.Accepted && !before.Accepted, !f.Accepted && f.worseThan(&before, s.Place)
	}
	// Tonight does not confirm one that rests on an earlier night. It is raised only for access that is new.
	if (f.LastSeen || f.Remembered) && before.Rule != "" && !e.Worse {
		e.State = Unchecked
	}
	if !f.Accepted {
		e.Since = n.clocks(s, f, running)
	}
	return e
}

// clocks gives each offending task a clock of its own. One that ran under a finding whose place f takes runs on.
// A finding that no write can end starts none, a list with gaps resets none, and a wrong time does neither.
func (n Night) clocks(s *Seat, f *Finding, running map[policy.Task]time.Time) map[policy.Task]time.Time {
	for i := range s.Previous {
		if before := &s.Previous[i]; f.displaces(before) {
			running = earliest(running, s.stillHeld(before).Since)
		}
	}
	if n.ClockWrong || !f.Writable && len(running) == 0 {
		return running
	}
	since := map[policy.Task]time.Time{}
	if !s.Whole {
		maps.Copy(since, running)
	}
	for _, t := range f.Tasks {
		if began := running[t.Canonical()]; !began.IsZero() {
			since[t.Canonical()] = began
		} else if f.Writable {
			since[t.Canonical()] = n.Now.UTC().Truncate(time.Millisecond)
		}
	}
	return since
}

func earliest(a, b map[policy.Task]time.Time) map[policy.Task]time.Time {
	both := map[policy.Task]time.Time{}
	maps.Copy(both, a)
	for task, since := range b {
		if other, has := both[task]; !has || since.Before(other) {
			both[task] = since
		}
	}
	return both
}

// worseThan compares f with the same finding earlier. That one's clocks also have the tasks which a list with gaps did not show.
func (f *Finding) worseThan(before *Finding, at place.Place) bool {
	known, severity := slices.AppendSeq(slices.Clone(before.Tasks), maps.Keys(before.Since)), before.Severity
	if policy.IsAdmin(known) {
		severity = policy.Critical
	}
	// In a portfolio the one task is a role, and only that of an admin is a gain.
	gainsTask := !f.Tasks.Within(known) && (!at.IsPortfolio() || f.Tasks.Has("ADMIN"))
	gainsCheck := slices.ContainsFunc(f.Checks, func(check string) bool { return !slices.Contains(before.Checks, check) })
	identified := before.Rule == policy.IdentityUnknown && f.Rule != before.Rule
	confirmed := before.EarlierAddress != "" && f.Writable
	return f.Severity > severity || gainsTask || gainsCheck || identified || confirmed || before.Request && !f.Request
}

// givesWay reports whether a finding that no longer fails goes on as another, and so is not resolved.
func (s *Seat) givesWay(before *Finding, how Resolution, raised []Entry) bool {
	if before.Rule == policy.Invitation && s.JoinedWithFinding {
		return true
	}
	return slices.ContainsFunc(raised, func(e Entry) bool {
		f := &s.Failed[e.Failed]
		if before.Rule == policy.Undecided && f.Rule == policy.IdentityUnknown { // it stands for the same doubt
			return true
		}
		sameAddress := strings.EqualFold(f.EarlierAddress, cmp.Or(before.EarlierAddress, before.Email))
		if before.Rule == policy.Leaver && f.Rule == policy.Denied && sameAddress { // the roster is not asked about a denied address
			return true
		}
		if f.Accepted || !e.New && !e.Worse {
			return false
		}
		sameAccess := rule.Of(before.Rule).ForbidsAllAccess() && rule.Of(f.Rule).Class == rule.Access
		noBetter := f.Severity > before.Severity || f.Rule == policy.Undecided || before.Rule == policy.Undecided
		nowBarred := before.Rule == policy.Undecided && rule.Of(f.Rule).ForbidsAllAccess()
		return sameAccess || nowBarred || how == Cleared && noBetter
	})
}

// NotAfter returns the age with each time that lies after the limit set back to it.
func (a Age) NotAfter(limit time.Time) Age {
	if a.FirstSeen.After(limit) {
		a.FirstSeen = limit
	}
	for task, since := range a.Since {
		if since.After(limit) {
			a.Since = earliest(a.Since, map[policy.Task]time.Time{task: limit})
		}
	}
	return a
}
