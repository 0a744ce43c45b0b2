package audit

import (
	"context"
	"fmt"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// refusals are the removals and trims of a review that a write could make.
type refusals struct {
	reviewed *Result
	rows     []*ReviewRow
	// inHand has, by Ref, what the files just handed in say.
	inHand map[string][]Decision
	// spent holds those whose decision is no longer about the holder's access.
	spent map[timeline.Key]hold
}

func (refused *refusals) choose(off *SignOff, stays map[string]string) {
	for i := range off.Rows {
		r := &off.Rows[i]
		// Where there are owners, one's file must not set off another's.
		asked := len(refused.inHand[r.Ref]) > 0 || !off.Evidence.NamesOwners
		if asked && r.Outcome == Outstanding && r.writable() && stays[r.Ref] == "" {
			refused.rows = append(refused.rows, r)
		}
	}
}

// carryOutRefusals makes their removals and trims, as a run of their own.
func (a *Auditor) carryOutRefusals(ctx context.Context, pol *policy.Policy, refused refusals, writes Writes) (*Result, error) {
	s, err := a.open(removalRequest(pol, refused.rows), writes)
	if err != nil {
		return nil, err
	}
	defer s.close()
	past, _, err := recall(s.History, KindReview)
	if err != nil {
		return nil, err
	}
	if err := s.begin(Run{Kind: KindReview, Of: refused.reviewed.Run.ID}, s.readRoster(pol, past)); err != nil {
		return nil, err
	}
	got, past, err := s.settleAndRead(ctx, past)
	if err != nil {
		return nil, err
	}
	s.res.takeReading(got)
	planner := s.planner(past, got, got.places)
	s.notes.add(past.remarks, remarks{warnings: s.by.problems}, got.remarks, planner.selves.remarks)
	if err := s.write(ctx, planner.planRefusals(refused), got); err != nil {
		return s.abandon(err)
	}
	return s.record(nil)
}

// planRefusals plans to take away what was refused and is still there.
func (p planner) planRefusals(refused refusals) plan {
	rules := map[timeline.Key]policy.Rule{}
	for _, remedy := range remedies(refused.reviewed.Findings) {
		rules[remedy.key()] = remedy.Rule
	}
	actions := []Action{}
	for _, r := range refused.rows {
		action, wanted := removalOf(r, p.got.index[r.place()], refused.reviewed.Run.ID, refused.spent[r.key()])
		if r.Choice == Trim { // It rests on a finding, so the guards that doubt one apply.
			action.Rule = rules[r.key()]
		}
		// Only a file that was recorded before can differ from what counts.
		if choice := agreed(refused.inHand[r.Ref]); choice != "" && choice != r.Choice {
			action.hold(holdBy(guardChanged, "this file says %s, but it was recorded before a later one that says %s. "+
				"To correct the decision, add a Comment and hand it in again; to carry it out, hand in the later file", choice, r.Choice))
		}
		if wanted {
			actions = append(actions, action)
		}
	}
	p.countRefused(actions, refused)
	return p.plan(actions)
}

// removalRequest reads just the rows' Pages.
func removalRequest(pol *policy.Policy, rows []*ReviewRow) request {
	req := emptyRequest(pol, false)
	seen := map[place.Place]bool{}
	for _, r := range rows {
		if k := r.place(); !seen[k] {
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
	case page.Status != Complete: // the planner holds it
	case len(r.Via) > 0 && !page.withGroups():
		a.hold(holdBy(guardAssetGroup, "the holder had tasks here through %s, and groups are no longer read. "+
			"Put asset_groups back into also_audit", text.Groups(r.Via)))
	case len(page.keylessGroups(r.key())) > 0:
		a.hold(keylessGuard(page, &a))
	case page.find(r.key()) == nil, r.Choice == Trim && page.tasksOf(r.key()).Within(r.Remaining):
		return a, false
	case !page.tasksOf(r.key()).Equal(r.Tasks):
		a.hold(changedSince(fmt.Sprintf("run %d", reviewed), page.tasksOf(r.key())))
	default:
		a.hold(spent)
	}
	return a, true
}

// countRefused bases the caps on the reviewed run, and has them count the refusals on Pages unread now.
func (p *planner) countRefused(actions []Action, refused refusals) {
	reviewed := refused.reviewed
	p.caps.Assignments = countAssigned(reviewed.Pages...)
	unseen := map[place.Place][]Action{}
	for _, a := range actions {
		if k := a.key(); a.Status == Planned && p.unread(p.got.index[k.Place]) && !refused.spent[k].holds() {
			unseen[k.Place] = append(unseen[k.Place], a)
		}
	}
	for i := range reviewed.Pages {
		p.countUnseen(&reviewed.Pages[i], unseen[reviewed.Pages[i].place()])
	}
}
