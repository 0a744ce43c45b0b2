package policy

import (
	"fmt"
	"math/big"
	"regexp"
	"strings"
	"time"
)

var (
	durationPart  = regexp.MustCompile(`^([0-9]{1,30}(?:\.[0-9]{1,9})?) ?([a-zA-Z]+) ?`)
	durationUnits = map[string]time.Duration{
		"ms": time.Millisecond,
		"s":  time.Second, "sec": time.Second, "secs": time.Second, "second": time.Second, "seconds": time.Second,
		"m": time.Minute, "min": time.Minute, "mins": time.Minute, "minute": time.Minute, "minutes": time.Minute,
		"h": time.Hour, "hr": time.Hour, "hrs": time.Hour, "hour": time.Hour, "hours": time.Hour,
		"d": oneDay, "day": oneDay, "days": oneDay,
		"w": oneWeek, "week": oneWeek, "weeks": oneWeek,
	}
)

const (
	oneDay  = 24 * time.Hour
	oneWeek = 7 * oneDay
)

// ParseDuration reads a length of time such as 3d, 1h30m, "2 weeks" or 0. The
// units are ms, s, m, h, d (24 hours) and w. It refuses a negative duration and
// one too long for a [time.Duration].
func ParseDuration(s string) (time.Duration, error) {
	s = strings.Join(strings.Fields(unquote(clean(s))), " ")
	if s == "0" {
		return 0, nil
	}
	if strings.HasPrefix(s, "-") {
		return 0, fmt.Errorf("the duration %s is negative; write 0 or more", quote(s))
	}
	total := new(big.Rat)
	for rest := s; ; {
		part := durationPart.FindStringSubmatch(rest)
		if part == nil || len(s) > longestText || durationUnits[strings.ToLower(part[2])] == 0 {
			return 0, fmt.Errorf("%s is not a duration; write a number and a unit (s, m, h, d or w), such as 3d", quote(s))
		}
		// A grace period of one minute where a month was meant would remove access too soon.
		if part[2] == "M" {
			return 0, fmt.Errorf("%s could be minutes or months; write m for minutes, or use days, such as 30d", quote(s))
		}
		amount, _ := new(big.Rat).SetString(part[1])
		total.Add(total, amount.Mul(amount, big.NewRat(int64(durationUnits[strings.ToLower(part[2])]), 1)))
		if rest = rest[len(part[0]):]; rest == "" {
			break
		}
	}
	nanoseconds := new(big.Int).Quo(total.Num(), total.Denom())
	if !nanoseconds.IsInt64() {
		return 0, fmt.Errorf("the duration %s is too long; the most is 292 years", quote(s))
	}
	return time.Duration(nanoseconds.Int64()), nil
}
