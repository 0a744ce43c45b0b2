package query

import (
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/internal/who"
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

	// misses say which of the people asked about fit nobody.
	misses []string
}

// A HistoryFilter narrows audit history. An empty list is no filter.
type HistoryFilter struct {
	Users             []who.Query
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
		f.warnf("--user %s", miss)
	}
	return r, err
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
	named := r.find(q.Users)
	r.Access = slices.DeleteFunc(r.Access, func(s audit.Stretch) bool {
		someoneElse := len(q.Users) > 0 && !named[holderOf(s)]
		endedByThen := !q.At.IsZero() && s.Until.Run != 0
		return someoneElse || endedByThen
	})
	return r, err
}

func holderOf(s audit.Stretch) timeline.PersonKey {
	return timeline.Subject(s.Subject).Key().Person()
}

// find returns the holders whom any of the queries names, and notes in r.misses each that names nobody.
func (r *AccessHistory) find(users []who.Query) map[timeline.PersonKey]bool {
	var people []who.Person
	seen, named := map[timeline.PersonKey]bool{}, map[timeline.PersonKey]bool{}
	for _, s := range r.Access {
		if !seen[holderOf(s)] {
			seen[holderOf(s)] = true
			people = append(people, who.Person{PersonKey: holderOf(s), Person: timeline.Person{Names: s.Names, Addresses: s.Addresses}})
		}
	}
	for _, q := range users {
		found := q.Find(people)
		for _, p := range found {
			named[p.PersonKey] = true
		}
		if len(found) == 0 {
			r.misses = append(r.misses, q.Nobody(people))
		}
	}
	return named
}
