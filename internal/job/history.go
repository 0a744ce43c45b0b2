package job

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/policy"
)

// A Recollection is the answer of audit history.
type Recollection struct {
	// At is the moment asked about, and Run the last audit up to then.
	At      time.Time       `json:"at,omitzero"`
	Run     audit.RunID     `json:"run"`
	Started time.Time       `json:"started"`
	Access  []audit.Stretch `json:"access"`
	// Unread holds the Pages that were not read whole by then, or no longer audited.
	Unread []audit.Subject `json:"unread"`
}

// A Question narrows audit history. An empty list is no filter.
type Question struct {
	Users             []string
	Pages, Businesses []policy.ID
	At                time.Time
}

// History answers who held what, and when.
func (j *Job) History(q Question) (r Recollection, err error) {
	err = j.withHistory(func(st *store.Store, runs []audit.Run) (err error) {
		r, err = q.answer(st, runs)
		return err
	})
	return r, err
}

func (q Question) answer(st *store.Store, runs []audit.Run) (Recollection, error) {
	if slices.ContainsFunc(runs, HasReading) {
		runs = slices.DeleteFunc(runs, func(r audit.Run) bool { return !HasReading(r) })
	} else { // the first audit may have been killed after a write
		runs = slices.DeleteFunc(runs, func(r audit.Run) bool { return Sent(r) == 0 })
	}
	if len(runs) == 0 {
		return Recollection{}, BadInputf("no run has read a Page yet; see: audit runs")
	}
	first := runs[0]
	if runs = slices.DeleteFunc(runs, func(r audit.Run) bool { return !q.At.IsZero() && r.Started.After(q.At) }); len(runs) == 0 {
		return Recollection{}, BadInputf("nothing is known of that time: the history starts with run %d at %s", first.ID, first.Started.Format(time.RFC3339))
	}
	last := runs[len(runs)-1]
	r := Recollection{At: q.At, Run: last.ID, Started: last.Started}
	var err error
	r.Access, r.Unread, err = audit.Stretches(st, audit.Scope{Businesses: q.Businesses, Pages: q.Pages}, q.At)
	r.Access = slices.DeleteFunc(r.Access, func(s audit.Stretch) bool {
		is := func(who string) bool { return names(who, s) }
		return len(q.Users) > 0 && !slices.ContainsFunc(q.Users, is) || !q.At.IsZero() && s.Until.Run != 0
	})
	return r, err
}

// names reports whether who is the holder's ID, an address that they have had, or part of a name that they have had.
func names(who string, s audit.Stretch) bool {
	isAddress := func(address string) bool { return strings.EqualFold(who, address) }
	inName := func(name string) bool { return strings.Contains(strings.ToLower(name), strings.ToLower(who)) }
	return who == string(s.Holder) || slices.ContainsFunc(s.Addresses, isAddress) ||
		strings.ContainsFunc(who, unicode.IsLetter) && slices.ContainsFunc(s.Names, inName)
}
