package leavers

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/period"
	"github.com/pageaudit/pageaudit/internal/text"
)

// row tells how the person stood at the period's end, unless all about them was over before it began.
func (p *person) row(seen coverage) (row audit.PeriodLeaver, belongs bool) {
	slices.SortStableFunc(p.held, func(a, b audit.Stretch) int { return cmp.Compare(a.From.Run, b.From.Run) })
	slices.SortFunc(p.offboardings, func(a, b offboarding) int { return cmp.Compare(a.at.Run, b.at.Run) })
	bars := p.current(p.bars(seen), seen.Calendar)
	if len(bars) == 0 {
		return row, false
	}
	row = audit.PeriodLeaver{Name: p.name, Email: p.email, Holders: p.ids, Known: bars[0].from, Notes: []string{}}
	for _, b := range bars {
		row.Why, row.LastDay = text.AppendNew(row.Why, b.why), cmp.Or(b.lastDay, row.LastDay)
	}
	last, unproven := end(bars), p.unproven(seen)
	stands := last.until.Run == 0 || !seen.Reaches(last.until.Time)
	holds := slices.ContainsFunc(p.held, seen.heldAtEnd)
	switch {
	case !stands && holds && last.liftedAs != "":
		tellLifted(&row, last, seen)
	case !stands && holds:
		row.AtEnd = period.Back
	case len(unproven) > 0:
		tellRemains(&row, unproven)
		p.noteRemovals(&row, unproven, seen)
		if stands && last.liftedAs == "" {
			row.Gone = last.until
		}
	default:
		p.tellGone(&row, bars[len(bars)-1].from.Run, seen)
	}
	for _, b := range bars {
		if back := p.returnAfter(b); back.Run != 0 {
			note(&row, "All access was gone on %s, and some was seen again on %s", seen.DayOf(b.until.Time), seen.DayOf(back.Time))
		}
	}
	if n := len(p.offboardings); n > 0 && p.offboardings[n-1].unseen > 0 && p.offboardings[n-1].at.Run >= row.Known.Run {
		o := p.offboardings[n-1]
		note(&row, "The offboarding, run %d, lists %s that it could not see or match", o.at.Run, text.Count(o.unseen, "thing"))
	}
	countDays(&row, stands, seen)
	cameBack := seen.Has(p.returnAfter(last).Time)
	return row, stands || seen.Has(last.until.Time) || cameBack || !holds && len(unproven) > 0 && last.liftedAs == ""
}

func note(row *audit.PeriodLeaver, format string, args ...any) {
	row.Notes = text.AppendNew(row.Notes, fmt.Sprintf(format, args...)+".")
}

func (c coverage) heldAtEnd(s audit.Stretch) bool {
	return c.Reaches(s.From.Time) && (s.Until.Run == 0 || !c.Reaches(s.Until.Time))
}

// returnAfter returns when access was first seen after all had gone under a bar, or the zero Sighting.
func (p *person) returnAfter(b bar) (at audit.Sighting) {
	i := slices.IndexFunc(p.held, func(s audit.Stretch) bool { return s.From.Run > b.until.Run })
	if i < 0 || b.until.Run == 0 || b.liftedAs != "" {
		return at
	}
	return p.held[i].From
}

// A remainder is a place in which the person's access is not shown to be gone.
type remainder struct {
	audit.Subject
	state string
}

// unproven returns the places in which the person had access at the period's end, or may have had.
func (p *person) unproven(seen coverage) (left []remainder) {
	for _, s := range p.held {
		if seen.heldAtEnd(s) {
			left = append(left, remainder{s.Subject, p.stateOf(s, seen)})
		}
	}
	for _, w := range p.restores {
		left = append(left, remainder{w.Subject, period.NotRead})
	}
	// A finding can know of access that no reading shows, as of a group that does not say what it gives.
	for _, f := range p.findings {
		shown := func(s audit.Stretch) bool {
			return keyOf(s.Subject) == keyOf(f.Subject) && (s.Until.Run == 0 || s.Until.Run >= f.LastSeen.Run)
		}
		if f.How == "" && !slices.ContainsFunc(p.held, shown) {
			left = append(left, remainder{f.Subject, period.NotRead})
		}
	}
	return left
}

