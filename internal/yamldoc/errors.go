package yamldoc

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

	"github.com/pageaudit/pageaudit/internal/text"
)

// MaxMistakes is how many errors, and how many warnings, are kept.
const MaxMistakes = 1000

const (
	// These bound the search for nearest names, which is mistakes times names.
	maxComparisons = 1_000_000
	longestName    = 80
)

type position struct{ line, column int }

var fileStart = position{1, 1}

func at(n *Node) position { return position{n.Line, n.Column} }

type mistake struct {
	position
	message string
}

// mistakes collects what is wrong with a file. It is a set because an anchor is
// read again for each of its aliases.
type mistakes struct {
	found      map[mistake]bool
	overflowed bool
}

func (m *mistakes) add(where position, format string, args ...any) {
	if m.overflowed {
		return
	}
	if m.found == nil {
		m.found = map[mistake]bool{}
	}
	next := mistake{where, fmt.Sprintf(format, args...)}
	if m.overflowed = len(m.found) == MaxMistakes && !m.found[next]; !m.overflowed {
		m.found[next] = true
	}
}

// lines returns the mistakes in the order of the file.
func (m *mistakes) lines(file, kind string) (lines []string) {
	for _, e := range slices.SortedFunc(maps.Keys(m.found), func(a, b mistake) int {
		return cmp.Or(cmp.Compare(a.line, b.line), cmp.Compare(a.column, b.column), cmp.Compare(a.message, b.message))
	}) {
		lines = append(lines, fmt.Sprintf("%s:%d:%d: %s", file, e.line, e.column, e.message))
	}
	if m.overflowed {
		lines = append(lines, fmt.Sprintf("%s: there are more than these %d %s; mend them and check again", file, MaxMistakes, kind))
	}
	return lines
}

// Errorf reports a mistake at n.
func (d *Document) Errorf(n *Node, format string, args ...any) { d.errors.add(at(n), format, args...) }

// Warnf reports what is valid at n, but probably not meant.
func (d *Document) Warnf(n *Node, format string, args ...any) { d.warnings.add(at(n), format, args...) }

// ErrorCount returns how many different mistakes have been reported.
func (d *Document) ErrorCount() int { return len(d.errors.found) }

// ClearErrors forgets the mistakes reported so far.
func (d *Document) ClearErrors() { d.errors = mistakes{} }

// Err returns the mistakes one a line and in the file's order, as "name:line:column: message", or nil.
func (d *Document) Err() error {
	if d.ErrorCount() == 0 {
		return nil
	}
	return errors.New(strings.Join(d.errors.lines(d.name, "errors"), "\n"))
}

// Warnings returns what is valid but probably not meant, in the form of [Document.Err].
func (d *Document) Warnings() []string { return d.warnings.lines(d.name, "warnings") }

// Unknown reports a name that is not among the valid ones, with the nearest of
// them, or with the cure if none is near.
func (d *Document) Unknown(n *Node, what, name string, valid iter.Seq[string], cure string) {
	if d.errors.overflowed {
		return
	}
	if near := d.nearest(name, valid); near != "" {
		cure = "did you mean " + near + "?"
	}
	d.Errorf(n, "unknown %s %s; %s", what, text.Quote(name), cure)
}

func (d *Document) nearest(name string, valid iter.Seq[string]) string {
	if len(name) > longestName || d.comparisons > maxComparisons {
		return ""
	}
	name = text.Fold(name)
	best, least := "", 0
	for candidate := range valid {
		d.comparisons++
		if len(candidate) > longestName || strings.ContainsFunc(candidate, unicode.IsControl) {
			continue
		}
		lower := strings.ToLower(candidate)
		distance := levenshtein.ComputeDistance(name, lower)
		misspelt := distance <= max(2, len(name)/3) && distance < len(name)
		abbreviated := len(name) >= 3 && strings.HasPrefix(lower, name)
		nearer := best == "" || distance < least || distance == least && candidate < best
		if (misspelt || abbreviated) && nearer {
			best, least = candidate, distance
		}
	}
	return best
}
