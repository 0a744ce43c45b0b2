package schedule

import (
	"context"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// A synctest bubble starts at midnight UTC on 1 January 2000.
func TestRun(t *testing.T) {
	const day = 24 * time.Hour
	for name, c := range map[string]struct {
		spec           string
		takes, watch   time.Duration
		jumpAt, jumpBy time.Duration
		want           string
	}{
		"each slot": {
			spec: "@every 90s", watch: 5 * time.Minute,
			want: "Jan 1 00:01:30, Jan 1 00:03:00, Jan 1 00:04:30",
		},
		"a long job skips slots": {
			spec: "@hourly", takes: 90 * time.Minute, watch: 330 * time.Minute,
			want: "Jan 1 01:00:00, Jan 1 03:00:00, Jan 1 05:00:00",
		},
		"a suspend over three slots yields one run": {
			spec: "0 3 * * *", watch: day, jumpAt: 5 * time.Hour, jumpBy: 3 * day,
			want: "Jan 1 03:00:00, Jan 4 05:00:00",
		},
		"a short suspend does not delay the slot": {
			spec: "0 3 * * *", watch: 4 * time.Hour, jumpAt: time.Hour, jumpBy: time.Hour,
			want: "Jan 1 03:00:00",
		},
		"a clock set back does not repeat the slot": {
			spec: "0 3 * * *", watch: 30 * time.Hour, jumpAt: 181 * time.Minute, jumpBy: -5 * time.Minute,
			want: "Jan 1 03:00:00, Jan 2 03:00:00",
		},
		"a clock set far back does not stall": {
			spec: "0 3 * * *", watch: 30 * time.Hour, jumpAt: 4 * time.Hour, jumpBy: -31 * day,
			want: "Jan 1 03:00:00, Dec 2 03:00:00",
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				start := time.Now().UTC()
				clock := func() time.Time {
					if elapsed := time.Since(start); elapsed < c.jumpAt {
						return start.Add(elapsed)
					}
					return start.Add(time.Since(start) + c.jumpBy)
				}
				ctx, cancel := context.WithTimeout(t.Context(), c.watch)
				defer cancel()
				var calls []string
				mustParse(t, c.spec, "UTC").run(ctx, func(context.Context) {
					calls = append(calls, clock().Format("Jan 2 15:04:05"))
					time.Sleep(c.takes)
				}, clock)
				if got := strings.Join(calls, ", "); got != c.want {
					t.Errorf("ran at %s, want %s", got, c.want)
				}
			})
		})
	}
}

func TestRunWaitsForTheJobInHand(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		ctx, cancel := context.WithTimeout(t.Context(), 90*time.Second)
		defer cancel()
		mustParse(t, "@every 1m", "UTC").Run(ctx, func(ctx context.Context) {
			<-ctx.Done()
			time.Sleep(7 * time.Second)
		})
		if got := time.Since(start); got != 97*time.Second {
			t.Errorf("returned after %v, want 1m37s", got)
		}
	})
}

func TestRunStopsAtOnceWhenIdle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		mustParse(t, "@daily", "UTC").Run(ctx, func(context.Context) { t.Error("the job ran") })
		if got := time.Since(start); got != time.Second {
			t.Errorf("returned after %v, want 1s", got)
		}
	})
}
