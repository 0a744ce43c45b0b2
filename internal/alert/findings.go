package alert

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// considerFindings adds r's findings, and corrects what waits from earlier runs.
func (p *pending) considerFindings(r *audit.Result, least policy.Severity) {
	p.considerResolved(r, least)
	p.considerAccepted(r, least)
	describe := describer(r)
	fresh, worse := p.New.fill(), p.Worse.fill()
	for _, f := range r.Findings {
		switch {
		case p.New.refresh(f, describe), p.Worse.refresh(f, describe):
		case f.State == audit.New:
			resolved, _ := p.Resolved.withdraw(findingKey(f))
			allowed, _ := p.Allowed.withdraw(findingKey(f))
			if it := describe(f).withWorst(unheardOf(resolved)).withWorst(unheardOf(allowed)); it.Severity >= least {
				fresh.add(it)
			}
		case f.Severity < least:
		case p.unheard(f):
			// Counted when it was new; there may be room to keep it by itself now.
			p.New.unfold(&f)
			fresh.name(describe(f))
		case f.Worse:
			worse.add(describe(f))
		}
	}
	for _, f := range r.Unchecked {
		if f.State == audit.New && f.Severity >= least {
			it := describe(f)
			it.Text += " Its acceptance has ended, and it could not be checked again."
			fresh.add(it)
		}
	}
	fresh.done()
	worse.done()
}

func (p *pending) considerResolved(r *audit.Result, least policy.Severity) {
	ended, address := map[bool]*filling{false: p.Resolved.fill(), true: p.Allowed.fill()}, brief.Addresses(r)
	for _, f := range r.Resolved {
		key := findingKey(f)
		asNew, wasNew := p.New.withdraw(key)
		asWorse, wasWorse := p.Worse.withdraw(key)
		if !wasNew && !wasWorse && f.Severity < least {
			continue
		}
		if !wasNew && p.unheard(f) && p.New.Count > len(p.New.Items) {
			p.New.Count--
			p.New.unfold(&f)
		}
		it := findingItem(f, address)
		it.Line.Says = pastTense(it.Line.Says)
		allowed, unheard := f.Resolution == audit.Allowed, wasNew || p.unheard(f)
		if allowed && f.Rule == policy.Leaver {
			it.Text += " The roster now lists them as current."
		}
		if unheard && allowed {
			it.Text += " Came since the last message."
		} else if unheard {
			// Access that nobody heard of is news even when it has gone again.
			it.Text += " Came and went since the last message."
		}
		if it = it.withWorst(asNew).withWorst(asWorse); !unheard && !wasWorse {
			it.Tasks = nil
		}
		ended[allowed].add(it)
	}
	ended[false].done()
	ended[true].done()
}

// pastTense keeps an ended finding from reading as an open one.
func pastTense(says string) string {
	if rest, ok := strings.CutPrefix(says, "has "); ok {
		return "had " + strings.Replace(rest, " and is not ", " and was not ", 1)
	}
	if rest, ok := strings.CutPrefix(says, "is "); ok {
		return "was " + rest
	}
	return says
}

// considerAccepted tells once of an open finding that the policy now lets rest.
func (p *pending) considerAccepted(r *audit.Result, least policy.Severity) {
	rested, address := p.Allowed.fill(), brief.Addresses(r)
	for _, f := range r.Accepted {
		if f.State == audit.New && f.FirstRun < r.Run.ID && f.Severity >= least {
			asNew, _ := p.New.withdraw(findingKey(f))
			asWorse, _ := p.Worse.withdraw(findingKey(f))
			it := findingItem(f, address).withWorst(asNew).withWorst(asWorse)
			rested.add(item{Severity: it.Severity, Line: it.Line, Text: fmt.Sprintf("%s Accepted until %s: %s", it.Text, clip(f.Until, maxName), clip(f.Reason, maxSeries))})
		}
	}
	rested.done()
}

// unheardOf returns an ended finding if Slack missed some state of it, and otherwise nothing.
func unheardOf(ended item) item {
	if len(ended.Tasks) == 0 {
		return item{}
	}
	return ended
}

// withWorst adds what an earlier line of the same finding, which was never sent, said beyond this one.
func (it item) withWorst(unsent item) item {
	if unsent.Granted && !it.Granted {
		it.Granted = true
		it.Text += " Since the last message the partner had access, not only a request."
	}
	gone := timeline.Without(unsent.Tasks, it.Tasks)
	if len(gone) == 0 && unsent.Severity <= it.Severity {
		return it
	}
	it.Severity, it.Tasks = max(it.Severity, unsent.Severity), slices.Concat(it.Tasks, gone)
	it.Text += " Since the last message it was " + unsent.Severity.String()
	if len(gone) > 0 {
		it.Text += ", with " + tasks(gone)
	}
	it.Text += "."
	return it
}

// unheard reports whether f began after Slack's last message.
func (p *pending) unheard(f audit.Finding) bool { return p.From > 0 && f.FirstRun >= p.From }

// refresh brings f's line up to date, and reports whether the list has one.
func (l *list) refresh(f audit.Finding, describe func(audit.Finding) item) bool {
	if len(l.Items) == 0 {
		return false
	}
	i := l.index(findingKey(f))
	if i >= 0 {
		l.Items[i] = describe(f).withWorst(l.Items[i])
	}
	return i >= 0
}

// aboutAccess holds the rules between which one finding moves.
var aboutAccess = []policy.Rule{policy.Unlisted, policy.Expired, policy.ExcessTasks, policy.IdentityUnknown, policy.PortfolioAdmin, policy.Invitation}

func findingKey(f audit.Finding) string {
	if slices.Contains(aboutAccess, f.Rule) {
		return accessKey(f.Subject)
	}
	return accessKey(f.Subject) + "/" + string(f.Rule)
}

// describer returns a function that words a finding of r with its fate.
func describer(r *audit.Result) func(audit.Finding) item {
	due, address := map[string]time.Time{}, brief.Addresses(r)
	for i := range r.Actions {
		if a := &r.Actions[i]; !a.Due.IsZero() {
			due[accessKey(a.Subject)] = a.Due
		}
	}
	return func(f audit.Finding) item {
		it := findingItem(f, address)
		if f.Fixed {
			it.Text += fmt.Sprintf(" Revoked by run %d.", r.Run.ID)
		} else if when, ok := due[accessKey(f.Subject)]; ok && (it.Key == accessKey(f.Subject) || f.Rule == policy.Denied || f.Rule == policy.Leaver) {
			it.Text += " Due for revocation after " + stamp(when) + "."
		}
		return it
	}
}

func findingItem(f audit.Finding, address func(audit.Subject) string) item {
	granted := f.Kind == policy.Partner && !(&audit.Access{Kind: f.Kind, Status: f.Status}).IsRequest()
	return item{Key: findingKey(f), Severity: f.Severity, Tasks: f.Tasks, Granted: granted, Line: new(brief.OfFinding(&f, address(f.Subject)))}
}

func accessKey(s audit.Subject) string { return timeline.Subject(s).Key().String() }
