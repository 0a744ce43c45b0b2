package policy

import (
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
	return p.accepts(rule, page, dayOf(now), h)
}

func (p *Policy) accepts(rule Rule, page ID, today day, guises ...Holder) (found *Acceptance) {
	for i := range p.Acceptances {
		a := &p.Acceptances[i]
		named := len(a.Who) == 0 || slices.ContainsFunc(guises, func(h Holder) bool { return p.names(a.subjects, h) })
		applies := a.Rule == rule && a.last >= today && a.reaches(page) && named
		if applies && (found == nil || a.last > found.last) {
			found = a
		}
	}
	return found
}

// reaches reports whether the entry names this Page, or none and so any.
func (a *Acceptance) reaches(page ID) bool { return a.Page == "" || a.Page == page }

// raise adds a violation to the verdict, and reports false if accept covers it.
func (j *judge) raise(v Violation, guises ...Holder) bool {
	if v.Acceptance = j.policy.accepts(v.Rule, j.page, j.today, guises...); v.Acceptance != nil {
		j.verdict.Accepted = append(j.verdict.Accepted, v)
		return false
	}
	j.verdict.Violations = append(j.verdict.Violations, v)
	return true
}
