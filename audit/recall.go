package audit

import (
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// memory is what the runs so far know: each Page's last complete reading, and
// the findings that are still open.
type memory struct {
	pages    map[timeline.PageKey]*Page
	findings map[findingKey]*Finding
	journal  *journal
}

func remember(last *Result, carried Carried) memory {
	m := memory{pages: indexPages(carried.Pages), findings: map[findingKey]*Finding{}, journal: &journal{}}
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

// recall reads what a run needs of the History.
func recall(h History) (memory, error) {
	last, carried, err := h.Recall()
	if err != nil {
		return memory{}, err
	}
	m := remember(last, carried)
	m.journal, err = readJournal(h)
	return m, err
}
