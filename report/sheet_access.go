package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// answerColumns are those that a reviewer fills in, with answerCells.
var (
	answerColumns = []column{
		{title: "Decision", choices: []string{string(audit.Keep), string(audit.Revoke), string(audit.Trim)}},
		{title: "Reviewer", least: 20}, {title: "Comment", least: narrow},
	}
	answerCells = slices.Repeat([]cell{cell{}.as(asInput)}, len(answerColumns))
)

func accessTable(r *audit.Result) *sheet {
	known := taskWords{}
	t := &sheet{
		name: "Access",
		columns: slices.Concat(
			cols("Ref", "Page", "Holder", "Kind", "Email"), []column{col("Tasks", medium)}, cols("Can do", "Recommendation", "Notes"),
			answerColumns, cols("Two-factor", "Policy lines"), idColumns,
		),
		rows: rowsOf(r.Rows(), func(row []cell, x audit.Row) []cell {
			p, a := x.Page, x.Access
			tasks, canDo := known.cells(a.Tasks)
			row = append(row,
				words(x.Ref), name(p.Name, p.ID), name(a.Name, a.ID), kindOf(a), words(a.Email), tasks, canDo,
				words(x.Recommendation).in(recommendationTones[x.Recommendation]), accessNotes(x, ruleNote))
			return append(append(row, answerCells...),
				twoFactor(a.Kind, a.TwoFactor), policyLines(a.AllowedBy), words(p.Business), words(p.ID), words(a.ID))
		}),
	}
	return t.absent(&r.Run, "No access")
}

// taskWords remembers Business Suite's words for each set of tasks, of which even a long sheet has few.
type taskWords map[string]string

func (known taskWords) cells(tasks []policy.Task) (metas, plain cell) {
	metas = list(tasks)
	label, ok := known[metas.text]
	if !ok {
		label = text.Tasks(tasks)
		known[metas.text] = label
	}
	return metas, words(label)
}

// kindOf keeps a partner's request from passing for access.
func kindOf(a *audit.Access) cell {
	if a.IsRequest() {
		return words("partner request")
	}
	return kind(a.Kind)
}

func ruleNote(f *audit.Finding) string { return string(f.Rule) }

func accessNotes(x audit.Row, note func(*audit.Finding) string) cell {
	var notes []string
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
		return list(append(notes, placeOf(x.Page).Noun()+" not read whole")).in(bad)
	}
	return list(notes)
}

func policyLines(lines []int) cell {
	if len(lines) == 1 {
		return words(strconv.Itoa(lines[0]))
	}
	numbers := make([]string, len(lines))
	for i, line := range lines {
		numbers[i] = strconv.Itoa(line)
	}
	return list(numbers)
}
