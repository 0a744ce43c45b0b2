package policy

import (
	"fmt"
	"strings"

	"github.com/pageaudit/pageaudit/internal/text"
)

// Severity ranks findings: a greater value is worse.
type Severity int

// The severities, from the mildest.
const (
	Low Severity = iota + 1
	Medium
	High
	Critical
)

var severityNames = [...]string{Low: "low", Medium: "medium", High: "high", Critical: "critical"}

func (s Severity) valid() bool { return Low <= s && s <= Critical }

// String returns the name in lower case.
func (s Severity) String() string {
	if !s.valid() {
		return fmt.Sprintf("Severity(%d)", int(s))
	}
	return severityNames[s]
}

// MarshalText writes the name, and refuses a value that has none.
func (s Severity) MarshalText() ([]byte, error) {
	if !s.valid() {
		return nil, fmt.Errorf("%d is not a severity", int(s))
	}
	return []byte(severityNames[s]), nil
}

// UnmarshalText reads the name in any letter case.
func (s *Severity) UnmarshalText(written []byte) error {
	name := text.Clean(string(written))
	for candidate := Low; candidate <= Critical; candidate++ {
		if strings.EqualFold(name, severityNames[candidate]) {
			*s = candidate
			return nil
		}
	}
	return fmt.Errorf("unknown severity %s; use low, medium, high or critical", text.Quote(name))
}
