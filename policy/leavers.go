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
	// These are headers, where the policy gives them.
	Email, Status, LastDay, Start string
	// Active and Left are more words for the status column.
	Active, Left []string
}

// Employment is what a staff list says of one address.
type Employment struct {
	Listed bool
	// Left quotes the row of someone who has left, and Doubt says why the list
	// cannot tell. Both are empty for current staff.
	Left, Doubt string
	// LastDay is that of someone who has left, as 2006-01-02, if the list has one.
	LastDay string
	// Blank is set if they are current only because nothing says otherwise. Started is
	// their latest start, as 2006-01-02, if the list has one.
	Blank   bool
	Started string
	// Remembered is set if Left or Doubt is from an earlier list, which this one does not contradict.
	Remembered bool
}

// WithRoster returns a copy of p that judges by a staff list. Without one, nobody is a leaver.
func (p *Policy) WithRoster(lookup func(address string) Employment) *Policy {
	informed := *p
	informed.employment = lookup
	return &informed
}

// WithAddresses returns a copy of p for which deny and the roster also match
// the addresses that a holder has had, oldest first. The last stands in for a holder who now has none.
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

// checkBarred reports whether deny or the roster bars the holder. That takes the place
// of any other finding about their access, unless it is only an earlier address that is barred.
func (j *judge) checkBarred(s standing) bool {
	if len(j.policy.denials) == 0 && j.policy.employment == nil {
		return false
	}
	earlier := j.earlierAddresses(s)
	j.checkListed(s, earlier)
	if j.checkDenied(s, s.Holder) {
		return true
	}
	if s.asGiven().anonymous() && j.policy.deniesAddress {
		j.undecided(Denied, s, "")
	}
	if j.checkLeaver(s, s.Holder) {
		return true
	}
	today, _ := j.policy.Employment(s.address())
	current := today.Listed && today.Left == "" && today.Doubt == ""
	for _, then := range earlier {
		if j.checkDenied(s, then) || !current && j.checkLeaver(s, then) {
			break
		}
	}
	return false
}

// earlierAddresses returns the holder under each address that they no longer have, newest first.
func (j *judge) earlierAddresses(s standing) (earlier []Holder) {
	if j.policy.addresses == nil || s.address() == "" {
		return nil
	}
	for _, address := range slices.Backward(j.policy.addresses(j.business, s.ID)) {
		if then := (Holder{Kind: s.Kind, Email: address}); then.address() != s.address() {
			earlier = append(earlier, then)
		}
	}
	return earlier
}

func (j *judge) checkDenied(s standing, as Holder) bool {
	naming := func(h Holder) int {
		return slices.IndexFunc(j.policy.denials, func(d denial) bool { return j.policy.names(d.subjects, h) })
	}
	i := naming(as)
	if i < 0 {
		return false
	}
	v := Violation{Rule: Denied, Cause: "is denied by the policy", Lines: []int{j.policy.denials[i].line}}
	if reason := j.policy.denials[i].reason; reason != "" {
		v.Cause += " (" + reason + ")"
	}
	if s.lastSeen && naming(s.asGiven()) < 0 {
		v.LastSeen = s.Email
		j.undecided(Denied, s, "")
	}
	return j.bar(s, as, v)
}

func (j *judge) checkLeaver(s standing, as Holder) bool {
	accepted := func(v Violation) bool { return v.Holder == s.index && v.Rule == Leaver }
	if j.policy.employment == nil || !s.Kind.inDirectory() || slices.ContainsFunc(j.verdict.Accepted, accepted) {
		return false
	}
	e, _ := j.policy.Employment(as.address())
	if e.Remembered && e.Doubt == "" {
		e.Doubt = "only a current status, a later start or a last day still to come shows that they are back; or accept leaver for them"
	}
	if e.Doubt != "" || s.asGiven().anonymous() {
		j.undecided(Leaver, s, e.Doubt)
	}
	v := Violation{Rule: Leaver, Cause: "has left: " + e.Left, Remembered: e.Remembered, LastDay: e.LastDay}
	if s.lastSeen {
		v.LastSeen = s.Email
	}
	return e.Left != "" && j.bar(s, as, v)
}

// bar raises v against all of the holder's access, and reports false if accept covers it.
func (j *judge) bar(s standing, as Holder, v Violation) bool {
	v.Severity, v.Holder, v.Tasks, v.Allowed = v.Rule.severity(), s.index, sortedSet(append([]Task{}, s.Tasks...)), []Task{}
	if as.Email != s.Email {
		v.Earlier, v.Cause = as.Email, "had the address "+as.Email+", which "+v.Cause
	}
	v.Message = v.Cause + ", but " + holds(v.Tasks)
	if j.inPortfolio {
		v.Message = v.aboutMember()
	}
	if IsAdmin(s.Tasks) || j.inPortfolio && IsPortfolioAdmin(s.Tasks) {
		v.Severity = Critical
	}
	return j.raise(v, s)
}

// checkListed wants a row for each address in the roster's domains. A change of
// address does not settle that, until the roster has one of the holder's addresses.
func (j *judge) checkListed(s standing, earlier []Holder) {
	if j.policy.Roster == nil || len(j.policy.Roster.Domains) == 0 || j.policy.employment == nil || !s.Kind.inDirectory() {
		return
	}
	listed := func(h Holder) bool {
		e, _ := j.policy.Employment(h.address())
		return e.Listed
	}
	lacking := func(h Holder) bool { return inDomains(h.address(), j.policy.Roster.Domains) && !listed(h) }
	v := Violation{Rule: NotInRoster, Severity: NotInRoster.severity(), Holder: s.index, Tasks: []Task{}}
	if i := slices.IndexFunc(earlier, lacking); lacking(s.Holder) {
		v.Cause = "has the address " + s.address() + ", which the roster lacks"
	} else if i >= 0 && !listed(s.Holder) && !slices.ContainsFunc(earlier, listed) {
		v.Earlier, v.Cause = earlier[i].Email, "had the address "+earlier[i].address()+", which the roster lacks"
	}
	if s.lastSeen {
		v.LastSeen = s.Email
	}
	switch e, _ := j.policy.Employment(s.address()); {
	case v.Cause != "" && (e.Doubt == "" || e.Remembered && e.Left == ""):
		v.Message, v.Allowed = v.Cause, j.policy.tasks.list(s.live)
		j.raise(v, s)
	case v.Cause != "", s.asGiven().anonymous():
		j.undecided(NotInRoster, s, "")
	}
}