// stateOf says why a stretch that had not ended is not gone.
func (p *person) stateOf(s audit.Stretch, seen coverage) string {
	found := func(state string) bool {
		return slices.ContainsFunc(p.findings, func(f audit.PeriodFinding) bool {
			return isBan(f) && f.AtEnd == state && keyOf(f.Subject) == keyOf(s.Subject)
		})
	}
	stale := s.LastSeen.Run < seen.lastAudit
	switch {
	case found(period.Open) && !stale:
		return period.HasAccess
	case found(period.Dropped), stale && !found(period.Unchecked) && seen.dropped[keyOf(s.Subject).Place] >= seen.DayOf(s.LastSeen.Time):
		return period.Dropped
	case stale:
		return period.NotRead
	case found(period.Accepted):
		return period.Accepted
	}
	return period.HasAccess
}

func placesOf(subjects []audit.Subject) string {
	var names []string
	for _, s := range subjects {
		names = text.AppendNew(names, text.Named(s.PageName, s.Page))
	}
	return text.Some(names, 5)
}

// tellRemains gives the row the worst state of its places, and names them all.
func tellRemains(row *audit.PeriodLeaver, left []remainder) {
	for _, kind := range []struct{ state, words string }{
		{period.HasAccess, "Still there"},
		{period.NotRead, "Not read again"},
		{period.Dropped, "No longer audited"},
		{period.Accepted, "Accepted by the policy"},
	} {
		var places []audit.Subject
		for _, r := range left {
			if r.state == kind.state {
				places = append(places, r.Subject)
			}
		}
		if len(places) > 0 {
			row.AtEnd = cmp.Or(row.AtEnd, kind.state)
			note(row, "%s: %s", kind.words, placesOf(places))
		}
	}
}

// noteRemovals tells what did go, of somebody who is not gone everywhere.
func (p *person) noteRemovals(row *audit.PeriodLeaver, left []remainder, seen coverage) {
	var places []audit.Subject
	var last audit.Sighting
	for _, s := range p.held {
		remains := slices.ContainsFunc(left, func(r remainder) bool { return keyOf(r.Subject).Place == keyOf(s.Subject).Place })
		if !remains && s.Until.Run >= row.Known.Run && seen.Reaches(s.Until.Time) {
			places, last = append(places, s.Subject), later(last, s.Until)
		}
	}
	if len(places) > 0 {
		note(row, "Seen gone by %s: %s", seen.DayOf(last.Time), placesOf(places))
	}
}

func tellLifted(row *audit.PeriodLeaver, last bar, seen coverage) {
	row.AtEnd = period.Unflagged
	if last.liftedAs == period.Cleared || last.liftedAs == period.Allowed {
		row.AtEnd = last.liftedAs
	}
	note(row, "On %s, run %d ended the finding (%s), and the access stayed", seen.DayOf(last.until.Time), last.until.Run, last.liftedAs)
}

// tellGone is for somebody of whom no access is known at the period's end. since is the run of their last bar.
func (p *person) tellGone(row *audit.PeriodLeaver, since audit.RunID, seen coverage) {
	for _, s := range p.held {
		if seen.Reaches(s.From.Time) {
			row.Gone = later(row.Gone, s.Until)
		}
	}
	switch whole := p.searchedWhole(seen, since, math.MaxInt64); {
	case !slices.ContainsFunc(p.ids, isPerson):
		row.AtEnd, row.Gone = period.NotFound, audit.Sighting{}
		note(row, "The offboarding found no holder with that address. They may be there under another")
	case whole && row.Gone.Run != 0:
		row.AtEnd = period.Gone
	case whole:
		row.AtEnd = period.NeverSeen
	default:
		if row.AtEnd = period.GoneWhereRead; row.Gone.Run == 0 {
			row.AtEnd = period.NotRead
		}
		note(row, "No run up to the period's end has read every place since, so there may be more")
		if len(seen.unread) > 0 {
			note(row, "The newest audit did not read these whole: %s", placesOf(seen.unread))
		}
	}
}

func countDays(row *audit.PeriodLeaver, stands bool, seen coverage) {
	daysFrom := func(day, until string) *int { return new(period.DaysBetween(day, until)) }
	known := seen.DayOf(row.Known.Time)
	if row.Gone.Run == 0 {
		if stands {
			row.DaysOpen = daysFrom(known, seen.Last())
		}
		return
	}
	row.DaysFromKnown = daysFrom(known, seen.DayOf(row.Gone.Time))
	if row.LastDay != "" {
		row.DaysFromLastDay = daysFrom(row.LastDay, seen.DayOf(row.Gone.Time))
	}
}
