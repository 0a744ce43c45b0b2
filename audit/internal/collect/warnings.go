package collect

import (
	"fmt"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
)

const tokenWarning = 14 * 24 * time.Hour

// ExpiryWarning returns a warning if the business's token ends soon, or "".
func (b *Business) ExpiryWarning(now time.Time) string {
	ends := b.Identity.Token.Expires
	if ends.IsZero() || ends.Sub(now) > tokenWarning {
		return ""
	}
	return fmt.Sprintf("The token in %s expires on %s. Replace it before then", b.TokenEnv, ends.Format(time.DateOnly))
}

// ClockPhrase says how far this machine is from Meta, whose clock is ahead by skew.
func ClockPhrase(skew time.Duration) string {
	side := "behind"
	if skew < 0 {
		side = "ahead of"
	}
	return fmt.Sprintf("this machine's clock is %s %s Meta's", text.Gap(skew.Abs()), side)
}

// VersionWarning returns a warning if Meta served another version of the API, or "".
func VersionWarning(asked, served string) string {
	if served == "" || served == asked {
		return ""
	}
	return fmt.Sprintf("Meta answered with API %s where %s was asked for, which has probably expired. Set AUDIT_GRAPH_VERSION",
		served, asked)
}
