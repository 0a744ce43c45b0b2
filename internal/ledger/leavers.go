package ledger

import (
	"cmp"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// Leavers has, by folded address, the people with a finding of whom a roster has said that they left, or may have.
type Leavers map[string]Leaver

// A Leaver is one of them. Its JSON is a released format.
type Leaver struct {
	// Since is when they were first found to have left. It is zero if their row was only in doubt.
	Since time.Time `json:"since,omitzero"`
}

func (l Leaver) hasLeft() bool { return !l.Since.IsZero() }

// Add takes in a finding that has not ended, in case the notes that should have them are damaged or of an earlier release.
func (l Leavers) Add(f Finding) {
	eitherAddress := f.EarlierAddress == "" && f.Email != "" && f.Link != ""
	if f.breaks() != policy.Leaver || eitherAddress {
		return
	}
	address := text.Fold(cmp.Or(f.EarlierAddress, f.Email, f.Link))
	if known := l[address]; !known.hasLeft() || f.FirstSeen.Before(known.Since) {
		l[address] = Leaver{f.FirstSeen}
	}
}

// HasAny reports whether it has one of the addresses.
func (l Leavers) HasAny(addresses ...string) bool {
	return slices.ContainsFunc(addresses, func(address string) bool {
		_, has := l[text.Fold(address)]
		return has
	})
}

// Inform returns a policy for which leavers stay so, on any Page, until the roster says that they are back: by a current
// status, a later start or a last day still to come. A doubt stays until there is a row without it. If pol lacks the roster
// that it names, everybody else is in doubt.
func (l Leavers) Inform(pol *policy.Policy) *policy.Policy {
	if pol.Roster == nil {
		return pol
	}
	return pol.WithRoster(func(address string) policy.Employment {
		e, asked := pol.Employment(address)
		was, known := l[text.Fold(address)]
		isBack := e.Listed && e.Doubt == "" && (!e.Blank || e.Started >= was.Since.Format(time.DateOnly))
		if !asked {
			e.Doubt, e.Unread = "it could not be read", true
		}
		if was.hasLeft() && e.Left == "" && !isBack {
			e.Left, e.Remembered = "the roster said so earlier, and has not called them current since", true
		} else if known && asked && !e.Listed {
			e.Doubt, e.Remembered = "their row was in doubt, and is now gone; put it back with a status that is known", true
		}
		return e
	})
}

// BarOf returns what bars the person with these IDs. Somebody who is still to leave has only a last day.
func BarOf(pol *policy.Policy, ids []identity.Person, now time.Time) (barred policy.Rule, lastDay string) {
	for _, p := range ids {
		h := policy.Holder{ID: policy.ID(p.Holder), Kind: policy.Person, Email: p.AtMeta()}
		for _, v := range place.PortfolioOf(policy.ID(p.Business)).Judge(pol, []policy.Holder{h}, false, now).Violations {
			if v.Rule == policy.Leaver || v.Rule == policy.Denied {
				barred = v.Rule
			}
		}
		for _, address := range p.Counted() {
			e, _ := pol.Employment(address)
			lastDay = max(lastDay, e.LastDay)
		}
	}
	return barred, lastDay
}

// Keep adds to l what the next night must know of one person's addresses. pol is the one that last night's Inform gave.
func (l Leavers) Keep(before Leavers, pol *policy.Policy, addresses []string, now time.Time) {
	// A current row that outweighs their other address must not just vanish.
	outweighs := slices.ContainsFunc(addresses, func(address string) bool {
		e, _ := pol.Employment(address)
		return e.Left != ""
	})
	for _, address := range addresses {
		e, asked := pol.Employment(address)
		was, known := before[address]
		switch {
		case e.Left != "" && !was.hasLeft():
			l[address] = Leaver{now}
		case e.Left != "", e.Doubt != "" && (known || e.Listed), known && !asked:
			l[address] = was
		case e.Listed && outweighs:
			l[address] = Leaver{}
		}
	}
}
