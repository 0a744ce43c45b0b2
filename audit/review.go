package audit

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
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
	c := newConnection(*a)
	reviewed, err := reviewedRun(c.History, files)
	if err != nil {
		return nil, nil, err
	}
	inHand, err := checkFiles(reviewed, files, reviewer)
	if err != nil {
		return nil, nil, err
	}
	off := &SignOff{Schema: schemaVersion, Run: reviewed.Run, Evidence: reviewed.Evidence, Actions: []Action{}}
	if err := off.submit(c.History, inHand, stamp(c.now())); err != nil {
		return nil, nil, err
	}
	// A review does not rest on the roster. That only tells where the policy disagrees, and who counts as an admin.
	off.fill(reviewed, c.readRoster(pol, baseline{timeline: &timeline.Timeline{}}).pol, c.now())
	spent, err := off.prove(c.History)
	if err != nil {
		return nil, nil, err
	}
	var removal *Result
	if refused := refusalsOf(off, reviewed, inHand, spent); writes.Revoke && len(refused.rows) > 0 {
		if removal, err = a.carryOutRefusals(ctx, pol, refused, writes); err != nil && removal == nil {
			return nil, nil, fmt.Errorf("the decisions are recorded, but nothing was removed: %w", err)
		} else if err != nil {
			return nil, removal, err
		}
		off.Removal, off.Actions = &removal.Run, removal.Actions
		if _, err := off.prove(c.History); err != nil {
			return nil, removal, err
		}
	}
	off.Created = stamp(c.now())
	return off, removal, nil
}

const howToSettle = "To settle it, one of them hands in a correction, with the same Reviewer as before."

// fill lists every row of the reviewed run with what its reviewers say.
func (off *SignOff) fill(reviewed *Result, pol *policy.Policy, now time.Time) {
	off.Unread, off.Ignored, off.Rows = []Page{}, []Page{}, make([]ReviewRow, 0, reviewed.Run.Counts.Assignments)
	owners := ownersOf(reviewed)
	for _, p := range reviewed.Places() {
		p.Owner = owners.ofPlace(&p)
		if p.Status == Ignored {
			off.Ignored = append(off.Ignored, p)
		} else if p.Status != Complete {
			off.Unread = append(off.Unread, p)
		}
	}
	decisions := latestDecisions(off.Files)
	outcomes := map[Choice]Outcome{"": Undecided, Keep: Kept, Trim: Outstanding, Revoke: Outstanding, Conflict: Disputed}
	for row := range reviewed.Rows() {
		r := ReviewRow{
			Ref: row.Ref, Subject: row.Page.subject(row.Access), Email: row.Access.Email, Tasks: row.Access.Tasks, Via: row.Access.Via,
			Recommendation: row.Recommendation, Remaining: row.Remaining, Owner: owners.of(row),
			Decisions: append([]Decision{}, decisions[row.Ref]...),
		}
		r.Choice = agreed(r.Decisions)
		if r.Outcome = outcomes[r.Choice]; r.Outcome == Disputed {
			r.Proof = howToSettle
		}
		r.SelfReview = slices.ContainsFunc(r.Decisions, func(d Decision) bool { return owners.isHolder(d.Reviewer, row) })
		byAnother := func(d Decision) bool { return !owners.goesBy(r.Owner, d.Reviewer) }
		r.NotByOwner = r.Owner != "" && slices.ContainsFunc(r.Decisions, byAnother)
		r.PolicyNote = disagreement(pol, row, r.Choice, now)
		off.Rows = append(off.Rows, r)
	}
}

// disagreement names what to change where today's policy would undo a decision.
func disagreement(pol *policy.Policy, row Row, choice Choice, now time.Time) string {
	if choice == "" || choice == Conflict || !row.Page.place().AuditedBy(pol) {
		return ""
	}
	holder := row.Access.holder()
	if choice == Trim {
		taken := place.Tasks(holder.Tasks).Without(row.Remaining)
		if allowed := taken.Without(offending(pol, row.Page.place(), holder, now)); len(allowed) > 0 {
			return fmt.Sprintf("%s allows %s today, which this trim takes away: narrow the holder's rule, or decide keep",
				pol.Name, text.Join(allowed))
		}
		holder.Tasks = row.Remaining // which are kept
	}
	lines := func(numbers []int) string {
		places := make([]string, len(numbers))
		for i, n := range numbers {
			places[i] = fmt.Sprintf("%s:%d", pol.Name, n)
		}
		return text.Join(places)
	}
	v := row.Page.place().Judge(pol, []policy.Holder{holder}, false, now)
	if choice == Revoke && len(v.AllowedBy[0]) > 0 {
		return lines(v.AllowedBy[0]) + " still allows this access: take the holder out of that rule or its group"
	}
	i := slices.IndexFunc(v.Violations, func(v policy.Violation) bool { return rule.Of(v.Rule).AboutAccess() })
	if choice == Revoke || i < 0 {
		return ""
	}
	if rule.Of(v.Violations[i].Rule).ForbidsAllAccess() {
		return fmt.Sprintf("%s: the holder %s", pol.Name, v.Violations[i].Message)
	}
	if row.Page.place().IsPortfolio() {
		return pol.Name + ": the holder is not among the business's admins: add them, or the finding stays"
	}
	lacks := text.Join(v.Violations[i].Tasks)
	if named := v.Violations[i].Lines; len(named) > 0 {
		return fmt.Sprintf("%s does not allow %s today: extend that rule or add one, or a run may revoke it", lines(named), lacks)
	}
	if page, listed := pol.Page(row.Page.Business, row.Page.ID); listed {
		return fmt.Sprintf("%s: no rule on this Page allows %s: add one there, or a run may revoke it", lines([]int{page.Line}), lacks)
	}
	return fmt.Sprintf("%s: no rule allows %s: list the Page under pages with a rule for the holder", pol.Name, lacks)
}
