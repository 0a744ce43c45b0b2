package roster

import (
	"fmt"
	"maps"
	"regexp"
	"strings"
	"unicode"

	"github.com/pageaudit/pageaudit/internal/text"
)

// A meaning is what a status cell says.
type meaning uint8

const (
	unknownWord meaning = iota
	noWord              // the cell is empty, or says nothing of leaving
	working
	// leaving has left only beside a last day that has ended. They may be working their notice, or on leave.
	leaving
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
	commonWords = join(
		words(noWord, ""),
		words(working, "Active", "Current", "Employed", "Probation", "Onboarding", "Pre-hire", "Future start", "Rehired",
			"Leave", "On leave", "Leave of absence", "Parental leave", "Maternity leave", "Paternity leave", "Garden leave", "Sabbatical",
			"Recovery", "Password reset", "Password expired", "Locked out", "Staged", "Provisioned", "Pending user action"),
		words(leaving, "Resigned"),
		words(gone, "Terminated", "Voluntarily terminated", "Involuntarily terminated", "Terminated for cause", "Retired",
			"Inactive", "Left", "Deprovisioned", "Deactivated"),
	)
	// contractWords are what a second column, such as Employment status, often holds.
	contractWords = words(noWord, "Full-time", "Part-time", "Permanent", "Temporary", "Fixed-term", "Casual", "Contractor", "Intern")
	// onLeave matches a folded cell in any column, once notOnLeave is taken out of it.
	onLeave = regexp.MustCompile(`\b(((on|parental|maternity|paternity|adoption|family|sick|medical|military|unpaid|paid|garden(ing)?)` +
		`[ _-]?)?leave([ _-]of[ _-]absence)?|fmla|sabbatical|furlough(ed)?)\b|^(loa|parental|maternity|paternity)$`)
	notOnLeave = regexp.MustCompile(`\b(to|will|from|after) leave\b|\bleave (date|reason)\b`)
	// leavingWords give away a status column whose header is not known.
	leavingWords = words(gone, "Terminated", "Inactive", "Left", "Deprovisioned", "Deactivated", "Suspended", "Archived",
		"Resigned", "Dismissed", "Retired", "Leaver", "Former", "Alumni", "Offboarded", "Disabled")
)

// leaveWords returns the words with which a cell says that somebody is on leave, if it does.
func leaveWords(cell string) string {
	const longest = 500
	cell = text.Fold(cell[:min(len(cell), longest)])
	// This spares nearly every cell the pattern, which would double the time for a file.
	for _, part := range [...]string{"leave", "loa", "fmla", "parental", "ernity", "sabbatical", "furlough"} {
		if strings.Contains(cell, part) {
			return onLeave.FindString(notOnLeave.ReplaceAllString(strings.Join(strings.Fields(cell), " "), ""))
		}
	}
	return ""
}

// switchWords mean something only under a header such as Active.
func switchWords(yes, no meaning) vocabulary {
	return join(words(yes, "True", "Yes", "Y", "1"), words(no, "False", "No", "N", "0"))
}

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
	return join(active, words(gone, spec.Left...)), nil
}

// tidy makes a cell fit into a sentence.
func tidy(s string) string {
	const longest = 60
	return text.Shorten(text.Line(strings.Join(strings.Fields(s), " ")), longest)
}

func quote(s string) string { return `"` + tidy(s) + `"` }
