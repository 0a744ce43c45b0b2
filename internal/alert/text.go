package alert

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf16"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// Each part of a line is cut by itself, so that a long name cannot push out
// the ID or the tasks behind it.
const (
	maxName     = 60
	maxSeries   = 160
	maxSentence = 300
	maxProblem  = 700
	maxLine     = 1200
)

// size is the most that Slack could take s to measure: UTF-16 units, with
// the three characters that it stores as entities at their stored length.
func size(s string) int {
	n := 0
	for _, r := range s {
		n += runeSize(r)
	}
	return n
}

func runeSize(r rune) int {
	if r == '&' || r == '<' || r == '>' {
		return len("&amp;")
	}
	return utf16.RuneLen(r)
}

// clip makes one harmless line of at most the given size. It cuts the middle,
// because a problem ends with its cure.
func clip(s string, limit int) string {
	s = strings.Join(strings.Fields(text.Line(s)), " ")
	if size(s) <= limit {
		return s
	}
	runes, half := []rune(s), (limit-1)/2
	head, tail := 0, len(runes)
	for used := 0; used+runeSize(runes[head]) <= half; head++ {
		used += runeSize(runes[head])
	}
	for used := 0; used+runeSize(runes[tail-1]) <= half; tail-- {
		used += runeSize(runes[tail-1])
	}
	return string(runes[:head]) + "…" + string(runes[tail:])
}

// some lists as many whole names as fit, and counts the others.
func some[T ~string](names []T) string {
	var shown []string
	used := 0
	for i, name := range names {
		s := clip(string(name), maxName)
		used += size(s) + len(", ")
		if used > maxSeries {
			return fmt.Sprintf("%s and %d more", text.Join(shown), len(names)-i)
		}
		shown = append(shown, s)
	}
	return text.Join(shown)
}

func tasks(all []policy.Task) string { return clip(cmp.Or(text.Tasks(all), "no tasks"), maxSeries) }

func named(name string, id policy.ID) string {
	return text.Named(clip(name, maxName), clip(string(id), maxName))
}

func stamp(t time.Time) string { return t.UTC().Format("2006-01-02 15:04 UTC") }

// capital is for our own words, which are ASCII.
func capital(s string) string {
	first := min(len(s), 1)
	return strings.ToUpper(s[:first]) + s[first:]
}

// sorted is the same for the same names in any order.
func sorted[T ~string](names []T) string {
	return text.Join(slices.Compact(slices.Sorted(slices.Values(names))))
}
