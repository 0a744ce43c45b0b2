package audit

import (
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

func goneKey(k place.Place) findingKey {
	return findingKey{timeline.Key{Place: k}, policy.PageGone}
}

// lost reports whether listings that were read to their end no longer name a discovered Page.
func (n night) lost(p *Page) bool {
	b := n.found[p.Business]
	return p.Discovered && b != nil && b.ListedWhole() && !b.Lists(p.ID)
}

// gonePages returns a finding for each Page in scope that the listings have
// lost, tonight or earlier, and do not name again.
func (m memory) gonePages(n night) (findings []Finding) {
	const cause = "was discovered before and is no longer among the business's Pages"
	for k, p := range m.pages {
		b := n.found[k.Business]
		stillGone := m.findings[goneKey(k)] != nil && (b == nil || !b.Lists(k.Page))
		if (stillGone || n.lost(p)) && watchesListing(n.pol, k) && n.scope.selects(n.pol, k) {
			findings = append(findings, p.finding(n.pol, policy.Violation{
				Rule: policy.PageGone, Severity: policy.High, Holder: -1,
				Message: cause, Cause: cause,
			}))
		}
	}
	return findings
}

// gone returns, as unreadable, the Pages that are in scope only by their page_gone finding.
func gone(findings []Finding, n night) (pages []Page) {
	for i := range findings {
		if f := &findings[i]; f.Rule == policy.PageGone && n.pages[f.key().Place] == nil && n.found[f.Business] != nil {
			pages = append(pages, Page{ID: f.Page, Name: f.PageName, Business: f.Business, Status: Unreadable})
		}
	}
	return pages
}
