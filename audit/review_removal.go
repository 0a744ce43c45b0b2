package audit

import (
	"context"
	"fmt"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// remove carries out a review's outstanding removals and trims as a run of their own.
// It returns nil if there are none that a write could make.
func (a *Auditor) remove(ctx context.Context, meta *collect.Meta, pol *policy.Policy, off *SignOff, reviewed *Result, inHand []Submission, spent map[timeline.Key]hold, maxChanges *int) (*Result, error) {
	said := latestDecisions(inHand)
	var rows []*ReviewRow
	for i := range off.Rows {
		// Where there are owners, one's file must not set off another's.
		if r := &off.Rows[i]; r.Outcome == Outstanding && r.writable() && (len(said[r.Ref]) > 0 || !reviewed.Evidence.NamesOwners) {
			rows = append(rows, r)
		}
	}
	if len(rows) == 0 {
		return nil, nil
	}
	req := removalRequest(pol, rows)
	if err := connect(meta, req.Businesses); err != nil {
		return nil, fmt.Errorf("the decisions are recorded, but nothing was removed: %w", err)
	}
	past, err := recall(a.History)
	if err != nil {
		return nil, err
	}
	pol = withAddresses(pol, past.timeline)
	res, err := a.begin(Run{Kind: KindReview, Of: off.Run.ID}, pol, true)
	if err != nil {
		return nil, err
	}
	w := a.writer(meta, past.journal, res)
	got, settled, err := w.settleAndRead(ctx, req, past, pol.Businesses)
	if err != nil {
		return nil, err
	}
	got.show(res)
	res.Settled = settled
	observePages(past.timeline, res)
	pages := indexPages(res.Pages)
	rules := map[timeline.Key]policy.Rule{}
	for _, remedy := range remedies(reviewed.Findings) {
		rules[remedy.key()] = remedy.Rule
	}
	for _, r := range rows {
		action, wanted := removalOf(r, pages[r.key().Place], off.Run.ID, spent[r.key()])
		if r.Choice == Trim { // It rests on a finding, so the guards that doubt one apply.
			action.Rule = rules[r.key()]
		}
		// Only a file that was recorded before can differ from what counts.
		if choice := agreed(said[r.Ref]); choice != "" && choice != r.Choice {
			action.hold(hold{guard: guardChanged, reason: fmt.Sprintf("this file says %s, but it was recorded before a later one that says %s. "+
				"To correct the decision, add a Comment and hand it in again; to carry it out, hand in the later file", choice, r.Choice)})
		}
		if wanted {
			res.Actions = append(res.Actions, action)
		}
	}
	if got.skew == 0 {
		past.notAfter(a.now())
	}
	p, doubts := past.planner(pol, got, a.now(), w.salt, maxChanges)
	p.countRefused(res.Actions, pages, reviewed, spent)
	res.Actions = p.plan(res.Pages, res.Actions)
	trouble, err := w.apply(ctx, res.Actions, got.businesses, p.recheck)
	notes := past.remarks
	notes.add(got.remarks, doubts, trouble)
	if err != nil {
		return res.unrecorded(notes, err)
	}
	return a.finish(res, meta, notes, pol, nil)
}

// removalRequest reads just the rows' Pages, as far as the policy still audits them.
func removalRequest(pol *policy.Policy, rows []*ReviewRow) request {
	req := emptyRequest(pol)
	seen := map[place.Place]bool{}
	for _, r := range rows {
		if k := r.key().Place; !seen[k] && audits(pol, k) {
			seen[k] = true
			req.Listed[k.Business] = append(req.Listed[k.Business], policy.Page{ID: k.Page, Name: r.PageName})
		}
	}
	for _, b := range pol.Businesses {
		b.Discover = false
		if len(req.Listed[b.ID]) > 0 {
			req.Businesses = append(req.Businesses, b)
		}
	}
	return req
}

// removalOf returns the action for a refused row, unless what was refused is already gone.
func removalOf(r *ReviewRow, page *Page, reviewed RunID, spent hold) (a Action, wanted bool) {
	a = Action{
		Change: Change{Subject: r.Subject, Before: r.Tasks, After: r.after()}, Status: Planned,
		Reason: fmt.Sprintf("refused by %s in the review of run %d", reviewersOf(r.Decisions), reviewed),
	}
	if r.Choice == Trim {
		a.Reason = "what the policy did not allow was " + a.Reason
	}
	switch {
	case page == nil:
		a.hold(hold{guard: guardPageUnread, reason: "the policy no longer audits this Page, so " + r.wording().byHand})
	case page.Status != Complete: // the planner holds it
	case len(r.Via) > 0 && !page.withGroups():
		a.hold(hold{guard: guardAssetGroup, reason: "the holder had tasks here through " + text.Groups(r.Via) + ", and groups are no longer read. Put asset_groups back into also_audit"})
	case page.find(r.key()) == nil, r.Choice == Trim && place.Tasks(page.tasksOf(r.key())).Within(r.Remaining):
		return a, false
	case !place.Tasks(page.tasksOf(r.key())).Equal(r.Tasks):
		a.hold(changedSince(fmt.Sprintf("run %d", reviewed), page.tasksOf(r.key())))
	default:
		a.hold(spent)
	}
	return a, true
}

// countRefused bases the caps on the reviewed run, and has them count the refusals on Pages unread now.
func (p *planner) countRefused(actions []Action, now map[place.Place]*Page, reviewed *Result, spent map[timeline.Key]hold) {
	p.caps.assignments = assigned(reviewed.Pages)
	unseen := map[place.Place][]Action{}
	for _, a := range actions {
		if k := a.key(); a.Status == Planned && p.unread(now[k.Place]) && spent[k].guard == "" {
			unseen[k.Place] = append(unseen[k.Place], a)
		}
	}
	for i := range reviewed.Pages {
		p.countUnseen(&reviewed.Pages[i], unseen[reviewed.Pages[i].key()])
	}
}
