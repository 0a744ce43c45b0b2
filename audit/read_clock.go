package audit

import (
	"fmt"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/text"
)

const mostSkew = time.Hour

// skew returns how far Meta's clock is ahead of ours, if that is too far to
// trust ours. A caller's own clock is taken as meant.
func (a *Auditor) skew(meta *collect.Meta) time.Duration {
	if skew := meta.Skew(); a.Now == nil && skew.Abs() > mostSkew {
		return skew.Round(time.Second)
	}
	return 0
}

func clockPhrase(skew time.Duration) string {
	side := "behind"
	if skew < 0 {
		side = "ahead of"
	}
	gap := text.Count(int(skew.Abs().Round(time.Minute)/time.Minute), "minute")
	if hours := int(skew.Abs().Round(time.Hour) / time.Hour); hours >= 48 {
		gap = text.Count((hours+12)/24, "day")
	} else if hours >= 3 {
		gap = text.Count(hours, "hour")
	}
	return fmt.Sprintf("this machine's clock is %s %s Meta's", gap, side)
}

// checkClock makes a run partial whose clock could end or revive rules and grace periods.
func checkClock(skew time.Duration) (notes remarks) {
	if skew != 0 {
		notes.problem("clock", "Nothing is written or resolved, and no grace period starts, because "+clockPhrase(skew)+". Set the clock, then run again")
	}
	return notes
}
