// Package rule has one row for each way in which a policy can be broken: how bad
// it is, what may be done about it, and how it is worded. Package policy has the
// rules' public names and their checks, and everything else asks here.
//
// Start at [Rule], then read table.go.
package rule

import (
	"iter"
	"os"
	"slices"
	"strings"
)

// A Rule is one row of the table.
type Rule struct {
	// Name is the value of its constant in package policy.
	Name string
	// Severity is the usual one. A check makes it critical where an admin's tasks offend.
	Severity Severity
	Class    Class
	// Settings are the keys of the policy that switch it on, as a dropped check names them.
	// Without any, it is asked of every place that is audited.
	Settings []string
	// Sources are what its check needs besides the list that has the holder.
	Sources Source
	Accept  Accept

	// Written is set if taking tasks away ends it, which a write can do.
	Written bool
	// Remedy is a sentence that says what to do by hand. If Written is set, it is
	// just the other way out: "allow the access in the policy".
	Remedy string

	Words
}

// A Severity has the values of policy.Severity.
type Severity int

// The severities.
const (
	Low Severity = iota + 1
	Medium
	High
	Critical
)

// A Class says how a rule's finding stands to the same holder's other findings.
type Class int

// The classes.
const (
	// Requirement findings stand beside any other.
	Requirement Class = iota + 1
	// Access rules object to some of a holder's tasks. The holder has one such
	// finding in a place, which stays the same finding when it moves between them.
	Access
	// Vocabulary is for tasks that nobody knows. It stands beside an Access finding.
	Vocabulary
	// Ban rules forbid all access, and take the place of Access and Vocabulary findings.
	Ban
)

// A Source is a set of what a check can rest on.
type Source uint8

// The sources. The first two come from the directory.
const (
	Address Source = 1 << iota
	TwoFactor
	Roster
)

// Accept says what an entry of the policy's accept must name.
type Accept int

// The choices.
const (
	AllowInstead  Accept = iota + 1 // it cannot be accepted, since an allow rule answers it
	UndenyInstead                   // it cannot be accepted, since the policy itself asks for it
	WhoOrPage
	Who       // with or without a page
	WhoAlone  // it is about the portfolio
	PageAlone // it is about a Page as a whole
)

// Words are a rule's wordings. OnPage and InPortfolio follow the holder's name, and are filled from [Facts].
type Words struct {
	// OnPage is for Slack and the terminal. The default is "$cause, on $place".
	OnPage string
	// InPortfolio is for a member. The default is "$cause, in $place".
	InPortfolio string
	// Ended and EndedInPortfolio are the same for a finding that is over. They never use $cause, which is in the present tense.
	// The default of the second is the first.
	Ended, EndedInPortfolio string
	// Barred follows the name of somebody who is still barred, and whose access is gone: "who has left".
	// WasBarred says the same of an earlier time.
	Barred, WasBarred string
	// ManyPages takes the place of the cause where one line is about several Pages as a whole.
	ManyPages string
	// Request ends "has a pending request for ADVERTISE, which". The default is "no rule allows".
	Request string
	// Owner is for a Page's owner, who knows neither the API nor the policy. The default is the Name.
	Owner string
	// Needs is what the directory must give for the check, where its lack leaves the check undecided.
	Needs string
}

// Facts are what a wording is filled from.
type Facts struct {
	// Cause is what only the check knew, such as "is denied by the policy (Left in May)".
	Cause string
	// Tasks and Place are their names, as the sentence is to have them.
	Tasks, Place string
	// Role is a member's role in Meta's own words, or "".
	Role string
}

var byName = func() map[string]*Rule {
	index := map[string]*Rule{}
	for i := range table {
		index[table[i].Name] = &table[i]
	}
	return index
}()

// Of returns a rule's row, which must not be changed. A rule that this release does
// not know has an empty one: it cannot be accepted, and no write follows from it.
func Of[Name ~string](name Name) *Rule {
	if r := byName[string(name)]; r != nil {
		return r
	}
	return &unknown
}

var unknown Rule

// All yields the rows in the order of the table.
func All() iter.Seq[Rule] { return slices.Values(table) }

// AboutAccess reports whether the rule objects to a holder's tasks.
func (r *Rule) AboutAccess() bool { return r.Class == Access || r.Class == Ban }

// ForbidsAllAccess reports whether the rule is a Ban.
func (r *Rule) ForbidsAllAccess() bool { return r.Class == Ban }

// Acceptable reports whether the policy's accept can let a finding rest.
func (r *Rule) Acceptable() bool { return r.Accept >= WhoOrPage }

// NeedsCause reports whether the rule's findings cannot be worded without their Cause.
func (r *Rule) NeedsCause() bool {
	return r.Class == Requirement || strings.Contains(r.InPortfolio, "$cause")
}

// SayOnPage words a finding about a holder on a Page.
func (r *Rule) SayOnPage(f Facts) string { return f.fill(r.OnPage, "$cause, on $place") }

// SayInPortfolio words a finding about a member of the portfolio.
func (r *Rule) SayInPortfolio(f Facts) string { return f.fill(r.InPortfolio, "$cause, in $place") }

// SayEnded words a finding that is over. gone says that the access which it was about is.
func (r *Rule) SayEnded(f Facts, inPortfolio, gone bool) string {
	switch {
	case gone && r.Barred != "" && inPortfolio:
		return ", " + r.Barred + ", is no longer " + f.word("aMember")
	case gone && r.Barred != "":
		return f.fill(", "+r.Barred+", no longer has $tasks on $place", "")
	case inPortfolio:
		return f.fill(r.EndedInPortfolio, r.Ended)
	}
	return f.fill(r.Ended, "had a finding on $place")
}

func (f Facts) fill(wording, byDefault string) string {
	if wording == "" {
		wording = byDefault
	}
	return os.Expand(wording, f.word)
}

func (f Facts) word(name string) string {
	admin := strings.EqualFold(f.Role, "ADMIN")
	switch {
	case name == "cause":
		return f.Cause
	case name == "tasks":
		return f.Tasks
	case name == "place":
		return f.Place
	case name == "aMember" && admin:
		return "an admin of " + f.Place
	case name == "aMember":
		return "a member of " + f.Place
	case name == "isAdmin" && admin:
		return "is an admin of " + f.Place
	case name == "wasAdmin" && admin:
		return "was an admin of " + f.Place
	case name == "wasAdmin":
		return "had the role " + f.Role + " in " + f.Place
	case name == "isAdmin":
		return "has the role " + f.Role + " in " + f.Place + ", which may be an admin's"
	case name == "asRole" && admin:
		return "as an admin"
	case name == "asRole" && f.Role == "":
		return "with a role that Meta does not give"
	case name == "asRole":
		return "with the role " + f.Role
	}
	return "$" + name
}
