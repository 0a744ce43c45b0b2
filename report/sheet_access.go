package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

// answerColumns are those that a reviewer fills in, with answerCells.
var (
	answerColumns = []xlsx.Column{
		{Title: "Decision", Choices: []string{string(audit.Keep), string(audit.Revoke), string(audit.Trim)}},
		{Title: "Reviewer", MinWidth: 20}, {Title: "Comment", MinWidth: xlsx.NarrowWidth},
	}
	answerCells = slices.Repeat([]xlsx.Cell{xlsx.Cell{}.As(xlsx.AsInput)}, len(answerColumns))
)

func accessTable(r *audit.Result) *xlsx.Table {
	known := taskWords{}
	t := &xlsx.Table{
		Name: "Access",
		Columns: slices.Concat(
			xlsx.Narrow("Ref", "Page", "Holder", "Kind", "Email"), xlsx.Medium("Tasks"), xlsx.Narrow("Can do", "Recommendation", "Notes"),
			answerColumns, xlsx.Narrow("Two-factor", "Policy lines"), idColumns,
		),
		Rows: xlsx.Rows(r.Rows(), func(row []xlsx.Cell, x audit.Row) []xlsx.Cell {
			p, a := x.Page, x.Access
			tasks, canDo := known.cells(a.Tasks)
			row = append(row,
				xlsx.Text(x.Ref), name(p.Name, p.ID), name(a.Name, a.ID), kindOf(a), email(a.Email, a.LinkedEmail()), tasks, canDo,
				xlsx.Text(x.Recommendation).In(recommendationTones[x.Recommendation]), accessNotes(x, ruleNote))
			return append(append(row, answerCells...),
				twoFactor(a.Kind, a.TwoFactor), policyLines(a.AllowedBy), xlsx.Text(p.Business), xlsx.Text(p.ID), xlsx.Text(a.ID))
		}),
	}
	return explainEmpty(t, &r.Run, "No access")
}

// email marks an address that only the policy gives.
func email(metas, linked string) xlsx.Cell {
	if metas == "" && linked != "" {
		return xlsx.Text(linked + " (linked)")
	}
	return xlsx.Text(metas)
}

// taskWords remembers Business Suite's words for each set of tasks, of which even a long sheet has few.
type taskWords map[string]string

func (known taskWords) cells(tasks []policy.Task) (metas, plain xlsx.Cell) {
	metas = list(tasks)
	label, ok := known[metas.Text]
	if !ok {
		label = text.Tasks(tasks)
		known[metas.Text] = label
	}
	return metas, xlsx.Text(label)
}

// kindOf keeps a partner's request from passing for access.
func kindOf(a *audit.Access) xlsx.Cell {
	if a.IsRequest() {
		return xlsx.Text("partner request")
	}
	return kind(a.Kind)
}

func ruleNote(f *audit.Finding) string { return string(f.Rule) }

func accessNotes(x audit.Row, note func(*audit.Finding) string) xlsx.Cell {
	if unread(x.Page) {
		return list(notesOn(x, note)).In(bad)
	}
	return list(notesOn(x, note))
}

func notesOn(x audit.Row, note func(*audit.Finding) string) (notes []string) {
	if x.TokenUser {
		notes = append(notes, "the audit's own user, which needs this access to check the "+placeOf(x.Page).Noun())
	} else if x.NamedAsTokenUser {
		notes = append(notes, "has the name of the audit's own user, which needs access to check the "+placeOf(x.Page).Noun())
	}
	for _, f := range x.Findings {
		if f.Fixed {
			notes = append(notes, note(f)+" ("+statePhrase(f)+")")
		} else {
			notes = append(notes, note(f))
		}
	}
	for _, f := range x.Unchecked {
		notes = append(notes, note(f)+" (found earlier, and not checked again)")
	}
	if len(x.Remaining) > 0 {
		notes = append(notes, "trim leaves "+text.Tasks(x.Remaining))
	}
	if x.Access.Status != "" {
		notes = append(notes, strings.ToLower(x.Access.Status))
	}
	if len(x.Access.Via) > 0 {
		notes = append(notes, "through "+text.Groups(x.Access.Via))
	}
	if unread(x.Page) {
		notes = append(notes, placeOf(x.Page).Noun()+" not read whole")
	}
	return notes
}

func policyLines(lines []int) xlsx.Cell {
	if len(lines) == 1 {
		return xlsx.Text(strconv.Itoa(lines[0]))
	}
	numbers := make([]string, len(lines))
	for i, line := range lines {
		numbers[i] = strconv.Itoa(line)
	}
	return list(numbers)
}
