package policy

import (
	"cmp"
	"slices"
	"time"
)

// These are the checks of an undecided finding that are no rules.
const (
	// GroupTasks is what an asset group gives a member.
	GroupTasks = "asset_groups"
	// MayHaveLeft stands beside a check where the roster may mean that the holder has left. Only an entry that lists it covers it.
	MayHaveLeft = "may_have_left"
)

// Acceptance is one entry of accept: it lets findings of one rule rest until a day.
// It has no Business, Tags or Tasks, and either Who or Page may be empty.
type Acceptance struct {
	Grant
	Rule Rule
	// Checks limits an entry for [Undecided] to those of a finding's checks.
	Checks []string

	subjects []subject // sorted
	last     day
}

// Accepts returns the entry that lets a finding rest today, or nil. Of several
// it is the last to end. For a finding about a Page as a whole, h is the zero Holder.
func (p *Policy) Accepts(rule Rule, page ID, h Holder, now time.Time) *Acceptance {
	return p.AcceptsChecks(rule, nil, page, h, now)
}

// AcceptsChecks is Accepts for a finding that may have checks, as an undecided one does.
// Each check needs an entry, and it returns the first of those to end.
func (p *Policy) AcceptsChecks(rule Rule, checks []string, page ID, h Holder, now time.Time) *Acceptance {
	return (&judge{policy: p, page: page, today: dayOf(now)}).acceptsAll(rule, checks, h)
}

func (j *judge) acceptsAll(rule Rule, checks []string, h Holder) (first *Acceptance) {
	if len(checks) == 0 {
		return j.accepts(rule, "", h)
	}
	for _, check := range checks {
		a := j.accepts(rule, check, h)
		if a == nil {
			return nil
		}
		if first == nil || a.last <= first.last {
			first = a
		}
	}
	return first
}

// accepts takes a check only for Undecided. guises are the holder under each address that counts.
func (j *judge) accepts(rule Rule, check string, guises ...Holder) (found *Acceptance) {
	for i := range j.policy.Acceptances {
		a := &j.policy.Acceptances[i]
		named := len(a.Who) == 0 || slices.ContainsFunc(guises, func(h Holder) bool { return j.policy.names(a.subjects, h) })
		applies := a.Rule == rule && a.last >= j.today && a.reaches(j.page) && named && a.covers(check)
		if applies && (found == nil || a.last > found.last) {
			found = a
		}
	}
	return found
}

func (a *Acceptance) covers(check string) bool {
	return slices.Contains(a.Checks, check) || len(a.Checks) == 0 && check != MayHaveLeft
}

// reaches reports whether the entry names this Page, or none and so any.
func (a *Acceptance) reaches(page ID) bool { return a.Page == "" || a.Page == page }

// raise adds a violation to the verdict, and reports false if accept covers it.
func (j *judge) raise(v Violation, s standing) bool {
	earlier := Holder{Kind: s.Kind, Email: v.Earlier}
	if v.Acceptance = j.accepts(v.Rule, "", s.orLastSeen(), earlier); v.Acceptance == nil {
		j.verdict.Violations = append(j.verdict.Violations, v)
		return true
	}
	j.verdict.Accepted = append(j.verdict.Accepted, v)
	if s.who.LastSeen() != "" && j.accepts(v.Rule, "", s.Holder) == nil {
		j.undecided(IdentityUnknown, s, doubt{})
	}
	return false
}

// A doubt is why the roster may mean that a holder has left, and what would settle it.
type doubt struct{ why, cure string }

// undecided notes that a check can neither pass nor fail. Its doubt is zero where Meta gives too little.
func (j *judge) undecided(rule Rule, s standing, d doubt) {
	const mostOfAHolder = 8
	recent := j.verdict.Undecided[max(0, len(j.verdict.Undecided)-mostOfAHolder):]
	noted := slices.IndexFunc(recent, func(v Violation) bool { return v.Holder == s.index && v.Rule == rule })
	if noted >= 0 && (d.why == "" || recent[noted].Message != "") {
		return
	}
	checks := []string{string(rule), MayHaveLeft}
	if d.why == "" {
		checks = checks[:1]
	}
	accepted := cmp.Or(j.accepts(rule, "", s.Holder), j.acceptsAll(Undecided, checks, s.orLastSeen()))
	v := Violation{Rule: rule, Holder: s.index, Message: d.why, Remedy: d.cure, Acceptance: accepted}
	if noted >= 0 { // the roster's doubt must not hide behind Meta's silence
		recent[noted] = v
		return
	}
	j.verdict.Undecided = append(j.verdict.Undecided, v)
}
