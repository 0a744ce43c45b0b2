package audit

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/alike"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// memory is what the runs so far know: each Page's last complete reading, the
// findings that are still open, and what the timeline holds besides.
type memory struct {
	pages map[place.Place]*Page
	// missed holds those of them that the last audit did not read whole.
	missed map[place.Place]*Page
	// findings that are alike share one value, which lacks its Page: see finding.
	findings map[findingKey]*Finding
	names    map[place.Place]string
	timeline *timeline.Timeline
	journal  *journal
	covered  cover
	selves   map[policy.ID]anchor
	// policy is the hash of the last audit's policy, and salt what the tokens' marks in selves were made with.
	policy, salt string
	remarks
}

// recall goes on from what the last audit carried, with the runs since. Only
// where that is not to be had does it replay them all.
func recall(h History) (memory, error) {
	last, carried, err := h.Recall()
	if err != nil {
		return memory{}, err
	}
	m := remember(last, carried)
	var since replay
	if t, ok := timeline.Resume(carried.Timeline); ok && last != nil && last.Run.ID != 0 {
		m.timeline, since.after = t, last.Run.ID
	}
	for k, p := range m.pages {
		if assigned([]Page{*p}) > 0 {
			m.timeline.MarkHadHolders(k)
		}
	}
	if last != nil {
		m.takeNotes(h, last, carried.Notes)
	}
	if m.journal, err = readJournal(h, m.timeline); err != nil {
		return m, err
	}
	runs, err := runsSoFar(h)
	if err != nil {
		return m, err
	}
	// A review or a restore may have seen a finding's access gone, which ends its grace period.
	if slices.ContainsFunc(runs, func(r Run) bool { return r.ID > since.after && r.Kind != KindAudit }) {
		for k, f := range m.findings {
			if aboutAccess(f.Rule) {
				m.timeline.Follow(k.Key)
			}
		}
	}
	m.remarks = warnOfGaps(since.into(m.timeline, h, runs, m.journal.writes))
	return m, nil
}

func warnOfGaps(gaps []gap) (notes remarks) {
	if len(gaps) > 0 {
		notes.warn(fmt.Sprintf("The history of %s is damaged, first that of run %d, so what was read there is left out. Run: audit verify",
			text.Count(len(gaps), "run"), gaps[0].run))
	}
	return notes
}

// remember keeps copies, so that what was loaded can be freed bit by bit.
func remember(last *Result, carried Carried) memory {
	if last == nil {
		last = &Result{}
	}
	m := memory{
		pages: indexPages(carried.Pages), missed: indexPages(carried.Pages), timeline: &timeline.Timeline{}, selves: map[policy.ID]anchor{},
		findings: make(map[findingKey]*Finding, len(last.Findings)), names: map[place.Place]string{},
	}
	for _, p := range last.Places() {
		if p.Status == Complete {
			m.pages[p.key()] = &p
		}
	}
	var shared alike.Set[policy.ID, Finding]
	var f Finding
	for _, list := range [][]Finding{carried.Findings, last.Findings} {
		for i := range list {
			f = list[i]
			k := f.identity()
			m.names[k.Place], f.Page, f.PageName = f.PageName, "", ""
			m.findings[k] = shared.Share(f.Holder, &f)
		}
	}
	return m
}

// finding returns a copy of an earlier finding, or nil.
func (m memory) finding(k findingKey) *Finding {
	if m.findings[k] == nil {
		return nil
	}
	f := *m.findings[k]
	f.Page, f.PageName = k.Page, m.names[k.Place]
	return &f
}

// share lets go of the last reading's rows where tonight's say the same.
func (m memory) share(tonight *Page) {
	if before := m.pages[tonight.key()]; before != nil && m.missed[tonight.key()] == nil && slices.EqualFunc(before.Access, tonight.Access, sameRow) {
		before.Access = tonight.Access
	}
}

func sameRow(a, b Access) bool {
	return a.ID == b.ID && a.Name == b.Name && a.Kind == b.Kind && a.Email == b.Email && a.TwoFactor == b.TwoFactor &&
		a.TwoFactorStatus == b.TwoFactorStatus && a.Status == b.Status && slices.Equal(a.Tasks, b.Tasks) && a.Sources == nil && b.Sources == nil
}

// page returns the zero Page for one never seen.
func (m memory) page(k place.Place) Page {
	if p := m.pages[k]; p != nil {
		return *p
	}
	return Page{}
}

// notAfter makes each stored time that lies in the future count as now. Call it
// only with a clock that Meta's has not contradicted: one that is far behind
// would end every grace period.
func (m memory) notAfter(now time.Time) {
	now = stamp(now.Add(time.Second - 1))
	m.timeline.NotAfter(now)
	for k, before := range m.findings {
		late := before.FirstSeen.After(now)
		for _, since := range before.Since {
			late = late || since.After(now)
		}
		if !late {
			continue
		}
		f := *before
		f.FirstSeen, f.Since = earlier(f.FirstSeen, now), maps.Clone(f.Since)
		for task, since := range f.Since {
			f.Since[task] = earlier(since, now)
		}
		m.findings[k] = &f
	}
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}
