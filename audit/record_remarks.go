package audit

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"
)

// remarks are what a step has to say besides its result. Problems say why a run
// is not complete: as sentences for people, and as causes that stay equal from
// night to night, for alerts.
type remarks struct {
	problems, causes, warnings []string
}

func (r *remarks) problem(cause, line string) {
	r.causes, r.problems = append(r.causes, cause), append(r.problems, line)
}

func (r *remarks) warn(line string) { r.warnings = append(r.warnings, line) }

func (r *remarks) add(others ...remarks) {
	for _, o := range others {
		r.problems, r.causes, r.warnings = append(r.problems, o.problems...), append(r.causes, o.causes...), append(r.warnings, o.warnings...)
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
