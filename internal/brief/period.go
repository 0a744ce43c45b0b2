package brief

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/period"
	"github.com/pageaudit/pageaudit/internal/text"
)

// WhyNotAudited explains each state of a day but the complete one.
var WhyNotAudited = map[string]string{
	period.Partial:       "only a partial audit",
	period.Scoped:        "only an audit of a part of the policy",
	period.Failed:        "the audit failed",
	period.Interrupted:   "the audit was killed before it recorded a result",
	period.Running:       "the audit has not finished",
	period.NoAudit:       "no audit",
	period.BeforeHistory: "before the first run in this data folder",
	period.NotYet:        "no audit so far, and the day is not over",
	period.ToCome:        "still to come",
}

// A Period is the totals and the verdict of one, which the terminal, the workbook and the bundle all tell.
type Period struct {
	*audit.Period
	Company, Verdict string
	// Unsound is set if a day was not audited or the history is damaged, and Doubtful if anything is left open.
	Unsound, Doubtful bool
	// Begun counts the days that are over or have an audit, and Complete those with a complete one. Gaps tells of the others.
	Begun, Complete int
	Gaps            []string
	// AtEnd counts the findings in each state.
	AtEnd map[string]int
	// Drops counts the days on which something was no longer audited, and DoubtfulWrites those that are not done.
	Drops, DoubtfulWrites int
	RunByID               map[audit.RunID]*audit.Run
}

// OfPeriod sums p up.
func OfPeriod(p *audit.Period) *Period {
	a := &Period{Period: p, AtEnd: map[string]int{}, RunByID: map[audit.RunID]*audit.Run{}}
	var names []string
	for _, id := range slices.Sorted(maps.Keys(p.Businesses)) {
		names = append(names, cmp.Or(p.Businesses[id], "Business "+string(id)))
	}
	a.Company = text.Some(names, 5)
	for i, r := range p.Runs {
		a.RunByID[r.ID] = &p.Runs[i]
	}
	for _, f := range p.Findings {
		a.AtEnd[f.AtEnd]++
	}
	for _, w := range p.Writes {
		if w.Status != audit.Done {
			a.DoubtfulWrites++
		}
	}
	a.setVerdict(a.countDays())
	return a
}

// countDays reports whether a complete audit left a check undecided.
func (a *Period) countDays() (undecided bool) {
	since := 0 // the first of the latest days that are alike
	for i, d := range a.Days {
		a.Drops += min(len(d.Dropped), 1)
		if i > 0 && a.Days[i-1].Audit != d.Audit {
			since = i
		}
		if d.Audit == period.ToCome || d.Audit == period.NotYet {
			continue
		}
		a.Begun++
		switch {
		case d.Audit == period.Complete:
			a.Complete++
			undecided = undecided || a.RunByID[d.Run].Counts.Undecided > 0
		case since == i:
			a.Gaps = append(a.Gaps, d.Day+": "+WhyNotAudited[d.Audit])
		default:
			a.Gaps[len(a.Gaps)-1] = fmt.Sprintf("%s to %s: %s", a.Days[since].Day, d.Day, WhyNotAudited[d.Audit])
		}
	}
	return undecided
}

