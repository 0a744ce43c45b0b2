package sandbox

import (
	"fmt"
	"time"
)

// Quota allows so many calls within any window, and gives code 4 past that. Refused calls count too, so calling
// while throttled prolongs it. The zero value has no limit and sends no usage header.
type Quota struct {
	Calls  int
	Window time.Duration
	Header UsageHeader
}

// UsageHeader is how answers tell the share of the quota that is used.
type UsageHeader int

// The usage headers.
const (
	UsageApp      UsageHeader = iota // X-App-Usage
	UsagePage                        // X-Page-Usage
	UsageBusiness                    // X-Business-Use-Case-Usage
	UsageUntidy                      // the same with a key twice, the worse value first, and a trailing comma
	UsageNone
)

const businessUsageHeader = "X-Business-Use-Case-Usage"

// spend counts a call and reports whether the quota allows it.
func (s *Server) spend() bool {
	quota := s.options.Quota
	if quota.Calls == 0 {
		return true
	}
	now := time.Now()
	for len(s.recent) > 0 && now.Sub(s.recent[0]) >= quota.Window {
		s.recent = s.recent[1:]
	}
	s.recent = append(s.recent, now)
	return len(s.recent) <= quota.Calls
}

func (s *Server) usage(c *call) []header {
	quota := s.options.Quota
	percent := 100 * len(s.recent) / max(quota.Calls, 1)
	switch insights := s.options.InsightsUsage; {
	case c.fault.RegainMinutes > 0, quota.Calls == 0 && insights == 0:
		return nil
	case insights > 0:
		const other = `"66":[{"call_count":%d,"total_cputime":23,"total_time":23,` +
			`"type":"ads_insights","estimated_time_to_regain_access":0}]`
		return []header{{businessUsageHeader, "{" + fmt.Sprintf(other, insights) + "," + useCase(c.Object, percent, 0) + "}"}}
	}
	plain := fmt.Sprintf(`{"call_count":%d,"total_cputime":1,"total_time":1}`, percent)
	switch quota.Header {
	case UsageApp:
		return []header{{"X-App-Usage", plain}}
	case UsagePage:
		return []header{{"X-Page-Usage", plain}}
	case UsageBusiness:
		return []header{{businessUsageHeader, "{" + useCase(c.Object, percent, 0) + "}"}}
	case UsageUntidy:
		return []header{{businessUsageHeader, "{ " + useCase(c.Object, percent, 0) + ", " + useCase(c.Object, 1, 0) + ", }"}}
	default:
		return nil
	}
}

func useCase(object ID, percent, regainMinutes int) string {
	const format = `%q:[{"type":"pages","call_count":%d,"total_cputime":1,"total_time":1,"estimated_time_to_regain_access":%d}]`
	return fmt.Sprintf(format, object, percent, regainMinutes)
}
