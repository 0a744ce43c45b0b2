package audit

import (
	"maps"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// gone reports whether listings that were read to their end have lost p.
func gone(p *Page, found businesses) bool {
	b := found[p.Business]
	return p.Discovered && b != nil && b.ListedWhole() && !b.Lists(p.ID)
}

func (m memory) gonePages(pol *policy.Policy, found businesses) []Finding {
	var findings []Finding
	for _, p := range m.pages {
		if listed, _ := pol.Page(p.Business, p.ID); gone(p, found) && listed.Ignore == "" {
			findings = append(findings, p.finding(policy.Violation{
				Rule: policy.PageGone, Severity: policy.High, Holder: -1,
				Message: "was discovered before and is no longer among the business's Pages",
			}))
		}
	}
	return findings
}

// advance dates r's findings, sets what was resolved and what changed, and
// returns what the next run must still be told.
func (m memory) advance(r *Result, j judgement, found businesses, now time.Time) Carried {
	pages := indexPages(r.Pages)
	seen := map[findingKey]*Finding{}
	for i := range r.Findings {
		f := &r.Findings[i]
		seen[f.identity()] = f
		before := m.standing(f.identity())
		p := pages[f.key().PageKey]
		f.date(before, r.Run, now, p != nil && p.Status == Complete)
	}

	var carried Carried
	for k, before := range m.findings {
		if seen[k] != nil {
			continue
		}
		f := *before
		f.State, f.Worse, f.Fixed = Open, false, false
		p, access := pages[k.PageKey], seen[findingKey{Key: k.Key}]
		unidentified := k.rule == policy.UnknownTask && access != nil && access.Rule == policy.IdentityUnknown
		if p != nil && p.covers(k.Edge) && !j.undecided[k] && !unidentified {
			r.Resolved = append(r.Resolved, f)
			continue
		}
		carried.Findings = append(carried.Findings, f)
		if p != nil && p.Status != Ignored && (p.Status != Complete || p.covers(k.Edge)) {
			r.Unchecked = append(r.Unchecked, f)
		}
	}
	sortFindings(r.Resolved)
	sortFindings(r.Unchecked)
	sortFindings(carried.Findings)

	r.Run.Baseline = true
	for _, p := range m.pages {
		r.Run.Baseline = r.Run.Baseline && p.Status != Complete
	}
	r.Changes = m.changes(r.Pages, pages)
	carried.Pages = m.carryPages(pages, found)
	return carried
}

// standing returns an earlier finding without the tasks that were seen gone
// since: access granted anew is news, with a grace period of its own.
func (m memory) standing(k findingKey) *Finding {
	before := m.findings[k]
	if before == nil || !aboutAccess(before.Rule) {
		return before
	}
	lapsed := m.timeline.Track(k.Key).Lapsed(before.Tasks)
	if len(lapsed) == 0 {
		return before
	}
	f := *before
	if f.Tasks, f.Since = timeline.Without(f.Tasks, lapsed), maps.Clone(f.Since); len(f.Tasks) == 0 {
		return nil
	}
	for _, t := range lapsed {
		delete(f.Since, t.Canonical())
	}
	return &f
}

// date gives f its age. Each offending task has a clock of its own, which an
// unknown identity does not start and a Page not read whole does not reset.
func (f *Finding) date(before *Finding, run Run, now time.Time, whole bool) {
	f.State, f.FirstSeen, f.FirstRun = New, run.Started, run.ID
	var clocks map[policy.Task]time.Time
	if before != nil {
		f.State, f.FirstSeen, f.FirstRun, clocks = Open, before.FirstSeen, before.FirstRun, before.Since
		f.Worse = f.Severity > before.Severity || len(timeline.Without(f.Tasks, before.Tasks)) > 0
	}
	if !f.revocable() {
		f.Since = clocks
		return
	}
	f.Since = map[policy.Task]time.Time{}
	if !whole {
		maps.Copy(f.Since, clocks)
	}
	for _, t := range f.Tasks {
		since, running := clocks[t.Canonical()]
		if !running {
			since = now.UTC().Truncate(time.Millisecond)
		}
		f.Since[t.Canonical()] = since
	}
}

func (m memory) carryPages(read map[timeline.PageKey]*Page, found businesses) []Page {
	var carried []Page
	for k, before := range m.pages {
		p, now := *before, read[k]
		switch {
		case now == nil:
			p.Discovered = p.Discovered && !gone(before, found)
		case now.Status == Complete:
			continue
		default:
			p.Name, p.Discovered = now.Name, now.Discovered
		}
		carried = append(carried, p)
	}
	for k, p := range read {
		if m.pages[k] == nil && p.Status != Complete {
			carried = append(carried, Page{ID: p.ID, Name: p.Name, Business: p.Business, Status: Unreadable, Discovered: p.Discovered})
		}
	}
	slices.SortFunc(carried, func(a, b Page) int { return a.key().Compare(b.key()) })
	return carried
}
