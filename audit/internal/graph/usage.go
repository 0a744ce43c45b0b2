package graph

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// usage is the worst of what Meta's usage headers say of the quotas that our calls can use.
type usage struct {
	stated  bool
	percent int
	regain  int // minutes
}

// Meta's own sample of these headers is not valid JSON, so they are scanned.
var (
	usageFigure = regexp.MustCompile(`(call_count|total_cputime|total_time|estimated_time_to_regain_access)["'\s]*:["'\s]*(\d{1,6})`)
	// Other programs of the business spend these. A type that is not known may be ours, and
	// so may ads_management: Meta documents a business's edges with the Marketing API.
	foreignQuota = regexp.MustCompile(`(?i)\btype["'\s]*:["'\s]*` +
		`(ads_insights|custom_audience|instagram|leadgen|messenger|catalog|whatsapp)`)
)

func (u *usage) read(header, value string) {
	if !strings.EqualFold(header, "X-App-Usage") && !strings.EqualFold(header, "X-Page-Usage") &&
		!strings.EqualFold(header, "X-Business-Use-Case-Usage") {
		return
	}
	for quota := range strings.FieldsFuncSeq(value, func(r rune) bool { return r == '{' || r == '}' }) {
		if !foreignQuota.MatchString(quota) {
			u.add(quota)
		}
	}
}

func (u *usage) add(quota string) {
	for _, m := range usageFigure.FindAllStringSubmatch(quota, -1) {
		n, _ := strconv.Atoi(m[2]) // at most six digits
		u.stated = true
		if m[1] == "estimated_time_to_regain_access" {
			u.regain = max(u.regain, n)
		} else {
			u.percent = max(u.percent, n)
		}
	}
}

func (u usage) worst(o usage) usage {
	return usage{u.stated || o.stated, max(u.percent, o.percent), max(u.regain, o.regain)}
}

// wait is Meta's stated wait, or two seconds doubling up to five minutes.
func (u usage) wait(strikes int, second time.Duration) time.Duration {
	if u.regain > 0 {
		return time.Duration(u.regain) * 60 * second
	}
	return min(second<<min(max(strikes, 1), 9), 300*second)
}
