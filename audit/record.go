package audit

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/notes"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/review"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// takeReading puts the places into r, with what was asked and what could not be seen.
func (r *Result) takeReading(got reading) {
	r.Pages, r.Portfolios, r.Run.ClockSkew = got.pages, got.portfolios, int64(got.skew/time.Second)
	r.Evidence.Businesses, r.Evidence.Requests, r.Evidence.BlindSpots = got.readers, got.req.Calls(), got.blindSpots()
	r.Evidence.NamesOwners = got.req.pol != nil && len(review.OwnersIn(got.req.pol)) > 0
}

// takeActions puts a plan's actions into r, with those that were tried as they turned out.
func (r *Result) takeActions(p plan, tried []Action) {
	r.Actions, r.Run.OverCap = p.actions, p.overCap
	for i, a := range pendingOf(r.Actions)[:len(tried)] {
		*a = tried[i]
	}
}

// takeFindings puts what an audit concluded into r, which has its reading and its actions.
func (r *Result) takeFindings(run currentRun, compared comparison) {
	sawAll := run.Scope.IsZero() && run.ReadWhole
	for i := range r.Pages {
		for j, lines := range run.judged.allowedBy[r.Pages[i].place()] {
			r.Pages[i].Access[j].AllowedBy = lines
		}
	}
	r.Findings, r.Unchecked, r.Accepted, r.Resolved = compared.findings, compared.unchecked, compared.accepted, compared.resolved
	r.Changes, r.Dropped, r.Unanswered = compared.changes, compared.dropped, compared.unanswered
	r.Run.Baseline = compared.first
	for _, doubts := range run.judged.doubts {
		for _, d := range doubts {
			if !run.by.rosterFailed || rule.Of(d.Check).Sources&rule.Roster == 0 { // without a roster, its checks are not made
				r.Run.Counts.Undecided++
			}
		}
	}
	r.Exceptions = append(run.endingGrants(sawAll), run.acceptances(compared.used, sawAll)...)
	const never = "9999-99-99"
	slices.SortStableFunc(r.Exceptions, func(a, b Exception) int { return cmp.Compare(cmp.Or(a.Until, never), cmp.Or(b.Until, never)) })
	r.markFixed(run)
}

// endingGrants lists the allow rules that end or match nobody. One for all Pages is called unused only if sawAll.
func (run currentRun) endingGrants(sawAll bool) []Exception {
	list := []Exception{}
	for i, g := range run.by.pol.Grants {
		e := Exception{Line: g.Line, Business: g.Business, Page: g.Page, Reason: g.Reason, Until: g.Until}
		sawItsPages := sawAll
		if !place.PagesOf(g).AdmitsAny() {
			p := run.index[place.Of(g.Business, g.Page)]
			if p == nil || p.Status == Ignored {
				continue
			}
			e.PageName, sawItsPages = p.Name, p.Status == Complete
		}
		if e.Unused = sawItsPages && !run.judged.matched[i]; e.Unused || g.Until != "" {
			e.Who, e.Tasks, e.Ends = append([]string{}, g.Who...), append([]policy.Task{}, g.Tasks...), g.Ends(run.now.Location()).UTC()
			list = append(list, e)
		}
	}
	return list
}

// acceptances lists the entries of accept, but for those about a Page that is not in scope.
func (run currentRun) acceptances(used map[*policy.Acceptance]bool, sawAll bool) (list []Exception) {
	for i := range run.by.pol.Acceptances {
		a := &run.by.pol.Acceptances[i]
		e := Exception{
			Line: a.Line, Accepts: a.Rule, Page: a.Page, Who: append([]string{}, a.Who...), Tasks: []policy.Task{},
			Reason: a.Reason, Until: a.Until, Ends: a.Ends(run.now.Location()).UTC(), Unused: sawAll && !used[a],
		}
		inScope := place.PagesOf(a.Grant).AdmitsAny()
		for _, b := range run.by.pol.Businesses {
			if p := run.index[place.Of(b.ID, a.Page)]; p != nil && !inScope {
				e.Business, e.PageName, inScope = b.ID, p.Name, true
			}
		}
		if inScope || sawAll || used[a] {
			list = append(list, e)
		}
	}
	return list
}

// markFixed judges each changed Page again as its read-backs show it, since a
// removal can end more findings than the one that caused it.
func (r *Result) markFixed(run currentRun) {
	changed := map[place.Place]*Page{}
	for i := range r.Actions {
		if a := &r.Actions[i]; a.Status == Done {
			changed[a.place()] = cmp.Or(changed[a.place()], run.index[a.place()]).with(a.key(), a.Observed)
		}
	}
	left := map[findingKey]bool{}
	for _, p := range changed {
		for _, f := range findingsOn(run.by.pol, p, run.now) {
			left[f.identity()] = true
		}
	}
	for i := range r.Findings {
		f := &r.Findings[i]
		// A read-back shows nothing of what a group gives, and a doubt is only over when its holder is gone.
		p := changed[f.place()]
		f.Fixed = p != nil && f.Rule != policy.PageGone && len(f.Via) == 0 && !left[f.identity()]
		if f.Rule == policy.Undecided {
			f.Fixed = f.Fixed && p.find(f.key()) == nil && p.showsAll(f.Subject)
		}
	}
}

