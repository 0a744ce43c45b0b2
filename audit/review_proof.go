package audit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/pageaudit/pageaudit/internal/notes"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/review"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

const howToSettle = "To settle it, one of them hands in a correction, with the same Reviewer as before. " +
	"It also ends when an audit shows that the refused access is gone, or a newer run's review keeps it."

// prove sets the outcome of each refused row from the newest word on it: a
// read-back, a later reading, or a decision on a newer run. It returns a hold for
// each decision that is spent: one is about the access that the reviewer saw,
// and never about a later grant.
func (off *SignOff) prove(h History, pol *policy.Policy, stays map[string]string) (spent map[timeline.Key]hold, err error) {
	history, err := replayOf(h)
	if err != nil {
		return nil, err
	}
	refusedOnce := everRefused(off.Files)
	var rows []*ReviewRow
	var holders []timeline.Key
	for i := range off.Rows {
		if r := &off.Rows[i]; refusedOnce[r.Ref] {
			rows, holders = append(rows, r), append(holders, r.key())
		}
	}
	t, gaps := history.follow(holders, groupsKnownFrom(history.runs, off.Run.ID))
	newer, err := decisionsOn(h, off.Evidence.Database, holders, func(id RunID) bool { return id > off.Run.ID })
	if err != nil {
		return nil, err
	}
	blocked, unread := map[timeline.Key]Action{}, map[place.Place]bool{}
	for _, a := range off.Actions {
		blocked[a.key()] = a
	}
	for _, p := range t.Unread(lastOfWholePolicy(history.runs)) {
		unread[p.Key().Place] = !p.Key().IsPortfolio()
	}
	spent = map[timeline.Key]hold{}
	noted := sync.OnceValue(func() notes.Notes {
		_, carried, _ := h.Recall() // without it, no Page is known to be gone
		return notes.Decode(carried.Notes)
	})
	for _, r := range rows {
		track := t.Track(r.key())
		if r.Choice == Keep {
			r.Outcome, r.Proof = r.afterLateKeep(track, off.Run.ID, history.runs)
			continue
		}
		since := track.Since(timeline.Run(off.Run.ID))
		r.prove(since, off.Run.ID, history.journal)
		if len(since) > 1 {
			spent[r.key()] = holdBy(guardChanged, "the access has changed since run %d, and was then restored or granted anew. "+
				"Review a newer run", off.Run.ID)
		} else if len(gaps) > 0 {
			spent[r.key()] = holdBy(guardChanged, "the history of run %d is damaged, "+
				"so it cannot show that the access has stayed the same. Review a newer run", gaps[0].run)
		}
		if other, said := newer[r.key()]; said && r.Outcome == Outstanding {
			if h := r.overrule(other, since); h.holds() {
				spent[r.key()] = h
			}
		}
		_, late := r.afterLateKeep(track, off.Run.ID, history.runs)
		switch a, tried := blocked[r.key()]; {
		case r.Outcome != Outstanding && r.Outcome != Disputed:
			if r.Choice == Conflict && r.Outcome != Kept && track.Now().Cause != nil {
				r.Proof += " " + late
			}
			continue
		case !r.auditedBy(pol), unread[r.place()] && noted().GaveUp(pol, r.place()):
			r.Outcome = Unaudited
			r.Proof = "Nothing was proven: " + pol.Name + " no longer audits this access, and the holder may still have it."
			continue
		case r.Choice == Conflict:
			r.Outcome, r.Proof = Disputed, strings.TrimSpace(cmp.Or(stays[r.Ref], howToSettle)+" "+late)
		case stays[r.Ref] != "":
			r.Proof = stays[r.Ref]
		case tried:
			r.Proof = fmt.Sprintf("The %s is %s in run %d: %s", review.WordingOf(string(r.Choice)).Change, a.Status, a.Run, a.Reason)
		}
		if unread[r.place()] {
			r.Proof = strings.TrimSuffix(r.Proof, ".") + ". The last audit did not read this Page whole. " +
				"If it is gone for good, list it under pages with ignore."
		}
	}
	return spent, nil
}

// auditedBy reports whether an audit by that policy would look for the holder.
func (r *ReviewRow) auditedBy(pol *policy.Policy) bool {
	kinds, _ := pol.AlsoAuditIn(r.Business)
	return r.place().AuditedBy(pol) && (r.Kind.Assigned() || slices.Contains(kinds, r.Kind))
}

func lastOfWholePolicy(runs []Run) (last timeline.Run) {
	for i := range runs {
		if r := &runs[i]; r.Kind == KindAudit && r.Scope.IsZero() && r.HasReading() {
			last = timeline.Run(r.ID)
		}
	}
	return last
}

// groupsKnownFrom returns the run from which all that was known of asset groups in run was
// read, or else run. What they gave then is not shown to be gone by looking at less.
func groupsKnownFrom(runs []Run, run RunID) RunID {
	from := run
	for _, r := range slices.Backward(runs) {
		if r.ID > run || r.Counts.WithGroups == 0 {
			continue
		}
		pages := r.Counts.Pages
		missedNone := r.Counts.WithGroups == pages[Complete]+pages[Incomplete]+pages[Unreadable]+pages[Ignored]
		if from = r.ID; r.Kind == KindAudit && (r.ID == run || r.Scope.IsZero()) && missedNone {
			break
		}
	}
	return from
}

