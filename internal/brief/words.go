package brief

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

var kindLabels = map[policy.Kind]string{
	policy.SystemUser: "System user ", policy.Partner: "Partner ", policy.Direct: "Direct role ", policy.Invitee: "Invitee ",
}

// about starts a line. The holder's address is shown where it is given, and lines of one holder and kind fold.
func about(s audit.Subject, address, kind string) Line {
	l := Line{Pages: []audit.Subject{{Business: s.Business, Page: s.Page, PageName: s.PageName, Kind: s.Kind}}, Count: 1}
	k := timeline.Subject(s).Key()
	l.Group = k.Person().String() + " " + kind
	if k.IsPortfolio() {
		l.Group += " portfolio"
	}
	if name := short(s.HolderName); s.Holder != "" {
		if address != "" && address != s.HolderName {
			name = strings.TrimSpace(name + " <" + short(address) + ">")
		}
		l.Who = kindLabels[s.Kind] + text.Named(name, short(string(s.Holder)))
	}
	return l
}

const has = "has " + theTasks + " on " + thePages

// OfEnded words a finding that is over, so that it cannot be taken for an open one.
func OfEnded(f *audit.Finding, address string) Line {
	l := OfFinding(f, address)
	facts := rule.Facts{Tasks: theTasks, Place: thePages, Role: said(text.Join(f.Held))}
	switch {
	case (&audit.Access{Kind: f.Kind, Status: f.Status}).IsRequest():
		l.Says = "had a pending request for " + theTasks + " on " + thePages + ", which the policy did not allow"
	case f.Elsewhere:
		l.Says = "had " + theTasks + " on " + thePages + " and was not allowed on " + thisPage
	default:
		l.Says = rule.Of(f.Rule).SayEnded(facts, place.Of(f.Business, f.Page).IsPortfolio(), f.AccessGone && f.EarlierAddress == "")
	}
	l.Group, l.Common, l.Notes = l.Group+" "+l.Says, "", nil
	return through(l, f.Via)
}

// OfFinding words an open finding in Business Suite's terms.
func OfFinding(f *audit.Finding, address string) Line {
	words, kind := rule.Of(f.Rule), string(f.Rule)
	facts := rule.Facts{Cause: said(f.Cause), Tasks: theTasks, Place: thePages}
	if f.Cause == "" && words.NeedsCause() { // another program made the finding
		facts.Cause = "has this finding: " + said(strings.TrimSuffix(f.Message, "."))
	}
	var says, common string
	switch {
	case f.Holder == "":
		says, common = facts.Cause, words.ManyPages
		if common == "" {
			kind += facts.Cause
		}
	case place.Of(f.Business, f.Page).IsPortfolio():
		facts.Role = said(text.Join(f.Held))
		says = words.SayInPortfolio(facts)
	case (&audit.Access{Kind: f.Kind, Status: f.Status}).IsRequest():
		says = "has a pending request for " + theTasks + " on " + thePages + ", which the policy does not allow"
		kind += " request"
	case f.Elsewhere:
		says, kind = has+" and is not allowed on "+thisPage, kind+" elsewhere"
	case f.Rule == policy.IdentityUnknown && f.Cause != "":
		says = has + " and " + facts.Cause
	default:
		says = words.SayOnPage(facts)
	}
	l := about(f.Subject, address, kind)
	l.Label, l.Severity, l.Says, l.Common = f.Severity.String(), f.Severity, says, common
	if strings.Contains(says, theTasks) {
		l.Tasks = f.Tasks
	}
	if f.Rule == policy.Undecided && text.IsFullControl(f.Held) {
		l = l.Noting("They have full control.")
	}
	if f.LeftGroup != "" {
		l = l.Noting("They are no longer in the roster group " + said(f.LeftGroup) + ".")
	}
	if f.Kind == policy.Direct && f.Status != "" {
		l = l.Noting("The account is deactivated.")
	}
	return through(l, f.Via)
}

// said makes a harmless part of a sentence.
func said(s string) string { return text.Shorten(text.Line(s), 300) }

func through(l Line, groups []string) Line {
	if len(groups) == 0 {
		return l
	}
	return l.Noting("Through " + said(text.Groups(groups)) + ".")
}

