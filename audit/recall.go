package audit

import (
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// memory is what the runs so far know: each Page's last complete reading, the
// findings that are still open, and what the timeline holds besides.
type memory struct {
	pages    map[timeline.PageKey]*Page
	findings map[findingKey]*Finding
	timeline *timeline.Timeline
	journal  *journal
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
	if m.journal, err = readJournal(h, m.timeline); err != nil || last == nil && len(m.journal.writes) == 0 {
		return m, err
	}
	runs, err := h.Runs()
	if err != nil {
		return m, err
	}
	// A review may have seen a finding's access gone, which ends its grace period.
	if slices.ContainsFunc(runs, func(r Run) bool { return r.ID > since.after && r.Kind == KindReview }) {
		for k, f := range m.findings {
			if aboutAccess(f.Rule) {
				m.timeline.Follow(k.Key)
			}
		}
	}
	gaps, err := since.into(m.timeline, h, m.journal.writes)
	m.remarks = warnOfGaps(gaps)
	return m, err
}

func warnOfGaps(gaps []gap) (notes remarks) {
	if len(gaps) > 0 {
		notes.warn(fmt.Sprintf("The history of %s is damaged, first that of run %d, so what was read there is left out. Run: audit verify",
			text.Count(len(gaps), "run"), gaps[0].run))
	}
	return notes
}

func remember(last *Result, carried Carried) memory {
	m := memory{pages: indexPages(carried.Pages), findings: map[findingKey]*Finding{}, timeline: &timeline.Timeline{}}
	lists := [][]Finding{carried.Findings}
	if last != nil {
		lists = append(lists, last.Findings)
		for i := range last.Pages {
			if p := &last.Pages[i]; p.Status == Complete {
				m.pages[p.key()] = p
			}
		}
	}
	for _, list := range lists {
		for i := range list {
			if f := &list[i]; f.Rule != policy.PageGone { // raised once, never resolved
				m.findings[f.identity()] = f
			}
		}
	}
	return m
}

// page returns the zero Page for one never seen.
func (m memory) page(k timeline.PageKey) Page {
	if p := m.pages[k]; p != nil {
		return *p
	}
	return Page{}
}