// prove goes by the holder's stretches, from the one that was reviewed on.
func (r *ReviewRow) prove(since []timeline.Stretch, reviewed RunID, writes journal) {
	words := review.WordingOf(string(r.Choice))
	r.Outcome, r.Proof = Outstanding, words.NotYet+" "+nextStep(r)
	if len(since) == 0 {
		return
	}
	now := since[len(since)-1]
	when := review.Look(now.Last)
	demoted := review.FirstOf(since, func(s timeline.Stretch) bool { return r.place().IsPortfolio() && !r.place().IsAdmin(s.Tasks) })
	trimmed := review.FirstOf(since, func(s timeline.Stretch) bool {
		return r.refusal() == Trim && !s.Gone && s.Tasks.Within(r.Remaining)
	})
	switch {
	case now.Gone && now.Cause != nil:
		w := writes.entry(now.Cause.Entry)
		r.Outcome = Removed
		r.Proof = fmt.Sprintf("Removed by run %d; the read-back at %s no longer showed the holder.", w.Run, w.ReadBack.Format(time.RFC3339))
		r.Proof += review.Confirmation(&now, now)
	case demoted != nil:
		r.Outcome = Removed
		r.Proof = "Done by hand. " + review.Look(demoted.From) + " read the portfolio, and the holder was not one of its admins." +
			review.Confirmation(demoted, now)
	case trimmed != nil:
		r.Outcome, r.Proof = Trimmed, trimProof(trimmed, writes)+review.Confirmation(trimmed, now)
	case !now.Grouped.Within(r.after()):
		through := "an asset group"
		if len(r.Via) > 0 {
			through = text.Groups(r.Via)
		}
		r.Proof = fmt.Sprintf("The holder had %s through %s when groups were last read. %s", text.Join(now.Grouped), through, words.Group)
	case now.Gone:
		r.Outcome = Removed
		r.Proof = "Removed by hand. " + review.Look(now.From) + " read the Page whole, and the holder was not on it." +
			review.Confirmation(&now, now)
	case now.Cause != nil && now.Cause.Restores:
		r.Proof = fmt.Sprintf("Run %d restored the access. %s", now.Cause.Run, words.Spent)
	case now.Cause != nil:
		r.Proof = fmt.Sprintf("Run %d only trimmed the access to %s. %s", now.Cause.Run, text.Join(now.Tasks), words.Spent)
	case now.Last.Entry != 0:
		w := writes.entry(now.Last.Entry)
		r.Proof = fmt.Sprintf("The write is %s in run %d: %s", w.Status, w.Run, w.Reason)
	case slices.ContainsFunc(since, func(s timeline.Stretch) bool { return s.Gone }):
		r.Proof = fmt.Sprintf("The holder was removed, but run %d saw them back. This decision is not about that grant. %s",
			now.From.Run, words.Spent)
	case len(since) > 1:
		r.Proof = fmt.Sprintf("%s still showed the holder, whose access has changed since run %d. %s", when, reviewed, words.Spent)
	case RunID(now.Last.Run) != reviewed:
		r.Proof = when + " still showed " + words.Refused + ". " + nextStep(r)
	}
}

// trimProof names what first showed that a holder has no more than a trim leaves.
func trimProof(s *timeline.Stretch, writes journal) string {
	left := cmp.Or(text.Join(s.Tasks), "no task")
	if s.Cause == nil || s.Cause.Restores {
		return fmt.Sprintf("%s showed the holder with only %s.", review.Look(s.From), left)
	}
	w := writes.entry(s.Cause.Entry)
	return fmt.Sprintf("Trimmed by run %d; the read-back at %s showed only %s.", w.Run, w.ReadBack.Format(time.RFC3339), left)
}

// after is what a refusal leaves the holder with.
func (r *ReviewRow) after() []policy.Task {
	if r.refusal() == Trim {
		return r.Remaining
	}
	return []policy.Task{}
}

func nextStep(r *ReviewRow) string {
	switch {
	case r.place().IsPortfolio():
		return "An admin of the portfolio can only be removed by hand, in Business Settings; an audit after that proves it."
	case r.Kind.Assigned():
		return "Hand the file in again with --revoke, or " + review.WordingOf(string(r.Choice)).ByHand + " and run an audit."
	}
	return "Partners and direct roles can only be changed by hand; an audit after that proves it."
}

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

// afterLateKeep tells what became of access that was refused before somebody said keep.
// The row is not kept while that access is gone.
func (r *ReviewRow) afterLateKeep(track *timeline.Track, reviewed RunID, runs []Run) (outcome Outcome, proof string) {
	now, outcome := track.Now(), Kept
	lessThanReviewed := now.Tasks.Within(r.Tasks) && !place.Tasks(r.Tasks).Within(now.Tasks)
	switch {
	case len(track.Since(timeline.Run(reviewed))) < 2:
	case now.Cause != nil && !now.Cause.Restores && (now.Gone || lessThanReviewed):
		if outcome = Trimmed; now.Gone {
			outcome = Removed
		}
		by := runs[now.Cause.Run-1]
		proof = fmt.Sprintf("Run %d has already %s the access. To put it back: %s --user %s --page %s",
			by.ID, outcome, text.Undo(by.ID, by.Mark), r.Holder, r.Page)
	case now.Gone:
		outcome = Removed
		proof = "Already removed by hand. " + review.Look(now.From) + " no longer showed the holder. " +
			"Grant the access again by hand if it is to stay."
	default:
		proof = fmt.Sprintf("The access has changed since run %d. %s showed the holder with %s.",
			reviewed, review.Look(now.Last), cmp.Or(text.Join(now.Tasks), "no task"))
	}
	if open, unsettled := track.Unsettled(); unsettled {
		proof = fmt.Sprintf("Run %d may have changed the access since it was last read. An audit will show it.", open.Run)
	}
	return outcome, proof
}
