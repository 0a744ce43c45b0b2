package policy

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
	"go.yaml.in/yaml/v4"
)

const (
	maxMistakes = 1000
	// Bounds the search for nearest names, which is mistakes times names.
	maxComparisons = 1_000_000
)

type position struct{ line, column int }

var fileStart = position{1, 1}

func at(n *yaml.Node) position { return position{n.Line, n.Column} }

type mistake struct {
	position
	message string
}

// mistakes collects what is wrong with a file. It is a set because an anchor is
// read again for each of its aliases.
type mistakes struct {
	found       map[mistake]bool
	overflowed  bool
	comparisons int
	warnings    *mistakes // those that leave the policy valid; nil if there are none
}

func (m *mistakes) add(where position, format string, args ...any) {
	if m.overflowed {
		return
	}
	if m.found == nil {
		m.found = map[mistake]bool{}
	}
	next := mistake{where, fmt.Sprintf(format, args...)}
	if m.overflowed = len(m.found) == maxMistakes && !m.found[next]; !m.overflowed {
		m.found[next] = true
	}
}

// unknown reports a name that is not among the valid ones, with the nearest of
// them, or with the cure if none is near.
func (m *mistakes) unknown(where position, what, name string, valid iter.Seq[string], cure string) {
	if m.overflowed {
		return
	}
	if near := m.nearest(name, valid); near != "" {
		cure = "did you mean " + near + "?"
	}
	m.add(where, "unknown %s %s; %s", what, quote(name), cure)
}

func (m *mistakes) nearest(name string, valid iter.Seq[string]) string {
	if len(name) > longestText || m.comparisons > maxComparisons {
		return ""
	}
	name = fold(name)
	best, least := "", 0
	for candidate := range valid {
		m.comparisons++
		if len(candidate) > longestText || strings.ContainsFunc(candidate, unicode.IsControl) {
			continue
		}
		lower := strings.ToLower(candidate)
		d := levenshtein.ComputeDistance(name, lower)
		near := d <= max(2, len(name)/3) && d < len(name) || len(name) >= 3 && strings.HasPrefix(lower, name)
		if near && (best == "" || d < least || d == least && candidate < best) {
			best, least = candidate, d
		}
	}
	return best
}

// namesIn yields the keys of a map, and then any more names.
func namesIn[K ~string, V any](names map[K]V, more ...iter.Seq[string]) iter.Seq[string] {
	return func(yield func(string) bool) {
		for name := range names {
			if !yield(string(name)) {
				return
			}
		}
		for _, seq := range more {
			for name := range seq {
				if !yield(name) {
					return
				}
			}
		}
	}
}

// err returns the mistakes one a line, or nil.
func (m *mistakes) err(file string) error {
	if len(m.found) == 0 {
		return nil
	}
	return errors.New(strings.Join(m.lines(file, "errors"), "\n"))
}

// lines returns the mistakes in the order of the file.
func (m *mistakes) lines(file, kind string) (lines []string) {
	for _, e := range slices.SortedFunc(maps.Keys(m.found), func(a, b mistake) int {
		return cmp.Or(cmp.Compare(a.line, b.line), cmp.Compare(a.column, b.column), cmp.Compare(a.message, b.message))
	}) {
		lines = append(lines, fmt.Sprintf("%s:%d:%d: %s", file, e.line, e.column, e.message))
	}
	if m.overflowed {
		lines = append(lines, fmt.Sprintf("%s: there are more than these %d %s; mend them and check again", file, maxMistakes, kind))
	}
	return lines
}
