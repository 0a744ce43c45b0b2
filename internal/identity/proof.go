package identity

import (
	"fmt"
	"slices"
)

// A Directory is what one business's list of its people is worth tonight.
type Directory struct {
	Business ID
	Name     string
	// Answered is set if it was read without a fault, and Hides if something shows that it lacks people all the same.
	Answered, Hides bool
	// Lists reports whether it has an ID tonight.
	Lists func(ID) bool
	// Showed is set if the portfolio has ever shown the person.
	Showed bool
	// CameWith returns the members who may have come by an invitation that is gone.
	CameWith func(invitation Key) map[Key]bool
}

// Doubts says why what is listed as the person's may not be all that they hold, each with its cure. Without any, it is proof.
// suspects is set if one of them points at somebody, and not only at what Meta hides.
func (c Census) Doubts(m Match, directories []Directory) (doubts []string, suspects bool) {
	suspects = len(m.Suspects) > 0
	add := func(format string, args ...any) { doubts = append(doubts, fmt.Sprintf(format, args...)) }
	for _, p := range m.Suspects {
		add("%s is %s in business %s, and may be the same person. Link that ID to its right address under people in the policy",
			p, map[Edge]string{Direct: "a direct role", Member: "a member"}[p.Edge], p.Business)
	}
	noMember := func(p Person) bool { return c.Programs[p.Key] || p.Edge == Direct && p.Anonymous() }
	if m.Found() && len(only(m.IDs, noMember)) == len(m.IDs) {
		return doubts, suspects
	}
	if len(m.Unmatched) > 0 {
		add("Meta gives no address for %s, so the person may be among them. If so, offboard that ID. "+
			"To rule them out, link their IDs under people in the policy", List(m.Unmatched))
	}
	if m.Found() && len(directories) > 1 && !slices.ContainsFunc(m.IDs, func(p Person) bool { return len(p.Counted()) > 0 }) {
		add("Without an address, the person cannot be found in the other businesses. Link their ID under people in the policy")
	}
	for _, d := range directories {
		here := only(m.IDs, func(p Person) bool { return p.Business == d.Business })
		members := only(here, func(p Person) bool { return p.Edge == Member })
		if d.mayHide(members) {
			add("The directory of business %s hides people, so it cannot show whether the person is a member. "+
				"Look for them in Business Settings, or get Advanced Access for the app", d.Name)
		}
		for _, invited := range only(here, func(p Person) bool { return !isHolder(p) && !c.holds(p) }) {
			came := d.CameWith(invited.Key)
			newcomers := only(c.People, func(p Person) bool { return came[p.Key] && c.holds(p) && !c.Programs[p.Key] && p.Link == "" })
			if len(newcomers) > 0 && !slices.ContainsFunc(members, func(p Person) bool { return came[p.Key] }) {
				suspects = true
				add("The invitation to %s is gone, and whoever accepted it may have joined business %s under another address. "+
					"If the person is one of %s, link that ID under people in the policy, or offboard it",
					invited.Address(), d.Name, List(newcomers))
			}
		}
	}
	return doubts, suspects
}

// mayHide takes the person's IDs in the business. One who was on its Pages, and whom it never listed, may be the only one whom it hides.
func (d Directory) mayHide(members []Person) bool {
	listedTonight := func(p Person) bool { return d.Lists(p.Holder) }
	neverListed := func(p Person) bool { return d.Answered && !d.Showed && len(p.Addresses) == 0 }
	return !slices.ContainsFunc(members, listedTonight) && (d.Hides || slices.ContainsFunc(members, neverListed))
}

// Remarks names those who may or may not be the person.
func (m Match) Remarks() (remarks []string) {
	for _, p := range m.Lookalikes {
		remarks = append(remarks, fmt.Sprintf("%s is in business %s and may be the same person. If so, run: audit offboard %s",
			p, p.Business, p.Holder))
	}
	for _, p := range m.IDs {
		if p.Edge == Member && !m.Sure[p.Key] && p.Given != "" {
			remarks = append(remarks, fmt.Sprintf("%s has an address that was the person's, and is listed as them but not removed", p))
		}
	}
	return remarks
}
