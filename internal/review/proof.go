package review

import (
	"fmt"
	"time"

	"github.com/pageaudit/pageaudit/internal/timeline"
)

// FirstOf returns the stretch from which something has been so without a break, or nil if it is not so now.
func FirstOf(stretches []timeline.Stretch, so func(timeline.Stretch) bool) (first *timeline.Stretch) {
	for i := len(stretches) - 1; i >= 0 && so(stretches[i]); i-- {
		first = &stretches[i]
	}
	return first
}

// Look names a reading.
func Look(at timeline.Sighting) string {
	return fmt.Sprintf("Run %d at %s", at.Run, at.Time.Format(time.RFC3339))
}

// Confirmation names the latest reading, if that is not the one that first showed it.
func Confirmation(first *timeline.Stretch, now timeline.Stretch) string {
	if now.Last == first.From {
		return ""
	}
	return " " + Look(now.Last) + " confirmed it."
}

// A Wording is what a removal and a trim are told apart by.
type Wording struct{ Change, NotYet, Refused, ByHand, Spent, Group string }

// WordingOf returns that of a trim, or else of a removal.
func WordingOf(choice string) Wording {
	if choice == trim {
		return Wording{
			"trim", "Not trimmed yet.", "all the tasks", "trim the access by hand", "Trim the access by hand, or review a newer run.",
			"Take the other tasks away by hand, in the group too; an audit with asset_groups proves it.",
		}
	}
	return Wording{
		"removal", "Not removed yet.", "the holder", "remove the holder by hand", "Remove the holder by hand, or review a newer run.",
		"Take them out of the group and off the Page by hand; an audit with asset_groups proves it.",
	}
}
