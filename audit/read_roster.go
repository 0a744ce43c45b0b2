package audit

import (
	"fmt"

	"github.com/pageaudit/pageaudit/internal/roster"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// readRoster returns pol with its staff list, and keeps the list for the
// evidence. Without a list that can be trusted nobody is a leaver, and none is cleared.
func (a *Auditor) readRoster(pol *policy.Policy) (_ *policy.Policy, notes remarks) {
	var err error
	if a.staff, err = roster.Of(pol, a.Roster, a.now()); err != nil {
		notes.problem("roster", fmt.Sprintf("Leavers were not looked for: %v", err))
	} else if a.Roster != "" && pol.Roster == nil {
		notes.warn("AUDIT_ROSTER is set, but the policy has no roster, so leavers are not looked for. Add `roster: {}` to it")
	}
	return a.staff.Inform(pol), notes
}

// withAddresses returns pol with the addresses that each holder is known to have had.
func withAddresses(pol *policy.Policy, t *timeline.Timeline) *policy.Policy {
	return pol.WithAddresses(func(business, holder policy.ID) []string {
		return t.Person(timeline.PersonKey{Business: business, Holder: holder}).Addresses
	})
}
