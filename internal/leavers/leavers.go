// Package leavers says, of each person who was a leaver, denied or offboarded in a period, what became of their access.
//
// Start at [In]. Findings and offboardings only say whose access had to go, and since when. That it is gone is
// taken from the timeline alone, since a finding can end while the access stays.
package leavers

import (
	"cmp"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/period"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// In returns the people of a period, in the order in which they became known. It also
// returns the errors of what it had to leave out, since it was damaged.
func In(h audit.History, c period.Calendar) (list []audit.PeriodLeaver, damage []error, err error) {
	from, to := c.Longest()
	past, err := audit.PeriodOf(h, from, to, c.Now)
	if err != nil {
		return nil, nil, err
	}
	list = []audit.PeriodLeaver{}
	if !slices.ContainsFunc(past.Findings, isBan) && !slices.ContainsFunc(past.Runs, isOffboarding) {
		return list, nil, nil
	}
	stretches, unread, err := audit.Stretches(h, audit.Scope{}, time.Time{})
	if joined, ok := err.(interface{ Unwrap() []error }); ok && stretches != nil {
		damage = joined.Unwrap()
	} else if err != nil {
		return nil, nil, err
	}
	everyone := census{}
	everyone.addStretches(stretches)
	everyone.addFindings(past.Findings)
	everyone.addRestores(past.Writes)
	for _, run := range past.Runs {
		if isOffboarding(run) {
			res, err := h.Result(run.ID)
			if err != nil { // its summary still says who was meant
				res = audit.NewResult(run)
			}
			everyone.addOffboarding(res)
		}
	}
	seen := coverageOf(c, past, unread)
	for _, p := range everyone.people() {
		if row, belongs := p.row(seen); belongs {
			list = append(list, row)
		}
	}
	slices.SortStableFunc(list, func(a, b audit.PeriodLeaver) int {
		return cmp.Or(cmp.Compare(a.Known.Run, b.Known.Run), cmp.Compare(a.Name, b.Name))
	})
	return list, damage, nil
}

func isBan(f audit.PeriodFinding) bool { return f.Rule == policy.Leaver || f.Rule == policy.Denied }

func isOffboarding(r audit.Run) bool { return r.Kind == audit.KindOffboard }

func keyOf(s audit.Subject) timeline.Key { return timeline.Subject(s).Key() }

// A coverage is what the runs looked at, up to the period's end.
type coverage struct {
	period.Calendar
	// lastAudit is the last audit of the whole policy, and whole has those that read all of it.
	lastAudit audit.RunID
	whole     []audit.RunID
	// dropped has the last day on which something in a place was taken out of the audit.
	dropped map[place.Place]string
	// unread are the places that the newest audit did not read whole.
	unread []audit.Subject
}

func coverageOf(c period.Calendar, past *audit.Period, unread []audit.Subject) coverage {
	seen := coverage{Calendar: c, dropped: map[place.Place]string{}, unread: unread}
	for _, r := range past.Runs {
		if r.Kind != audit.KindAudit || !r.Scope.IsZero() || r.Status == audit.RunRunning {
			continue
		}
		if seen.lastAudit = r.ID; r.Complete || r.ReadWhole {
			seen.whole = append(seen.whole, r.ID)
		}
	}
	for _, day := range past.Days {
		for _, d := range day.Dropped {
			seen.dropped[place.Of(d.Business, d.Page)] = day.Day
		}
	}
	return seen
}
