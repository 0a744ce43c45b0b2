package brief

import (
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
)

func TestTheVerdictCountsOpenAndDroppedFindingsApart(t *testing.T) {
	for states, want := range map[string]string{
		"open corrected":                "of which 1 had not ended by the last day.",
		"open dropped dropped accepted": "of which 4 had not ended by the last day: 1 open, 1 accepted, 2 dropped by the policy.",
		"unchecked dropped":             "of which 2 had not ended by the last day: 0 open, 1 unchecked, 1 dropped by the policy.",
	} {
		p := &audit.Period{}
		for state := range strings.FieldsSeq(states) {
			p.Findings = append(p.Findings, audit.PeriodFinding{AtEnd: state})
		}
		if got := OfPeriod(p); !strings.HasSuffix(got.Verdict, want) || !got.Doubtful {
			t.Errorf("%s: %s, doubtful: %t", states, got.Verdict, got.Doubtful)
		}
	}
}
