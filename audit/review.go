package audit

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/review"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// Review records the decisions in a returned file and reports on the review of
// that run as a whole. reviewer fills empty Reviewer cells. With writes.Revoke
// it carries out the outstanding removals, and returns the Result of that run
// too; otherwise it makes no request. As with Run, a Result beside an error
// holds writes that were sent.
func (a *Auditor) Review(
	ctx context.Context, pol *policy.Policy, file *Returned, reviewer string, writes Writes,
) (*SignOff, *Result, error) {
	return a.ReviewFiles(ctx, pol, []*Returned{file}, reviewer, writes)
}

// ReviewFiles is [Auditor.Review] for several files of one run. It checks all
// before it records any, and the caps count their removals together. If the
// reviewed run's policy names an owner, it carries out only what these files say.
func (a *Auditor) ReviewFiles(
	ctx context.Context, pol *policy.Policy, files []*Returned, reviewer string, writes Writes,
) (*SignOff, *Result, error) {
	if err := writes.check(pol); err != nil {
		return nil, nil, err
	}
	c, returned := newConnection(*a), toCheck(files)
	reviewed, err := reviewedRun(c.History, returned)
	if err != nil {
		return nil, nil, err
	}
	off, form := &SignOff{Schema: schemaVersion, Run: reviewed.Run, Evidence: reviewed.Evidence, Actions: []Action{}}, formOf(reviewed)
	if off.Files, err = c.History.Submissions(off.Run.ID); err != nil {
		return nil, nil, err
	}
	inHand, err := off.check(form, returned, reviewer)
	if err != nil {
		return nil, nil, err
	}
	if err := off.submit(c.History, inHand, stamp(c.now())); err != nil {
		return nil, nil, err
	}
	// A review does not rest on the roster. That only tells where the policy disagrees, and who counts as an admin.
	stays := off.fill(c.History, reviewed, form, c.readRoster(pol, baseline{timeline: &timeline.Timeline{}}).pol, c.now())
	spent, err := off.prove(c.History, pol, stays)
	if err != nil {
		return nil, nil, err
	}
	refused := refusals{reviewed: reviewed, inHand: latestDecisions(inHand, form.People), spent: spent}
	var removal *Result
	if refused.choose(off, stays); writes.Revoke && len(refused.rows) > 0 {
		if removal, err = a.carryOutRefusals(ctx, pol, refused, writes); err != nil && removal == nil {
			return nil, nil, fmt.Errorf("the decisions are recorded, but nothing was removed: %w", err)
		} else if err != nil {
			return nil, removal, err
		}
		off.Removal, off.Actions = &removal.Run, removal.Actions
		if _, err := off.prove(c.History, pol, stays); err != nil {
			return nil, removal, err
		}
	}
	off.Created = stamp(c.now())
	return off, removal, nil
}

// fill lists every row of the reviewed run with what its reviewers say. It returns, by Ref, why the audit's own user stays.
func (off *SignOff) fill(h History, reviewed *Result, form *review.Form, pol *policy.Policy, now time.Time) (stays map[string]string) {
	off.Unread, off.Ignored, off.Rows = []Page{}, []Page{}, make([]ReviewRow, 0, reviewed.Run.Counts.Assignments)
	for _, p := range reviewed.Places() {
		if p.Owner = reviewed.ownerOf(&p); p.Status == Ignored {
			off.Ignored = append(off.Ignored, p)
		} else if p.Status != Complete {
			off.Unread = append(off.Unread, p)
		}
	}
	decisions, stays := latestDecisions(off.Files, form.People), map[string]string{}
	then, today := reviewed.ownUsers(reviewed.Evidence.Businesses), reviewed.ownUsers(newestReaders(h, reviewed, pol))
	for row := range reviewed.Rows() {
		a := row.Access
		r := ReviewRow{
			Ref: row.Ref, Subject: row.Page.subject(a), Email: a.Email, LinkedEmail: a.LinkedEmail(), Tasks: a.Tasks, Via: a.Via,
			Recommendation: row.Recommendation, Remaining: row.Remaining, Owner: form.Owner(row.Ref),
			Decisions: append([]Decision{}, decisions[row.Ref]...), Choice: agreed(decisions[row.Ref]), Outcome: Undecided,
		}
		for _, d := range r.Decisions {
			r.Outcome = Kept // until prove has looked at those that were refused
			r.SelfReview = r.SelfReview || form.MayHold(d.Reviewer, r.person())
			r.NotByOwner = r.NotByOwner || r.Owner != "" && !form.MayBeOwner(d.Reviewer, r.Owner)
		}
		if why := review.WhyItStays(a.holder(), r.place(), then[r.Business], today[r.Business]); why != "" && r.refusal() != "" {
			stays[r.Ref] = why
		} else if r.Choice != "" && r.Choice != Conflict && r.auditedBy(pol) {
			r.PolicyNote = review.PolicyNote(pol, r.place(), a.holder(), string(r.Choice), r.Remaining, now)
		}
		off.Rows = append(off.Rows, r)
	}
	return stays
}

// newestReaders returns the reviewed run's businesses with today's self, and the token's user whom a run has last been told of.
func newestReaders(h History, reviewed *Result, pol *policy.Policy) []Business {
	readers := slices.Clone(reviewed.Evidence.Businesses)
	stored, isArchive := h.(archive)
	runs, _ := h.Runs() // without them, or a run's evidence, what is older stands
	for i := range readers {
		for n := len(runs) - 1; isArchive && n >= 0 && runs[n].ID > reviewed.Run.ID; n-- {
			e, _ := stored.Evidence(runs[n].ID)
			if j := slices.IndexFunc(e.Businesses, func(b Business) bool { return b.ID == readers[i].ID && b.TokenID != "" }); j >= 0 {
				readers[i] = e.Businesses[j]
				break
			}
		}
		b, _ := place.BusinessIn(pol, readers[i].ID)
		readers[i].Self = b.Self
	}
	return readers
}
