package leavers

import (
	"cmp"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/period"
)

// A bar is one reason for which a person was to have no access: a finding of leaver or denied, or an offboarding.
type bar struct {
	why, lastDay string
	from         audit.Sighting
	// until is when all access was seen gone, or the bar was lifted. It is zero while it stands.
	until audit.Sighting
	// liftedAs is how its finding ended, if the access stayed.
	liftedAs string
}

// offboarded is the why of a bar that is no finding.
const offboarded = "offboarded"

func (b bar) standsIn(run audit.RunID) bool {
	return b.from.Run <= run && (b.until.Run == 0 || run < b.until.Run)
}

// bars returns the person's, oldest first. Runs are compared by number, since a clock can be wrong.
func (p *person) bars(seen *coverage) (bars []bar) {
	lifted := slices.DeleteFunc(slices.Clone(p.findings), func(f audit.PeriodFinding) bool { return !isBan(f) || !p.outlasted(f) })
	for _, f := range p.findings {
		if !isBan(f) {
			continue
		}
		b := bar{why: string(f.Rule), lastDay: f.LastDay, from: f.Began, until: p.goneAfter(f.Began, seen)}
		// A finding whose own access went is lifted with those whose access stayed.
		for _, l := range lifted {
			if f.How != "" && l.Ended.Run >= f.Ended.Run && (b.until.Run == 0 || l.Ended.Run < b.until.Run) {
				b.until, b.liftedAs = l.Ended, l.How
			}
		}
		bars = append(bars, b)
	}
	found := len(bars)
	for _, o := range p.offboardings {
		b := bar{why: offboarded, lastDay: o.lastDay, from: o.at, until: p.goneAfter(o.at, seen)}
		// A look is lifted with the finding that it looked into.
		if i := slices.IndexFunc(bars[:found], func(f bar) bool { return f.standsIn(o.at.Run) }); i >= 0 && !o.revokes {
			b.until, b.liftedAs = bars[i].until, bars[i].liftedAs
		}
		if o.departs {
			bars = append(bars, b)
		}
	}
	slices.SortStableFunc(bars, func(a, b bar) int { return cmp.Compare(a.from.Run, b.from.Run) })
	return bars
}

// outlasted reports whether a finding ended in a run that still saw its holder there.
func (p *person) outlasted(f audit.PeriodFinding) bool {
	if f.How == "" || f.How == period.Fixed || f.How == period.GoneAndBack {
		return false
	}
	return slices.ContainsFunc(p.held, func(s audit.Stretch) bool {
		return keyOf(s.Subject) == keyOf(f.Subject) && s.From.Run <= f.Ended.Run && (s.Until.Run == 0 || s.Until.Run > f.Ended.Run)
	})
}

// goneAfter returns the first sighting, from one on, at which the person had nothing left, or the zero one. Access
// that is first seen later is a new grant only if its place was read in between. Or else it may have been there all along.
func (p *person) goneAfter(from audit.Sighting, seen *coverage) audit.Sighting {
	gone := from
	for _, s := range p.held {
		if s.From.Run > gone.Run && p.lookedFor(s, from.Run, seen) {
			break
		}
		if s.Until.Run == 0 {
			return audit.Sighting{}
		}
		gone = later(gone, s.Until)
	}
	return gone
}

func later(a, b audit.Sighting) audit.Sighting {
	if cmp.Or(cmp.Compare(a.Run, b.Run), a.Time.Compare(b.Time)) > 0 {
		return a
	}
	return b
}

// end returns the last of the bars to end, or one that stands.
func end(bars []bar) bar {
	last := bars[0]
	for _, b := range bars[1:] {
		if last.until.Run != 0 && (b.until.Run == 0 || later(last.until, b.until) == b.until) {
			last = b
		}
	}
	return last
}

// departures splits the bars wherever all before were over, and the person then had access unbarred.
func (p *person) departures(bars []bar) (all [][]bar) {
	first := 0
	for i := 1; i < len(bars); i++ {
		over := end(bars[first:i]).until
		unbarred := func(s audit.Stretch) bool { return s.From.Run < bars[i].from.Run && s.LastSeen.Run > over.Run }
		if over.Run != 0 && over.Run < bars[i].from.Run && slices.ContainsFunc(p.held, unbarred) {
			all, first = append(all, bars[first:i]), i
		}
	}
	if len(bars) > 0 {
		all = append(all, bars[first:])
	}
	return all
}
