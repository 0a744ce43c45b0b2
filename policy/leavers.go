package policy

import (
	"fmt"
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
	// Ignore has the headers of columns that are not to be read.
	Ignore []string
	// Active and Left are more words for the status column.
	Active, Left []string
	Groups       []RosterGroup
}

// Employment is what a staff list says of one address.
type Employment struct {
	Listed bool
	// Left quotes the row of someone who has left, and Doubt says why the list
	// cannot tell. Both are empty for current staff.
	Left, Doubt string
	// LastDay is that of someone who has left or is going to, as 2006-01-02, if the list has one.
	LastDay string
	// Blank is set if they are current only because nothing says otherwise. Started is
	// their latest start, as 2006-01-02, if the list has one.
	Blank   bool
	Started string
	// Membership is nil if they are in no roster group, and may be in none. A pointer keeps Employment comparable.
	Membership *Membership
	// Unread is set if there is no list tonight.
	Unread bool
	// Remembered is set if Left or Doubt is from an earlier list, which this one does not contradict.
	Remembered bool
}

// WithRoster returns a copy of p that judges by a staff list. Without one, nobody is a leaver.
func (p *Policy) WithRoster(lookup func(address string) Employment) *Policy {
	informed := *p
	informed.employment = lookup
	return &informed
}

// Employment asks the staff list. It reports false if p has none, or there is no address to ask about.
func (p *Policy) Employment(address string) (Employment, bool) {
	if p.employment == nil || !strings.Contains(address, "@") {
		return Employment{}, false
	}
	return p.employment(address), true
}

// Mentions returns the lines that give an ID or address anything: by name, as the member
// of a group, or as an owner. Those in deny and accept do not count.
func (p *Policy) Mentions(name string) []int { return p.MentionsOf(name) }

// MentionsOf is Mentions for all of one holder's IDs and addresses.
func (p *Policy) MentionsOf(names ...string) (lines []int) {
	for _, name := range names {
		lines = append(lines, p.mentions[fold(name)]...)
	}
	return sortedSet(lines)
}

// Mentioned returns, sorted, each ID and address for which Mentions has a line.
func (p *Policy) Mentioned() []string {
	return slices.Sorted(namesIn(p.mentions))
}

// BarredOwners returns the owners whom deny names or the roster calls leavers, whether or not they hold anything,
// and those whom it lacks although it is to have everybody of their domain.
func (p *Policy) BarredOwners() map[string]Rule {
	denied := map[string]bool{}
	for name, subjects := range p.subjects {
		if slices.ContainsFunc(p.denials, func(d denial) bool { return overlap(subjects, d.subjects) }) {
			denied[name] = true
			for _, b := range p.Businesses {
				for _, address := range p.identify(b.ID, Holder{ID: ID(name), Kind: Person}).Counted() {
					denied[address] = true
				}
			}
		}
	}
	barred := map[string]Rule{}
	check := func(owner string) {
		switch e, asked := p.Employment(owner); {
		case denied[owner]:
			barred[owner] = Denied
		case e.Left != "":
			barred[owner] = Leaver
		case asked && !e.Listed && !e.Unread && p.Roster != nil && inDomains(owner, p.Roster.Domains) &&
			p.known.Staff.CurrentRow(owner) == "":
			barred[owner] = NotInRoster
		}
	}
	for _, b := range p.Businesses {
		check(b.Owner)
	}
	for _, page := range p.Pages {
		check(page.Owner)
	}
	if len(barred) == 0 {
		return nil
	}
	return barred
}

// A denial is one entry of deny.
type denial struct {
	line     int
	subjects []subject // sorted
	reason   string
}

// current reports whether the roster calls them so, without a doubt.
func (e Employment) current() bool { return e.Listed && e.Left == "" && e.Doubt == "" }

// rosterOn is the zero Employment without a roster or an address.
func (p *Policy) rosterOn(address string) Employment {
	e, _ := p.Employment(address)
	return e
}

// checkBarred reports whether deny or the roster bars the holder. That takes the place
// of any other finding about their access, unless it is only an earlier address that is barred.
func (j *judge) checkBarred(s standing) bool {
	if len(j.policy.denials) == 0 && j.policy.employment == nil {
		return false
	}
	j.checkListed(s)
	if j.checkDenied(s, s.orLastSeen(), "") {
		return true
	}
	if j.policy.anonymous(s.Holder) && j.policy.deniesAddress {
		j.undecided(Denied, s, doubt{})
	}
	if j.checkLeaver(s) {
		return true
	}
	for _, then := range s.who.Earlier() {
		current := j.policy.rosterOn(s.who.Link).current() || j.policy.rosterOn(s.who.AtMeta()).current()
		if j.checkDenied(s, Holder{Kind: s.Kind, Email: then}, then) || !current && j.checkRow(s, then) {
			break
		}
	}
	return false
}

