package audit

import (
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A night is what one audit has to compare with the past.
type night struct {
	pol *policy.Policy
	now time.Time
	// skew is not zero if now cannot be trusted.
	skew   time.Duration
	scope  Scope
	found  businesses
	pages  map[place.Place]*Page
	judged judgement
}

// advance sets r's findings with their age, and what was resolved, dropped and
// changed. It returns what the next run must still be told.
func (m *memory) advance(r *Result, n night) Carried {
	seen := m.raise(r, n)
	r.Run.PolicyChanged = m.policy != "" && m.policy != r.Evidence.PolicySHA256
	r.Dropped = m.drop(n, seen)

	carried := Carried{Findings: slices.Clone(r.Accepted)}
	for k, before := range m.findings {
		if seen[k] != nil || before.ownPartner() {
			continue
		}
		f, p := m.finding(k).carried(), n.pages[k.Place]
		switch {
		case !m.covered.of(k.Place).has(checkOf(&f)) || p == nil && !isOpen(seen[goneKey(k.Place)]) || p != nil && p.Status == Ignored:
			// Outside the policy or this run's scope: it is only carried on.
		case p != nil && n.disproves(k, seen) && n.clearedByRoster(&f):
			// One that rested is no news, and one that gives way to another finding about the same access is not resolved.
			if f.Until == "" && (!barring(f.Rule) || seen[findingKey{Key: k.Key}] == nil) {
				f.Resolution = m.resolution(&f, p, n, r.Run.PolicyChanged)
				r.Resolved = append(r.Resolved, f)
			}
			continue
		case m.accepts(&f, n):
			if before.Until == "" {
				f.State = New
			}
			r.Accepted = append(r.Accepted, f)
		default:
			if before.Until != "" { // its rest is over, so it is new again
				f.State, f.FirstSeen, f.FirstRun = New, r.Run.Started.Add(n.skew), r.Run.ID
			}
			r.Unchecked = append(r.Unchecked, f)
		}
		f.Since = m.runningClocks(k)
		carried.Findings = append(carried.Findings, f)
	}
	sortFindings(r.Resolved)
	sortFindings(r.Unchecked)
	sortFindings(r.Accepted)
	sortFindings(carried.Findings)

	r.Run.Baseline = true
	for _, p := range m.pages {
		r.Run.Baseline = r.Run.Baseline && p.Status != Complete
	}
	r.Changes, r.Unanswered = m.changes(n.pages), m.unanswered(n)
	carried.Pages, carried.Notes = m.carryPages(n), m.notes()
	return carried
}

func isOpen(f *Finding) bool { return f != nil && f.Until == "" }

// raise sets and dates the findings that tonight shows, open or accepted.
func (m *memory) raise(r *Result, n night) (seen map[findingKey]*Finding) {
	r.Findings, r.Accepted = n.judged.findings, n.judged.accepted
	for _, f := range m.gonePages(n) {
		if m.accepts(&f, n) {
			r.Accepted = append(r.Accepted, f)
		} else {
			r.Findings = append(r.Findings, f)
		}
	}
	seen = make(map[findingKey]*Finding, len(r.Findings))
	for i := range r.Accepted {
		f := &r.Accepted[i]
		before := m.acceptedBefore(f)
		f.date(before, r.Run, n)
		if before != nil && before.Until == "" {
			f.State = New
		}
		f.Worse, f.Since = false, nil
		seen[f.identity()] = new(*f) // a copy, since r.Accepted is added to and sorted later
	}
	for i := range sortFindings(r.Findings) {
		f := &r.Findings[i]
		before := m.standing(f.identity())
		if before != nil && before.Until != "" {
			before = nil // its rest is over, so it is new again
		}
		f.date(before, r.Run, n)
		f.Belated = m.belated(f, before, n)
		f.Worse = f.Worse || m.wasRequest(before, f.key()) && !isRequest(f.Kind, f.Status)
		seen[f.identity()] = f
		if barring(f.Rule) {
			m.displace(f)
		}
	}
	return seen
}

// carried returns an earlier finding as a later run shows it.
func (f *Finding) carried() Finding {
	later := *f
	later.State, later.Worse, later.Fixed = Open, false, false
	return later
}

// wasRequest reports whether an earlier finding, if there is one, was about a partner's request.
func (m memory) wasRequest(f *Finding, k timeline.Key) bool {
	if f == nil || f.Kind != policy.Partner {
		return false
	}
	status, last := f.Status, m.page(k.Place)
	// The first release kept the status only in the reading.
	if row := last.find(k); status == "" && row != nil {
		status = row.Status
	}
	return isRequest(f.Kind, status)
}

// disproves reports whether tonight shows that an earlier finding, which it does not raise, has ended.
func (n night) disproves(k findingKey, seen map[findingKey]*Finding) bool {
	access := seen[findingKey{Key: k.Key}]
	switch {
	case n.skew != 0:
		return false
	case k.rule == policy.PageGone:
		return n.scope.IsZero()
	case k.rule == policy.UnknownTask && access != nil && access.Rule == policy.IdentityUnknown:
		return false
	}
	return n.pages[k.Place].covers(k.Edge) && !n.judged.undecided[k]
}

func (m memory) carryPages(n night) []Page {
	var carried []Page
	for k, before := range m.pages {
		p, now := *before, n.pages[k]
		switch {
		case now == nil:
			p.Discovered = p.Discovered && !n.lost(before)
		case now.Status == Complete || m.bestKnown(now) != nil:
			continue
		default:
			p.Name, p.Discovered = now.Name, now.Discovered
		}
		carried = append(carried, p)
	}
	for k, p := range n.pages {
		if known := m.bestKnown(p); known != nil && p.Status != Complete {
			carried = append(carried, *known)
		} else if m.pages[k] == nil && known == nil {
			carried = append(carried, Page{ID: p.ID, Name: p.Name, Business: p.Business, Status: Unreadable, Discovered: p.Discovered})
		}
	}
	slices.SortFunc(carried, func(a, b Page) int { return a.key().Compare(b.key()) })
	return carried
}
