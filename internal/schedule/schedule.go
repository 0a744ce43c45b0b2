// Package schedule tells when the next run is due. Start at [Parse].
//
// The cron library reads the fields and matches them against a clock that
// never changes. Time zones are applied here, because the library skips a
// nightly slot in spring and doubles it in autumn.
package schedule

import (
	"context"
	"time"

	"github.com/robfig/cron/v3"
)

// A Schedule is an endless series of slots.
type Schedule struct {
	zone *time.Location

	// Either every or fields is set.
	every  time.Duration
	fields *cron.SpecSchedule // matches wall-clock readings, written as UTC

	makesUp bool // a time that a clock change skips fires right after the jump
	repeats bool // a time that a clock change repeats fires twice
}

// Next returns the first slot later than after, in the schedule's zone.
//
// The slots of "@every" are the multiples of its interval, not counted from
// the start of the process, so that a restart does not put a run off.
func (s *Schedule) Next(after time.Time) time.Time {
	if s.every > 0 {
		return after.Truncate(s.every).Add(s.every).In(s.zone)
	}
	// Around a clock change an earlier reading can be a later instant, so start
	// from the lowest reading that after could have, and keep the best.
	var next time.Time
	wall := after.UTC().Add(min(s.offsets(after)))
	for {
		wall = s.nextWall(wall)
		instants := s.instants(wall)
		for _, t := range instants {
			if t.After(after) && (next.IsZero() || t.Before(next)) {
				next = t
			}
		}
		if len(instants) > 0 && instants[0].After(after) {
			return next.In(s.zone)
		}
	}
}

// Missed reports whether a slot lies in (last, now]. With a zero last, nothing
// has ever run and so nothing was missed.
func (s *Schedule) Missed(last, now time.Time) bool {
	return !last.IsZero() && !s.Next(last).After(now)
}

// nextWall returns the next reading that matches the fields, or zero if none does.
func (s *Schedule) nextWall(wall time.Time) time.Time {
	if next := s.fields.Next(wall); !next.IsZero() {
		return next
	}
	// The library looks five years ahead, and 29 February can be eight away.
	return s.fields.Next(wall.AddDate(4, 0, 0))
}

// instants returns the slots of one wall-clock reading, earliest first.
func (s *Schedule) instants(wall time.Time) []time.Time {
	before, after := s.offsets(wall)
	first, second := wall.Add(-before), wall.Add(-after)
	firstExists, secondExists := s.offset(first) == before, s.offset(second) == after
	switch {
	case firstExists && secondExists && before != after && s.repeats:
		return []time.Time{first, second}
	case firstExists:
		return []time.Time{first}
	case secondExists:
		return []time.Time{second}
	case s.makesUp:
		jump, _ := first.In(s.zone).ZoneBounds()
		return []time.Time{jump}
	}
	return nil
}

// offsets returns the zone's offset on either side of any clock change near t.
func (s *Schedule) offsets(t time.Time) (before, after time.Duration) {
	const day = 24 * time.Hour
	return s.offset(t.Add(-day)), s.offset(t.Add(day))
}

func (s *Schedule) offset(t time.Time) time.Duration {
	_, seconds := t.In(s.zone).Zone()
	return time.Duration(seconds) * time.Second
}

// Timers stand still during a suspend and ignore the clock being set, so no
// sleep is longer than this.
const longestSleep = 10 * time.Second

// Run calls job at each slot until ctx is done and the job in hand has
// returned. Slots that pass during a job are skipped. Slots that pass during a
// suspend, or that the clock jumps over, yield one call between them. A panic
// in job is not recovered.
func (s *Schedule) Run(ctx context.Context, job func(context.Context)) {
	s.run(ctx, job, time.Now)
}

func (s *Schedule) run(ctx context.Context, job func(context.Context), clock func() time.Time) {
	var last time.Time
	// A clock set back to just before the last slot must not fire it again.
	upcoming := func(now time.Time) time.Time {
		next := s.Next(now)
		if next.Equal(last) {
			return s.Next(next)
		}
		return next
	}
	for due := upcoming(clock()); ctx.Err() == nil; {
		now := clock()
		if !now.Before(due) {
			last = due
			job(ctx)
			now = clock()
		}
		// Looking again each time follows a clock that was set far back.
		due = upcoming(now)
		select {
		case <-ctx.Done():
		case <-time.After(min(due.Sub(now), longestSleep)):
		}
	}
}
