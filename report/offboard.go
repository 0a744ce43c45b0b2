package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

const offboardTitle = "Facebook Page offboarding"

var holdingWords = map[audit.Outcome]string{audit.Outstanding: "remains", audit.Removed: "removed", audit.Undecided: "unknown"}

func offboardCover(r *audit.Result) *cover {
	o, c := r.Offboard, newCover("Summary")
	c.Head(offboardTitle, businessesPhrase(&r.Evidence)+runPhrase(&r.Run)+".", r.Verdict(), runTone(r))
	subject := "This run"
	if isComplete(&r.Run) {
		subject = "The search for their access" // or it would seem to say that the offboarding is done
	}
	c.completeness(subject, &r.Run, r.Pages, "in the JSON of this run")
	c.Heading("In figures")
	c.Figures(
		xlsx.NewFigure("Access that remains", o.Count(audit.Outstanding), bad),
		xlsx.NewFigure("Shown to be gone", o.Count(audit.Removed), notice),
		xlsx.NewFigure("Not read again", o.Count(audit.Undecided), warning),
		xlsx.NewFigure("Pages read whole", r.Run.Counts.Pages[audit.Complete], neutral),
	)
	var left []string
	for h := range each(o.Holdings, func(h *audit.Holding) bool { return h.Outcome != audit.Removed }) {
		left = append(left, text.Named(h.PageName, h.Page)+": "+h.Proof)
	}
	c.list("Left to do", bad, left, "on the Holdings sheet")
	c.list("Not seen or not matched", warning, unseen(r), "in the JSON of this run")
	c.list("Warnings", warning, r.Run.Warnings, "on the Evidence sheet")
	c.list("The policy", neutral, policyLinesPhrase(r), "")
	c.undo(r)
	return c
}

// unseen leaves out what the run's problems say.
func unseen(r *audit.Result) []string {
	return slices.DeleteFunc(slices.Clone(r.Offboard.Unseen), func(s string) bool { return slices.Contains(r.Run.Problems, s) })
}

func policyLinesPhrase(r *audit.Result) []string {
	if len(r.Offboard.PolicyLines) == 0 {
		return nil
	}
	const cure = "Take them out, or they can be given access again unnoticed."
	return []string{fmt.Sprintf("%s still names them on %s. %s", r.Evidence.Policy, text.Lines(r.Offboard.PolicyLines), cure)}
}

func holdingsTable(r *audit.Result) *xlsx.Table {
	return &xlsx.Table{
		Name: "Holdings",
		Columns: slices.Concat(
			xlsx.Narrow("Status", "Page", "Holder", "Kind"), xlsx.Medium("Tasks"), xlsx.Narrow("Can do", "Asset groups", "Seen gone (UTC)"),
			xlsx.Wide("Proof, or what is left to do"), xlsx.Narrow("Link"), idColumns,
		),
		Rows: xlsx.Rows(each(r.Offboard.Holdings, nil), func(row []xlsx.Cell, h *audit.Holding) []xlsx.Cell {
			business, page, holder := ids(h.Subject)
			status := xlsx.Text(holdingWords[h.Outcome]).In(outcomeTones[h.Outcome])
			return append(row,
				status, name(h.PageName, h.Page), name(h.HolderName, h.Holder),
				kind(h.Kind), list(h.Tasks), xlsx.Text(text.Tasks(h.Tasks)), list(h.Via), xlsx.Time(h.Gone),
				xlsx.Text(h.Proof), settingsLink(h.Subject), business, page, holder)
		}),
		IfEmpty: "Nothing that was read shows any access of this person. See the Summary sheet for what was not seen.",
	}
}

// offboarding ends with what is left to do.
func (t *terminal) offboarding(r *audit.Result) {
	o := r.Offboard
	for _, part := range []struct {
		title   string
		outcome audit.Outcome
	}{{"Shown to be gone", audit.Removed}, {"Not read again", audit.Undecided}, {"Still has access", audit.Outstanding}} {
		held := slices.Collect(each(o.Holdings, func(h *audit.Holding) bool { return h.Outcome == part.outcome }))
		if len(held) > 0 {
			t.heading(neutral, part.title)
		}
		for _, h := range held[:min(len(held), mostRows)] {
			tasks := cmp.Or(text.Tasks(h.Tasks), "no tasks")
			if h.Kind == policy.Invitee {
				tasks = "an invitation to " + h.HolderName
			} else if len(r.Run.Holders) > 1 {
				tasks += ", as " + text.Named(h.HolderName, h.Holder)
			}
			t.item(outcomeTones[h.Outcome], holdingWords[h.Outcome], text.Named(h.PageName, h.Page)+": "+tasks)
			t.detail(h.Proof)
			if h.Outcome != audit.Removed && h.Kind != policy.Direct {
				t.detail(h.Link)
			}
		}
		t.rest(len(held) - mostRows)
	}
	t.list(warning, "Not seen or not matched", unseen(r))
	t.list(neutral, "The policy", policyLinesPhrase(r))
}
