package audit

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/policy"
)

// remarks are what a step has to say besides its result. Problems say why a run
// is not complete: as sentences for people, and as causes that stay equal from
// night to night, for alerts.
type remarks struct {
	problems, causes, warnings []string
	// notices are the warnings that are given once.
	notices []string
	// faults are Meta's answers behind the problems.
	faults []*collect.Fault
}

func (r *remarks) problem(cause, format string, args ...any) {
	r.causes, r.problems = append(r.causes, cause), append(r.problems, fmt.Sprintf(format, args...))
}

// fault makes a problem of something that a business did not answer.
func (r *remarks) fault(source string, business policy.ID, f *collect.Fault, what string) {
	r.faults = append(r.faults, f)
	r.problem(fmt.Sprint(source, business, f.Cause), "%s: %v", what, f)
}

func (r *remarks) warn(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}

func (r *remarks) notice(format string, args ...any) {
	r.warn(format, args...)
	r.notices = append(r.notices, fmt.Sprintf(format, args...))
}

func (r *remarks) add(others ...remarks) {
	for _, o := range others {
		r.problems, r.causes = append(r.problems, o.problems...), append(r.causes, o.causes...)
		r.warnings, r.faults = append(r.warnings, o.warnings...), append(r.faults, o.faults...)
		r.notices = append(r.notices, o.notices...)
	}
}

func (r *remarks) complete() bool { return len(r.problems) == 0 }

func (r *remarks) causeID() string {
	if r.complete() {
		return ""
	}
	causes := slices.Compact(slices.Sorted(slices.Values(r.causes)))
	sum := sha256.Sum256([]byte(strings.Join(causes, "\n")))
	return hex.EncodeToString(sum[:8])
}
