package audit

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
)

// everRefused holds the Ref of each row on which any file said revoke or trim, corrected since or not.
func everRefused(files []Submission) map[string]bool {
	refs := map[string]bool{}
	for _, file := range files {
		for _, d := range file.Decisions {
			refs[d.Ref] = refs[d.Ref] || d.Choice != Keep
		}
	}
	return refs
}

// recant tells what became of access that was refused before somebody said keep.
// The row is not kept while that access is gone.
func (r *ReviewRow) recant(track *timeline.Track, reviewed RunID, runs []Run) {
	now, outcome := track.Now(), Kept
	lessThanReviewed := place.Tasks(now.Tasks).Within(r.Tasks) && !place.Tasks(r.Tasks).Within(now.Tasks)
	var proof string
	switch {
	case len(track.Since(timeline.Run(reviewed))) < 2:
	case now.Cause != nil && !now.Cause.Restores && (now.Gone || lessThanReviewed):
		if outcome = Trimmed; now.Gone {
			outcome = Removed
		}
		by := runs[now.Cause.Run-1]
		proof = fmt.Sprintf("Run %d has already %s the access. To put it back: %s --user %s --page %s", by.ID, outcome, text.Undo(by.ID, by.Mark), r.Holder, r.Page)
	case now.Gone:
		outcome, proof = Removed, "Already removed by hand. "+lastLook(now)+" no longer showed the holder. Grant the access again by hand if it is to stay."
	default:
		proof = fmt.Sprintf("The access has changed since run %d. %s showed the holder with %s.", reviewed, lastLook(now), cmp.Or(text.Join(now.Tasks), "no task"))
	}
	if open, unsettled := track.Unsettled(); unsettled {
		proof = fmt.Sprintf("Run %d may have changed the access since it was last read. An audit will show it.", open.Run)
	}
	if r.Choice == Keep {
		r.Outcome, r.Proof = outcome, proof
	} else { // its reviewers disagree
		r.Proof = strings.TrimSpace(howToSettle + " " + proof)
	}
}
