package audit

import (
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// pageProblems has one sentence for each kind of fault, however many Pages have it.
func pageProblems(pages []Page, faults map[place.Place]*collect.Fault) (notes remarks) {
	type kind struct {
		status      PageStatus
		cause, cure string
	}
	var order []kind
	groups := map[kind][]*Page{}
	for i := range pages {
		p := &pages[i]
		f := faults[p.place()]
		if f == nil {
			continue
		}
		k := kind{p.Status, string(f.Cause), f.Cure}
		if groups[k] == nil {
			order = append(order, k)
		}
		groups[k] = append(groups[k], p)
		// Which Pages the clock or the quota cuts off is chance, not news.
		if f.CutOff() {
			notes.causes = append(notes.causes, k.cause)
		} else {
			notes.causes = append(notes.causes, fmt.Sprint(p.place(), k))
		}
	}
	for _, k := range order {
		first, others := groups[k][0], len(groups[k])-1
		who := "Page " + text.Named(first.Name, first.ID)
		if others > 0 {
			who += " and " + text.Count(others, "other")
		}
		verb := map[PageStatus]string{Incomplete: "could not be read whole", Unreadable: "could not be read"}[k.status]
		notes.problems = append(notes.problems, fmt.Sprintf("%s %s: %s", who, verb, first.Problem))
		notes.faults = append(notes.faults, faults[first.place()])
	}
	return notes
}

// businessProblems is about the listings and the directory.
func businessProblems(b *collect.Business, needDirectory bool) (notes remarks) {
	name := text.Named(b.Name, b.ID)
	if f := b.ListingFault; f != nil {
		notes.fault("listing", b.ID, f, "The Pages of business "+name+" could not be listed whole")
	}
	if f := b.Directory.Fault; f != nil {
		what := "The directory of business " + name + " could not be read whole"
		if needDirectory {
			notes.fault("directory", b.ID, f, what)
		} else if !f.Interrupted() && b.Identity.Fault == nil {
			notes.warn("%s: %v", what, f)
		}
	}
	return notes
}

// twoFactorProblems is about a directory that gave all but the two-factor states.
func twoFactorProblems(b *collect.Business, needed bool) (notes remarks) {
	if f := b.Directory.TwoFactorFault; f != nil {
		what := "The two-factor states of business " + text.Named(b.Name, b.ID) + " could not be read, though its addresses were"
		if needed {
			notes.fault("two-factor", b.ID, f, what)
		} else {
			notes.warn("%s: %v", what, f)
		}
	}
	return notes
}

// scopeProblems makes sure that asking for nothing, or for something that is not there, never passes.
func scopeProblems(scope Scope, got reading) (notes remarks) {
	expected := scope.Businesses
	if scope.IsZero() {
		for _, b := range got.readers {
			expected = append(expected, b.ID)
		}
	}
	for _, id := range expected {
		unlisted := got.businesses[id] != nil && got.businesses[id].ListingFault != nil
		if !unlisted && !slices.ContainsFunc(got.pages, func(p Page) bool { return p.Business == id }) {
			notes.problem("scope "+string(id),
				"Business %s has no Page in this run's scope. Check its ID and that the token may list its Pages, or take it out", id)
		}
	}
	var empty []*Page
	for i := range got.pages {
		if p := &got.pages[i]; p.Status == Complete && *p.TotalCount == 0 {
			empty = append(empty, p)
		}
	}
	if len(empty) > 0 {
		notes.warn("Meta counts nobody of the business on %s, first on %s. Check that the policy has each under the right business",
			text.Count(len(empty), "Page"), text.Named(empty[0].Name, empty[0].ID))
	}
	for _, id := range scope.Pages {
		if !slices.ContainsFunc(got.pages, func(p Page) bool { return p.ID == id }) {
			notes.problem("scope "+string(id),
				"Page %s is neither listed nor discovered in this run's scope. Check --page, or add it to the policy", id)
		}
	}
	if !slices.ContainsFunc(got.pages, func(p Page) bool { return p.Status != Ignored }) {
		notes.problem("scope", "No Page is in scope, so nothing was audited. "+
			"Check the policy's pages, ignore and discover, and any --page, --tag or --business")
	}
	return notes
}

// idleProtection warns of addresses in revoke.protect that shield nobody. It
// takes every business's directory to tell.
func idleProtection(pol *policy.Policy, found businesses) (notes remarks) {
	idle := slices.DeleteFunc(pol.ProtectedAddresses(), func(address string) bool { return pol.Linked(address) != nil })
	for _, asked := range pol.Businesses {
		b := found[asked.ID]
		if b == nil || b.Directory.Fault != nil {
			return notes
		}
		idle = slices.DeleteFunc(idle, b.Directory.Has)
	}
	if len(idle) > 0 {
		notes.warn("revoke.protect names %s, but nobody in the directory has that address. Correct it, or name the person by ID",
			text.Some(idle, 5))
	}
	return notes
}

// clockProblems makes a run partial whose clock could end or revive rules and grace periods.
func clockProblems(skew time.Duration) (notes remarks) {
	if skew != 0 {
		notes.problem("clock", "Nothing is written or resolved, and no grace period starts, because %s. Set the clock, then run again",
			collect.ClockPhrase(skew))
	}
	return notes
}

// blindSpots says what the reading has not seen.
func (r reading) blindSpots() []string {
	lacksGroups := func(p Page) bool { return p.Status != Ignored && (!p.withGroups() || len(p.Keyless) > 0) }
	incomplete := func(p Portfolio) bool { return p.Status != Complete }
	return r.req.BlindSpots(slices.ContainsFunc(r.pages, lacksGroups), slices.ContainsFunc(r.portfolios, incomplete))
}
