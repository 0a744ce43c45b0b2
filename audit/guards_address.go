package audit

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// formerly yields the holder as they were under each address that they no longer have.
func (p planner) formerly(a *Action, holder *Access) iter.Seq[policy.Holder] {
	return func(yield func(policy.Holder) bool) {
		for _, address := range slices.Backward(p.timeline.Person(a.key().Person()).Addresses) {
			h := holder.holder()
			h.Email = address
			if !strings.EqualFold(address, holder.Email) && !yield(h) {
				return
			}
		}
	}
}

func addressNow(holder *Access) string {
	if holder.Email == "" {
		return "Meta now gives none"
	}
	return "it is now " + holder.Email
}

func (p planner) protectGuard(b *collect.Business, a *Action, holder *Access) hold {
	protected, maybe := p.pol.Protects(holder.holder(), b.Directory.Has)
	if protected {
		return hold{guard: guardProtect, reason: "the holder is in revoke.protect. Make the change by hand, or allow the access"}
	}
	for then := range p.formerly(a, holder) {
		if protected, _ := p.pol.Protects(then, nil); protected {
			return hold{guard: guardProtect, reason: fmt.Sprintf(
				"revoke.protect names %s, which was the holder's address; %s. Name them by ID, or take the earlier address out", then.Email, addressNow(holder))}
		}
	}
	if maybe {
		return hold{guard: guardProtect, passing: true, reason: "the holder might be in revoke.protect, because an address there is not in the directory. Name that person by ID"}
	}
	return hold{}
}

// addressGuard holds the remedy of a finding that may only come from a change of address.
func (p planner) addressGuard(a *Action, holder *Access) hold {
	if a.Rule == "" || barring(a.Rule) {
		return hold{} // the removal does not rest on what the policy allows
	}
	for then := range p.formerly(a, holder) {
		if !place.Tasks(a.taken()).Within(offending(p.pol, a.key().Place, then, p.now)) {
			return hold{guard: guardEarlierAddress, reason: fmt.Sprintf(
				"the policy allows this access to %s, which was the holder's address; %s. Correct the address in the policy, or take the earlier one out", then.Email, addressNow(holder))}
		}
	}
	return hold{}
}

// meetNamed tells the timeline who has each address that the policy names. Otherwise
// it would not know the earlier address of somebody who was on no Page.
func (r reading) meetNamed(t *timeline.Timeline, pol *policy.Policy) {
	for _, b := range r.businesses {
		named := &collect.Page{Rows: b.Directory.Where(func(address string) bool { return len(pol.Mentions(address)) > 0 })}
		t.RecordIdentities(new(pageFrom(b.ID, named)).reading())
	}
}
