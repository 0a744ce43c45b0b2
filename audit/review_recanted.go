package audit

import (
	"fmt"
	"strings"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
)

// A reviewWrite is a write by which a review carried out a decision, and the run that sent it.
type reviewWrite struct {
	*Action
	run *Run
}

// carriedOut returns, for each holder, the last write of the review of a run that may have taken effect.
func carriedOut(h History, reviewed RunID, writes []Action) (map[timeline.Key]*reviewWrite, error) {
	runs, err := h.Runs()
	if err != nil {
		return nil, err
	}
	last := map[timeline.Key]*reviewWrite{}
	for i := range writes {
		if w := &writes[i]; int(w.Run) <= len(runs) && runs[w.Run-1].Kind == KindReview && runs[w.Run-1].Of == reviewed && w.mayHaveChanged() {
			last[w.key()] = &reviewWrite{w, &runs[w.Run-1]}
		}
	}
	return last, nil
}

// recant tells of a write that was made before a keep took its decision's place.
// Such a row is not kept until the access is seen back.
func (r *ReviewRow) recant(w *reviewWrite, now timeline.Stretch) {
	outcome, did := Removed, "removed"
	if len(w.After) > 0 {
		outcome, did = Trimmed, "trimmed"
	}
	if w.Status != Done {
		did = "may have " + did
	}
	then := fmt.Sprintf("To put it back: %s --user %s --page %s", text.Undo(w.run.ID, w.run.Mark), r.Holder, r.Page)
	if back := !now.Gone && timeline.Within(r.Tasks, now.Tasks); back && w.Status == Done {
		then = lastLook(now) + " showed it back."
	} else if !back && r.Choice == Keep {
		r.Outcome = outcome
	}
	r.Proof = strings.TrimSpace(fmt.Sprintf("%s Run %d %s the access before anybody said keep. %s", r.Proof, w.run.ID, did, then))
}
