package alert

import (
	"cmp"
	"fmt"
	"strings"
	"sync"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/slack"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A findingsUpdate is one audit's changes to the news of findings.
type findingsUpdate struct {
	fresh, worse, resolved, allowed *listUpdate
	unheard                         func(audit.Finding) bool
	address                         func(audit.Subject) string
	least                           policy.Severity
}

// considerFindings adds r's findings, and corrects what waits from earlier runs.
func (p *pending) considerFindings(r *audit.Result, least policy.Severity) {
	u := findingsUpdate{p.New.update(), p.Worse.update(), p.Resolved.update(), p.Allowed.update(), p.unheard, brief.Addresses(r), least}
	for _, f := range r.Resolved {
		u.resolve(f)
	}
	for _, f := range r.Accepted {
		if f.State == audit.New && f.FirstRun < r.Run.ID {
			u.accept(f)
		}
	}
	p.considerDropped(r, u)
	describe := describer(r)
	for _, f := range r.Findings {
		u.raise(f, describe)
	}
	for _, f := range r.Unchecked {
		if f.State == audit.New && f.Severity >= least {
			it := describe(f)
			it.Text += " Its acceptance has ended, and it could not be checked again."
			u.fresh.add(it)
		}
	}
	if r.Run.Complete && r.Run.Scope.IsZero() {
		// A finding that gave way to another is in no list of r, and would stay in the count.
		for range u.fresh.Count - len(r.Findings) - len(r.Unchecked) {
			u.fresh.uncount()
		}
	}
	for _, l := range []*listUpdate{u.fresh, u.worse, u.resolved, u.allowed} {
		l.done()
	}
}

// considerOverdue adds the findings that were due for revocation, and have not been revoked.
func (p *pending) considerOverdue(r *audit.Result, least policy.Severity) {
	overdue, address := p.Overdue.update(), brief.Addresses(r)
	reasons := sync.OnceValue(func() map[string]string {
		held := map[string]string{}
		for i := range r.Actions {
			held[accessKey(r.Actions[i].Subject)] = r.Actions[i].Reason
		}
		return held
	})
	for _, list := range [][]audit.Finding{r.Findings, r.Unchecked} {
		for i := range list {
			if f := &list[i]; f.Overdue && f.Severity >= least {
				it := findingItem(*f, address)
				why := cmp.Or(reasons()[accessKey(f.Subject)], "it could not be checked again")
				it.Text = fmt.Sprintf("Run %d held it: %s.", r.Run.ID, strings.TrimSuffix(slack.Clip(why, maxSentence), "."))
				it.Text = strings.TrimSpace(it.Text + " " + slack.Clip(f.WhyUnchecked, maxSentence))
				overdue.add(it)
			}
		}
	}
	overdue.done()
}

// raise words anew what waits about an open finding, or adds it if it is news.
func (u findingsUpdate) raise(f audit.Finding, describe func(audit.Finding) item) {
	key := findingKey(f)
	if f.State == audit.New && rule.Of(f.Rule).ForbidsAllAccess() { // these also take the place of an unknown_task
		u.fresh.withdraw(key + "/" + string(policy.UnknownTask))
	}
	for _, waiting := range []*listUpdate{u.fresh, u.worse} {
		if was, waits := waiting.withdraw(key); waits {
			waiting.add(describe(f).withWorst(was))
			return
		}
	}
	switch {
	case f.State == audit.New:
		// If it had ended, it takes over what Slack missed of it. An ended item has Tasks only then.
		it := describe(f)
		if was, _ := u.resolved.withdraw(key); len(was.Tasks) > 0 || was.Missed || was.cameAndWent {
			it = it.withWorst(was)
		}
		if was, _ := u.allowed.withdraw(key); len(was.Tasks) > 0 || was.Missed {
			it = it.withWorst(was)
		}
		if it.Severity >= u.least {
			u.fresh.add(it)
		}
	case f.Severity < u.least:
	case u.unheard(f):
		u.fresh.addCounted(describe(f))
	case f.Worse:
		u.worse.add(describe(f))
	}
}

// end withdraws what waits about a finding that is no longer open, and words it
// with the worst that Slack missed. It returns false if that is no news.
func (u findingsUpdate) end(f audit.Finding) (it item, news bool) {
	asNew, wasNew := u.fresh.withdraw(findingKey(f))
	asWorse, wasWorse := u.worse.withdraw(findingKey(f))
	if !wasNew && !wasWorse && f.Severity < u.least {
		return item{}, false
	}
	if !wasNew && u.unheard(f) {
		u.fresh.uncount()
	}
	it = findingItem(f, u.address).withWorst(asNew).withWorst(asWorse)
	it.Missed = wasNew || u.unheard(f)
	if !it.Missed && !wasWorse {
		it.Tasks = nil
	}
	return it, true
}

// resolve tells of a finding that was corrected or cleared, or that the policy now allows.
func (u findingsUpdate) resolve(f audit.Finding) {
	it, news := u.end(f)
	if !news {
		return
	}
	*it.Line = brief.OfEnded(&f, u.address(f.Subject))
	into, came := u.resolved, " Came and went before this message." // which is news even though it has gone
	if f.Resolution == audit.Allowed {
		into, came = u.allowed, " It was not told while it was open."
	}
	if it.Missed {
		it.Text = came + it.Text
	}
	if f.Rule == policy.Leaver && f.Resolution == audit.Cleared {
		it.Text = " The roster now lists them as current." + it.Text
	} else if f.Resolution == audit.Cleared {
		it.Text = " The check is settled, which does not mean that the access is gone." + it.Text
	}
	into.add(it)
}

// accept tells once of an open finding that the policy now lets rest.
func (u findingsUpdate) accept(f audit.Finding) {
	if it, news := u.end(f); news {
		it.Text += fmt.Sprintf(" Accepted until %s: %s", slack.Clip(f.Until, maxName), slack.Clip(f.Reason, maxSeries))
		it.Key, it.Tasks, it.Granted = it.Key+"/accepted", nil, false // so that its return does not withdraw it
		u.allowed.add(it)
	}
}

// withWorst adds what an earlier line of the same finding, which was never sent, said beyond this one.
func (it item) withWorst(unsent item) item {
	if unsent.Granted && !it.Granted {
		it.Granted = true
		it.Text += " In an earlier run the partner had access, not only a request."
	}
	gone := place.Tasks(unsent.Tasks).Without(it.Tasks)
	if len(gone) == 0 && unsent.Severity <= it.Severity {
		return it
	}
	it.Severity, it.Tasks = max(it.Severity, unsent.Severity), place.Tasks(it.Tasks).With(unsent.Tasks)
	it.Text += " In an earlier run it was " + unsent.Severity.String()
	if len(gone) > 0 {
		it.Text += ", with " + tasks(gone)
	}
	it.Text += "."
	return it
}

// unheard reports whether f began after Slack's last message.
func (p *pending) unheard(f audit.Finding) bool { return p.From > 0 && f.FirstRun >= p.From }

// findingKey stays the same while a finding moves between the rules about access.
// One that only an earlier address supports can stand beside such a finding.
func findingKey(f audit.Finding) string {
	if rule.Of(f.Rule).AboutAccess() && f.EarlierAddress == "" {
		return accessKey(f.Subject)
	}
	return accessKey(f.Subject) + "/" + string(f.Rule)
}

// describer returns a function that words a finding of r with its fate.
func describer(r *audit.Result) func(audit.Finding) item {
	address := brief.Addresses(r)
	return func(f audit.Finding) item {
		it := findingItem(f, address)
		switch {
		case f.Fixed:
			it.Text += fmt.Sprintf(" Revoked by run %d.", r.Run.ID)
		case !f.Due.IsZero():
			it.Text += " Due for revocation after " + stamp(f.Due) + "."
		case f.Rule == policy.Undecided:
			it.Text += " " + slack.Clip(f.Remedy, maxSentence)
		}
		return it
	}
}

func findingItem(f audit.Finding, address func(audit.Subject) string) item {
	granted := f.Kind == policy.Partner && !(&audit.Access{Kind: f.Kind, Status: f.Status}).IsRequest()
	line := brief.OfFinding(&f, address(f.Subject))
	return item{Key: findingKey(f), Severity: f.Severity, Tasks: f.Tasks, Granted: granted, Line: &line}
}

func accessKey(s audit.Subject) string { return timeline.Subject(s).Key().String() }
