package query

import (
	"cmp"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/internal/timeline"
)

// A Diff is the access gained, lost and changed between two audits.
type Diff struct {
	From    audit.RunID    `json:"from"`
	To      audit.RunID    `json:"to"`
	Changes []audit.Change `json:"changes"`
	// Skipped holds the Pages that only one of the runs, or neither, read whole.
	Skipped []audit.Subject `json:"not_compared"`
	// Started holds when the two runs began.
	Started [2]time.Time `json:"-"`
}

// Diff compares the two audits named, the one named with the last, or the last two.
func (f Folder) Diff(names []string) (d Diff, err error) {
	err = f.Read(func(st *store.Store, runs []audit.Run) error {
		all, pair := runs, []string{"last", "last"}
		copy(pair, names)
		canBeLast := lastAudit(runs)
		to, err := f.loadAudit(st, runs, pair[1], canBeLast)
		if err != nil {
			return err
		}
		if len(names) == 0 {
			if runs = runs[:to.Run.ID-1]; !slices.ContainsFunc(runs, canBeLast) {
				return onlyAudit(to.Run)
			}
		}
		from, err := f.loadAudit(st, runs, pair[0], canBeLast)
		if err != nil {
			return err
		}
		if len(names) == 1 && from.Run.ID > to.Run.ID {
			return exit.BadInputf("run %d is newer than run %d, the last audit of the whole policy. "+
				"Name both runs, the older first", from.Run.ID, to.Run.ID)
		}
		d = compare(from, to)
		return d.addReturns(st, all, to)
	})
	return d, err
}

func onlyAudit(run audit.Run) error {
	if run.Scope.IsZero() {
		return exit.BadInputf("run %d is the only audit of the whole policy so far, and a diff needs two. "+
			"To compare a scoped one, name both runs", run.ID)
	}
	return exit.BadInputf("run %d is the only audit so far, and a diff needs two", run.ID)
}

// compare compares the Pages that both runs read whole.
func compare(from, to *audit.Result) Diff {
	d := Diff{
		From: from.Run.ID, To: to.Run.ID, Changes: []audit.Change{}, Skipped: []audit.Subject{},
		Started: [2]time.Time{from.Run.Started, to.Run.Started},
	}
	skip := func(p *audit.Page) {
		d.Skipped = append(d.Skipped, audit.Subject{Business: p.Business, Page: p.ID, PageName: p.Name})
	}
	earlier := map[place.Place]*audit.Page{}
	for _, p := range from.Places() {
		if p.Status != audit.Ignored {
			earlier[place.Of(p.Business, p.ID)] = &p
		}
	}
	for _, p := range to.Places() {
		if p.Status == audit.Ignored {
			continue
		}
		k := place.Of(p.Business, p.ID)
		if before := earlier[k]; before != nil && before.Status == audit.Complete && p.Status == audit.Complete {
			d.Changes = append(d.Changes, p.ChangesSince(before)...)
		} else {
			skip(&p)
		}
		delete(earlier, k)
	}
	for _, p := range earlier {
		skip(p)
	}
	slices.SortFunc(d.Changes, compareChanges)
	slices.SortFunc(d.Skipped, func(a, b audit.Subject) int {
		return cmp.Or(cmp.Compare(a.Business, b.Business), cmp.Compare(a.Page, b.Page))
	})
	return d
}

func compareChanges(a, b audit.Change) int {
	return timeline.Subject(a.Subject).Key().Compare(timeline.Subject(b.Subject).Key())
}

// addReturns adds the access that the audits in between found to be back, which two readings alone cannot show.
func (d *Diff) addReturns(st *store.Store, runs []audit.Run, to *audit.Result) error {
	for _, run := range runs {
		if run.ID <= d.From || run.ID > d.To || run.Counts.Back == 0 {
			continue
		}
		res, err := st.Result(run.ID)
		if err != nil {
			return err
		}
		for _, c := range res.Changes {
			if c.RevokedBy < d.From { // no return at all, or one from an earlier removal
				continue
			}
			if i, shown := slices.BinarySearchFunc(d.Changes, c, compareChanges); !shown && holds(to, c) {
				d.Changes = slices.Insert(d.Changes, i, c)
			} else if shown && len(d.Changes[i].After) > 0 {
				d.Changes[i].RevokedBy = c.RevokedBy
			}
		}
	}
	return nil
}

// holds reports whether r shows the holder with the tasks that a change left them.
func holds(r *audit.Result, c audit.Change) bool {
	asChanged := func(a audit.Access) bool {
		return a.ID == c.Holder && a.Kind.Assigned() && place.Tasks(a.Tasks).Equal(c.After)
	}
	return slices.ContainsFunc(r.Pages, func(p audit.Page) bool {
		return place.Of(p.Business, p.ID) == place.Of(c.Business, c.Page) && slices.ContainsFunc(p.Access, asChanged)
	})
}
