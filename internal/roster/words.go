package roster

import (
	"fmt"
	"maps"
	"strings"
	"unicode"

	"github.com/pageaudit/pageaudit/internal/text"
)

// A meaning is what a status cell says.
type meaning uint8

const (
	unknownWord meaning = iota
	noWord              // the cell is empty
	noColumn
	working
	// away is current, with a reason to have a last day in the past: the last one
	// worked before a leave, or that of an earlier employment.
	away
	gone
)

// A vocabulary is keyed by [wordKey].
type vocabulary map[string]meaning

func words(m meaning, list ...string) vocabulary {
	v := vocabulary{}
	for _, word := range list {
		v[wordKey(word)] = m
	}
	return v
}

func join(parts ...vocabulary) vocabulary {
	all := vocabulary{}
	for _, v := range parts {
		maps.Copy(all, v)
	}
	return all
}

var (
	// Resigned, Leaver and the like are missing on purpose: they may be working their notice.
	commonWords = join(
		words(noWord, ""),
		words(working, "Active", "Current", "Probation",
			"Recovery", "Password reset", "Password expired", "Locked out"),
		words(away, "On leave", "Leave of absence", "Parental leave", "Maternity leave", "Paternity leave", "Sabbatical",
			"Onboarding", "Pre-hire", "Rehired", "Staged", "Provisioned", "Pending user action"),
		words(gone, "Terminated", "Inactive", "Left", "Deprovisioned", "Deactivated"),
	)
	// In an HR system, someone who is suspended is still employed.
	directoryWords = words(gone, "Suspended", "Archived")
	// switchWords mean something only under a header such as Active.
	switchWords = join(words(working, "True", "Yes", "Y", "1"), words(gone, "False", "No", "N", "0"))
	// leavingWords give away a status column whose header is not known.
	leavingWords = words(gone, "Terminated", "Inactive", "Left", "Deprovisioned", "Deactivated", "Suspended", "Archived",
		"Resigned", "Dismissed", "Retired", "Leaver", "Former", "Alumni", "Offboarded", "Disabled")
)

// wordKey keeps punctuation but for a full stop, since "Left?" is not "Left".
func wordKey(word string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' || r == '-' {
			return -1
		}
		return r
	}, strings.TrimSuffix(text.Fold(word), "."))
}

func ownWords(spec Spec) (vocabulary, error) {
	active := words(working, spec.Active...)
	for _, word := range spec.Left {
		if active[wordKey(word)] == working {
			return nil, fmt.Errorf("%s is under both roster.active and roster.left; take it out of one", quote(word))
		}
	}
	for key := range active {
		if commonWords[key] == away {
			active[key] = away
		}
	}
	return join(active, words(gone, spec.Left...)), nil
}

// tidy makes a cell fit into a sentence.
func tidy(s string) string {
	const longest = 60
	return text.Shorten(text.Line(strings.Join(strings.Fields(s), " ")), longest)
}

func quote(s string) string { return `"` + tidy(s) + `"` }
