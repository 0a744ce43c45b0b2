package query

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// An AccessHistory is the answer of audit history.
type AccessHistory struct {
	// At is the moment asked about, and Run the last audit up to then.
	At      time.Time       `json:"at,omitzero"`
	Run     audit.RunID     `json:"run"`
	Started time.Time       `json:"started"`
	Access  []audit.Stretch `json:"access"`
	// Unread holds the Pages that were not read whole by then, or no longer audited.
	Unread []audit.Subject `json:"unread"`
	// Damaged holds the runs of which something is left out.
	Damaged []*store.Gap `json:"damaged,omitempty"`

	// misses say which of the people asked about fit nobody.
	misses []string
}

// Missed reports whether one of the people asked about fits nobody.
func (r AccessHistory) Missed() bool { return len(r.misses) > 0 }

// A HistoryFilter narrows audit history. An empty list is no filter.
type HistoryFilter struct {
	Users             []identity.Query
	Pages, Businesses []policy.ID
	At                time.Time
}

// History answers who held what, and when.
func (f Folder) History(q HistoryFilter) (r AccessHistory, err error) {
	err = f.Read(func(st *store.Store, runs []audit.Run) (err error) {
		r, err = q.answer(st, runs)
		return err
	})
	for _, miss := range r.misses {
		f.warnf("--user %s. Meta may know them by another name or address", miss)
	}
	if len(r.Damaged) > 0 {
		f.warnf("%s", r.leftOut())
	}
	return r, err
}

// leftOut words r.Damaged.
func (r AccessHistory) leftOut() string {
	var pages []audit.Subject
	seen, runs, more := map[place.Place]bool{}, map[audit.RunID]bool{}, false
	for _, g := range r.Damaged {
		runs[g.Run], more = true, more || g.More
		for _, p := range g.Pages {
			if at := place.Of(p.Business, p.Page); !seen[at] {
				seen[at], pages = true, append(pages, p)
			}
		}
	}
	what := "some of what was read there"
	if !more {
		what = "what was read there of " + store.NamePlaces(pages)
	}
	return fmt.Sprintf("the history of %s is damaged, first that of run %d, so %s is left out. Run: audit verify",
		text.Count(len(runs), "run"), r.Damaged[0].Run, what)
}

// gapsIn returns the damage behind an error of audit.Stretches, as far as it bears
// on the question. It returns the error if anything else is behind it.
func (q HistoryFilter) gapsIn(err error, st *store.Store) (gaps []*store.Gap, _ error) {
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		return nil, err
	}
	runs, err := st.Runs()
	if err != nil {
		return nil, err
	}
	scope := place.Scope{Businesses: q.Businesses, Pages: q.Pages}
	for _, cause := range joined.Unwrap() {
		g, ok := errors.AsType[*store.Gap](cause)
		if !ok {
			return nil, cause
		}
		g.Pages = slices.DeleteFunc(g.Pages, func(p audit.Subject) bool { return !scope.Has(place.Of(p.Business, p.Page)) })
		if inTime := q.At.IsZero() || !runs[g.Run-1].Started.After(q.At); inTime && (g.More || len(g.Pages) > 0) {
			gaps = append(gaps, g)
		}
	}
	return gaps, nil
}

func (q HistoryFilter) answer(st *store.Store, runs []audit.Run) (AccessHistory, error) {
	if slices.ContainsFunc(runs, HasReading) {
		runs = slices.DeleteFunc(runs, func(r audit.Run) bool { return !HasReading(r) })
	} else { // the first audit may have been killed after a write
		runs = slices.DeleteFunc(runs, func(r audit.Run) bool { return Sent(r) == 0 })
	}
	if len(runs) == 0 {
		return AccessHistory{}, exit.BadInputf("no run has read a Page yet; see: audit runs")
	}
	first := runs[0]
	runs = slices.DeleteFunc(runs, func(r audit.Run) bool { return !q.At.IsZero() && r.Started.After(q.At) })
	if len(runs) == 0 {
		return AccessHistory{}, exit.BadInputf("nothing is known of that time: the history starts with run %d at %s",
			first.ID, first.Started.Format(time.RFC3339))
	}
	last := runs[len(runs)-1]
	r := AccessHistory{At: q.At, Run: last.ID, Started: last.Started}
	var err error
	r.Access, r.Unread, err = audit.Stretches(st, audit.Scope{Businesses: q.Businesses, Pages: q.Pages}, q.At)
	r.Damaged, err = q.gapsIn(err, st)
	named := r.find(q.Users)
	r.Access = slices.DeleteFunc(r.Access, func(s audit.Stretch) bool {
		someoneElse := len(q.Users) > 0 && !named[holderOf(s)]
		endedByThen := !q.At.IsZero() && s.Until.Run != 0
		return someoneElse || endedByThen
	})
	return r, err
}

func holderOf(s audit.Stretch) identity.Key {
	return timeline.Subject(s.Subject).Key().Person()
}

// find returns the holders whom any of the queries names, and notes in r.misses each that names nobody.
func (r *AccessHistory) find(users []identity.Query) map[identity.Key]bool {
	var people []identity.Person
	seen, named := map[identity.Key]bool{}, map[identity.Key]bool{}
	for _, s := range r.Access {
		if !seen[holderOf(s)] {
			seen[holderOf(s)] = true
			past := identity.Past{Names: s.Names, Addresses: s.Addresses}
			people = append(people, identity.Person{Key: holderOf(s), Past: past, Link: s.LinkedEmail})
		}
	}
	for _, q := range users {
		found := q.Find(people)
		for _, p := range found {
			named[p.Key] = true
		}
		if len(found) == 0 {
			r.misses = append(r.misses, q.Nobody(people))
		}
	}
	return named
}
