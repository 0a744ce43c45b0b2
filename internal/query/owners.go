package query

import (
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/review"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// DepartedOwners completes "the owner X" for each who is gone, or may be. pol is the one that [Folder.Inform] gave.
func (f Folder) DepartedOwners(pol *policy.Policy) map[string]string {
	departed := map[string]string{}
	if len(review.OwnersIn(pol)) == 0 {
		return departed
	}
	var everyone []identity.Person
	if st, err := store.Open(f.Dir); err == nil { // before the first audit, there is just the policy to go by
		defer st.Close()
		everyone, departed = OffboardedOwners(st, pol)
	}
	for owner, why := range review.BarredOwners(pol, everyone, f.localNow()) {
		if why == policy.Denied || why == policy.Leaver || departed[owner] == "" {
			departed[owner] = review.Departures[why]
		}
	}
	return departed
}

// OffboardedOwners completes "the owner X" for each from whom an offboarding took access, unless some of that was restored, or the
// last audit shows them back. It only feeds warnings, so what it cannot read it leaves to audit verify. everyone is whom it looked among.
func OffboardedOwners(st *store.Store, pol *policy.Policy) (everyone []identity.Person, departed map[string]string) {
	last, carried, _ := st.Recall()
	if last == nil {
		last = &audit.Result{}
	}
	runs, _ := st.Runs()
	journal, _ := st.Journal()
	people, removals := peopleAfter(last, carried), map[identity.Key][]audit.Action{}
	for _, w := range journal {
		switch k := timeline.PersonOf(w.Business, w.Holder, w.Kind); {
		case w.Status != audit.Done:
		case w.Undoes != 0 && slices.ContainsFunc(removals[k], func(r audit.Action) bool { return r.Entry == w.Undoes }):
			delete(removals, k)
		case slices.ContainsFunc(runs, func(r audit.Run) bool { return r.ID == w.Run && r.Kind == audit.KindOffboard }):
			removals[k] = append(slices.DeleteFunc(removals[k], func(r audit.Action) bool { return r.Run != w.Run }), w)
			if !people.Knows(k) {
				people.SetPerson(k, identity.Past{}.With(w.HolderName, w.Email))
			}
		}
	}
	everyone, departed = people.Census(pol, nil, nil).People, map[string]string{}
	for _, a := range review.Accounts(pol, everyone) {
		if writes := removals[a.Key]; len(writes) > 0 && !isBack(last, a.Owner, writes) {
			departed[a.Owner] = fmt.Sprintf("was offboarded in run %d", writes[0].Run)
			if a.ByName {
				departed[a.Owner] = "has the name of somebody who " + departed[a.Owner]
			}
		}
	}
	return everyone, departed
}

// isBack reports whether a later audit shows the holder on a Page from which they were removed, or another account with the address.
func isBack(last *audit.Result, owner string, removals []audit.Action) bool {
	removed := removals[0]
	return last.Run.ID > removed.Run && slices.ContainsFunc(last.Pages, func(p audit.Page) bool {
		return p.Business == removed.Business && slices.ContainsFunc(p.Access, func(a audit.Access) bool {
			if a.ID == removed.Holder {
				return slices.ContainsFunc(removals, func(w audit.Action) bool { return w.Page == p.ID })
			}
			return a.Kind.Assigned() && (text.Fold(a.Email) == owner || a.LinkedEmail() == owner)
		})
	})
}
