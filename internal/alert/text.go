package alert

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/slack"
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

// some lists as many whole names as fit, and counts the others.
func some[T ~string](names []T) string {
	var shown []string
	used := 0
	for i, name := range names {
		s := slack.Clip(string(name), maxName)
		used += slack.Size(s) + len(", ")
		if used > maxSeries {
			return fmt.Sprintf("%s and %d more", text.Join(shown), len(names)-i)
		}
		shown = append(shown, s)
	}
	return text.Join(shown)
}

func tasks(all []policy.Task) string {
	return slack.Clip(cmp.Or(text.Tasks(all), "no tasks"), maxSeries)
}

func named(name string, id policy.ID) string {
	return text.Named(slack.Clip(name, maxName), slack.Clip(string(id), maxName))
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
