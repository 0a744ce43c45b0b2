package audit

import (
	"fmt"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/review"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// An otherDecision is what the reviewers of another run say about a holder.
type otherDecision struct {
	run       *Run
	decisions []Decision
	// remaining is what their trim leaves.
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
		if len(files) == 0 {
			continue
		}
		res, damage := h.Result(run.ID)
		if damage != nil { // Its decisions still count. Without its rows, a dispute or a trim can only hold more.
			res = NewResult(run)
		}
		byRef, remaining := latestDecisions(files, peopleOf(res)), map[string][]policy.Task{}
		for row := range res.Rows() {
			remaining[row.Ref] = row.Remaining
		}
		for _, k := range holders {
			if ref := run.ref(database, k); len(byRef[ref]) > 0 {
				found[k] = otherDecision{&runs[i], byRef[ref], remaining[ref]}
			}
		}
	}
	return found, nil
}

// overrule lets a newer review have the last say on a refusal that is not carried
// out. Where that review wants another change, the row waits for it: this one would
// take what the newer keeps, or spend the newer decision by changing the access.
func (r *ReviewRow) overrule(other otherDecision, since []timeline.Stretch) hold {
	left := review.FirstOf(since, func(s timeline.Stretch) bool { return len(s.Tasks) > 0 && s.Tasks.Within(other.remaining) })
	choice, who, run := agreed(other.decisions), reviewersOf(other.decisions), other.run.ID
	switch {
	case choice == Keep:
		r.Outcome, r.Proof = Kept, fmt.Sprintf("Overruled: %s kept this access in the review of the newer run %d.", who, run)
	case choice == Conflict:
		r.Outcome, r.Proof = Disputed, fmt.Sprintf("The reviewers of the newer run %d disagree about this access. Settle it there.", run)
	case choice == r.refusal() && (choice == Revoke || place.Tasks(other.remaining).Equal(r.Remaining)):
	case choice == Trim && left != nil:
		r.Outcome, r.Proof = Trimmed, fmt.Sprintf("Overruled: %s kept %s in the review of the newer run %d. %s showed no more than that.",
			who, text.Join(other.remaining), run, review.Look(left.From))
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

// latestDecisions returns, by Ref, each reviewer's last word.
func latestDecisions(files []Submission, people *review.People) map[string][]Decision {
	all, latest := map[string][]review.Decision{}, map[string][]Decision{}
	for _, file := range files {
		for _, d := range file.Decisions {
			all[d.Ref] = append(all[d.Ref], review.Decision{Ref: d.Ref, Choice: string(d.Choice), Reviewer: d.Reviewer, Comment: d.Comment})
		}
	}
	for ref, decisions := range all {
		latest[ref] = decisionsFrom(people.Standing(decisions))
	}
	return latest
}

func decisionsFrom(checked []review.Decision) []Decision {
	decisions := make([]Decision, len(checked))
	for i, d := range checked {
		decisions[i] = Decision{d.Ref, Choice(d.Choice), d.Reviewer, d.Comment}
	}
	return decisions
}

// refusal is the most that any of the row's reviewers wants taken away: Revoke, Trim, or "".
func (r *ReviewRow) refusal() (most Choice) {
	for _, d := range r.Decisions {
		if d.Choice != Keep && most != Revoke {
			most = d.Choice
		}
	}
	return most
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
