package audit

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// problems collects why a run is not complete: as sentences for people, and
// as causes that stay equal from night to night, for alerts.
type problems struct {
	lines  []string
	causes []string
}

func (p *problems) add(cause, line string) {
	p.causes, p.lines = append(p.causes, cause), append(p.lines, line)
}

func (p *problems) none() bool { return len(p.lines) == 0 }

func (p *problems) report() (lines []string, causeID string) {
	if p.none() {
		return []string{}, ""
	}
	causes := slices.Compact(slices.Sorted(slices.Values(p.causes)))
	sum := sha256.Sum256([]byte(strings.Join(causes, "\n")))
	return p.lines, hex.EncodeToString(sum[:8])
}

// An unread Page was not read whole, for that fault.
type unread struct {
	page  *Page
	fault *graph.Fault
}

// addPages adds one sentence for each kind of fault, however many Pages have it.
func (p *problems) addPages(pages []unread) {
	type kind struct {
		status PageStatus
		cause  graph.Cause
		cure   string
	}
	var order []kind
	groups := map[kind][]*Page{}
	for _, u := range pages {
		k := kind{u.page.Status, u.fault.Cause, u.fault.Cure}
		if groups[k] == nil {
			order = append(order, k)
		}
		groups[k] = append(groups[k], u.page)
		// Which Pages the clock or the quota cuts off is chance, not news.
		if k.cause == graph.Stopped || k.cause == graph.Throttled {
			p.causes = append(p.causes, string(k.cause))
		} else {
			p.causes = append(p.causes, fmt.Sprint(u.page.key(), k))
		}
	}
	for _, k := range order {
		first, others := groups[k][0], len(groups[k])-1
		who := "Page " + text.Named(first.Name, first.ID)
		if others > 0 {
			who += " and " + text.Count(others, "other")
		}
		verb := map[PageStatus]string{Incomplete: "could not be read whole", Unreadable: "could not be read"}[k.status]
		p.lines = append(p.lines, fmt.Sprintf("%s %s: %s", who, verb, first.Problem))
	}
}

// checkCoverage makes sure that asking for nothing, or for something that is
// not there, never passes.
func (s *session) checkCoverage(scope Scope, sights map[policy.ID]*sight) {
	expected := scope.Businesses
	if scope.IsZero() {
		for _, b := range s.res.Evidence.Businesses {
			expected = append(expected, b.ID)
		}
	}
	for _, id := range expected {
		if b := sights[id]; (b == nil || b.listingFault == nil) && !slices.ContainsFunc(s.res.Pages, func(p Page) bool { return p.Business == id }) {
			s.problems.add("scope "+string(id), fmt.Sprintf("Business %s has no Page in this run's scope. Check its ID and that the token may list its Pages, or take it out", id))
		}
	}
	var empty []*Page
	for i := range s.res.Pages {
		if p := &s.res.Pages[i]; p.Status == Complete && *p.TotalCount == 0 {
			empty = append(empty, p)
		}
	}
	if len(empty) > 0 {
		s.warn(fmt.Sprintf("Meta counts nobody of the business on %s, first on %s. Check that the policy has each under the right business",
			text.Count(len(empty), "Page"), text.Named(empty[0].Name, empty[0].ID)))
	}
	for _, id := range scope.Pages {
		if !slices.ContainsFunc(s.res.Pages, func(p Page) bool { return p.ID == id }) {
			s.problems.add("scope "+string(id), fmt.Sprintf("Page %s is neither listed nor discovered in this run's scope. Check --page, or add it to the policy", id))
		}
	}
	if !slices.ContainsFunc(s.res.Pages, func(p Page) bool { return p.Status != Ignored }) {
		s.problems.add("scope", "No Page is in scope, so nothing was audited. Check the policy's pages, ignore and discover, and any --page, --tag or --business")
	}
}

func (s *session) noteUndecided(j judgement) {
	s.res.Run.Counts.Undecided = len(j.undecided)
	byRule := map[policy.Rule]int{}
	for k := range j.undecided {
		byRule[k.rule]++
	}
	for _, check := range []struct {
		rule policy.Rule
		what string
	}{{policy.NoTwoFactor, "two-factor state"}, {policy.OutsideEmail, "address"}} {
		if n := byRule[check.rule]; n > 0 {
			s.warn(fmt.Sprintf("The directory gives no %s for %s, so %s is neither passed nor failed there. See the People sheet",
				check.what, text.Count(n, "assignment"), check.rule))
		}
	}
}

func nameOf(s Subject) string {
	if s.Holder == "" {
		return cmp.Or(s.PageName, "Page "+string(s.Page))
	}
	return cmp.Or(s.HolderName, "Holder "+string(s.Holder))
}
