package audit

import (
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A Preview is what a policy would make of the access that a past run read.
type Preview struct {
	Run RunID `json:"run"`
	// Added holds findings that would be new or worse.
	Added    []Finding `json:"added"`
	Resolved []Finding `json:"resolved"`
	Accepted []Finding `json:"accepted"`
	// Dropped holds Pages that the run audited and the policy would not, and
	// Unread Pages that it would audit but the run did not read whole.
	Dropped []Subject `json:"dropped"`
	Unread  []Subject `json:"unread"`
	// LeftOpen holds the findings that the policy would no longer look at.
	LeftOpen []Dropped `json:"left_open"`
}

// Preview judges r's access by pol, as of now and in now's zone. It reads no roster: see [policy.Policy.WithRoster].
// It leaves r as it is.
func (r *Result) Preview(pol *policy.Policy, now time.Time) Preview {
	view := Preview{Run: r.Run.ID, Added: []Finding{}, Dropped: []Subject{}, Unread: []Subject{}}
	trial := NewResult(Run{ID: r.Run.ID, Started: stamp(now)})
	for _, p := range r.Places() {
		switch {
		case !audits(pol, p.key()):
			if p.Status != Ignored {
				view.Dropped = append(view.Dropped, p.subject(nil))
			}
			continue
		case p.Status != Complete || !p.isPortfolio() && slices.ContainsFunc(pol.AlsoAudit, func(k policy.Kind) bool { return !p.covers(k) }):
			view.Unread = append(view.Unread, p.subject(nil))
		}
		if !slices.Contains(pol.AlsoAudit, policy.AssetGroup) {
			p = *p.withoutGroups()
		}
		dropped := func(k policy.Kind) bool {
			return !k.Assigned() && k != policy.Invitee && !slices.Contains(pol.AlsoAudit, k)
		}
		p.Access = slices.DeleteFunc(slices.Clone(p.Access), func(a Access) bool { return dropped(a.Kind) })
		p.AlsoRead = slices.DeleteFunc(slices.Clone(p.AlsoRead), dropped)
		trial.Pages = append(trial.Pages, p)
	}
	read := indexPages(r.Places())
	for _, b := range pol.Businesses {
		if pol.Portfolio && read[place.Place{Business: b.ID}] == nil {
			view.Unread = append(view.Unread, Subject{Business: b.ID, PageName: portfolioName(b)})
		}
	}
	for _, p := range pol.Pages {
		if p.Ignore == "" && read[place.Place{Business: p.Business, Page: p.ID}] == nil {
			view.Unread = append(view.Unread, Subject{Business: p.Business, Page: p.ID, PageName: p.Name})
		}
	}
	past := remember(r, Carried{Findings: r.Accepted})
	for _, f := range slices.Concat(r.Findings, r.Accepted) {
		if f.EarlierAddress != "" {
			past.timeline.SetPerson(f.key().Person(), timeline.Person{Addresses: []string{f.EarlierAddress}})
		}
	}
	observePages(past.timeline, r)
	pol = withAddresses(pol, past.timeline)
	past.covered.usual = checksWhere(func(check) bool { return true })
	past.advance(trial, night{pol: pol, now: now, pages: indexPages(trial.Pages), judged: judge(pol, trial.Pages, now)})
	view.LeftOpen = slices.DeleteFunc(trial.Dropped, func(d Dropped) bool { return len(d.Findings) == 0 })
	for _, f := range trial.Findings {
		if f.State == New || f.Worse {
			view.Added = append(view.Added, f)
		}
	}
	view.Resolved, view.Accepted = trial.Resolved, trial.Accepted
	return view
}
