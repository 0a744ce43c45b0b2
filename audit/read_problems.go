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
		f := faults[p.key()]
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
			notes.causes = append(notes.causes, fmt.Sprint(p.key(), k))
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
	}
	return notes
}

// businessProblems is about the listings and the directory.
func businessProblems(b *collect.Business, needDirectory bool) (notes remarks) {
	name := text.Named(b.Name, b.ID)
	if f := b.ListingFault; f != nil {
		notes.problem(fmt.Sprint("listing", b.ID, f.Cause), fmt.Sprintf("The Pages of business %s could not be listed whole: %v", name, f))
	}
	if f := b.Directory.Fault; f != nil {
		line := fmt.Sprintf("The directory of business %s could not be read whole: %v", name, f)
		if needDirectory {
			notes.problem(fmt.Sprint("directory", b.ID, f.Cause), line)
		} else if !f.Interrupted() && b.Identity.Fault == nil {
			notes.warn(line)
		}
	}
	return notes
}

// twoFactorProblems is about a directory that gave all but the two-factor states.
func twoFactorProblems(b *collect.Business, needed bool) (notes remarks) {
	if f := b.Directory.TwoFactorFault; f != nil {
		line := fmt.Sprintf("The two-factor states of business %s could not be read, though its addresses were: %v", text.Named(b.Name, b.ID), f)
		if needed {
			notes.problem(fmt.Sprint("two-factor", b.ID, f.Cause), line)
		} else {
			notes.warn(line)
		}
	}
	return notes
}

const tokenWarning = 14 * 24 * time.Hour

// expiry returns a warning if the business's token ends soon, or "".
func expiry(b *collect.Business, now time.Time) string {
	ends := b.Identity.Token.Expires
	if ends.IsZero() || ends.Sub(now) > tokenWarning {
		return ""
	}
	return fmt.Sprintf("The token in %s expires on %s. Replace it before then", b.TokenEnv, ends.Format(time.DateOnly))
}

// coverage makes sure that asking for nothing, or for something that is
// not there, never passes.
func coverage(scope Scope, got reading) (notes remarks) {
	expected := scope.Businesses
	if scope.IsZero() {
		for _, b := range got.readers {
			expected = append(expected, b.ID)
		}
	}
	for _, id := range expected {
		if b := got.businesses[id]; (b == nil || b.ListingFault == nil) && !slices.ContainsFunc(got.pages, func(p Page) bool { return p.Business == id }) {
			notes.problem("scope "+string(id), fmt.Sprintf("Business %s has no Page in this run's scope. Check its ID and that the token may list its Pages, or take it out", id))
		}
	}
	var empty []*Page
	for i := range got.pages {
		if p := &got.pages[i]; p.Status == Complete && *p.TotalCount == 0 {
			empty = append(empty, p)
		}
	}
	if len(empty) > 0 {
		notes.warn(fmt.Sprintf("Meta counts nobody of the business on %s, first on %s. Check that the policy has each under the right business",
			text.Count(len(empty), "Page"), text.Named(empty[0].Name, empty[0].ID)))
	}
	for _, id := range scope.Pages {
		if !slices.ContainsFunc(got.pages, func(p Page) bool { return p.ID == id }) {
			notes.problem("scope "+string(id), fmt.Sprintf("Page %s is neither listed nor discovered in this run's scope. Check --page, or add it to the policy", id))
		}
	}
	if !slices.ContainsFunc(got.pages, func(p Page) bool { return p.Status != Ignored }) {
		notes.problem("scope", "No Page is in scope, so nothing was audited. Check the policy's pages, ignore and discover, and any --page, --tag or --business")
	}
	return notes
}

// idleProtection warns of addresses in revoke.protect that shield nobody. It
// takes every business's directory to tell.
func idleProtection(pol *policy.Policy, found businesses) (notes remarks) {
	idle := pol.ProtectedAddresses()
	for _, asked := range pol.Businesses {
		b := found[asked.ID]
		if b == nil || b.Directory.Fault != nil {
			return notes
		}
		idle = slices.DeleteFunc(idle, b.Directory.Has)
	}
	if len(idle) > 0 {
		notes.warn(fmt.Sprintf("revoke.protect names %s, but nobody in the directory has that address. Correct it, or name the person by ID", text.Some(idle, 5)))
	}
	return notes
}
