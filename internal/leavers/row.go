package leavers

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/period"
	"github.com/pageaudit/pageaudit/internal/text"
)

// rows has one for each departure, unless all about it was over before the period began.
func (p *person) rows(seen *coverage) (rows []audit.PeriodLeaver) {
	slices.SortStableFunc(p.held, func(a, b audit.Stretch) int { return cmp.Compare(a.From.Run, b.From.Run) })
	slices.SortFunc(p.offboardings, func(a, b offboarding) int { return cmp.Compare(a.at.Run, b.at.Run) })
	p.takeUnlisted()
	departures := p.departures(p.bars(seen))
	for i, bars := range departures {
		if row, belongs := p.row(bars, i < len(departures)-1, seen); belongs {
			rows = append(rows, row)
		}
	}
	return rows
}

// row tells how a departure stood at the period's end, or how it ended if another has followed.
func (p *person) row(bars []bar, followed bool, seen *coverage) (row audit.PeriodLeaver, belongs bool) {
	row = audit.PeriodLeaver{Name: p.name, Email: p.email, Holders: p.ids, Known: bars[0].from, Notes: []string{}}
	for _, b := range bars {
		row.Why, row.LastDay = text.AppendNew(row.Why, b.why), cmp.Or(b.lastDay, row.LastDay)
	}
	last := end(bars)
	stands := last.until.Run == 0 || !seen.Reaches(last.until.Time)
	if followed || !stands && slices.ContainsFunc(p.held, seen.heldAtEnd) {
		tellUnflagged(&row, last, seen)
	} else {
		left := p.remainders(last, seen)
		tellRemains(&row, left)
		doubted := p.tellDoubts(&row, seen)
		if row.AtEnd == "" {
			p.tellGone(&row, p.searchFrom(bars), seen)
		} else if p.noteRemovals(&row, left, seen); stands && last.liftedAs == "" && !doubted {
			row.Gone = last.until
		}
	}
	for _, b := range bars {
		if back := p.returnAfter(b); back.Run != 0 {
			note(&row, "The access that was known was gone on %s, and some was seen again on %s",
				seen.DayOf(b.until.Time), seen.DayOf(back.Time))
		}
	}
	open := stands || row.AtEnd == period.Unproven && last.liftedAs == ""
	countDays(&row, open, seen)
	return row, open || seen.Has(last.until.Time) || seen.Has(p.returnAfter(last).Time)
}

func note(row *audit.PeriodLeaver, format string, args ...any) {
	row.Notes = text.AppendNew(row.Notes, fmt.Sprintf(format, args...)+".")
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
	why reason
}

// A reason is why access is not gone, in the words of a note.
type reason string

const (
	stillThere reason = "Still there"
	accepted   reason = "Accepted by the policy"
	notRead    reason = "Not read again"
	dropped    reason = "No longer audited"
	seenLater  reason = "Not read until after the period, and found there"
)

// remainders returns the places in which the person had access at the period's end, or may have had.
func (p *person) remainders(last bar, seen *coverage) (left []remainder) {
	for _, s := range p.held {
		if seen.heldAtEnd(s) {
			left = append(left, remainder{s.Subject, p.reasonFor(s, seen)})
		} else if !seen.Reaches(s.From.Time) && last.standsIn(s.From.Run) && !p.lookedFor(s, last.from.Run, seen) {
			left = append(left, remainder{s.Subject, seenLater})
		}
	}
	for _, w := range p.restores {
		left = append(left, remainder{w.Subject, notRead})
	}
	// A finding can know of access that no reading shows, as of a group that does not say what it gives.
	for _, f := range p.findings {
		shown := func(s audit.Stretch) bool {
			return keyOf(s.Subject) == keyOf(f.Subject) && (s.Until.Run == 0 || s.Until.Run >= f.LastSeen.Run)
		}
		if seen.openAtEnd(f) && !slices.ContainsFunc(p.held, shown) {
			left = append(left, remainder{f.Subject, notRead})
		}
	}
	return left
}

