package schedule

import (
	"context"
	"time"
)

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
