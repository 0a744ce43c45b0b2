package policy

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
)

// subject numbers something that `who` can name: an ID, an address, a group or
// everyone. A rule keeps only these numbers, so no group is ever copied.
type subject int32

const everyone = "everyone"

// day is a calendar day as yyyymmdd, which sorts as days do.
type day int

const never day = math.MaxInt32

func dayOf(t time.Time) day {
	y, m, d := t.Date()
	return day(y*10000 + int(m)*100 + d)
}

// terms is what a rule allows, and through which day.
type terms struct {
	tasks taskSet
	last  day
}

// scope indexes rules that apply together: those for every Page, for one tag
// or for one Page.
type scope struct {
	mentions  []mention // sorted by subject
	byAddress []terms   // of the rules that name an address; for each set of tasks, the last to end
}

type mention struct {
	subject subject
	grant   int32
}

// seal readies the scope for look-ups once all its rules are in.
func (s *scope) seal() {
	slices.SortFunc(s.mentions, func(a, b mention) int { return cmp.Compare(a.subject, b.subject) })
	slices.SortFunc(s.byAddress, func(a, b terms) int {
		return cmp.Or(slices.Compare(a.tasks[:], b.tasks[:]), cmp.Compare(b.last, a.last))
	})
	s.byAddress = slices.CompactFunc(s.byAddress, func(a, b terms) bool { return a.tasks == b.tasks })
}

// naming appends the rules that name one of the sorted subjects. It walks the
// shorter side, because either can be thousands long.
func (s *scope) naming(grants []int, subjects []subject) []int {
	if len(s.mentions) <= len(subjects) {
		for _, m := range s.mentions {
			if _, ok := slices.BinarySearch(subjects, m.subject); ok {
				grants = append(grants, int(m.grant))
			}
		}
		return grants
	}
	for _, want := range subjects {
		i, _ := slices.BinarySearchFunc(s.mentions, want, func(m mention, want subject) int { return int(m.subject - want) })
		for ; i < len(s.mentions) && s.mentions[i].subject == want; i++ {
			grants = append(grants, int(s.mentions[i].grant))
		}
	}
	return grants
}

// subjectsOf returns what names the holder by ID, as everyone, by Meta's address and by their link.
func (p *Policy) subjectsOf(h Holder) (subjects [4][]subject) {
	if text.IsDigits(string(h.ID)) {
		subjects[0] = p.subjects[string(h.ID)]
	}
	if h.Kind.Assigned() {
		subjects[1] = p.subjects[everyone]
	}
	if p.namesAddress {
		subjects[2], subjects[3] = p.subjects[h.address()], p.subjects[p.linkOf(h)]
	}
	return subjects
}

// names reports whether one of the sorted subjects names the holder.
func (p *Policy) names(sorted []subject, h Holder) bool {
	subjects := p.subjectsOf(h)
	return slices.ContainsFunc(subjects[:], func(own []subject) bool { return overlap(own, sorted) })
}

// overlap reports whether some subject is also in the sorted list.
func overlap(subjects, sorted []subject) bool {
	return slices.ContainsFunc(subjects, func(s subject) bool {
		_, ok := slices.BinarySearch(sorted, s)
		return ok
	})
}

func sortedSet[T cmp.Ordered](values []T) []T {
	slices.Sort(values)
	return slices.Compact(values)
}
