package review

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/text"
)

// The choices have the values of audit.Choice.
const keep, trim, revoke = "keep", "trim", "revoke"

// choices has no yes, no or x, which answer whatever question the reviewer had in mind.
var choices = map[string][]string{
	keep: {"keep", "kept", "approve", "approved", "retain", "retained", "confirm", "confirmed", "certify", "certified"},
	trim: {"trim", "trimmed", "reduce", "reduced", "downgrade", "downgraded"},
	revoke: {
		"revoke", "revoked", "deny", "denied", "remove", "removed", "reject", "rejected",
		"withdraw", "withdrawn", "delete", "deleted",
	},
}

// choiceOf reads a Decision cell on a row with that recommendation, which is empty for an unknown row.
func choiceOf(cell, recommendation string) (string, error) {
	word := strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(text.Squeeze(cell)), "."), "access")
	for choice, words := range choices {
		if !slices.Contains(words, word) {
			continue
		}
		if choice == trim && recommendation != "" && recommendation != choice {
			return "", fmt.Errorf("trim is not possible where the recommendation is %s: %s. Write keep or revoke",
				recommendation, noTrim[recommendation])
		}
		return choice, nil
	}
	if word == "check" {
		return "", errors.New("check is not a decision: it asks the reviewer to look. Write keep or revoke, or leave the cell empty")
	}
	return "", fmt.Errorf("unclear decision %.40q; write keep, revoke or, where it is recommended, trim", cell)
}

var noTrim = map[string]string{
	keep:    "the run allowed all these tasks, so a trim would take none (to take some, narrow the policy)",
	revoke:  "the run allowed none of these tasks, so a trim would leave none",
	"check": "the run named no tasks to take away",
}
