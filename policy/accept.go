package policy

import (
	"cmp"
	"slices"
	"time"
)

// Acceptance is one entry of accept: it lets findings of one rule rest until a day.
// It has no Business, Tags or Tasks, and either Who or Page may be empty.
type Acceptance struct {
	Grant
	Rule Rule

	subjects []subject // sorted
	last     day
}

// Accepts returns the entry that lets a finding rest today, or nil. Of several
// it is the last to end. For a finding about a Page as a whole, h is the zero Holder.
func (p *Policy) Accepts(rule Rule, page ID, h Holder, now time.Time) *Acceptance {
	return (&judge{policy: p, page: page, today: dayOf(now)}).accepts(rule, false, h)
}

// accepts takes only an entry with who if byName is set. guises are the holder under each address that counts.
func (j *judge) accepts(rule Rule, byName bool, guises ...Holder) (found *Acceptance) {
	for i := range j.policy.Acceptances {
		a := &j.policy.Acceptances[i]
		named := len(a.Who) == 0 && !byName || slices.ContainsFunc(guises, func(h Holder) bool { return j.policy.names(a.subjects, h) })
		applies := a.Rule == rule && a.last >= j.today && a.reaches(j.page) && named
		if applies && (found == nil || a.last > found.last) {
			found = a
		}
	}
	return found
}

// reaches reports whether the entry names this Page, or none and so any.
func (a *Acceptance) reaches(page ID) bool { return a.Page == "" || a.Page == page }

// raise adds a violation to the verdict, and reports false if accept covers it.
func (j *judge) raise(v Violation, s standing) bool {
	earlier := Holder{Kind: s.Kind, Email: v.Earlier}
	if v.Acceptance = j.accepts(v.Rule, false, s.orLastSeen(), earlier); v.Acceptance == nil {
		j.verdict.Violations = append(j.verdict.Violations, v)
		return true
	}
	j.verdict.Accepted = append(j.verdict.Accepted, v)
	if s.who.LastSeen() != "" && j.accepts(v.Rule, false, s.Holder) == nil {
		j.undecided(IdentityUnknown, s, doubt{})
	}
	return false
}

// A doubt is why the roster may mean that a holder has left, and what would settle it.
type doubt struct{ why, cure string }

// undecided notes that a check can neither pass nor fail. Its doubt is zero where Meta gives too little.
func (j *judge) undecided(rule Rule, s standing, d doubt) {
	noted := func(v Violation) bool { return v.Holder == s.index && v.Rule == rule }
	const mostOfAHolder = 8
	if slices.ContainsFunc(j.verdict.Undecided[max(0, len(j.verdict.Undecided)-mostOfAHolder):], noted) {
		return
	}
	accepted := cmp.Or(j.accepts(rule, false, s.Holder), j.accepts(Undecided, d.why != "", s.orLastSeen()))
	v := Violation{Rule: rule, Holder: s.index, Message: d.why, Remedy: d.cure, Acceptance: accepted}
	j.verdict.Undecided = append(j.verdict.Undecided, v)
}