// setVerdict is content only with a period that is over, was audited whole every day, and left nothing in doubt.
func (a *Period) setVerdict(undecided bool) {
	open := a.AtEnd[period.Open] + a.AtEnd[period.Unchecked] + a.AtEnd[period.Dropped] + a.AtEnd[period.Accepted]
	toCome := len(a.Days) - a.Begun
	when := "by the last day"
	a.Verdict = fmt.Sprintf("%d of %s had a complete audit", a.Complete, text.Count(a.Begun, "day"))
	if toCome > 0 {
		a.Verdict, when = fmt.Sprintf("%s, with %d still to come", a.Verdict, toCome), "so far"
	}
	audited := func(r audit.Run) bool {
		return r.Kind == audit.KindAudit && (r.Status == audit.RunComplete || r.Status == audit.RunPartial)
	}
	if len(a.Findings) == 0 && !slices.ContainsFunc(a.Runs, audited) {
		a.Verdict += ". No Page was read, so nothing is known of findings."
	} else {
		a.Verdict += fmt.Sprintf(". The audits had %s, of which %d had not ended %s", text.Count(len(a.Findings), "finding"), open, when)
		if open > a.AtEnd[period.Open] {
			a.Verdict += ": " + a.notEnded()
		}
		a.Verdict += "."
	}
	if n := a.AtEnd[period.Allowed]; n > 0 {
		a.Verdict += fmt.Sprintf(" %d ended only by a change of policy.", n)
	}
	leavers := map[string]int{}
	for _, l := range a.Leavers {
		leavers[l.AtEnd]++
	}
	notGone := len(a.Leavers) - leavers[period.Gone]
	if len(a.Leavers) > 0 {
		var counts []string
		for _, state := range []string{period.HasAccess, period.Unproven, period.Unflagged, period.GoneWhereRead, period.Gone} {
			if n := leavers[state]; n > 0 {
				counts = append(counts, fmt.Sprint(n, " ", strings.Replace(state, "has", "with", 1)))
			}
		}
		a.Verdict += fmt.Sprintf(" Leavers %s: %s.", when, strings.Join(counts, ", "))
	}
	if undecided {
		a.Verdict += " Some checks were left undecided."
	}
	if n := len(a.Damaged); n > 0 {
		a.Verdict += fmt.Sprintf(" The history of %s is damaged, first that of run %d, "+
			"so findings may be missing or wrongly dated. Run: audit verify", text.Count(n, "run"), a.Damaged[0])
	}
	a.Unsound, a.Doubtful = len(a.Gaps)+len(a.Damaged) > 0, open+toCome+notGone+a.Drops+a.DoubtfulWrites > 0 || undecided
}

// notEnded counts those findings by their state.
func (a *Period) notEnded() string {
	counts := []string{fmt.Sprint(a.AtEnd[period.Open], " open")}
	for _, state := range []string{period.Unchecked, period.Accepted, period.Dropped} {
		if n := a.AtEnd[state]; n > 0 {
			counts = append(counts, fmt.Sprint(n, " ", strings.Replace(state, period.Dropped, "dropped by the policy", 1)))
		}
	}
	return strings.Join(counts, ", ")
}

// Counts is a sentence of how much the period holds.
func (a *Period) Counts() string {
	writes := text.Count(len(a.Writes), "write")
	if a.DoubtfulWrites > 0 {
		writes += fmt.Sprintf(" (%d failed or unverified)", a.DoubtfulWrites)
	}
	runs, reviews := text.Count(len(a.Runs), "run"), text.Count(len(a.Reviews), "review file")
	return fmt.Sprintf("%s, %s, %s, %s.", runs, writes, reviews, text.Count(len(a.Policies), "policy version"))
}

// LeaverGaps says whom the list of leavers cannot hold.
func (a *Period) LeaverGaps() []string {
	gaps := []string{"A leaver is listed if an audit saw them with access while they were denied or had left by the roster, " +
		"or if they were offboarded. " +
		"Whoever lost all access before the roster said so is missing, and so is somebody who only may have left."}
	if slices.ContainsFunc(a.Leavers, func(l audit.PeriodLeaver) bool { return l.AtEnd == period.GoneWhereRead }) {
		gaps = append(gaps, "A leaver who is gone where read may still have what no run looked for, such as membership of the portfolio.")
	}
	if a.WithRoster == 0 {
		return append(gaps, "No audit of the period had a staff list, so leavers are known only if they were denied or offboarded.")
	} else if audits := a.audits(); a.WithRoster < audits {
		return append(gaps, fmt.Sprintf("Only %d of the %d audits had a staff list.", a.WithRoster, audits))
	}
	return gaps
}

func (a *Period) audits() (n int) {
	for _, r := range a.Runs {
		if r.Kind == audit.KindAudit {
			n++
		}
	}
	return n
}
