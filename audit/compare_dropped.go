package audit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/cover"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// nextCover returns what the policy now asks of each known place. A scoped run tells
// only of the Pages that it has, and never of one that is gone. The others keep their cover.
func (c *comparer) nextCover() cover.Map {
	all := make(map[place.Place]cover.Set, len(c.past.pages))
	for _, pages := range []map[place.Place]*Page{c.run.index, c.past.pages} {
		for at, p := range pages {
			if _, done := all[at]; done {
				continue
			}
			_, listed := c.run.pol.Page(at.Business, at.Page)
			read, wasGone := c.run.index[at] != nil, c.before(goneKey(at)) != nil
			known := listed || at.IsPortfolio() || read || p.Discovered || wasGone
			switch tells := c.run.Scope.IsZero() || read && !wasGone; {
			case !tells:
				all[at] = c.past.Cover.Of(at)
			case known && at.AuditedBy(c.run.pol):
				all[at] = cover.By(c.run.pol, at)
			default:
				all[at] = 0
			}
		}
	}
	return cover.MapOf(all)
}

// drop returns what the cover has lost. The findings that were open there rest until the policy covers them again.
func (c *comparer) drop() []Dropped {
	lost := func(at place.Place) cover.Set { return c.past.Cover.Of(at) &^ c.cover.Of(at) }
	open := map[place.Place][]findingKey{}
	for k := range c.previous {
		if lost(k.Place) != 0 && c.leftOpen(k) {
			open[k.Place] = append(open[k.Place], k)
		}
	}
	dropped := []Dropped{}
	for at, p := range c.past.pages {
		if lost(at) != 0 {
			dropped = append(dropped, c.droppedOn(p, lost(at), open[at])...)
		}
	}
	slices.SortStableFunc(dropped, func(a, b Dropped) int { return a.place().Compare(b.place()) })
	return dropped
}

// leftOpen reports whether a previous finding was open and covered, and tonight tells nothing of some of it.
func (c *comparer) leftOpen(k findingKey) bool {
	f, tonight := c.before(k), c.seen[k]
	if f == nil || f.accepted() || !c.past.Cover.Of(k.Place).Has(f.needs()) || c.seenEnded(k) {
		return false
	}
	// One that is raised again may have lost the tasks that a group gave.
	return tonight == nil || len(f.Via) > 0 && !place.Tasks(f.Tasks).Within(tonight.Tasks)
}

// seenEnded reports whether a look since the last audit showed a previous finding to be over.
// Other offending tasks in place of its own do not end it.
func (c *comparer) seenEnded(k findingKey) bool {
	if c.previousStillHeld(k) != nil {
		return false
	}
	f, now := c.before(k), c.past.timeline.Track(k.Key).Now()
	return now.Gone || !f.forbidsAllAccess() && (k.IsPortfolio() || now.Tasks.Within(f.Allowed))
}

func (c *comparer) droppedOn(p *Page, lost cover.Set, open []findingKey) (dropped []Dropped) {
	if lost.Has(cover.Place) {
		lost = cover.Place
	} else if lost.Has(cover.Roster) {
		lost &^= cover.Domains
	}
	for _, name := range lost.Names() {
		setting := cover.Named(name)
		d := Dropped{Business: p.Business, Page: p.ID, PageName: p.Name, What: name, Findings: []Finding{}}
		for _, k := range open {
			// Without the admins who come that way, a lower count proves nothing, now or later.
			uncounted := k.rule == policy.TooManyAdmins && hasAdminsBy(p, setting)
			if f := c.before(k); f != nil && (f.needs().Has(setting) || uncounted) {
				d.Findings = append(d.Findings, c.carried(k))
			}
			c.taken[k] = c.taken[k] || uncounted
		}
		sortFindings(d.Findings)
		if setting == cover.Place || setting == cover.Listing {
			d.What = strings.ToLower(p.place().Noun())
		}
		if setting != cover.Listing || len(d.Findings) > 0 {
			dropped = append(dropped, d)
		}
	}
	return dropped
}

// hasAdminsBy reports whether the setting is that for direct roles or for groups, and some admin of p comes that way.
func hasAdminsBy(p *Page, setting cover.Set) bool {
	byGroup := func(a Access) bool { return policy.IsAdmin(a.grouped()) }
	return setting == cover.Direct && countAdmins(p, policy.Direct) > 0 || setting == cover.Groups && slices.ContainsFunc(p.Access, byGroup)
}

// newlyUnanswered returns the checks that the last whole reading could decide and tonight's cannot.
func (c *comparer) newlyUnanswered() []Unanswered {
	list := []Unanswered{}
	for k := range c.run.judged.undecided {
		p, before := c.run.index[k.Place], c.past.page(k.Place).find(k.Key)
		if p.Status != Complete || before == nil {
			continue
		}
		hadTwoFactor := before.TwoFactor == policy.TwoFactorOn || before.TwoFactor == policy.TwoFactorOff
		if k.rule == policy.OutsideEmail && before.Email != "" || k.rule == policy.NoTwoFactor && hadTwoFactor {
			list = append(list, Unanswered{k.rule, p.subject(p.find(k.Key))})
		}
	}
	slices.SortFunc(list, func(a, b Unanswered) int { return cmp.Or(a.key().Compare(b.key()), cmp.Compare(a.Rule, b.Rule)) })
	return list
}