// markDue gives each finding the date of its action, and marks those whose date has passed in vain. It is for a run that revokes.
func (r *Result) markDue(now time.Time) {
	due, tried := map[timeline.Key]time.Time{}, map[timeline.Key]bool{}
	for i := range r.Actions {
		if a := &r.Actions[i]; !a.Due.IsZero() {
			due[a.key()] = a.Due
		} else if a.sent() {
			tried[a.key()] = true
		}
	}
	for _, list := range [][]Finding{r.Findings, r.Unchecked} {
		for i := range list {
			if f := &list[i]; f.revocable() && !due[f.key()].IsZero() {
				f.Due = due[f.key()]
			} else if !f.Due.IsZero() && !now.Before(f.Due) {
				f.Due, f.Overdue = time.Time{}, !tried[f.key()]
			}
		}
	}
}

// carry returns what the next audit must be told. p is the run's planner.
func carry(r *Result, compared comparison, p planner) *Carried {
	t := p.past.timeline.Clone()
	observeActions(t, r.Run, r.Actions)
	// Otherwise the timeline would not know the earlier address of somebody whom the policy names, but who was on no Page.
	for _, b := range p.got.businesses {
		named := &collect.Page{Rows: b.Directory.Where(func(address string) bool { return len(p.pol.Mentions(address)) > 0 })}
		t.RecordIdentities(new(pageFrom(b.ID, named)).reading())
	}
	n := notes.Notes{Cover: compared.cover, Marks: compared.marks, TokenOwners: p.selves.tokenOwners}
	if p.roster != nil {
		n.Roster = p.roster.Shape
	} else if p.rosterFailed {
		n.Roster = p.past.Roster
	}
	findings := sortFindings(slices.Concat(compared.dormant, r.Unchecked, r.Accepted))
	seen := map[identity.Key]bool{}
	for _, list := range [][]Finding{r.Findings, findings} {
		for i := range list {
			if f := &list[i]; !seen[f.person()] {
				seen[f.person()] = true
				n.KeepPerson(p.past.Notes, p.pol, f.Business, f.holder(), r.Run.Started)
			}
		}
	}
	return &Carried{Pages: compared.carriedPages, Findings: findings, Timeline: t.Carry(), Notes: n.Encode()}
}

// conclude sets the totals and the status.
func (r *Result) conclude(notes remarks) {
	for i := range r.Actions {
		r.Actions[i].Run = r.Run.ID
	}
	r.count()
	r.Run.Problems, r.Run.Warnings = append([]string{}, notes.problems...), append([]string{}, notes.warnings...)
	r.Run.Notices, r.Run.CauseID, r.Run.Complete = notes.notices, notes.causeID(), notes.complete()
	r.Run.ReadWhole = r.Run.ReadWhole && !r.Run.Complete
	switch {
	case r.Run.Complete:
		r.Run.Status = RunComplete
	case r.Run.Kind == KindAudit && !r.Run.Counts.answered():
		r.Run.Status = RunFailed
	default:
		r.Run.Status = RunPartial
	}
}

// takeOwners keeps with the run who its owners are, so that its rows are shared out the same way for good.
func (r *Result) takeOwners(pol *policy.Policy, got reading, t *timeline.Timeline) {
	owners := ownerAddresses(r)
	for _, b := range got.businesses {
		for _, row := range b.Directory.Where(func(address string) bool { _, owns := owners[text.Fold(address)]; return owns }) {
			owner := text.Fold(row.Email)
			owners[owner] = slices.Sorted(slices.Values(text.AppendNew(owners[owner], row.Name)))
		}
	}
	if maps.DeleteFunc(owners, func(_ string, names []string) bool { return len(names) == 0 }); len(owners) > 0 {
		r.Evidence.OwnerNames = owners
	}
	r.Evidence.RenamedOwners = renamedOwners(r, t)
	r.Evidence.BarredOwners = review.BarredOwners(pol, t.Census(pol, nil, nil).People, got.now)
}

func renamedOwners(r *Result, t *timeline.Timeline) (list []RenamedOwner) {
	known, anonymous := ownerAddresses(r), map[identity.Key]bool{}
	if len(known) == 0 {
		return nil
	}
	for _, p := range r.Places() {
		for i := range p.Access {
			anonymous[p.subject(&p.Access[i]).person()] = p.Access[i].Email == ""
		}
	}
	for k, p := range t.People() {
		for _, address := range p.Addresses {
			if _, owns := known[strings.ToLower(address)]; owns && (address != p.Address() || anonymous[k]) && k.Edge == "" {
				list = append(list, RenamedOwner{policy.ID(k.Business), policy.ID(k.Holder), strings.ToLower(address)})
			}
		}
	}
	slices.SortFunc(list, func(a, b RenamedOwner) int { return cmp.Or(a.key().Compare(b.key()), cmp.Compare(a.Owner, b.Owner)) })
	return list
}

func (o RenamedOwner) key() identity.Key {
	return Subject{Business: o.Business, Holder: o.Holder}.key().Person()
}

// ownerAddresses has a key for each owner in the run.
func ownerAddresses(r *Result) map[string][]string {
	known := map[string][]string{}
	for _, b := range r.Evidence.Businesses {
		known[b.Owner] = nil
	}
	for i := range r.Pages {
		known[r.Pages[i].Owner] = nil
	}
	delete(known, "")
	return known
}
