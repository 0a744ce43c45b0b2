package report

import (
	"fmt"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
)

func summary(r *audit.Result) *cover {
	c := &cover{name: "Summary"}
	c.head(auditTitle, businessesPhrase(&r.Evidence)+runPhrase(&r.Run)+". Scope: "+scopePhrase(r.Run.Scope)+".", r.Verdict(), runTone(r))
	c.completeness("This run", &r.Run, r.Pages, "on the Pages sheet")
	c.list("Warnings", warning, r.Run.Warnings, "on the Evidence sheet")
	c.list("No longer audited", warning, droppedPhrases(r.Dropped), "on the Changes sheet")
	if audited(&r.Run) {
		c.counts(&r.Run)
	}
	if len(r.Actions) > 0 {
		c.heading("Actions")
		var figures []figure
		for _, s := range actionStatuses {
			figures = append(figures, figure{capital(s), r.Run.Counts.Actions[s], actionTones[s]})
		}
		c.figures(figures...)
		if r.Run.Counts.Actions[audit.Held] > 0 {
			c.paragraph(words("Held means that a guard stopped the change. The Actions sheet says why, and what to do.").as(asNote))
		}
	}
	c.undo(r)
	if !fitsMatrix(r) {
		c.paragraph(words(fmt.Sprintf("There is no Matrix sheet, since this run has more than %d Pages. To get one, narrow a run with --business, --tag or --page.", matrixPages)).as(asNote))
	}
	if audited(&r.Run) {
		c.plot(r)
	}
	return c
}

// completeness says whether the run read all it should, and if not, what it missed.
func (c *cover) completeness(subject string, run *audit.Run, pages []audit.Page, where string) {
	if whole(run) {
		c.paragraph(words(subject + " is complete."))
	} else {
		c.paragraph(words(subject + " is NOT complete. What was not read has not been checked, and must not be taken as compliant.").in(bad))
	}
	c.list("Problems", bad, run.Problems, "on the Evidence sheet")
	c.list(text.Count(count(pages, unread), "Page")+" not read whole", bad, unreadPhrases(pages), where)
}

func (c *cover) counts(run *audit.Run) {
	n := run.Counts
	var findings []figure
	for _, s := range severities {
		findings = append(findings, figure{capital(s.String()) + " findings", n.Findings[s], severityTones[s]})
	}
	c.heading("In figures")
	c.figures(append(findings,
		figure{"Pages read whole", n.Pages[audit.Complete], neutral},
		figure{"Pages not read whole", n.Pages[audit.Incomplete] + n.Pages[audit.Unreadable], alarm},
		figure{"Pages ignored", n.Pages[audit.Ignored], neutral},
		figure{"Rows of access", n.Assignments, neutral},
	)...)
	if run.Baseline {
		c.paragraph(words(baselinePhrase).as(asNote))
		return
	}
	c.heading("Since the last run")
	c.figures(
		figure{"New findings", n.New, warning}, figure{"Resolved findings", n.Resolved, neutral}, figure{"Of those, now allowed", n.NowAllowed, warning},
		figure{"Not checked again", n.Unchecked, warning}, figure{"Changes of access", n.Changes, neutral},
	)
	if run.PolicyChanged {
		c.paragraph(words(policyPhrase).as(asNote))
	}
}

func (c *cover) undo(r *audit.Result) {
	if command := undoCommand(&r.Run, r.Actions); command != "" {
		c.paragraph(words("To undo this run's writes: " + command).as(asNote))
	}
}
