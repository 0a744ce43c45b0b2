package audit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// endOrCarry decides what becomes of a previous finding that tonight did not raise.
func (c *comparer) endOrCarry(k findingKey) {
	f, p := c.carried(k), c.run.index[k.Place]
	wasAccepted, gone := f.accepted(), c.seen[goneKey(k.Place)]
	policyStillChecks := c.cover.Of(k.Place).Has(f.needs())
	outOfScope := p == nil && (gone == nil || gone.accepted())
	ignored := p != nil && p.Status == Ignored
	switch {
	case !policyStillChecks, outOfScope, ignored: // it is only carried on
	case p != nil && c.disproved(k) && c.clearedByRoster(&f, p):
		// One that rested is no news, and one that gives way to another finding about the same access is not resolved.
		givesWay := f.forbidsAllAccess() && c.seen[findingKey{Key: k.Key}] != nil
		if !wasAccepted && !givesWay {
			f.Resolution = c.resolution(&f, p)
			c.resolved = append(c.resolved, f)
		}
		return
	case c.accept(&f):
		if !wasAccepted {
			f.State = New
		}
		c.accepted = append(c.accepted, f)
	default:
		if wasAccepted { // its rest is over, so it is new again
			f.State, f.FirstSeen, f.FirstRun = New, c.run.Started.Add(c.run.skew), c.run.ID
		}
		c.unchecked = append(c.unchecked, f)
	}
	// The timeline tells of tasks that were seen gone only until the next audit, whether or not that can judge them.
	f.Since = nil
	if held := c.previousStillHeld(k); held != nil {
		f.Since = held.Since
	}
	c.carriedFindings = append(c.carriedFindings, f)
}

// disproved reports whether tonight shows that a previous finding, which it does not raise, has ended.
func (c *comparer) disproved(k findingKey) bool {
	access := c.seen[findingKey{Key: k.Key}]
	switch {
	case c.run.skew != 0:
		return false
	case k.rule == policy.PageGone:
		return c.run.Scope.IsZero()
	case k.rule == policy.UnknownTask && access != nil && access.Rule == policy.IdentityUnknown:
		return false
	}
	return c.run.index[k.Place].covers(k.Edge) && !c.run.judged.undecided[k]
}

// clearedByRoster reports whether the roster can speak for a holder whose finding
// may rest on it. A leaver whose row has disappeared has not come back.
func (c *comparer) clearedByRoster(before *Finding, p *Page) bool {
	holder := p.find(before.key())
	if holder == nil || c.run.pol.Roster == nil {
		return true
	}
	switch e, asked := c.run.pol.Employment(holder.Email); cmp.Or(before.WouldBe, before.Rule) {
	case policy.Leaver:
		return asked && e.Listed && e.Doubt == ""
	case policy.NotInRoster:
		return asked
	}
	return true
}

// resolution tells whether a finding ended because what it was about has
// changed, or only because the policy has. p is the Page as read tonight.
func (c *comparer) resolution(f *Finding, p *Page) Resolution {
	if f.Holder == "" && c.pageCorrected(f, p) || f.Holder != "" && c.holderCorrected(f, p) {
		return Corrected
	}
	return Allowed
}

func (c *comparer) pageCorrected(f *Finding, p *Page) bool {
	last := c.past.page(p.place())
	if f.Rule == policy.PageGone {
		return true
	} else if last.Status != Complete {
		return !c.policyChanged
	}
	// Tonight's policy would still object to the last reading, or the number of admins has moved the right way.
	objects := slices.ContainsFunc(last.verdict(c.run.pol, c.run.now).Violations, func(v policy.Violation) bool { return v.Rule == f.Rule })
	gain := countAdmins(p, policy.Person, policy.UnknownKind) - countAdmins(last, policy.Person, policy.UnknownKind)
	return objects || gain != 0 && (gain > 0) == (f.Rule == policy.TooFewAdmins)
}

func (c *comparer) holderCorrected(f *Finding, p *Page) bool {
	at, holder := p.place(), p.find(f.key())
	if holder == nil {
		return true
	}
	demoted := at.IsAdmin(f.Held) && !at.IsAdmin(holder.Tasks)
	switch {
	case at.IsPortfolio() && demoted:
		return true
	case f.Rule == policy.NotInRoster:
		return !c.policyChanged
	case f.Rule == policy.NoTwoFactor:
		return holder.TwoFactor == policy.TwoFactorOn || demoted
	case f.Rule == policy.OutsideEmail:
		return !strings.EqualFold(holder.Email, c.addressThen(f))
	case len(f.Tasks) > 0 && !place.Tasks(f.Tasks).Overlaps(holder.Tasks):
		return true
	}
	// The holder still has it. It is a correction only if their new address makes the difference.
	then, now := holder.holder(), holder.holder()
	then.Email = c.addressThen(f)
	return now.Email != "" && len(offending(c.run.pol, at, then, c.run.now)) > len(offending(c.run.pol, at, now, c.run.now))
}

// addressThen returns the address by which the holder was judged when f was last raised.
func (c *comparer) addressThen(f *Finding) string {
	if f.Rule == policy.IdentityUnknown {
		return ""
	}
	if row := c.past.page(f.place()).find(f.key()); row != nil && row.Email != "" {
		return row.Email
	}
	return c.past.timeline.Person(f.person()).Address()
}

// countAdmins counts the active admins of some kinds.
func countAdmins(p *Page, kinds ...policy.Kind) (n int) {
	for i := range p.Access {
		if h := p.Access[i].holder(); slices.Contains(kinds, h.Kind) && policy.IsAdmin(h.Tasks) && !h.Inactive {
			n++
		}
	}
	return n
}
