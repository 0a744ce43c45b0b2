package review

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// An Account is a member of a business who is an owner, or may be.
type Account struct {
	identity.Person
	Owner string
	// ByName is set where nobody is known by the owner's address, and it spells this member's name.
	ByName bool
}

// OwnersIn returns the addresses of a policy's owners, sorted.
func OwnersIn(pol *policy.Policy) []string {
	owners := map[string]bool{}
	for _, b := range pol.Businesses {
		owners[b.Owner] = true
	}
	for _, p := range pol.Pages {
		owners[p.Owner] = true
	}
	delete(owners, "")
	return slices.Sorted(maps.Keys(owners))
}

// Accounts finds the policy's owners among everyone who was ever seen.
func Accounts(pol *policy.Policy, everyone []identity.Person) (accounts []Account) {
	owners := OwnersIn(pol)
	if len(owners) == 0 {
		return nil
	}
	index := map[string][]identity.Person{} // by address, and by each form of a name
	for _, p := range everyone {
		if p.Edge == identity.Member {
			for _, key := range slices.Concat(p.All(), identity.NameOf(p.Name()).Loose) {
				index[key] = append(index[key], p)
			}
		}
	}
	for _, owner := range owners {
		keys, byName := []string{owner}, len(index[owner]) == 0
		if byName {
			keys = identity.SpelledBy(owner).Loose
		}
		hasItNow := func(p identity.Person) bool { return slices.Contains(p.Counted(), owner) }
		taken := slices.ContainsFunc(index[owner], hasItNow)
		for _, key := range keys {
			for _, p := range index[key] {
				if !taken || hasItNow(p) {
					accounts = append(accounts, Account{p, owner, byName})
				}
			}
		}
	}
	return accounts
}

// OwnedBy returns the addresses under which one of everyone may be an owner.
func OwnedBy(pol *policy.Policy, everyone []identity.Person, who identity.Key) (owners []string) {
	for _, a := range Accounts(pol, everyone) {
		if a.Key == who {
			owners = text.AppendNew(owners, a.Owner)
		}
	}
	return owners
}

// BarredOwners is [policy.Policy.BarredOwners], with those who are barred under another address or their ID.
// Where only a name says that it is the owner, the rule is [policy.Undecided].
func BarredOwners(pol *policy.Policy, everyone []identity.Person, now time.Time) map[string]policy.Rule {
	barred := map[string]policy.Rule{}
	for _, a := range Accounts(pol, everyone) {
		member := policy.Holder{ID: policy.ID(a.Holder), Name: a.Name(), Kind: policy.Person, Email: a.Address()}
		for _, v := range pol.JudgePortfolio(policy.ID(a.Business), []policy.Holder{member}, now).Violations {
			if rule.Of(v.Rule).ForbidsAllAccess() && a.ByName {
				barred[a.Owner] = policy.Undecided
			} else if rule.Of(v.Rule).ForbidsAllAccess() {
				barred[a.Owner] = v.Rule
			}
		}
	}
	for owner, why := range pol.BarredOwners() {
		if why != policy.NotInRoster || barred[owner] == "" {
			barred[owner] = why
		}
	}
	if len(barred) == 0 {
		return nil
	}
	return barred
}

// Departures completes "the owner X", for each rule of [BarredOwners].
var Departures = map[policy.Rule]string{
	policy.Denied: "is denied", policy.Leaver: "has left", policy.NotInRoster: "is not on the roster",
	policy.Undecided: "has the name of somebody who is denied or has left",
}

// AskBeforeSending is the warning about an owner who may be gone. departure completes "the owner X".
func AskBeforeSending(owner, departure string) string {
	return fmt.Sprintf("The owner %s %s. If they are gone, do not send their workbook: name another owner in the policy, "+
		"and run a new audit", owner, departure)
}

// Warnings tells whoever hands out a run's workbooks of its barred owners, and of those who may be among their own rows unrecognised.
func Warnings(barred map[string]policy.Rule, unrecognised []string) (warnings []string) {
	if len(unrecognised) > 0 {
		warnings = append(warnings, fmt.Sprintf("The workbook of %s may hold their own access: nobody in the run has that address, "+
			"and Meta gives none for some holders. Look at its rows without an Email before you send it, "+
			"or link the owner's ID under people in the policy and run a new audit", text.Some(unrecognised, 10)))
	}
	certain := map[policy.Rule]string{policy.Denied: "they are denied", policy.Leaver: "they are a leaver"}
	for _, owner := range slices.Sorted(maps.Keys(barred)) {
		if why := certain[barred[owner]]; why != "" {
			warnings = append(warnings, fmt.Sprintf("Do not send %s their workbook: %s. "+
				"Name another owner in the policy, and run a new audit", owner, why))
		} else {
			warnings = append(warnings, AskBeforeSending(owner, Departures[barred[owner]]))
		}
	}
	return warnings
}
