package audit

import (
	"fmt"
	"maps"
	"slices"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// remarks warns of the checks that the directory or the roster could not answer.
func (j judgement) remarks() (notes remarks) {
	byRule := map[policy.Rule]int{}
	for k := range j.undecided {
		byRule[k.rule]++
	}
	for _, check := range []struct {
		rule policy.Rule
		what string
	}{{policy.NoTwoFactor, "two-factor state"}, {policy.OutsideEmail, "address"}} {
		if n := byRule[check.rule]; n > 0 {
			notes.warn(fmt.Sprintf("The directory gives no %s for %s, so %s is neither passed nor failed there. See the People sheet",
				check.what, text.Count(n, "assignment"), check.rule))
		}
	}
	if n := byRule[policy.Denied] + byRule[policy.Leaver] - j.doubted(); n > 0 {
		notes.warn(fmt.Sprintf("The directory gives no address for some holders, so %s of deny or the roster can neither pass nor fail. "+
			"See the People sheet, and have Meta give those addresses", text.Count(n, "check")))
	}
	if doubts := slices.Sorted(maps.Values(j.doubts)); len(doubts) > 0 {
		notes.warn(fmt.Sprintf("The roster cannot tell whether %s left. %s", text.Count(len(doubts), "holder"), text.Some(doubts, 3)))
	}
	return notes
}

// doubted counts the undecided checks that are the roster's own doubts.
func (j judgement) doubted() (n int) {
	for k := range j.undecided {
		if k.rule == policy.Leaver && j.doubts[k.Person()] != "" {
			n++
		}
	}
	return n
}
