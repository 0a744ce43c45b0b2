package audit

import (
	"cmp"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/cover"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// A Preview is what a policy would make of the access that a past run read.
type Preview struct {
	Run RunID `json:"run"`
	// Added holds findings that would be new or worse, and Open all that would be open, checked or not.
	Added    []Finding `json:"added"`
	Open     []Finding `json:"-"`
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
	places, dropped, unread := r.placesUnder(pol)
	view := Preview{Run: r.Run.ID, Added: []Finding{}, Dropped: dropped, Unread: unread}

	past, previous := baselineOf(r, Carried{Findings: slices.Concat(r.Accepted, r.Unchecked)})
	past.Cover.Usual = cover.All
	by, got := grounds{pol: past.Leavers.Inform(r.recollect(pol))}, reading{now: now, places: places, index: indexPages(places)}
	_, hasRoster := pol.Employment("@")
	by.rosterFailed, past = pol.Roster != nil && !hasRoster, past.withReading(r.Run, r.Places())
	judged, failed := judge(by, got)
	run := Run{ID: r.Run.ID, Started: stamp(now), PolicyChanged: past.policy != hashOf(pol)}
	compared := compare(past, previous, failed, currentRun{run, by, got, judged})

	for _, f := range compared.findings {
		if f.State == New || f.Worse {
			view.Added = append(view.Added, f)
		}
	}
	view.Open, view.Resolved, view.Accepted = slices.Concat(compared.findings, compared.unchecked), compared.resolved, compared.accepted
	view.LeftOpen = slices.DeleteFunc(compared.dropped, func(d Dropped) bool { return len(d.Findings) == 0 })
	return view
}

// recollect adds to what pol knows of holders the addresses that r's findings show them to have had.
func (r *Result) recollect(pol *policy.Policy) *policy.Policy {
	had := map[identity.Key]string{}
	for _, f := range slices.Concat(r.Findings, r.Accepted, r.Unchecked) {
		if f.EarlierAddress != "" || f.EmailLastSeen {
			had[f.person()] = cmp.Or(f.EarlierAddress, f.Email)
		}
	}
	known := pol.Registry()
	known.Past = func(k identity.Key) identity.Past {
		past := pol.Registry().Person(k, "", "").Past
		if len(past.Addresses) == 0 {
			past = past.With("", had[k])
		}
		return past
	}
	return pol.WithRegistry(known)
}

// placesUnder returns r's places as an audit by pol would have read them, with those
// that pol would not audit, and those that it would but r did not read whole.
func (r *Result) placesUnder(pol *policy.Policy) (places []Page, dropped, unread []Subject) {
	dropped, unread = []Subject{}, []Subject{}
	for _, p := range r.Places() {
		also, _ := pol.AlsoAuditIn(p.Business)
		unaudited := func(k policy.Kind) bool { return !k.Assigned() && k != policy.Invitee && !slices.Contains(also, k) }
		if !p.place().AuditedBy(pol) {
			if p.Status != Ignored {
				dropped = append(dropped, p.subject(nil))
			}
			continue
		}
		lacksKinds := !p.place().IsPortfolio() && slices.ContainsFunc(also, func(k policy.Kind) bool { return !p.covers(k) })
		if p.Status != Complete || lacksKinds {
			unread = append(unread, p.subject(nil))
		}
		if unaudited(policy.AssetGroup) {
			p = *p.withoutGroups()
		}
		p.Access = slices.DeleteFunc(slices.Clone(p.Access), func(a Access) bool { return unaudited(a.Kind) })
		p.AlsoRead = slices.DeleteFunc(slices.Clone(p.AlsoRead), unaudited)
		p.describe(pol)
		places = append(places, p)
	}
	read := indexPages(r.Places())
	for _, b := range pol.Businesses {
		if at := place.PortfolioOf(b.ID); at.AuditedBy(pol) && read[at] == nil {
			unread = append(unread, Subject{Business: b.ID, PageName: portfolioName(b)})
		}
	}
	for _, p := range pol.Pages {
		if p.Ignore == "" && read[place.Of(p.Business, p.ID)] == nil {
			unread = append(unread, Subject{Business: p.Business, Page: p.ID, PageName: p.Name})
		}
	}
	return places, dropped, unread
}
