package audit

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// remove carries out a review's outstanding removals as a run of their own.
// It returns nil if there are none that a write could make.
func (s *session) remove(ctx context.Context, pol *policy.Policy, off *SignOff, inHand []Decision, assignments int, maxChanges *int) (*Result, error) {
	var rows []*ReviewRow
	for i := range off.Rows {
		if r := &off.Rows[i]; r.Outcome == Outstanding && r.Kind.Assigned() {
			rows = append(rows, r)
		}
	}
	if len(rows) == 0 {
		return nil, nil
	}
	touched, err := s.touchedSince(off.Run.ID)
	if err != nil {
		return nil, err
	}
	job := removalSurvey(pol, rows)
	if err := s.connect(job.businesses); err != nil {
		return nil, fmt.Errorf("the decisions are recorded, but nothing was removed: %w", err)
	}
	if err := s.begin(Run{Kind: KindReview, Of: off.Run.ID}); err != nil {
		return nil, err
	}
	if err := s.settle(ctx); err != nil {
		return nil, err
	}
	sights := s.collect(ctx, job)
	pages := indexPages(s.res.Pages)
	// Only a file that was recorded before can say keep of a row that counts as refused.
	said := latestDecisions([]Submission{{Decisions: inHand}})
	for _, r := range rows {
		a, wanted := removalOf(r, pages[r.key().pageKey], off.Run.ID, touched[r.key()])
		if choice := agreed(said[r.Ref]); choice == Keep || choice == Conflict {
			a.hold(hold{guard: guardChanged, reason: "this file says keep, but it was recorded before a later one that says revoke. " +
				"To correct the decision, add a Comment and hand it in again; to carry it out, hand in the later file"})
		}
		if wanted {
			s.res.Actions = append(s.res.Actions, a)
		}
	}
	p := planner{pol: pol, now: s.now(), sights: sights, journal: s.journal, assignments: assignments, maxChanges: maxChanges}
	s.res.Actions = p.plan(s.res.Pages, s.res.Actions)
	if err := s.apply(ctx, sights, p.recheck); err != nil {
		return nil, err
	}
	return s.finish(pol, nil)
}

// touchedSince returns the holders whose access has changed since a run read
// it, even if it has changed back: a decision is not about a later grant.
func (s *session) touchedSince(reviewed RunID) (map[holderKey]bool, error) {
	touched := map[holderKey]bool{}
	for _, w := range s.journal.where(func(w *Action) bool { return w.Run >= reviewed && w.Status == Done }) {
		touched[w.key()] = true
	}
	runs, err := s.History.Runs()
	for _, run := range runs {
		if run.ID <= reviewed || run.Counts.Changes == 0 {
			continue
		}
		later, err := s.History.Result(run.ID)
		if err != nil {
			return nil, err
		}
		for _, c := range later.Changes {
			touched[c.key()] = true
		}
	}
	return touched, err
}

// removalSurvey reads just the rows' Pages, as far as the policy still audits them.
func removalSurvey(pol *policy.Policy, rows []*ReviewRow) survey {
	job := emptySurvey(pol)
	seen := map[pageKey]bool{}
	for _, r := range rows {
		if k := r.key().pageKey; !seen[k] && audits(pol, k) {
			seen[k] = true
			job.listed[k.business] = append(job.listed[k.business], policy.Page{ID: k.page, Name: r.PageName})
		}
	}
	for _, b := range pol.Businesses {
		if b.Discover = false; len(job.listed[b.ID]) > 0 {
			job.businesses = append(job.businesses, b)
		}
	}
	return job
}

// removalOf returns the action for a refused row, unless the holder is already gone.
func removalOf(r *ReviewRow, page *Page, reviewed RunID, touched bool) (a Action, wanted bool) {
	reviewers := make([]string, len(r.Decisions))
	for i, d := range r.Decisions {
		reviewers[i] = d.Reviewer
	}
	a = Action{
		Change: Change{r.Subject, r.Tasks, []policy.Task{}}, Status: Planned,
		Reason: fmt.Sprintf("refused by %s in the review of run %d", text.Join(reviewers), reviewed),
	}
	switch {
	case page == nil:
		a.hold(hold{guard: guardPageUnread, reason: "the policy no longer audits this Page. Remove the holder by hand"})
	case page.Status != Complete: // the planner holds it
	case page.find(r.key()) == nil:
		return a, false
	case !sameTasks(page.tasksOf(r.key()), r.Tasks):
		a.hold(changedSince(fmt.Sprintf("run %d", reviewed), page.tasksOf(r.key())))
	case touched:
		a.hold(hold{guard: guardChanged, reason: fmt.Sprintf("the access has changed since run %d, and was then restored or granted anew. Review a newer run", reviewed)})
	}
	return a, true
}

