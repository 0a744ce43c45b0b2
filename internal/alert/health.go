package alert

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/slack"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// health is how the audits of one scope have been going.
type health struct {
	Scope string `json:"scope,omitempty"`
	// Status is empty while they are complete.
	Status audit.RunStatus `json:"status,omitempty"`
	Cause  string          `json:"cause,omitempty"`
	Since  time.Time       `json:"since,omitzero"`
	Capped bool            `json:"capped,omitempty"`
}

func (h health) partialAs(run audit.Run) bool {
	return h.Status == audit.RunPartial && h.Cause == run.CauseID
}

// auditedNothing reports whether a run audited nothing.
func auditedNothing(run audit.Run) bool {
	return run.Status != audit.RunComplete && run.Status != audit.RunPartial
}

// considerHealth keeps each scope's health apart, so that a look at one Page
// says nothing about the nightly audit.
func (st *state) considerHealth(r *audit.Result) {
	if r.Run.Scope.IsZero() {
		st.Full = st.advance(st.Full, r)
		return
	}
	s := r.Run.Scope
	h := health{Scope: fingerprint(sorted(s.Businesses), sorted(s.Pages), sorted(s.Tags))}
	if i := slices.IndexFunc(st.Scoped, func(o health) bool { return o.Scope == h.Scope }); i >= 0 {
		h = st.Scoped[i]
		st.Scoped = slices.Delete(st.Scoped, i, i+1)
	}
	if h = st.advance(h, r); h.Status != "" || h.Capped {
		st.Scoped = slices.Insert(st.Scoped[:min(len(st.Scoped), maxKept-1)], 0, h)
	}
}

// advance returns h as it is after r, and makes news of the difference.
func (st *state) advance(h health, r *audit.Result) health {
	run, p := r.Run, &st.Pending
	alreadyTold := h.partialAs(run) || st.Full.partialAs(run)
	switch {
	case run.Status == audit.RunComplete:
		if h.Status != "" {
			p.Recovered.push(item{Key: h.Scope, Run: run.ID, Text: runName(run) + " was complete again."})
		}
		h.Status, h.Cause, h.Since = "", "", time.Time{}
	case auditedNothing(run), !alreadyTold:
		p.Recovered.retract(h.Scope)
		p.Trouble.push(item{Run: run.ID, Text: troubleLine(run)})
		h.Status, h.Cause, h.Since = run.Status, run.CauseID, run.Started.Add(time.Duration(run.ClockSkew)*time.Second)
	}

	held := capped(r.Actions)
	if len(held) > 0 && !h.Capped {
		p.Capped.push(item{Run: run.ID, Text: fmt.Sprintf("%s wrote nothing and held %s. %s",
			runName(run), text.Count(len(held), "change"), slack.Clip(held[0].Reason, maxSentence))})
	}
	h.Capped = len(held) > 0 || h.Capped && (run.OverCap || auditedNothing(run))
	return h
}

func capped(actions []audit.Action) (held []*audit.Action) {
	for i := range actions {
		if a := &actions[i]; a.Status == audit.Held && (a.Guard == audit.GuardMaxChanges || a.Guard == audit.GuardMaxPercent) {
			held = append(held, a)
		}
	}
	return held
}

func troubleLine(run audit.Run) string {
	line := runName(run)
	switch run.Status {
	case audit.RunPartial:
		line += " was partial."
	case audit.RunFailed:
		line += " failed."
	default:
		return line + " was interrupted before it recorded a result. Check the job's log, and its time and memory limits."
	}
	if len(run.Problems) > 0 {
		line += " " + slack.Clip(run.Problems[0], maxProblem)
	}
	if len(run.Problems) > 1 {
		line += fmt.Sprintf(" (and %d more: audit report %d)", len(run.Problems)-1, run.ID)
	}
	return line
}

func runName(run audit.Run) string {
	if run.Scope.IsZero() {
		return fmt.Sprintf("Run %d (%s)", run.ID, stamp(run.Started))
	}
	return fmt.Sprintf("Scoped run %d (%s)", run.ID, stamp(run.Started))
}

// considerDropped adds what the policy no longer audits, since looking at less is never good news.
// A finding that still waited as new or worse is told here instead.
func (p *pending) considerDropped(r *audit.Result, waiting findingsUpdate) {
	dropped := p.Dropped.update()
	pages, places := map[string][]string{}, map[string][]place.Place{}
	for _, d := range r.Dropped {
		pages[d.What] = append(pages[d.What], named(d.PageName, d.Page))
		places[d.What] = append(places[d.What], place.Of(d.Business, d.Page))
	}
	for _, what := range slices.Sorted(maps.Keys(pages)) {
		// The highest severity keeps these lines above the findings.
		dropped.add(item{Severity: policy.Critical, Text: fmt.Sprintf("Since run %d, the policy leaves out %s: %s.",
			r.Run.ID, place.Dropped(what, places[what]), text.Some(pages[what], 5))})
	}
	for _, d := range r.Dropped {
		for _, f := range d.Findings {
			it, news := waiting.end(f)
			if !news {
				it = findingItem(f, waiting.address)
			}
			it.Text, it.Missed = "Left open, and not resolved."+it.Text, false // Missed would put it above what was left out
			dropped.add(it)
		}
	}
	dropped.done()
}

// considerUnanswered adds the checks for which Meta has stopped giving what they need, unless a finding tells of that.
func (p *pending) considerUnanswered(r *audit.Result, least policy.Severity) {
	told := map[string]bool{}
	for i := range r.Findings {
		if f := &r.Findings[i]; f.Rule == policy.Undecided && f.Severity >= least {
			for _, check := range f.Checks {
				told[accessKey(f.Subject)+check] = true
			}
		}
	}
	for check := range rule.All() {
		var who []string
		for _, u := range r.Unanswered {
			if string(u.Rule) == check.Name && !told[accessKey(u.Subject)+check.Name] {
				who = append(who, named(u.HolderName, u.Holder))
			}
		}
		slices.Sort(who)
		if len(who) > 0 {
			p.Unanswered.push(item{Text: fmt.Sprintf("Since run %d, Meta does not give the %s of %s. "+
				"%s is neither passed nor failed for them, and its findings stay open.",
				r.Run.ID, check.Needs, text.Some(slices.Compact(who), 5), check.Name)})
		}
	}
}
