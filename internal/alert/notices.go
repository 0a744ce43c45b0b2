package alert

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/slack"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

const (
	day             = 24 * time.Hour
	exceptionNotice = 7 * day
	tokenNotice     = 14 * day
	tokenLastNotice = 3 * day
)

// notices are news that comes from time passing.
type notices struct {
	// clockTrusted is false where the clock cannot be trusted, so that there are none.
	clockTrusted       bool
	exceptions, tokens []string
	// warnings holds the keys of both, for state.Warned.
	warnings map[string]time.Time
	// reminder is set when one is due; open and partialSince are what it says.
	reminder     bool
	open         list
	partialSince time.Time
}

func (n notices) empty() bool { return len(n.warnings) == 0 && !n.reminder }

func (st *state) notices(r *audit.Result, rules policy.Alerts, now time.Time) notices {
	n := notices{clockTrusted: r.Run.ClockSkew == 0, warnings: map[string]time.Time{}}
	if r.Run.Kind != audit.KindAudit || !n.clockTrusted {
		return n
	}
	// A time in the future was stored by a wrong clock, and counts as now.
	for _, stored := range []*time.Time{&st.Reminded, &st.Full.Since} {
		if stored.After(now) && !auditedNothing(r.Run) {
			*stored = now
		}
	}
	st.remind(&n, r, rules, now)
	st.warnOfExceptions(&n, r.Exceptions, now)
	st.warnOfTokens(&n, r.Evidence.Businesses, now)
	return n
}

func (st *state) remember(n notices, now time.Time) {
	if n.reminder {
		st.Reminded, st.Lost = now, false
	}
	maps.Copy(n.warnings, st.Warned)
	maps.DeleteFunc(n.warnings, func(_ string, ends time.Time) bool { return !ends.After(now) })
	st.Warned = n.warnings
}

func (st *state) remind(n *notices, r *audit.Result, rules policy.Alerts, now time.Time) {
	// A nightly job does not get here at the same second every night, and must
	// not put the reminder off by a day for that.
	wait := rules.RemindAfter - min(rules.RemindAfter/20, 30*time.Minute)
	overdue := func(since time.Time) bool { return now.Sub(since) >= wait }
	timeToRemind := st.Lost || wait > 0 && overdue(st.Reminded)
	if !r.Run.Scope.IsZero() || !timeToRemind {
		return
	}
	open := func(f audit.Finding) bool { return f.Severity >= rules.MinSeverity && !f.Fixed }
	due := func(f audit.Finding) bool { return open(f) && (st.Lost || overdue(f.FirstSeen)) }
	if st.Full.Status == audit.RunPartial && overdue(st.Full.Since) {
		n.partialSince = st.Full.Since
	} else if !slices.ContainsFunc(r.Findings, due) && !slices.ContainsFunc(r.Unchecked, due) {
		st.Lost = st.Lost && auditedNothing(r.Run)
		return
	}
	n.reminder = true
	describe := describer(r)
	still, worse := n.open.update(), st.Pending.Worse.update()
	tell := func(findings []audit.Finding, remark string) {
		for _, f := range findings {
			if open(f) && !st.Pending.unheard(f) && worse.find(findingKey(f)) == nil {
				it := describe(f)
				it.Text += " Open since " + f.FirstSeen.UTC().Format(time.DateOnly) + "." + remark
				still.add(it)
			}
		}
	}
	tell(r.Findings, "")
	tell(r.Unchecked, " It could not be checked again.")
	still.done()
}

func (st *state) warnOfExceptions(n *notices, exceptions []audit.Exception, now time.Time) {
	soon := slices.DeleteFunc(slices.Clone(exceptions), func(e audit.Exception) bool {
		return !within(e.Ends, now, exceptionNotice)
	})
	slices.SortStableFunc(soon, func(a, b audit.Exception) int { return a.Ends.Compare(b.Ends) })
	for _, e := range soon {
		// Not the line number, which any edit above the rule would change.
		who, what := strings.ToLower(sorted(e.Who)), sorted(canonical(e.Tasks))
		key := fingerprint("exception"+string(e.Accepts), string(e.Business), string(e.Page), who, what, e.Until)
		if _, told := st.Warned[key]; !told && n.warn(key, e.Ends) {
			n.exceptions = append(n.exceptions, exceptionLine(e))
		}
	}
}

func exceptionLine(e audit.Exception) string {
	where := []string{some(e.Who), named(e.PageName, e.Page)}
	what := tasks(e.Tasks)
	if e.Accepts != "" {
		what = "accepted " + string(e.Accepts)
	}
	line := fmt.Sprintf("Last day %s · %s: %s (policy line %d).", slack.Clip(e.Until, maxName),
		strings.Join(slices.DeleteFunc(where, func(s string) bool { return s == "" }), " on "), what, e.Line)
	if e.Reason != "" {
		line += " Reason: " + slack.Clip(e.Reason, maxName)
	}
	return line
}

func (st *state) warnOfTokens(n *notices, businesses []audit.Business, now time.Time) {
	for _, b := range businesses {
		if !within(b.TokenExpires, now, tokenNotice) {
			continue
		}
		stage := "token"
		if within(b.TokenExpires, now, tokenLastNotice) {
			stage = "token, last notice"
		}
		key := fingerprint(stage, b.TokenEnv, b.TokenExpires.UTC().Format(time.DateOnly))
		if _, told := st.Warned[key]; (!told || n.reminder) && n.warn(key, b.TokenExpires) {
			left := int((b.TokenExpires.Sub(now) + day - 1) / day)
			n.tokens = append(n.tokens, fmt.Sprintf("%s, which reads %s, expires within %s, on %s. Replace it, then run: audit doctor",
				slack.Clip(b.TokenEnv, maxName), named(b.Name, b.ID), text.Count(left, "day"), stamp(b.TokenExpires)))
		}
	}
}

// warn reports whether key is not yet part of this message, and makes it so.
func (n *notices) warn(key string, ends time.Time) bool {
	_, twice := n.warnings[key]
	n.warnings[key] = ends.UTC()
	return !twice
}

func within(end, now time.Time, notice time.Duration) bool {
	return end.After(now) && end.Sub(now) <= notice
}

func canonical(tasks []policy.Task) []policy.Task {
	out := make([]policy.Task, len(tasks))
	for i, t := range tasks {
		out[i] = t.Canonical()
	}
	return out
}
