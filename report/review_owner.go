package report

import (
	"cmp"
	"fmt"
	"slices"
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
	b.AddCover(ownerCover(run, w).Cover, alarm.IfAny(len(w.Unread)))
	b.AddTable(worklistTable(w))
	return b.Save(path)
}

var whatToDo = []string{
	"1. Open the Access sheet. Each row is somebody who can act on a Page, and Can do says what they can do there.",
	"2. Under Decision, choose keep if they still need that access, or revoke to take all of it away.",
	"3. Where the recommendation is trim, you can also choose trim: they keep only what Notes says. " +
		"Check means: look closely, then keep or revoke.",
	"4. Put your e-mail address under Reviewer on every row that you decide. Leave the Ref column as it is.",
	"5. Save the file, and send it back to whoever sent it to you. Filling it in changes nothing on Facebook by itself.",
}

func ownerCover(run *audit.Run, w *audit.Worklist) *cover {
	var places []place.Place
	for i, r := range w.Rows {
		if i == 0 || r.Page != w.Rows[i-1].Page {
			places = append(places, placeOf(r.Page))
		}
	}
	c := newCover("What to do")
	owner := cmp.Or(w.Owner, "rows without an owner")
	subtitle := fmt.Sprintf("For %s. Access as run %d read it on %s.", owner, run.ID, run.Started.UTC().Format(timeLayout))
	request := fmt.Sprintf("Please decide %s on %s.", text.Count(len(w.Rows), "row"), place.Count(places))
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
			noted := x.Row
			if a.Kind == policy.Partner { // Kind tells of a request, and Meta's "confirmed" would read as an approval.
				noted.Access = &audit.Access{Via: a.Via}
			}
			tasks, canDo := known.cells(a.Tasks)
			row = append(row,
				name(p.Name, p.ID), name(a.Name, a.ID), kindOf(a), canDo, tasks, xlsx.Time(x.Since).As(xlsx.AsDay), lastReview(x),
				xlsx.Text(x.Recommendation).In(recommendationTones[x.Recommendation]), accessNotes(noted, plainNote))
			return append(append(row, answerCells...),
				xlsx.Text(a.Email), twoFactor(a.Kind, a.TwoFactor), xlsx.Text(x.Ref),
				xlsx.Text(p.Business), xlsx.Text(p.ID), xlsx.Text(a.ID))
		}),
		IfEmpty: "There is no row to decide.",
	}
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