// checkDenied asks about the holder as they are known tonight, or as they were under an earlier address.
func (j *judge) checkDenied(s standing, as Holder, earlier string) bool {
	naming := func(h Holder) int {
		return slices.IndexFunc(j.policy.denials, func(d denial) bool { return j.policy.names(d.subjects, h) })
	}
	i := naming(as)
	if i < 0 {
		return false
	}
	v := Violation{Rule: Denied, Cause: "is denied by the policy", Lines: []int{j.policy.denials[i].line}, Earlier: earlier}
	for _, address := range s.who.Counted() {
		if e := j.policy.rosterOn(address); e.Left != "" {
			v.LastDay = max(v.LastDay, e.LastDay)
		}
	}
	if reason := j.policy.denials[i].reason; reason != "" {
		v.Cause += " (" + reason + ")"
	}
	if s.who.LastSeen() != "" && naming(s.Holder) < 0 {
		v.LastSeen = s.who.LastSeen()
		j.undecided(Denied, s, doubt{})
	}
	return j.bar(s, v)
}

// checkLeaver asks the roster about the holder's link, their address at Meta, and whoever they resemble.
func (j *judge) checkLeaver(s standing) bool {
	if j.policy.employment == nil || !s.Kind.mayBePerson() {
		return false
	}
	addresses := s.who.Counted()
	if len(addresses) == 2 {
		if j.policy.rosterOn(addresses[0]).Left == "" {
			slices.Reverse(addresses)
		}
		one, other := j.policy.rosterOn(addresses[0]), j.policy.rosterOn(addresses[1])
		hasRow := other.Listed || other.Doubt != "" || j.policy.known.Staff.CurrentRow(addresses[1]) != ""
		if one.Left != "" && other.Left == "" && hasRow {
			why := fmt.Sprintf("they are known as both %s and %s, and it says so only of the first: %s",
				addresses[0], addresses[1], one.Left)
			j.undecided(Leaver, s, doubt{why, "Correct the link under people, their address at Meta or the roster."})
			return false
		}
	}
	if slices.ContainsFunc(addresses, func(address string) bool { return j.checkRow(s, address) }) {
		return true
	}
	if like := j.policy.resemblance(s.who, s.Holder); like.Address != "" {
		cure := "Link their ID to the right address under people. If they are somebody else, that address must be current on the roster."
		j.undecided(Leaver, s, doubt{like.Why, cure})
	}
	if j.policy.anonymous(s.Holder) {
		j.undecided(Leaver, s, doubt{})
	}
	return false
}

// checkRow reports whether the roster says that somebody with one of the holder's addresses has left.
func (j *judge) checkRow(s standing, address string) bool {
	accepted := func(v Violation) bool { return v.Holder == s.index && v.Rule == Leaver }
	e := j.policy.rosterOn(address)
	if e.Left == "" && e.Doubt == "" || !s.Kind.mayBePerson() || slices.ContainsFunc(j.verdict.Accepted, accepted) {
		return false
	}
	if e.Remembered && e.Doubt == "" {
		e.Doubt = "only a current status, a later start or a last day still to come shows that they are back; or accept leaver for them"
	}
	v := Violation{Rule: Leaver, Cause: "has left: " + e.Left, Remembered: e.Remembered, LastDay: e.LastDay}
	if !slices.Contains(s.who.Counted(), address) {
		v.Earlier = address
	}
	if address != s.who.Link {
		v.LastSeen = s.who.LastSeen()
	}
	if e.Doubt != "" {
		j.undecided(Leaver, s, doubt{e.Doubt, "Correct the roster."})
	} else if v.LastSeen != "" {
		j.undecided(Leaver, s, doubt{})
	}
	return e.Left != "" && j.bar(s, v)
}

// bar raises v against all of the holder's access, and reports false if accept covers it.
func (j *judge) bar(s standing, v Violation) bool {
	v.Severity, v.Holder, v.Tasks, v.Allowed = v.Rule.severity(), s.index, sortedSet(append([]Task{}, s.Tasks...)), []Task{}
	if v.Earlier != "" {
		v.Cause = "had the address " + v.Earlier + ", which " + v.Cause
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

// checkListed wants a row for each holder with an address in the roster's domains. A change of
// address does not settle that, until the roster has one of the holder's addresses.
func (j *judge) checkListed(s standing) {
	if j.policy.Roster == nil || len(j.policy.Roster.Domains) == 0 || j.policy.employment == nil || !s.Kind.mayBePerson() {
		return
	}
	listed := func(address string) bool { return j.policy.rosterOn(address).Listed }
	wanted := func(address string) bool { return inDomains(address, j.policy.Roster.Domains) }
	counted, earlier := s.who.Counted(), s.who.Earlier()
	v, address := Violation{Rule: NotInRoster, Severity: NotInRoster.severity(), Holder: s.index, Tasks: []Task{}}, ""
	switch now, then := slices.IndexFunc(counted, wanted), slices.IndexFunc(earlier, wanted); {
	case slices.ContainsFunc(counted, listed):
	case now >= 0:
		address, v.Cause = counted[now], "has the address "+counted[now]+", which the roster lacks"
	case then >= 0 && !slices.ContainsFunc(earlier, listed):
		address, v.Earlier, v.Cause = counted[0], earlier[then], "had the address "+earlier[then]+", which the roster lacks"
	}
	if address != s.who.Link {
		v.LastSeen = s.who.LastSeen()
	}
	switch e := j.policy.rosterOn(address); {
	case v.Cause != "" && (e.Doubt == "" || e.Remembered && e.Left == ""):
		v.Message, v.Allowed = v.Cause, j.policy.tasks.list(s.live)
		j.raise(v, s)
	case v.Cause != "", j.policy.anonymous(s.Holder):
		j.undecided(NotInRoster, s, doubt{})
	}
}