// reasonFor says why a stretch that had not ended is not gone.
func (p *person) reasonFor(s audit.Stretch, seen *coverage) reason {
	found := func(state string) bool {
		return slices.ContainsFunc(p.findings, func(f audit.PeriodFinding) bool {
			return isBan(f) && f.AtEnd == state && keyOf(f.Subject) == keyOf(s.Subject)
		})
	}
	// A stretch is not renewed while the groups that gave a part of it are not read, but a finding about the rest is.
	raisedLast := slices.ContainsFunc(p.findings, func(f audit.PeriodFinding) bool {
		return isBan(f) && keyOf(f.Subject) == keyOf(s.Subject) && f.LastSeen.Run >= seen.lastAudit
	})
	stale := s.LastSeen.Run < seen.lastAudit
	switch {
	case found(period.Open) && (!stale || raisedLast):
		return stillThere
	case found(period.Dropped), stale && !found(period.Unchecked) && seen.dropped[keyOf(s.Subject).Place] >= seen.DayOf(s.LastSeen.Time):
		return dropped
	case stale:
		return notRead
	case found(period.Accepted):
		return accepted
	}
	return stillThere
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
	for _, why := range []reason{stillThere, accepted, notRead, dropped, seenLater} {
		var places []audit.Subject
		for _, r := range left {
			if r.why == why {
				places = append(places, r.Subject)
			}
		}
		if len(places) == 0 {
			continue
		}
		if why == stillThere || why == accepted {
			row.AtEnd = period.HasAccess
		}
		row.AtEnd = cmp.Or(row.AtEnd, period.Unproven)
		note(row, "%s: %s", why, placesOf(places))
	}
}

// tellDoubts notes why the person may have access under an ID that is not known to be theirs, and reports whether they may.
func (p *person) tellDoubts(row *audit.PeriodLeaver, seen *coverage) bool {
	before := len(row.Notes)
	var names []string
	var places []audit.Subject
	for _, trait := range p.traits {
		for _, s := range seen.suspects[trait] {
			if s.person != p {
				names, places = text.AppendNew(names, text.Named(s.at.HolderName, s.at.Holder)), append(places, s.at)
			}
		}
	}
	if len(names) > 0 {
		note(row, "They may be %s, on %s. A link under people in the policy says who that is", text.Some(names, 5), placesOf(places))
	}
	switch run := p.suspectedBy(); {
	case !slices.ContainsFunc(p.ids, isPerson) && len(p.offboardings) > 0:
		note(row, "The offboarding found no holder with that address. They may be there under another")
	case run >= row.Known.Run:
		note(row, "The offboarding, run %d, was not complete. Cure what it says, and run it again", run)
	}
	if len(row.Notes) == before {
		return false
	}
	row.AtEnd = cmp.Or(row.AtEnd, period.Unproven)
	return true
}

// suspectedBy returns the offboarding that may have seen signs of more access, or 0. Only a later one without a fault lifts that.
func (p *person) suspectedBy() audit.RunID {
	for _, o := range slices.Backward(p.offboardings) {
		if o.complete || o.gap == period.GapHidden {
			break
		} else if o.gap != period.GapFault {
			return o.at.Run
		}
	}
	return 0
}

// searchFrom returns the run from which a search for the person counts. An offboarding that comes upon nothing new voids no earlier one.
func (p *person) searchFrom(bars []bar) audit.RunID {
	from := bars[0].from.Run
	for _, b := range bars[1:] {
		isNew := func(s audit.Stretch) bool { return s.From.Run > from && s.From.Run <= b.from.Run }
		if b.why != offboarded || slices.ContainsFunc(p.held, isNew) {
			from = b.from.Run
		}
	}
	return from
}

// noteRemovals tells what did go, of somebody who is not gone everywhere.
func (p *person) noteRemovals(row *audit.PeriodLeaver, left []remainder, seen *coverage) {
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

// tellUnflagged is for somebody who had access after their last bar was over.
func tellUnflagged(row *audit.PeriodLeaver, last bar, seen *coverage) {
	if row.AtEnd = period.Unflagged; last.liftedAs == "" {
		row.Gone = last.until
		return
	}
	note(row, "On %s, run %d ended the finding (%s), while they still had access",
		seen.DayOf(last.until.Time), last.until.Run, last.liftedAs)
}

// tellGone is for somebody of whom no access is known at the period's end. A search counts from the run since on.
func (p *person) tellGone(row *audit.PeriodLeaver, since audit.RunID, seen *coverage) {
	for _, s := range p.held {
		if seen.Reaches(s.From.Time) {
			row.Gone = later(row.Gone, s.Until)
		}
	}
	if row.AtEnd = period.Gone; row.Gone.Run == 0 {
		note(row, "No run saw them with access")
	}
	for _, s := range p.unlisted {
		row.AtEnd = period.GoneWhereRead
		note(row, "Run %d no longer listed them in %s, which is no proof while Meta hides people", s.Until.Run, s.PageName)
	}
	for _, why := range p.unsearched(since, seen) {
		row.AtEnd = period.GoneWhereRead
		note(row, "%s", why)
	}
}

func countDays(row *audit.PeriodLeaver, stands bool, seen *coverage) {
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
