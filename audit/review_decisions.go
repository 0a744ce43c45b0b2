package audit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// An otherDecision is what the reviewers of another run say about a holder.
type otherDecision struct {
	run       *Run
	decisions []Decision
	// remaining is what their trim leaves. Only newerDecisions sets it.
	remaining []policy.Task
}

// decisionsOn returns the decision of the newest review that has one on each holder, among those of the chosen runs.
func decisionsOn(h History, database string, holders []timeline.Key, chosen func(RunID) bool) (map[timeline.Key]otherDecision, error) {
	found := map[timeline.Key]otherDecision{}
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
					found[k] = otherDecision{run: &runs[i], decisions: decisions}
				}
			}
		}
	}
	return found, nil
}

// newerDecisions returns what the reviews of later runs say.
func newerDecisions(h History, off *SignOff, holders []timeline.Key) (map[timeline.Key]otherDecision, error) {
	found, err := decisionsOn(h, off.Evidence.Database, holders, func(id RunID) bool { return id > off.Run.ID })
	if err != nil {
		return nil, err
	}
	trimmed := map[RunID]bool{}
	for _, other := range found {
		if agreed(other.decisions) == Trim {
			trimmed[other.run.ID] = true
		}
	}
	for id := range trimmed {
		res, err := h.Result(id)
		if err != nil {
			return nil, err
		}
		for row := range res.Rows() {
			if other, said := found[row.key()]; said && other.run.ID == id {
				other.remaining = row.Remaining
				found[row.key()] = other
			}
		}
	}
	return found, nil
}

// overrule lets a newer review have the last say on a refusal that is not carried
// out. Where that review wants another change, the row waits for it: this one would
// take what the newer keeps, or spend the newer decision by changing the access.
func (r *ReviewRow) overrule(other otherDecision, now timeline.Stretch) hold {
	choice, who, run := agreed(other.decisions), reviewersOf(other.decisions), other.run.ID
	switch {
	case choice == Keep:
		r.Outcome, r.Proof = Kept, fmt.Sprintf("Overruled: %s kept this access in the review of the newer run %d.", who, run)
	case choice == Conflict:
		r.Outcome, r.Proof = Disputed, fmt.Sprintf("The reviewers of the newer run %d disagree about this access. Settle it there.", run)
	case choice == r.Choice && (choice == Revoke || place.Tasks(other.remaining).Equal(r.Remaining)):
	case choice == Trim && len(now.Tasks) > 0 && now.Tasks.Within(other.remaining):
		r.Outcome, r.Proof = Trimmed, fmt.Sprintf("Overruled: %s kept %s in the review of the newer run %d. %s showed no more than that.",
			who, text.Join(other.remaining), run, lastLook(now))
	default:
		why := fmt.Sprintf("%s said %s in the review of the newer run %d, which counts instead. Hand in that file with --revoke",
			who, choice, run)
		r.Proof = "Overruled: " + why + "."
		return holdBy(guardChanged, "%s", why)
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

// reviewerKey is the same however a name was spaced or capitalised.
func reviewerKey(name string) string { return strings.ToLower(text.Squeeze(name)) }

// key is the same for one reviewer's decisions on one row.
func (d Decision) key() [2]string { return [2]string{d.Ref, reviewerKey(d.Reviewer)} }

// latestDecisions returns, by Ref, each reviewer's last word.
func latestDecisions(files []Submission) map[string][]Decision {
	byRef := map[string][]Decision{}
	for _, file := range files {
		for _, d := range file.Decisions {
			others := slices.DeleteFunc(byRef[d.Ref], func(o Decision) bool { return o.key() == d.key() })
			byRef[d.Ref] = append(others, d)
		}
	}
	return byRef
}

func agreed(decisions []Decision) Choice {
	var choice Choice
	for _, d := range decisions {
		if choice != "" && d.Choice != choice {
			return Conflict
		}
		choice = d.Choice
	}
	return choice
}
