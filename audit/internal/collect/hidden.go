package collect

import (
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// Hiding says how many people the directory hides, bar those whom the policy links, and what cures that.
// It returns "" if there are none. pol may be nil.
func (b *Business) Hiding(pol *policy.Policy) string {
	n := 0
	for _, r := range b.Hidden {
		if pol == nil || pol.Link(r.ID) == "" {
			n++
		}
	}
	if n == 0 {
		return ""
	}
	who, where := fmt.Sprintf("%d people", n), "the Pages"
	if n == 1 {
		who = "1 person"
	}
	if b.req.Sample > 0 && b.claimed >= b.req.Sample {
		where = "a sample of " + text.Count(b.claimed, "Page")
	}
	if b.Groups != nil && len(b.Groups.members) > 0 {
		where += " or in asset groups"
	}
	besides := ""
	if linked := len(b.Hidden) - n; linked > 0 {
		besides = fmt.Sprintf(" (and %d more whom the policy links)", linked)
	}
	return fmt.Sprintf("hides %s found on %s, and so their addresses%s. %s", who, where, besides, b.CureForHidden())
}

// CureForHidden is what to do about people whom the directory hides.
func (b *Business) CureForHidden() string {
	return b.fullerLists() + ", or link their IDs to addresses under people in the policy"
}

// fullerLists says how Meta may come to list everybody. It asks for an admin's token only where the lists show that this is none.
func (b *Business) fullerLists() string {
	const cure = "Get Advanced Access for the app"
	employee := func(id policy.ID) bool { return slices.Contains(b.Directory.employees, id) }
	if b.Directory.systemDenied || slices.ContainsFunc(b.OwnIDs(), employee) {
		return cure + " and use an admin's token"
	}
	return cure
}
