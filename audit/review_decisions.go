package audit

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// choices has no yes, no or x, which answer whatever question the reviewer had in mind.
var choices = map[Choice][]string{
	Keep:   {"keep", "kept", "approve", "approved", "retain", "retained", "confirm", "confirmed", "certify", "certified"},
	Trim:   {"trim", "trimmed", "reduce", "reduced", "downgrade", "downgraded"},
	Revoke: {"revoke", "revoked", "deny", "denied", "remove", "removed", "reject", "rejected", "withdraw", "withdrawn", "delete", "deleted"},
}

// choiceOf reads a Decision cell on a row with that recommendation, which is empty for an unknown row.
func choiceOf(cell, recommendation string) (Choice, error) {
	word := strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(squeeze(cell)), "."), "access")
	for choice, words := range choices {
		if !slices.Contains(words, word) {
			continue
		}
		if choice == Trim && recommendation != "" && recommendation != string(Trim) {
			return "", fmt.Errorf("trim is not possible where the recommendation is %s: %s. Write keep or revoke", recommendation, noTrim[recommendation])
		}
		return choice, nil
	}
	if word == "check" {
		return "", errors.New("check is not a decision: it asks the reviewer to look. Write keep or revoke, or leave the cell empty")
	}
	return "", fmt.Errorf("unclear decision %.40q; write keep, revoke or, where it is recommended, trim", cell)
}

var noTrim = map[string]string{
	"keep":   "the run allowed all these tasks, so a trim would take none (to take some, narrow the policy)",
	"revoke": "the run allowed none of these tasks, so a trim would leave none",
	"check":  "the run named no tasks to take away",
}

// squeeze drops what cannot be seen in a cell, so that it cannot matter.
func squeeze(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, s)
}

func tidyRef(s string) string { return strings.ToUpper(squeeze(s)) }

// reviewerKey is the same however a name was spaced or capitalised.
func reviewerKey(name string) string { return strings.ToLower(squeeze(name)) }

// key is the same for one reviewer's decisions on one row.
func (d Decision) key() [2]string { return [2]string{d.Ref, reviewerKey(d.Reviewer)} }

// latestDecisions returns, by Ref, each reviewer's last word.
func latestDecisions(files []Submission) map[string][]Decision {
	byRef := map[string][]Decision{}
	for _, file := range files {
		for _, d := range file.Decisions {
			others := slices.DeleteFunc(byRef[d.Ref], func(o Decision) bool { return o.key() == d.key() })
			byRef[d.Ref] = append(others, d)
		}
	}
	return byRef
}

func agreed(decisions []Decision) Choice {
	var choice Choice
	for _, d := range decisions {
		if choice != "" && d.Choice != choice {
			return Conflict
		}
		choice = d.Choice
	}
	return choice
}
