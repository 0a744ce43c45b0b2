package audit

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// Review records the decisions in a returned file and reports on the review of
// that run as a whole. reviewer fills empty Reviewer cells. With writes.Revoke
// it carries out the outstanding removals, and returns the Result of that run
// too; otherwise it makes no request. As with Run, a Result beside an error
// holds writes that were sent.
func (a *Auditor) Review(ctx context.Context, pol *policy.Policy, file *Returned, reviewer string, writes Writes) (*SignOff, *Result, error) {
	if err := writes.check(pol); err != nil {
		return nil, nil, err
	}
	a, meta := a.open()
	defer meta.Close()
	reviewed, err := reviewedRun(a.History, file)
	if err != nil {
		return nil, nil, err
	}
	known := map[string]bool{}
	for row := range reviewed.Rows() {
		known[row.Ref] = true
	}
	decisions, err := file.decisions(known, reviewer)
	if err != nil {
		return nil, nil, err
	}
	off := &SignOff{Schema: schemaVersion, Run: reviewed.Run, Evidence: reviewed.Evidence, Actions: []Action{}}
	if err := off.submit(a.History, Submission{Run: reviewed.Run.ID, File: file.Name, SHA256: file.SHA256, Recorded: stamp(a.now()), Decisions: decisions}); err != nil {
		return nil, nil, err
	}
	pol, _ = a.readRoster(pol) // a review does not rest on the roster; it only tells where the policy disagrees, and who counts as an admin
	off.fill(reviewed, pol, a.now())
	spent, err := off.prove(a.History)
	if err != nil {
		return nil, nil, err
	}
	var removal *Result
	if writes.Revoke {
		if removal, err = a.remove(ctx, meta, pol, off, reviewed, decisions, spent, writes.MaxChanges); err != nil {
			return nil, removal, err
		}
	}
	if removal != nil {
		off.Removal, off.Actions = &removal.Run, removal.Actions
		if _, err := off.prove(a.History); err != nil {
			return nil, removal, err
		}
	}
	off.Created = stamp(a.now())
	return off, removal, nil
}

func reviewedRun(h History, file *Returned) (*Result, error) {
	if len(file.Answers) == 0 {
		return nil, badInput("%s has no rows with a Ref; return the Access sheet of a workbook that audit run wrote", file.Name)
	}
	runs, err := h.Runs()
	if err != nil {
		return nil, err
	}
	id := file.run()
	if !slices.ContainsFunc(runs, func(r Run) bool { return r.ID == id && r.Kind == KindAudit }) {
		return NewResult(Run{}), nil // it has no rows, so each Ref is reported as unknown
	}
	return h.Result(id)
}

// submit records a file unless it was recorded before: handing in an old file
// again must not undo a later correction.
func (off *SignOff) submit(h History, file Submission) (err error) {
	if off.Files, err = h.Submissions(file.Run); err != nil {
		return err
	}
	// The same bytes can bring further decisions, through another --reviewer.
	seen, said := false, map[[2]string]bool{}
	for _, earlier := range off.Files {
		if earlier.SHA256 == file.SHA256 {
			seen = true
			for _, d := range earlier.Decisions {
				said[d.key()] = true
			}
		}
	}
	file.Decisions = slices.DeleteFunc(slices.Clone(file.Decisions), func(d Decision) bool { return said[d.key()] })
	if off.Repeated = seen && len(file.Decisions) == 0; off.Repeated {
		return nil
	}
	if err := h.Submit(&file); err != nil {
		return err
	}
	off.Files = append(off.Files, file)
	return nil
}

// fill lists every row of the reviewed run with what its reviewers say.
func (off *SignOff) fill(reviewed *Result, pol *policy.Policy, now time.Time) {
	off.Unread, off.Ignored, off.Rows = []Page{}, []Page{}, make([]ReviewRow, 0, reviewed.Run.Counts.Assignments)
	for _, p := range reviewed.Places() {
		if p.Status == Ignored {
			off.Ignored = append(off.Ignored, p)
		} else if p.Status != Complete {
			off.Unread = append(off.Unread, p)
		}
	}
	decisions := latestDecisions(off.Files)
	outcomes := map[Choice]Outcome{"": Undecided, Keep: Kept, Revoke: Outstanding, Conflict: Disputed}
	for row := range reviewed.Rows() {
		r := ReviewRow{
			Ref: row.Ref, Subject: row.Page.subject(row.Access), Email: row.Access.Email, Tasks: row.Access.Tasks, Via: row.Access.Via,
			Recommendation: row.Recommendation, Decisions: append([]Decision{}, decisions[row.Ref]...),
		}
		r.Choice = agreed(r.Decisions)
		r.Outcome = outcomes[r.Choice]
		r.SelfReview = slices.ContainsFunc(r.Decisions, func(d Decision) bool { return isHolder(d.Reviewer, row.Access) })
		r.PolicyNote = disagreement(pol, row, r.Choice, now)
		off.Rows = append(off.Rows, r)
	}
}

// disagreement names what to change where today's policy would undo a decision.
func disagreement(pol *policy.Policy, row Row, choice Choice, now time.Time) string {
	if choice != Keep && choice != Revoke || !audits(pol, row.Page.key()) {
		return ""
	}
	lines := func(numbers []int) string {
		places := make([]string, len(numbers))
		for i, n := range numbers {
			places[i] = fmt.Sprintf("%s:%d", pol.Name, n)
		}
		return text.Join(places)
	}
	v := verdictOn(pol, row.Page.key(), []policy.Holder{row.Access.holder()}, false, now)
	if choice == Revoke && len(v.AllowedBy[0]) > 0 {
		return lines(v.AllowedBy[0]) + " still allows this access: take the holder out of that rule or its group"
	}
	i := slices.IndexFunc(v.Violations, func(v policy.Violation) bool { return aboutAccess(v.Rule) })
	if choice == Revoke || i < 0 {
		return ""
	}
	if barring(v.Violations[i].Rule) {
		return fmt.Sprintf("%s: the holder %s", pol.Name, v.Violations[i].Message)
	}
	if row.Page.isPortfolio() {
		return pol.Name + ": the business's admins does not name the holder: add them, or the finding stays"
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
