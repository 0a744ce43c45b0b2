package report

import (
	"fmt"
	"io"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

const periodTitle = "Facebook Page access: evidence for a period"

// PeriodWorkbook writes p to path, in the way of [Workbook], and returns the file's SHA-256.
func PeriodWorkbook(path string, p *audit.Period) (sha256hex string, err error) {
	a := summarisePeriod(p)
	caption := p.From + " to " + p.To
	if len(a.gaps) > 0 {
		caption += " - NOT EVERY DAY AUDITED"
	}
	b := xlsx.New(periodTitle, caption, p.Created)
	b.AddCover(a.cover().Cover, a.tone)
	b.AddTable(a.daysTable())
	b.AddTable(a.findingsTable())
	b.AddTable(a.writesTable())
	b.AddTable(a.reviewsTable())
	b.AddTable(a.policiesTable())
	b.AddTable(a.runsTable())
	b.AddTable(evidenceTable(a.evidence()))
	return b.Save(path)
}

// PeriodText writes a short summary of p for a terminal. With colour it uses ANSI escapes.
func PeriodText(w io.Writer, p *audit.Period, colour bool) error {
	a, t := summarisePeriod(p), &terminal{colour: colour}
	t.line(neutral, "%s to %s (%s)", p.From, p.To, p.Timezone)
	t.line(a.tone, "%s", a.verdict)
	t.line(neutral, "%s", a.countsPhrase())
	t.list(alarm, gapsTitle, a.gaps)
	t.list(warning, "No longer audited", a.dropped)
	t.footer([2]string{"Digest", p.Head}, [2]string{"Workbook", p.Report})
	return t.writeTo(w)
}

const gapsTitle = "Days without a complete audit"

// A legend explains one of the few states that a Period has for a day or a finding.
type legend struct {
	means string
	tone  tone
}

var (
	dayWords = map[string]legend{
		"complete":           {"", neutral},
		"partial":            {"only a partial audit", alarm},
		"scoped":             {"only an audit of a part of the policy", alarm},
		"failed":             {"the audit failed", alarm},
		"interrupted":        {"the audit was killed before it recorded a result", alarm},
		"running":            {"the audit has not finished", warning},
		"none":               {"no audit", alarm},
		"before the history": {"before the first run in this data folder", alarm},
		"not yet":            {"no audit so far, and the day is not over", warning},
		"to come":            {"still to come", notice},
	}
	openStates  = []string{"open", "unchecked", "dropped", "accepted"}
	endedStates = []string{
		"corrected", "fixed by a write", "now allowed", "cleared", "replaced", "gone and back", "not raised again", "resolved",
	}
	findingWords = map[string]legend{
		"open":             {"Not ended. It was there when a run last looked.", bad},
		"unchecked":        {"Not ended. It could not be checked again.", bad},
		"dropped":          {"Not ended. The policy no longer audits it.", bad},
		"accepted":         {"Not ended. The policy lets it rest until a date.", warning},
		"corrected":        {"An audit read that the access or the account had changed.", neutral},
		"fixed by a write": {"A write of this program was read back to have ended it.", neutral},
		"now allowed":      {"Only the policy changed. The access stayed.", warning},
		"cleared":          {"A source answered again, or the roster said otherwise. The access stayed.", notice},
		"replaced":         {"The access stayed, and goes on as another finding, such as denied or leaver.", warning},
		"gone and back":    {"Gone between two audits, then back as a new finding.", warning},
		"not raised again": {"An audit read the place whole and did not raise it. It did not record why.", notice},
		"resolved":         {"Corrected or allowed: the release of that time did not record which.", notice},
	}
)

// A periodSummary is a Period with its totals.
type periodSummary struct {
	*audit.Period
	verdict string
	tone    tone
	// begun counts the days that are over or have an audit, and complete those with a complete one.
	begun, complete int
	gaps, dropped   []string
	atEnd           map[string]int
	runs            map[audit.RunID]*audit.Run
}

func summarisePeriod(p *audit.Period) *periodSummary {
	a := &periodSummary{Period: p, atEnd: map[string]int{}, runs: map[audit.RunID]*audit.Run{}}
	for r := range each(p.Runs, nil) {
		a.runs[r.ID] = r
	}
	for f := range each(p.Findings, nil) {
		a.atEnd[f.AtEnd]++
	}
	since, undecided := 0, false // since is the first of the latest days that are alike
	for i, d := range p.Days {
		for _, phrase := range droppedPhrases(d.Dropped) {
			a.dropped = append(a.dropped, d.Day+": "+phrase)
		}
		if i > 0 && p.Days[i-1].Audit != d.Audit {
			since = i
		}
		if d.Audit == "to come" || d.Audit == "not yet" {
			continue
		}
		a.begun++
		switch {
		case d.Audit == "complete":
			a.complete++
			undecided = undecided || a.runs[d.Run].Counts.Undecided > 0
		case since == i:
			a.gaps = append(a.gaps, d.Day+": "+dayWords[d.Audit].means)
		default:
			a.gaps[len(a.gaps)-1] = fmt.Sprintf("%s to %s: %s", p.Days[since].Day, d.Day, dayWords[d.Audit].means)
		}
	}
	a.setVerdict(undecided)
	return a
}

// setVerdict is content only with a period that is over, was audited whole every day, and left nothing in doubt.
func (a *periodSummary) setVerdict(undecided bool) {
	open := a.atEnd["open"] + a.atEnd["unchecked"] + a.atEnd["dropped"] + a.atEnd["accepted"]
	toCome := len(a.Days) - a.begun
	when := "by the last day"
	a.verdict = fmt.Sprintf("%d of %s had a complete audit", a.complete, text.Count(a.begun, "day"))
	if toCome > 0 {
		a.verdict, when = fmt.Sprintf("%s, with %d still to come", a.verdict, toCome), "so far"
	}
	if len(a.Findings) == 0 && !slices.ContainsFunc(a.Runs, func(r audit.Run) bool { return audited(&r) }) {
		a.verdict += ". No Page was read, so nothing is known of findings."
	} else {
		a.verdict += fmt.Sprintf(". The audits had %s, of which %d had not ended %s", text.Count(len(a.Findings), "finding"), open, when)
		if n := a.atEnd["accepted"]; n > 0 {
			a.verdict += fmt.Sprintf(", %d of them accepted", n)
		}
		a.verdict += "."
	}
	if n := a.atEnd["now allowed"]; n > 0 {
		a.verdict += fmt.Sprintf(" %d ended only by a change of policy.", n)
	}
	if undecided {
		a.verdict += " Some checks were left undecided."
	}
	if n := len(a.Damaged); n > 0 {
		a.verdict += fmt.Sprintf(" The history of %s is damaged, first that of run %d, "+
			"so findings may be missing or wrongly dated. Run: audit verify", text.Count(n, "run"), a.Damaged[0])
	}
	switch {
	case len(a.gaps)+len(a.Damaged) > 0:
		a.tone = alarm
	case open+toCome+len(a.dropped)+a.doubtfulWrites() > 0 || undecided:
		a.tone = warning
	default:
		a.tone = good
	}
}

func (a *periodSummary) doubtfulWrites() int {
	return count(a.Writes, func(w *audit.PeriodWrite) bool { return w.Status != audit.Done })
}

func (a *periodSummary) countsPhrase() string {
	writes := text.Count(len(a.Writes), "write")
	if n := a.doubtfulWrites(); n > 0 {
		writes += fmt.Sprintf(" (%d failed or unverified)", n)
	}
	runs, reviews := text.Count(len(a.Runs), "run"), text.Count(len(a.Reviews), "review file")
	return fmt.Sprintf("%s, %s, %s, %s.", runs, writes, reviews, text.Count(len(a.Policies), "policy version"))
}

func (a *periodSummary) cover() *cover {
	c := newCover("Summary")
	c.Head(periodTitle, fmt.Sprintf("%s to %s, as known at %s. Days begin and end in %s; times are in UTC.",
		a.From, a.To, a.Created.UTC().Format(timeLayout), a.Timezone), a.verdict, a.tone)
	if len(a.gaps) > 0 {
		c.Paragraph(xlsx.Text("On a day without a complete audit, access may have come and gone unseen. " +
			"It must not be taken as compliant.").In(bad))
	}
	c.list(gapsTitle, bad, a.gaps, "on the Days sheet")
	c.list("No longer audited", warning, a.dropped, "on the Days sheet")
	c.Heading("In figures")
	c.Figures(
		xlsx.NewFigure("Days audited whole", a.complete, neutral),
		xlsx.NewFigure("Other past days", a.begun-a.complete, alarm),
		xlsx.NewFigure("Days to come", len(a.Days)-a.begun, notice),
		xlsx.NewFigure("Runs", len(a.Runs), neutral),
		xlsx.NewFigure("Writes", len(a.Writes), neutral),
		xlsx.NewFigure("Failed or unverified", a.doubtfulWrites(), bad),
		xlsx.NewFigure("Review files", len(a.Reviews), neutral),
		xlsx.NewFigure("Policy versions", len(a.Policies), neutral),
	)
	if len(a.Findings) > 0 {
		c.Heading("Findings at the period's end")
	}
	for _, state := range slices.Concat(openStates, endedStates) {
		if n, w := a.atEnd[state], findingWords[state]; n > 0 {
			c.Definition(xlsx.Text(state).In(w.tone), n, w.means)
		}
	}
	c.Heading("Last digest")
	c.Paragraph(xlsx.Text(a.Head))
	c.Note("It vouches for every record behind this workbook. " +
		"Keep it apart from the data folder, and check it with: audit verify --digest DIGEST")
	return c
}
