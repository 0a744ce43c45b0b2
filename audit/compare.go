package audit

import (
	"maps"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/cover"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A comparison is what tonight's judgement means beside the past.
type comparison struct {
	// These are the lists of a Result.
	findings, unchecked, accepted, resolved []Finding
	changes                                 []Change
	dropped                                 []Dropped
	unanswered                              []Unanswered
	// first is set if there was no earlier reading to compare with.
	first, policyChanged bool
	// used holds the entries of accept that cover a finding.
	used map[*policy.Acceptance]bool

	// The rest is what the next run must still be told.
	carriedPages    []Page
	carriedFindings []Finding
	cover           cover.Map
}

// A currentRun is what one audit has to compare with the past.
type currentRun struct {
	Run
	pol *policy.Policy
	reading
	judged judgement
}

// A comparer is one call of compare.
type comparer struct {
	past     baseline
	previous previousFindings
	run      currentRun
	// seen holds tonight's findings, and taken the previous ones whose place they take under another key.
	seen   map[findingKey]*Finding
	taken  map[findingKey]bool
	clocks clockPool
	comparison
}

// compare gives tonight's findings their age, and tells what was resolved, dropped and changed. It does no I/O.
func compare(past baseline, previous previousFindings, run currentRun) comparison {
	if limit, known := run.latest(); known {
		previous = previous.notAfter(limit)
	}
	c := comparer{past: past, previous: previous, run: run, taken: map[findingKey]bool{}}
	c.unchecked, c.resolved, c.used = []Finding{}, []Finding{}, maps.Clone(run.judged.used)
	c.policyChanged = past.policy != "" && past.policy != hashOf(run.pol)
	c.raise()
	c.cover = c.nextCover()
	c.dropped = c.drop()
	c.carriedFindings = slices.Clone(c.accepted)
	for k := range previous {
		if c.seen[k] == nil && !c.taken[k] {
			c.endOrCarry(k)
		}
	}
	for _, list := range [][]Finding{c.resolved, c.unchecked, c.accepted, c.carriedFindings} {
		sortFindings(list)
	}
	c.first = true
	for _, p := range past.pages {
		c.first = c.first && p.Status != Complete
	}
	c.changes, c.unanswered, c.carriedPages = past.changes(run.index), c.newlyUnanswered(), c.carryPages()
	return c.comparison
}

// before returns a previous finding, without its Page, or nil.
func (c *comparer) before(k findingKey) *Finding {
	if c.taken[k] {
		return nil
	}
	return c.previous[k].Finding
}

// carried returns a previous finding as a later run shows it.
func (c *comparer) carried(k findingKey) Finding {
	f := c.previous[k].unpack()
	f.State, f.Worse, f.Fixed = Open, false, false
	return f
}

// raise sets and dates the findings that tonight shows, open or accepted.
func (c *comparer) raise() {
	gone := c.gonePages()
	c.findings, c.accepted = unpackAll(c.run.judged.findings, len(gone)), unpackAll(c.run.judged.accepted, 0)
	for _, f := range gone {
		if c.accept(&f) {
			c.accepted = append(c.accepted, f)
		} else {
			c.findings = append(c.findings, f)
		}
	}
	c.seen = make(map[findingKey]*Finding, len(c.findings))
	for i := range c.accepted {
		f := &c.accepted[i]
		before := c.takePrevious(f)
		c.date(f, before)
		if before != nil && !before.accepted() {
			f.State = New
		}
		f.Worse, f.Since = false, nil
		c.seen[f.identity()] = new(*f) // a copy, since the list is added to and sorted later
	}
	for i := range sortFindings(c.findings) {
		f := &c.findings[i]
		before := c.previousStillHeld(f.identity())
		if before != nil && before.accepted() {
			before = nil // its rest is over, so it is new again
		}
		c.date(f, before)
		f.Belated = c.graceStartedLate(f, before)
		c.seen[f.identity()] = f
		if f.forbidsAllAccess() {
			c.supersede(f)
		}
	}
}

// takePrevious returns the last run's version of an accepted finding. Accepting a
// finding changes its key, so both keys are tried.
func (c *comparer) takePrevious(f *Finding) *Finding {
	if before := c.before(f.identity()); before != nil {
		return before
	}
	open := c.before(f.keyIgnoringAcceptance())
	if open == nil || open.Rule != f.Rule {
		return nil
	}
	c.taken[f.keyIgnoringAcceptance()] = true
	return open
}

// accept marks a finding that tonight's judging did not raise, and reports whether the policy's accept covers it.
func (c *comparer) accept(f *Finding) bool {
	var h policy.Holder
	if f.Holder != "" {
		h = policy.Holder{ID: f.Holder, Kind: f.Kind, Email: c.past.timeline.Person(f.person()).Address()}
	}
	by := c.run.pol.Accepts(f.Rule, f.Page, h, c.run.now)
	f.markAccepted(by)
	if by != nil {
		c.used[by] = true
	}
	return by != nil
}

func goneKey(at place.Place) findingKey { return findingKey{timeline.Key{Place: at}, policy.PageGone} }

// lost reports whether listings that were read to their end no longer name a discovered Page.
func (r reading) lost(p *Page) bool {
	b := r.businesses[p.Business]
	return p.Discovered && b != nil && b.ListedWhole() && !b.Lists(p.ID)
}

// gonePages returns a finding for each Page in scope that the listings have
// lost, tonight or earlier, and do not name again.
func (c *comparer) gonePages() (findings []Finding) {
	const cause = "was discovered before and is no longer among the business's Pages"
	severity := policy.Severity(rule.Of(policy.PageGone).Severity)
	v := policy.Violation{Rule: policy.PageGone, Severity: severity, Holder: -1, Message: cause, Cause: cause}
	for at, p := range c.past.pages {
		b := c.run.businesses[at.Business]
		stillGone := c.before(goneKey(at)) != nil && (b == nil || !b.Lists(at.Page))
		if (stillGone || c.run.lost(p)) && at.WatchedBy(c.run.pol) && place.Scope(c.run.Scope).Selects(c.run.pol, at) {
			findings = append(findings, p.finding(c.run.pol, v))
		}
	}
	return findings
}

// previousStillHeld returns a previous finding without the tasks that were seen gone
// since, or nil: access granted anew is news, with a grace period of its own.
func (c *comparer) previousStillHeld(k findingKey) *Finding {
	before := c.before(k)
	if before == nil || !before.aboutAccess() {
		return before
	}
	lapsed := c.past.timeline.Track(k.Key).Lapsed(before.Tasks)
	if len(lapsed) == 0 {
		return before
	}
	f := *before
	if f.Tasks, f.Since = place.Tasks(f.Tasks).Without(lapsed), maps.Clone(f.Since); len(f.Tasks) == 0 {
		return nil
	}
	for _, t := range lapsed {
		delete(f.Since, t.Canonical())
	}
	return &f
}

// date gives f its age, going on from its previous version if there is one.
func (c *comparer) date(f, before *Finding) {
	f.State, f.FirstSeen, f.FirstRun = New, c.run.Started.Add(c.run.skew), c.run.ID
	var running clocks
	if before != nil {
		f.State, f.FirstSeen, f.FirstRun, running = Open, before.FirstSeen, before.FirstRun, before.Since
		f.Worse = f.worseThan(before)
	}
	f.Since = c.clocks.share(f.Holder, c.clocksOf(f, running))
}

// clocksOf gives each offending task a clock of its own. A finding that no write can
// end starts none, a Page not read whole resets none, and a wrong time does neither.
func (c *comparer) clocksOf(f *Finding, running clocks) clocks {
	starts := f.revocable()
	if c.run.skew != 0 || !starts && len(running) == 0 {
		return running
	}
	since := clocks{}
	if c.run.index[f.place()].Status != Complete {
		maps.Copy(since, running)
	}
	for _, t := range f.Tasks {
		if began := running[t.Canonical()]; !began.IsZero() {
			since[t.Canonical()] = began
		} else if starts {
			since[t.Canonical()] = c.run.now.UTC().Truncate(time.Millisecond)
		}
	}
	return since
}

// worseThan compares f with the same finding earlier. That one's clocks also
// have the tasks which a Page not read whole did not show.
func (f *Finding) worseThan(before *Finding) bool {
	known, severity := slices.AppendSeq(slices.Clone(before.Tasks), maps.Keys(before.Since)), before.Severity
	if policy.IsAdmin(known) {
		severity = policy.Critical
	}
	gained := !place.Tasks(f.Tasks).Within(known)
	if f.place().IsPortfolio() { // the one task is a role, and only that of an admin is a gain
		gained = gained && place.Tasks(f.Tasks).Has("ADMIN")
	}
	identified := before.Rule == policy.IdentityUnknown && f.Rule != before.Rule
	confirmed := before.EarlierAddress != "" && f.revocable()
	granted := isRequest(before.Kind, before.Status) && !isRequest(f.Kind, f.Status)
	return f.Severity > severity || gained || identified || confirmed || granted
}

// graceStartedLate reports whether the access was there before the last audit, which did not read its Page whole.
func (c *comparer) graceStartedLate(f, before *Finding) bool {
	if before != nil {
		return before.Belated
	}
	hasGrace := f.revocable() && c.run.pol.Revoke.After > 0
	return hasGrace && c.past.missed[f.place()] && c.past.page(f.place()).tasksOf(f.key()).Overlaps(f.Tasks)
}

// supersede takes the previous findings whose place f takes, since they are neither
// resolved nor open beside it. The grace periods that they began run on.
func (c *comparer) supersede(f *Finding) {
	for _, k := range supersededKeys(f.key()) {
		if k == f.identity() || c.before(k) == nil {
			continue
		}
		if before := c.previousStillHeld(k); before != nil && f.Since != nil && !before.accepted() {
			f.Since = maps.Clone(f.Since) // it is shared
			for task, since := range before.Since {
				if now, offends := f.Since[task]; offends {
					f.Since[task] = earlier(now, since)
				}
			}
		}
		c.taken[k] = true
	}
}
