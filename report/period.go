package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/period"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

const periodTitle = "Facebook Page access: evidence for a period"

// PeriodWorkbook writes p to path, in the way of [Workbook], and returns the file's SHA-256.
func PeriodWorkbook(path string, p *audit.Period) (sha256hex string, err error) {
	a := summarisePeriod(p)
	caption := p.From + " to " + p.To
	if len(a.Gaps) > 0 {
		caption += " - NOT EVERY DAY AUDITED"
	}
	b := xlsx.New(periodTitle, caption, p.Created)
	b.AddCover(a.cover().Cover, a.tone)
	b.AddTable(a.daysTable())
	b.AddTable(a.findingsTable())
	if p.Leavers != nil {
		b.AddTable(a.leaversTable())
	}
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
	t.line(a.tone, "%s", a.Verdict)
	t.line(neutral, "%s", a.Counts())
	t.list(alarm, gapsTitle, a.Gaps)
	t.list(warning, "No longer audited", a.dropped)
	t.footer([2]string{"Digest", p.Head}, [2]string{"Workbook", p.Report})
	return t.writeTo(w)
}

const gapsTitle = "Days without a complete audit"

// A legend explains one of the few states that a Period has for a finding or a leaver.
type legend struct {
	state, means string
	tone         tone
}

// legends are in the order in which a cover lists them.
type legends []legend

func (all legends) cell(state string) xlsx.Cell {
	if i := slices.IndexFunc(all, func(l legend) bool { return l.state == state }); i >= 0 {
		return xlsx.Text(state).In(all[i].tone)
	}
	return xlsx.Text(state)
}

// define explains the states that occur.
func (c *cover) define(title string, all legends, counts map[string]int) {
	if len(counts) > 0 {
		c.Heading(title)
	}
	for _, l := range all {
		if n := counts[l.state]; n > 0 {
			c.Definition(all.cell(l.state), n, l.means)
		}
	}
}

var findingLegends = legends{
	{period.Open, "Not ended. It was there when a run last looked.", bad},
	{period.Unchecked, "Not ended. It could not be checked again.", bad},
	{period.Dropped, "Not ended. The policy no longer audits it.", bad},
	{period.Accepted, "Not ended. The policy lets it rest until a date.", warning},
	{period.Corrected, "An audit read that the access or the account had changed.", neutral},
	{period.Fixed, "A write of this program was read back to have ended it.", neutral},
	{period.Allowed, "A change of the policy ended it. That took no access away.", warning},
	{period.Cleared, "A source answered again, the roster said otherwise, or the check no longer applied. Access may remain.", notice},
	{period.Replaced, "It goes on as another finding, such as denied or leaver.", warning},
	{period.GoneAndBack, "Gone between two audits, then back as a new finding.", warning},
	{period.Unraised, "An audit read the place whole and did not raise it. It did not record why.", notice},
	{period.Resolved, "Corrected or allowed: the release of that time did not record which.", notice},
}

func dayTone(state string) tone {
	switch state {
	case period.Complete:
		return neutral
	case period.ToCome:
		return notice
	case period.Running, period.NotYet:
		return warning
	}
	return alarm
}

// A periodSummary is a Period with its totals.
type periodSummary struct {
	*brief.Period
	tone    tone
	dropped []string
}

func summarisePeriod(p *audit.Period) *periodSummary {
	a := &periodSummary{Period: brief.OfPeriod(p), tone: good}
	if a.Unsound {
		a.tone = alarm
	} else if a.Doubtful {
		a.tone = warning
	}
	for _, d := range p.Days {
		for _, phrase := range droppedPhrases(d.Dropped) {
			a.dropped = append(a.dropped, d.Day+": "+phrase)
		}
	}
	return a
}

func (a *periodSummary) cover() *cover {
	c := newCover("Summary")
	subtitle := fmt.Sprintf("%s. %s to %s, as known at %s. Days begin and end in %s; times are in UTC.",
		a.Company, a.From, a.To, a.Created.UTC().Format(timeLayout), a.Timezone)
	c.Head(periodTitle, strings.TrimPrefix(subtitle, ". "), a.Verdict, a.tone)
	if len(a.Gaps) > 0 {
		c.Paragraph(xlsx.Text("On a day without a complete audit, access may have come and gone unseen. " +
			"It must not be taken as compliant.").In(bad))
	}
	c.list(gapsTitle, bad, a.Gaps, "on the Days sheet")
	c.list("No longer audited", warning, a.dropped, "on the Days sheet")
	c.Heading("In figures")
	c.Figures(
		xlsx.NewFigure("Days audited whole", a.Complete, neutral),
		xlsx.NewFigure("Other past days", a.Begun-a.Complete, alarm),
		xlsx.NewFigure("Days to come", len(a.Days)-a.Begun, notice),
		xlsx.NewFigure("Runs", len(a.Runs), neutral),
		xlsx.NewFigure("Writes", len(a.Writes), neutral),
		xlsx.NewFigure("Failed or unverified", a.DoubtfulWrites, bad),
		xlsx.NewFigure("Review files", len(a.Reviews), neutral),
		xlsx.NewFigure("Policy versions", len(a.Policies), neutral),
	)
	c.define("Findings at the period's end", findingLegends, a.AtEnd)
	leavers := map[string]int{}
	for _, l := range a.Leavers {
		leavers[l.AtEnd]++
	}
	c.define("Leavers at the period's end", leaverLegends, leavers)
	c.Heading("Last digest")
	c.Paragraph(xlsx.Text(a.Head))
	c.Note("It vouches for every record behind this workbook. " +
		"Keep it apart from the data folder, and check it with: audit verify --digest DIGEST")
	return c
}