// prove sets the outcome of each refused row from the newest word on it: a
// write's read-back, or a later run that read its Page whole.
func (s *session) prove(off *SignOff) error {
	var open []*ReviewRow
	for i := range off.Rows {
		if r := &off.Rows[i]; r.Choice == Revoke {
			r.Outcome, r.Proof = Outstanding, "Not removed yet. "+nextStep(r)
			open = append(open, r)
		}
	}
	runs, err := s.History.Runs()
	if err != nil {
		return err
	}
	for _, run := range slices.Backward(runs) {
		open = slices.DeleteFunc(open, func(r *ReviewRow) bool { return r.proveByWrite(s.journal[r.key()], run.ID) })
		if len(open) == 0 || run.ID == off.Run.ID {
			break
		}
		later, err := s.History.Result(run.ID)
		if err != nil {
			return err
		}
		pages := indexPages(later.Pages)
		open = slices.DeleteFunc(open, func(r *ReviewRow) bool {
			return r.proveByReading(pages[r.key().pageKey], run, s.journal.last(r.key()), off.Run.ID)
		})
	}
	blocked := map[holderKey]Action{}
	for _, a := range off.Actions {
		blocked[a.key()] = a
	}
	for i := range off.Rows {
		if a, ok := blocked[off.Rows[i].key()]; ok && off.Rows[i].Outcome == Outstanding {
			off.Rows[i].Proof = fmt.Sprintf("The removal is %s in run %d: %s", a.Status, a.Run, a.Reason)
		}
	}
	return nil
}

func nextStep(r *ReviewRow) string {
	if r.Kind.Assigned() {
		return "Hand the file in again with --revoke, or remove the holder by hand and run an audit."
	}
	return "Partners and direct roles can only be removed by hand; an audit after that proves it."
}

func readBackProof(w Action) string {
	return fmt.Sprintf("Removed by run %d; the read-back at %s no longer showed the holder.", w.Run, w.ReadBack.Format(time.RFC3339))
}

// proveByWrite reports whether the given run wrote to the holder, or may have.
func (r *ReviewRow) proveByWrite(writes []Action, run RunID) bool {
	i := slices.IndexFunc(writes, func(w Action) bool { return w.Run == run })
	if i < 0 {
		return false
	}
	switch w := writes[i]; {
	case w.revoked() && len(w.Observed) == 0:
		r.Outcome, r.Proof = Removed, readBackProof(w)
	case w.Undoes != 0 && w.mayHaveChanged():
		r.Proof = fmt.Sprintf("Run %d restored the access. Remove the holder by hand, or review a newer run.", run)
	case w.Status == Done:
		r.Proof = fmt.Sprintf("Run %d only trimmed the access to %s. Remove the holder by hand, or review a newer run.", run, text.Join(w.Observed))
	default:
		r.Proof = fmt.Sprintf("The write is %s in run %d: %s", w.Status, run, w.Reason)
	}
	return true
}

// proveByReading reports whether the run saw enough of the Page to tell.
func (r *ReviewRow) proveByReading(page *Page, run Run, last Action, reviewed RunID) bool {
	when := fmt.Sprintf("Run %d at %s", run.ID, run.Started.Format(time.RFC3339))
	switch {
	case page == nil:
		return false
	case page.find(r.key()) != nil:
		r.Proof = when + " still showed the holder. " + nextStep(r)
	case !page.covers(edgeOf(r.Kind)):
		return false
	case last.revoked() && len(last.Observed) == 0 && last.Run >= reviewed:
		r.Outcome, r.Proof = Removed, readBackProof(last)+" "+when+" confirmed it."
	default:
		r.Outcome, r.Proof = Removed, "Removed by hand. "+when+" read the Page whole, and the holder was not on it."
	}
	return true
}
