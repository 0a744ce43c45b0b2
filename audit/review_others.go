package audit

import (
	"fmt"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// An otherWord is what the reviewers of another run say about a holder.
type otherWord struct {
	run       *Run
	decisions []Decision
	// remaining is what their trim leaves. Only newerWords sets it.
	remaining []policy.Task
}

// wordsOn returns the word of the newest review that has one on each holder, among those of the chosen runs.
func wordsOn(h History, database string, holders []timeline.Key, chosen func(RunID) bool) (map[timeline.Key]otherWord, error) {
	words := map[timeline.Key]otherWord{}
	runs, err := h.Runs()
	if err != nil {
		return nil, err
	}
	for i, run := range runs {
		if !chosen(run.ID) || run.Kind != KindAudit || len(holders) == 0 {
			continue
		}
		files, err := h.Submissions(run.ID)
		if err != nil {
			return nil, err
		}
		if byRef := latestDecisions(files); len(byRef) > 0 {
			for _, k := range holders {
				if decisions := byRef[run.ref(database, k)]; len(decisions) > 0 {
					words[k] = otherWord{run: &runs[i], decisions: decisions}
				}
			}
		}
	}
	return words, nil
}

// newerWords returns what the reviews of later runs say.
func newerWords(h History, off *SignOff, holders []timeline.Key) (map[timeline.Key]otherWord, error) {
	words, err := wordsOn(h, off.Evidence.Database, holders, func(id RunID) bool { return id > off.Run.ID })
	if err != nil {
		return nil, err
	}
	trimmed := map[RunID]bool{}
	for _, word := range words {
		if agreed(word.decisions) == Trim {
			trimmed[word.run.ID] = true
		}
	}
	for id := range trimmed {
		res, err := h.Result(id)
		if err != nil {
			return nil, err
		}
		for row := range res.Rows() {
			if word, said := words[row.key()]; said && word.run.ID == id {
				word.remaining = row.Remaining
				words[row.key()] = word
			}
		}
	}
	return words, nil
}

// overrule lets a newer review have the last word on a refusal that is not carried
// out. Where that review wants another change, the row waits for it: this one would
// take what the newer keeps, or spend the newer decision by changing the access.
func (r *ReviewRow) overrule(word otherWord, now timeline.Stretch) hold {
	choice, who, run := agreed(word.decisions), reviewersOf(word.decisions), word.run.ID
	switch {
	case choice == Keep:
		r.Outcome, r.Proof = Kept, fmt.Sprintf("Overruled: %s kept this access in the review of the newer run %d.", who, run)
	case choice == Conflict:
		r.Outcome, r.Proof = Disputed, fmt.Sprintf("The reviewers of the newer run %d disagree about this access. Settle it there.", run)
	case choice == r.Choice && (choice == Revoke || place.Tasks(word.remaining).Equal(r.Remaining)):
	case choice == Trim && len(now.Tasks) > 0 && place.Tasks(now.Tasks).Within(word.remaining):
		r.Outcome, r.Proof = Trimmed, fmt.Sprintf("Overruled: %s kept %s in the review of the newer run %d. %s showed no more than that.",
			who, text.Join(word.remaining), run, lastLook(now))
	default:
		why := fmt.Sprintf("%s said %s in the review of the newer run %d, which counts instead. Hand in that file with --revoke", who, choice, run)
		r.Proof = "Overruled: " + why + "."
		return hold{guard: guardChanged, reason: why}
	}
	return hold{}
}

func reviewersOf(decisions []Decision) string {
	names := make([]string, len(decisions))
	for i, d := range decisions {
		names[i] = d.Reviewer
	}
	return text.Join(names)
}
