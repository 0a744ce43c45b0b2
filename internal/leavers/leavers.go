// Package leavers says, of each time that a person was a leaver, denied or offboarded, what became of their access.
//
// Start at [Fill]. Findings and offboardings only say whose access had to go, and since when. That it is gone is
// taken from the timeline alone, since a finding can end while the access stays.
package leavers

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/period"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// Fill sets p.Leavers, in the order in which they became known, and adds to p.Damaged the runs that it could not load whole.
func Fill(h *store.Store, p *audit.Period, now time.Time) error {
	c := period.Calendar{From: p.From, To: p.To, Now: now}
	from, to := c.Longest()
	past, err := audit.PeriodOf(h, from, to, now)
	if err != nil {
		return err
	}
	p.Leavers = []audit.PeriodLeaver{}
	if !slices.ContainsFunc(past.Findings, barsHolder) && !slices.ContainsFunc(past.Runs, isOffboarding) {
		return nil
	}
	stretches, unread, err := audit.Stretches(h, audit.Scope{}, time.Time{})
	damaged, err := gapsIn(err)
	if err != nil {
		return err
	}
	everyone := census{}
	everyone.addStretches(stretches)
	everyone.addFindings(past.Findings)
	everyone.addRestores(past.Writes)
	for _, run := range past.Runs {
		if isOffboarding(run) {
			res, err := h.Result(run.ID)
			if err != nil { // its summary still says who was meant
				res, damaged = audit.NewResult(run), append(damaged, run.ID)
			}
			everyone.addOffboarding(res, h.ToWrite(run.ID))
		}
	}
	p.Damaged = append(p.Damaged, damaged...)
	slices.Sort(p.Damaged)
	p.Damaged = slices.Compact(p.Damaged)
	people := everyone.people()
	seen := coverageOf(c, past, unread, people, h.Policy)
	for _, person := range people {
		p.Leavers = append(p.Leavers, person.rows(seen)...)
	}
	slices.SortStableFunc(p.Leavers, func(a, b audit.PeriodLeaver) int {
		return cmp.Or(cmp.Compare(a.Known.Run, b.Known.Run), cmp.Compare(a.Name, b.Name))
	})
	return nil
}

// gapsIn returns the damaged runs behind an error of [audit.Stretches], or the error if anything else is behind it.
func gapsIn(err error) (runs []audit.RunID, _ error) {
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		return nil, err
	}
	for _, cause := range joined.Unwrap() {
		gap, ok := errors.AsType[*store.Gap](cause)
		if !ok {
			return nil, cause
		}
		runs = append(runs, gap.Run)
	}
	return runs, nil
}

func isBan(f audit.PeriodFinding) bool { return f.Rule == policy.Leaver || f.Rule == policy.Denied }

func barsHolder(f audit.PeriodFinding) bool { return isBan(f) || f.Barred != "" }

func isOffboarding(r audit.Run) bool { return r.Kind == audit.KindOffboard }

func keyOf(s audit.Subject) timeline.Key { return timeline.Subject(s).Key() }
