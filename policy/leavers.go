package policy

import (
	"slices"
	"strings"
	"time"
)

// Roster says where the staff list is and how to read it.
type Roster struct {
	File   string        // as written, so relative to the policy; it may be empty
	MaxAge time.Duration // 0 for any age
	// Domains are those in which every address must be on the roster, sorted.
	Domains []string
	// Email, Status and LastDay are headers, where the policy gives them.
	Email, Status, LastDay string
	// Active and Left are more words for the status column.
	Active, Left []string
}

// Employment is what a staff list says of one address.
type Employment struct {
	Listed bool
	// Left quotes the row of someone who has left, and Doubt says why the list
	// cannot tell. Both are empty for current staff.
	Left, Doubt string
}

// WithRoster returns a copy of p that judges by a staff list. Without one, nobody is a leaver.
func (p *Policy) WithRoster(lookup func(address string) Employment) *Policy {
	informed := *p
	informed.employment = lookup
	return &informed
}

// WithAddresses returns a copy of p for which deny and the roster also match
// the addresses that a holder has had.
func (p *Policy) WithAddresses(had func(business, holder ID) []string) *Policy {
	informed := *p
	informed.addresses = had
	return &informed
}

// Employment asks the staff list. It reports false if p has none, or there is no address to ask about.
func (p *Policy) Employment(address string) (Employment, bool) {
	if p.employment == nil || !strings.Contains(address, "@") {
		return Employment{}, false
	}
	return p.employment(address), true
}

// Mentions returns the lines that give an ID or address anything, by name or
// as the member of a group. Those in deny and accept do not count.
func (p *Policy) Mentions(name string) []int { return sortedSet(slices.Clone(p.mentions[fold(name)])) }

// Mentioned returns, sorted, each ID and address for which Mentions has a line.
func (p *Policy) Mentioned() []string {
	return slices.Sorted(namesIn(p.mentions))
}

// A denial is one entry of deny.
type denial struct {
	line     int
	subjects []subject // sorted
	reason   string
}

// checkBarred reports whether deny or the roster bars the holder. That takes the
// place of any other finding about their access.
func (j *judge) checkBarred(s standing) bool {
	if len(j.policy.denials) == 0 && j.policy.employment == nil {
		return false
	}
	guises := []Holder{s.Holder}
	// Without today's address, an earlier one would be a guess.
	if j.policy.addresses != nil && s.address() != "" {
		for _, address := range slices.Backward(j.policy.addresses(j.business, s.ID)) {
			if then := (Holder{Kind: s.Kind, Email: address}); then.address() != s.address() {
				guises = append(guises, then)
			}
		}
	}
	j.checkListed(s)
	for _, h := range guises {
		if j.checkDenied(s, h) || j.checkLeaver(s, h) {
			return true
		}
	}
	if s.anonymous() && j.policy.deniesAddress {
		j.undecided(Denied, s.index)
	}
	return false
}

func (j *judge) checkDenied(s standing, as Holder) bool {
	i := slices.IndexFunc(j.policy.denials, func(d denial) bool { return j.policy.names(d.subjects, as) })
	if i < 0 {
		return false
	}
	why := "is denied by the policy"
	if reason := j.policy.denials[i].reason; reason != "" {
		why += " (" + reason + ")"
	}
	return j.bar(s, as, Denied, why, j.policy.denials[i].line)
}

func (j *judge) checkLeaver(s standing, as Holder) bool {
	accepted := func(v Violation) bool { return v.Holder == s.index && v.Rule == Leaver }
	if j.policy.employment == nil || !s.Kind.inDirectory() || slices.ContainsFunc(j.verdict.Accepted, accepted) {
		return false
	}
	switch e, asked := j.policy.Employment(as.address()); {
	case e.Left != "":
		return j.bar(s, as, Leaver, "has left: "+e.Left)
	case !asked || e.Doubt != "":
		j.verdict.Undecided = append(j.verdict.Undecided, Violation{Rule: Leaver, Holder: s.index, Message: e.Doubt})
	}
	return false
}

// bar raises a finding against all of the holder's access, and reports false if accept covers it.
func (j *judge) bar(s standing, as Holder, r Rule, cause string, lines ...int) bool {
	v := Violation{
		Rule: r, Severity: r.severity(), Holder: s.index, Cause: cause,
		Tasks: sortedSet(append([]Task{}, s.Tasks...)), Allowed: []Task{}, Lines: lines,
	}
	if as.Email != s.Email {
		v.Earlier, v.Cause = as.Email, "had the address "+as.Email+", which "+cause
	}
	v.Message = v.Cause + ", but " + holds(v.Tasks)
	if j.inPortfolio {
		v.Message = v.aboutMember()
	}
	if IsAdmin(s.Tasks) || j.inPortfolio && IsPortfolioAdmin(s.Tasks) {
		v.Severity = Critical
	}
	return j.raise(v, s.Holder, as)
}

// checkListed wants a row for each address in the roster's domains.
func (j *judge) checkListed(s standing) {
	if j.policy.Roster == nil {
		return
	}
	address := s.address()
	if e, asked := j.policy.Employment(address); asked && !e.Listed && s.Kind.inDirectory() && inDomains(address, j.policy.Roster.Domains) {
		cause := "has the address " + address + ", which the roster lacks"
		j.raise(Violation{
			Rule: NotInRoster, Severity: NotInRoster.severity(), Holder: s.index, Tasks: []Task{}, Allowed: j.policy.tasks.list(s.live),
			Message: cause, Cause: cause,
		}, s.Holder)
	}
}
