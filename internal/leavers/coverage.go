package leavers

import (
	"fmt"
	"slices"
	"sync"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/period"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// A coverage is what the runs looked at, up to the period's end.
type coverage struct {
	period.Calendar
	// lastAudit is the last audit of the whole policy, and audits has those that read all of it.
	lastAudit audit.RunID
	audits    []audit.Run
	policies  []version
	// dropped has the last day on which something in a place was taken out of the audit.
	dropped map[place.Place]string
	// unread are the places that the newest audit did not read whole.
	unread []audit.Subject
	// anonymous is the access of members who have no address, and so may be anybody.
	anonymous []audit.Stretch
	// suspects has, by the trait of a leaver, what is held at the period's end by somebody who may be them.
	suspects map[string][]suspect
}

// A version is the policy of the runs up to one. It is nil if it is lost, or no longer parses.
type version struct {
	last   audit.RunID
	policy func() *policy.Policy
}

type suspect struct {
	*person
	at audit.Subject
}

func coverageOf(
	c period.Calendar, past *audit.Period, unread []audit.Subject, people []*person, policyOf func(audit.RunID) ([]byte, error),
) *coverage {
	seen := &coverage{Calendar: c, dropped: map[place.Place]string{}, unread: unread, suspects: map[string][]suspect{}}
	for _, r := range past.Runs {
		if r.Kind != audit.KindAudit || !r.Scope.IsZero() || r.Status == audit.RunRunning {
			continue
		}
		if seen.lastAudit = r.ID; r.Complete || r.ReadWhole {
			seen.audits = append(seen.audits, r)
		}
	}
	for _, v := range past.Policies {
		seen.policies = append(seen.policies, version{v.Last.Run, sync.OnceValue(func() *policy.Policy {
			if source, err := policyOf(v.Last.Run); err != nil {
				return nil
			} else if pol, err := policy.Parse(v.File, source); err == nil {
				return pol
			}
			return nil
		})})
	}
	for _, day := range past.Days {
		for _, d := range day.Dropped {
			seen.dropped[place.Of(d.Business, d.Page)] = day.Day
		}
	}
	for _, p := range people {
		seen.addSuspect(p)
	}
	return seen
}

// addSuspect notes whom p may be: a namesake if p has no address, a leaver whom an audit took p to resemble,
// or one with p's address, if that is a leaver's.
func (c *coverage) addSuspect(p *person) {
	add := func(trait string, at audit.Subject) {
		if trait != "" {
			c.suspects[trait] = append(c.suspects[trait], suspect{p, at})
		}
	}
	for _, s := range p.held {
		if p.email == "" && s.Kind == policy.Person {
			c.anonymous = append(c.anonymous, s)
		}
		if p.email == "" && s.Kind != policy.Partner && c.heldAtEnd(s) {
			add(identity.NameKey(s.HolderName), s.Subject)
		}
	}
	for _, f := range p.findings {
		if !c.openAtEnd(f) {
			continue
		}
		if add(f.Resembles, f.Subject); f.Rule == policy.Leaver {
			add(identity.Mark(text.Fold(f.Email)), f.Subject)
		}
	}
}

func (c *coverage) heldAtEnd(s audit.Stretch) bool {
	return c.Reaches(s.From.Time) && (s.Until.Run == 0 || !c.Reaches(s.Until.Time))
}

func (c *coverage) openAtEnd(f audit.PeriodFinding) bool {
	return f.How == "" || !c.Reaches(f.Ended.Time)
}

func (c *coverage) policyOf(run audit.RunID) *policy.Policy {
	if i := slices.IndexFunc(c.policies, func(v version) bool { return run <= v.last }); i >= 0 {
		return c.policies[i].policy()
	}
	return nil
}

// leftOut says where an audit that read all of its policy did not look.
func (c *coverage) leftOut(r audit.Run) (gaps []string) {
	pol := c.policyOf(r.ID)
	if pol == nil {
		return []string{"whatever its policy, which cannot be read now, left out"}
	}
	add := func(lacks bool, what string) {
		if lacks {
			gaps = text.AppendNew(gaps, what)
		}
	}
	for _, b := range pol.Businesses {
		kinds, portfolio := pol.AlsoAuditIn(b.ID)
		add(!portfolio, "membership of the portfolio")
		add(!slices.Contains(kinds, policy.Direct), "direct roles")
		add(!slices.Contains(kinds, policy.AssetGroup), "asset groups")
		add(!b.Discover, "Pages that the policy does not list")
	}
	add(r.Counts.Pages[audit.Ignored] > 0, "Pages that the policy ignores")
	there := func(s audit.Stretch) bool { return s.From.Run <= r.ID && r.ID <= s.LastSeen.Run }
	add(len(gaps) == 0 && slices.ContainsFunc(c.anonymous, there), "who the holders without an address are")
	return gaps
}

// lookedFor reports whether a run, from one on, would have seen the access before it was first seen.
func (p *person) lookedFor(s audit.Stretch, from audit.RunID, seen *coverage) bool {
	between := func(id audit.RunID) bool { return from <= id && id < s.From.Run }
	at := keyOf(s.Subject).Place
	byAudit := func(r audit.Run) bool {
		if !between(r.ID) {
			return false
		}
		pol := seen.policyOf(r.ID)
		if pol == nil || !at.AuditedBy(pol) {
			return false
		}
		kinds, _ := pol.AlsoAuditIn(s.Business)
		return (at.IsPortfolio() || s.Kind.Assigned() || slices.Contains(kinds, s.Kind)) &&
			(len(s.Grouped) == 0 || slices.Contains(kinds, policy.AssetGroup))
	}
	byOffboarding := func(o offboarding) bool {
		if !o.complete || !between(o.at.Run) || o.pagesOnly && (at.IsPortfolio() || !s.Kind.Assigned() || len(s.Grouped) > 0) {
			return false
		}
		pol := seen.policyOf(o.at.Run)
		return at.IsPortfolio() || pol != nil && at.AuditedBy(pol)
	}
	seenGone := func(earlier audit.Stretch) bool {
		return keyOf(earlier.Subject) == keyOf(s.Subject) && between(earlier.Until.Run)
	}
	return slices.ContainsFunc(p.held, seenGone) || slices.ContainsFunc(p.offboardings, byOffboarding) ||
		slices.ContainsFunc(seen.audits, byAudit)
}

// unsearched says why no run, from one on, has looked for the person everywhere. It is empty if one has.
func (p *person) unsearched(from audit.RunID, seen *coverage) (why []string) {
	for _, o := range slices.Backward(p.offboardings) {
		switch {
		case o.at.Run < from:
		case o.complete && o.unseen == 0 && !o.pagesOnly:
			return nil
		case why != nil:
		case o.gap == period.GapHidden:
			why = []string{fmt.Sprintf("Meta hid people from the offboarding, run %d, "+
				"so they may still be a member of the portfolio, or be there under another ID", o.at.Run)}
		case !o.complete:
			why = []string{fmt.Sprintf("The offboarding, run %d, was not complete", o.at.Run)}
		default:
			why = []string{fmt.Sprintf("The offboarding, run %d, lists what it could not see or match", o.at.Run)}
		}
	}
	audits := slices.DeleteFunc(slices.Clone(seen.audits), func(r audit.Run) bool { return r.ID < from })
	// The count spares parsing the policy of most audits.
	if slices.ContainsFunc(audits, func(r audit.Run) bool { return r.Counts.WithGroups > 0 && len(seen.leftOut(r)) == 0 }) {
		return nil
	}
	if n := len(audits); n > 0 {
		return append(why, fmt.Sprintf("The audit, run %d, did not read: %s", audits[n-1].ID, text.Join(seen.leftOut(audits[n-1]))))
	}
	why = append(why, "No audit up to the period's end has read every place since, so there may be more")
	if len(seen.unread) > 0 {
		why = append(why, "The newest audit did not read these whole: "+placesOf(seen.unread))
	}
	return why
}
