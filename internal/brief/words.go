package brief

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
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
	k := timeline.Subject(s).Key().Anywhere()
	l.Group = k.String() + " " + kind
	if s.Page == "" {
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

var accessWords = map[policy.Rule]string{
	policy.Unlisted:        has + " and is not in the policy",
	policy.Expired:         has + " under a rule that has ended",
	policy.ExcessTasks:     has + ", which the policy does not allow",
	policy.UnknownTask:     has + ", a task that this release does not know",
	policy.IdentityUnknown: has + ", and Meta gives no address to match the policy by",
}

// pageWords leave out the number of admins, which differs from Page to Page.
var pageWords = map[policy.Rule]string{
	policy.TooManyAdmins: "has more admins than the policy allows",
	policy.TooFewAdmins:  "has fewer admins than the policy requires",
}

// OfFinding words a finding in Business Suite's terms.
func OfFinding(f *audit.Finding, address string) Line {
	// The message starts with the name that the line gives itself.
	own := strings.TrimSuffix(strings.TrimPrefix(f.Message, cmp.Or(f.HolderName, f.PageName)+" "), ".")
	own, _, _ = strings.Cut(own, ", with access through ")
	says, kind := accessWords[f.Rule], string(f.Rule)
	switch request := (&audit.Access{Kind: f.Kind, Status: f.Status}).IsRequest(); {
	case f.Holder == "":
		says = own
		if pageWords[f.Rule] == "" {
			kind += own
		}
	case f.Page == "":
		says = strings.Replace(said(own), "the portfolio", thePages, 1)
		if !strings.Contains(says, thePages) {
			says += ", in " + thePages
		}
	case request:
		says, kind = "has a pending request for "+theTasks+" on "+thePages+", which the policy does not allow", kind+" request"
	case f.Rule == policy.Denied, f.Rule == policy.Leaver:
		says = has + ", but " + said(own[:max(strings.LastIndex(own, ", but "), 0)])
	case says == "":
		says = said(own) + ", on " + thePages
	}
	l := about(f.Subject, address, kind)
	l.Label, l.Severity, l.Says = f.Severity.String(), f.Severity, says
	if f.Holder == "" {
		l.Says, l.Common = said(says), pageWords[f.Rule]
	} else if strings.Contains(says, theTasks) {
		l.Tasks = f.Tasks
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
	gained, lost = timeline.Without(c.After, c.Before), timeline.Without(c.Before, c.After)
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
	gained, lost, left := Difference(c)
	says, tasks := "gained "+theTasks+" on "+thePages, gained
	switch {
	case c.RevokedBy != 0:
		says, tasks = fmt.Sprintf("%s again, after run %d revoked it", has, c.RevokedBy), c.After
	case c.Page == "" && len(c.Before) == 0:
		says = "is new in " + thePages + ", as " + role(c.After)
	case c.Page == "" && len(c.After) == 0:
		says = "is gone from " + thePages + ", and was " + role(c.Before)
	case c.Page == "":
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
	if MakesAdmin(c.Subject, c.After) {
		l.Severity = policy.Critical
	}
	return through(l, c.Via)
}

// MakesAdmin reports whether the tasks make an admin of the subject's Page or portfolio.
func MakesAdmin(s audit.Subject, tasks []policy.Task) bool {
	if s.Page == "" {
		return policy.IsPortfolioAdmin(tasks)
	}
	return policy.IsAdmin(tasks)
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
	says, tasks := lose+theTasks+" on "+thePages, timeline.Without(a.Before, a.After)
	switch {
	case a.Undoes != 0, !timeline.Within(a.After, a.Before):
		says, tasks = get+"back "+theTasks+" on "+thePages, a.After
	case len(a.After) == 0:
		says = removed + " removed from " + thePages + ", losing " + theTasks
	}
	l := about(a.Subject, a.Email, strconv.Itoa(int(a.Run))+string(a.Status)+string(a.Guard)+says)
	l.Label, l.Says, l.Tasks = string(a.Status), says, tasks
	return l
}

// Addresses returns a function that gives the address of a holder in r. It reads r at its first call.
func Addresses(r *audit.Result) func(audit.Subject) string {
	var known map[timeline.Key]string
	return func(s audit.Subject) string {
		if known == nil {
			known = map[timeline.Key]string{}
			for _, p := range r.Places() {
				for i := range p.Access {
					if a := &p.Access[i]; a.Email != "" {
						known[timeline.Subject{Business: p.Business, Holder: a.ID, Kind: a.Kind}.Key()] = a.Email
					}
				}
			}
		}
		return known[timeline.Subject(s).Key().Anywhere()]
	}
}
