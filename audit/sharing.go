package audit

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/alike"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// This file has the ways of saving memory, so that the steps need not. A slip in
// a policy raises the same few hundred findings on each of thousands of Pages.
// What is shared must not be changed.

// A packedFinding takes a few bytes where its like is on other Pages too.
type packedFinding struct {
	// Finding lacks its Page.
	*Finding
	page *namedPage
	// These are those of the policy.Violation.
	remembered, ifGained bool
}

// findingsBySeat holds the findings about each holder in each place, and about each Page as a whole.
// Those of a place are sorted by holder, which takes a fifth of the room of a map by seat.
type findingsBySeat map[place.Place][]packedFinding

func (p packedFinding) compareSeat(k timeline.Key) int {
	return cmp.Or(cmp.Compare(p.Holder, k.Holder), cmp.Compare(timeline.EdgeOf(p.Kind), k.Edge))
}

// span returns where a seat's findings begin and end among those of its place.
func (m findingsBySeat) span(k timeline.Key) (all []packedFinding, from, to int) {
	all = m[k.Place]
	from, _ = slices.BinarySearchFunc(all, k, packedFinding.compareSeat)
	for to = from; to < len(all) && all[to].compareSeat(k) == 0; {
		to++
	}
	return all, from, to
}

func (m findingsBySeat) add(k timeline.Key, f packedFinding) {
	all, _, to := m.span(k)
	m[k.Place] = slices.Insert(all, to, f)
}

func (m findingsBySeat) of(k timeline.Key) []packedFinding {
	all, from, to := m.span(k)
	return all[from:to:to]
}

func (m findingsBySeat) has(k timeline.Key) bool { return len(m.of(k)) > 0 }

// seats yields each that has a finding, once. It goes by place, since what is nearly in order sorts faster.
func (m findingsBySeat) seats(yield func(timeline.Key) bool) {
	for _, at := range slices.SortedFunc(maps.Keys(m), place.Place.Compare) {
		all := m[at]
		for i, f := range all {
			k := timeline.Key{Place: at, Holder: f.Holder, Edge: timeline.EdgeOf(f.Kind)}
			if (i == 0 || all[i-1].compareSeat(k) != 0) && !yield(k) {
				return
			}
		}
	}
}

type namedPage struct {
	id   policy.ID
	name string
}

// unpack returns a copy of the whole finding.
func (p packedFinding) unpack() Finding {
	f := *p.Finding
	f.Page, f.PageName = p.page.id, p.page.name
	return f
}

// A findingPacker is ready as its zero value.
type findingPacker struct {
	shapes   alike.Set[string, Finding]
	lastPage *namedPage
	scratch  Finding
}

func (p *findingPacker) pack(f Finding) packedFinding {
	if page := (namedPage{f.Page, f.PageName}); p.lastPage == nil || *p.lastPage != page {
		p.lastPage = new(page)
	}
	p.scratch = f
	p.scratch.Page, p.scratch.PageName = "", ""
	return packedFinding{Finding: p.shapes.Share(f.Message, &p.scratch), page: p.lastPage}
}

// clocks tell, by canonical name, since when each of a holder's tasks has offended.
type clocks = map[policy.Task]time.Time

// A clockPool keeps one copy of equal clocks.
type clockPool struct{ alike.Set[policy.ID, clocks] }

func (p *clockPool) share(holder policy.ID, c clocks) clocks {
	return *p.ShareFunc(holder, &c, func(a, b *clocks) bool { return maps.EqualFunc(*a, *b, time.Time.Equal) })
}

// An actionPool keeps one copy of the lists and sentences of actions.
type actionPool struct{ words text.Pool[policy.Task] }

func (p *actionPool) share(a *Action) {
	a.After, a.Reason = p.words.List(a.After), text.Pooled(&p.words, a.Reason)
}

// sharingRows returns the earlier readings with tonight's rows in place of their own, where those say the same.
func sharingRows(earlier map[place.Place]*Page, tonight []Page) map[place.Place]*Page {
	shared := maps.Clone(earlier)
	for i := range tonight {
		p := &tonight[i]
		if before := earlier[p.place()]; before != nil && slices.EqualFunc(before.Access, p.Access, sameRow) {
			same := *before
			same.Access = p.Access
			shared[p.place()] = &same
		}
	}
	return shared
}

func sameRow(a, b Access) bool {
	return a.ID == b.ID && a.Name == b.Name && a.Kind == b.Kind && a.Email == b.Email && a.TwoFactor == b.TwoFactor &&
		a.TwoFactorStatus == b.TwoFactorStatus && a.Status == b.Status && slices.Equal(a.Tasks, b.Tasks) &&
		slices.Equal(a.RosterGroups(), b.RosterGroups()) && a.Sources == nil && b.Sources == nil
}
