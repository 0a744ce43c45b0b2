package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/internal/text"
)

// demoWidth is what the story is laid out for, unless the window is narrower.
const demoWidth = 80

// tellStory shows tonight's worst findings and the start of its alert, on one screen.
func (a *app) tellStory(res *audit.Result, nights int, alert sandbox.Message) {
	const findingLines, alertLines = 6, 4
	width := min(cmp.Or(widthOf(a.stdout), demoWidth), demoWidth)
	p := &page{w: &window{to: a.stdout, width: width}, zone: a.Zone, width: width}
	p.linef("This is a made-up company on a sandbox; nothing leaves this machine. It has been audited on %d earlier nights. Tonight:", nights)
	p.linef("")
	p.linef("%s", res.Verdict())
	var folder brief.Folder
	for i := range res.Findings {
		folder.Add(brief.OfFinding(&res.Findings[i], ""))
	}
	lines, left := folder.Lines(), len(res.Findings)
	for _, l := range lines[:min(len(lines), findingLines)] {
		p.row("", l.Label, l.String())
		left -= l.Count
	}
	counts := res.Run.Counts.Actions
	p.linef("  and %s", text.Count(left, "more finding"))
	p.linef("Actions: %d held, %d planned. Nothing is removed without --revoke.", counts[audit.Held], counts[audit.Planned])
	p.linef("")
	p.linef("Slack got this message:")
	told := strings.Split(alert.Text, "\n")
	title, news := told[:1], told[3:] // between them are the verdict, which is shown above, and the counts
	previewSlack(a.stdout, slices.Concat(title, news[:min(len(news), alertLines-1)]), width)
	p.linef("  | …")
	p.linef("")
	fmt.Fprintf(a.stdout, "Workbook: %s\n", text.Line(res.Run.Report))
}

const demoNext = `
Then try:
  audit demo --serve           keeps this company up, for every other command
  audit doctor --business ID   checks your own token (AUDIT_META_TOKEN)
  audit init --business ID     writes a policy from your Pages' access today
`

func previewSlack(w io.Writer, lines []string, width int) {
	const margin = "  | "
	for _, line := range lines {
		for _, part := range text.Wrap(text.Line(line), width-len(margin)) {
			fmt.Fprintln(w, margin+part)
		}
	}
}
