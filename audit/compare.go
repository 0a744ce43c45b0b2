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
		before := m.findings[f.identity()]
		// Access that was revoked and is back is news, with a grace period of its own.
		if w := m.journal.last(f.key()); before != nil && f.revocable() && w.revoked() && w.Run >= before.FirstRun {
			before = nil
		}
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
	for i := range r.Pages {
		if before := m.pages[r.Pages[i].key()]; before != nil {
			r.Changes = append(r.Changes, r.Pages[i].ChangesSince(before)...)
		}
	}
	carried.Pages = m.carryPages(pages, found)
	return carried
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

// ChangesSince compares two readings of a Page, on the edges that both read whole.
func (p *Page) ChangesSince(before *Page) []Change {
	if slices.EqualFunc(p.Access, before.Access, func(a, b Access) bool {
		return a.ID == b.ID && timeline.EdgeOf(a.Kind) == timeline.EdgeOf(b.Kind) && slices.Equal(a.Tasks, b.Tasks)
	}) {
		return nil
	}
	var changes []Change
	add := func(a *Access, was, is []policy.Task) {
		if edge := timeline.EdgeOf(a.Kind); p.covers(edge) && before.covers(edge) {
			changes = append(changes, Change{p.subject(a), append([]policy.Task{}, was...), append([]policy.Task{}, is...)})
		}
	}
	for i := range p.Access {
		a := &p.Access[i]
		if old := before.find(p.subject(a).key()); old == nil {
			add(a, nil, a.Tasks)
		} else if !timeline.Same(old.Tasks, a.Tasks) {
			add(a, old.Tasks, a.Tasks)
		}
	}
	for i := range before.Access {
		if old := &before.Access[i]; p.find(p.subject(old).key()) == nil {
			add(old, old.Tasks, nil)
		}
	}
	slices.SortFunc(changes, func(a, b Change) int { return a.key().Compare(b.key()) })
	return changes
}
