package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

// OwnerWorkbook writes what one owner reviews of a run to path, in the way of
// [Workbook], and returns the file's SHA-256. Of the run it shows only the number,
// the start and whether it was complete, since its problems and totals tell of other owners' Pages.
func OwnerWorkbook(path string, run *audit.Run, w *audit.Worklist) (sha256hex string, err error) {
	b := xlsx.New(signOffTitle, caption(run), cmp.Or(run.Finished, run.Started))
	lines := linesOf(w)
	b.AddCover(ownerCover(run, w, lines).Cover, alarm.IfAny(len(w.Unread)))
	b.AddTable(decideTable(lines))
	b.AddTable(worklistTable(w))
	return b.Save(path)
}

var whatToDo = []string{
	"1. Open the Decide sheet, and put your name or e-mail address into the cell at its top.",
	"2. Each line is somebody who can do the same things on one or more Pages. The lines that need a close look come first.",
	"3. Under Decision, choose keep if they still need that access, or revoke to take it away on all of that line's Pages. " +
		"Where the recommendation is trim, you can also choose trim: they keep only what Notes says. " +
		"Check means: look closely, then keep or revoke.",
	"4. To make an exception for one Page, decide its row on the Access sheet, which then counts instead of the line. " +
		"Leave the Ref columns as they are.",
	"5. Save the workbook, and send it back to whoever sent it to you. Filling it in changes nothing on Facebook by itself.",
}

func ownerCover(run *audit.Run, w *audit.Worklist, lines []decideLine) *cover {
	var places []place.Place
	for i, r := range w.Rows {
		if i == 0 || r.Page != w.Rows[i-1].Page {
			places = append(places, placeOf(r.Page))
		}
	}
	c := newCover("What to do")
	owner := cmp.Or(w.Owner, "rows without an owner")
	subtitle := fmt.Sprintf("For %s. Access as run %d read it on %s.", owner, run.ID, run.Started.UTC().Format(timeLayout))
	request := fmt.Sprintf("Please decide %s about %s.", text.Count(len(lines), "line"), place.Count(places))
	if n := slices.IndexFunc(lines, func(l decideLine) bool { return l[0].Recommendation == string(audit.Keep) }); n > 0 {
		request += " Look closely at the first " + strings.TrimPrefix(text.Count(n, "line"), "1 ") + "."
	}
	c.Head(signOffTitle, subtitle, request, neutral)
	for _, line := range whatToDo {
		c.Paragraph(xlsx.Text(line))
	}
	var missed []string
	for _, p := range w.Unread {
		missed = append(missed, text.Named(p.PageName, p.Page))
	}
	c.list("Not read whole, so somebody may be missing here", bad, missed, "(ask whoever sent you this)")
	return c
}

func worklistTable(w *audit.Worklist) *xlsx.Table {
	known := taskWords{}
	return &xlsx.Table{
		Name: "Access",
		// What a decision does not rest on comes last, so that one screen reaches from the Page to Decision.
		Columns: slices.Concat(
			xlsx.Narrow("Page", "Holder", "Kind", "Can do", "Tasks", "Seen since", "Last review", "Recommendation", "Notes"),
			answerColumns, xlsx.Narrow("Email", "Two-factor", "Ref"), idColumns,
		),
		Rows: xlsx.Rows(each(w.Rows, nil), func(row []xlsx.Cell, x *audit.WorkRow) []xlsx.Cell {
			p, a := x.Page, x.Access
			tasks, canDo := known.cells(a.Tasks)
			row = append(row,
				name(p.Name, p.ID), name(a.Name, a.ID), kindOf(a), canDo, tasks, xlsx.Time(x.Since).As(xlsx.AsDay), lastReview(x),
				xlsx.Text(x.Recommendation).In(recommendationTones[x.Recommendation]), accessNotes(withoutPartnerStatus(x.Row), plainNote))
			return append(append(row, answerCells...),
				email(a.Email, a.LinkedEmail()), twoFactor(a.Kind, a.TwoFactor), xlsx.Text(x.Ref),
				xlsx.Text(p.Business), xlsx.Text(p.ID), xlsx.Text(a.ID))
		}),
		IfEmpty: "There is no row to decide.",
		Frozen:  2,
	}
}

// withoutPartnerStatus is for Notes: Kind tells of a request, and Meta's "confirmed" would read as an approval.
func withoutPartnerStatus(x audit.Row) audit.Row {
	if x.Access.Kind == policy.Partner {
		x.Access = &audit.Access{Via: x.Access.Via}
	}
	return x
}

// lastReview leaves out who decided and their comment, which may be another owner's.
func lastReview(x *audit.WorkRow) xlsx.Cell {
	if x.Last == "" {
		return xlsx.Cell{}
	}
	word := string(x.Last)
	if x.Last == audit.Conflict {
		word = string(audit.Disputed)
	}
	word += ", " + x.Reviewed.UTC().Format(time.DateOnly)
	if x.Changed {
		return xlsx.Text(word + "; the access has changed since").In(warning)
	}
	return xlsx.Text(word)
}

// plainNote stands in for a finding's message, which speaks the API's language and quotes the policy.
func plainNote(f *audit.Finding) string { return cmp.Or(rule.Of(f.Rule).Owner, string(f.Rule)) }