// Difference returns what a change gains and loses. Full control includes every other
// task: whoever gets it loses nothing, and whoever loses it gains nothing but is left with some.
func Difference(c *audit.Change) (gained, lost, left []policy.Task) {
	gained, lost = place.Tasks(c.After).Without(c.Before), place.Tasks(c.Before).Without(c.After)
	switch wasFull, isFull := text.IsFullControl(c.Before), text.IsFullControl(c.After); {
	case isFull && !wasFull:
		return gained, nil, nil
	case wasFull && !isFull:
		return nil, lost, c.After
	}
	return gained, lost, nil
}

// OfChange words what was gained and lost. A change that makes an admin is ranked as critical.
func OfChange(c *audit.Change, address string) Line {
	at := place.Of(c.Business, c.Page)
	gained, lost, left := Difference(c)
	says, tasks := "gained "+theTasks+" on "+thePages, gained
	switch {
	case c.RevokedBy != 0:
		says, tasks = fmt.Sprintf("%s again, after run %d revoked it", has, c.RevokedBy), c.After
	case at.IsPortfolio() && len(c.Before) == 0:
		says = "is new in " + thePages + ", as " + role(c.After)
	case at.IsPortfolio() && len(c.After) == 0:
		says = "is gone from " + thePages + ", and was " + role(c.Before)
	case at.IsPortfolio():
		says = "is now " + role(c.After) + " in " + thePages + ", and was " + role(c.Before)
	case len(gained)+len(lost) == 0:
		says = "came or went without tasks on " + thePages
	case len(left) > 0:
		says, tasks = "lost "+theTasks+" on "+thePages+", and is left with "+said(text.Tasks(left)), lost
	case len(gained) == 0:
		says, tasks = "lost "+theTasks+" on "+thePages, lost
	case len(lost) > 0:
		says += ", and lost " + said(text.Tasks(lost))
	}
	l := about(c.Subject, address, says)
	l.Says, l.Tasks, l.Severity = says, tasks, policy.Low
	if at.IsAdmin(c.After) {
		l.Severity = policy.Critical
	}
	return through(l, c.Via)
}

func role(tasks []policy.Task) string {
	name := said(text.Join(tasks))
	return cmp.Or(map[string]string{"ADMIN": "an admin", "EMPLOYEE": "an employee", "": "a member"}[strings.ToUpper(name)], name)
}

// OfAction words a write, or one that is only planned or held. It leaves out the reason.
func OfAction(a *audit.Action) Line {
	lose, get, removed := "would lose ", "would get ", "would be"
	switch a.Status {
	case audit.Done:
		lose, get, removed = "lost ", "got ", "was"
	case audit.Failed, audit.Unverified:
		lose, get, removed = "was to lose ", "was to get ", "was to be"
	}
	says, tasks := lose+theTasks+" on "+thePages, place.Tasks(a.Before).Without(a.After)
	switch {
	case a.Undoes != 0, !place.Tasks(a.After).Within(a.Before):
		says, tasks = get+"back "+theTasks+" on "+thePages, a.After
	case len(a.After) == 0:
		says = removed + " removed from " + thePages + ", losing " + theTasks
	}
	l := about(a.Subject, cmp.Or(a.Email, a.LinkedEmail), strconv.Itoa(int(a.Run))+string(a.Status)+string(a.Guard)+says)
	l.Label, l.Says, l.Tasks = string(a.Status), says, tasks
	return l
}

// Addresses returns a function that gives the address of a holder in r. It reads r at its first call.
func Addresses(r *audit.Result) func(audit.Subject) string {
	var known map[identity.Key]string
	return func(s audit.Subject) string {
		if known == nil {
			known = map[identity.Key]string{}
			for _, p := range r.Places() {
				for i := range p.Access {
					if a := &p.Access[i]; a.Email+a.LinkedEmail() != "" {
						known[timeline.PersonOf(p.Business, a.ID, a.Kind)] = cmp.Or(a.Email, a.LinkedEmail())
					}
				}
			}
		}
		return known[timeline.Subject(s).Key().Person()]
	}
}
