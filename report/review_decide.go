package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

// yourName labels the cell that fills a file's empty Reviewer cells. It stands
// on the sheet itself, since a CSV file holds only one.
const yourName = "Your name"

// A decideLine is the rows that one Ref stands for. There is at least one.
type decideLine []*audit.WorkRow

// linesOf puts the flagged lines first, and a holder's lines of one recommendation together.
func linesOf(w *audit.Worklist) (lines []decideLine) {
	at := map[string]int{}
	for x := range each(w.Rows, nil) {
		ref := cmp.Or(x.Line, x.Ref)
		if _, known := at[ref]; !known {
			at[ref], lines = len(lines), append(lines, nil)
		}
		lines[at[ref]] = append(lines[at[ref]], x)
	}
	urgency := func(l decideLine) int { return slices.Index([]string{"check", "trim", "revoke"}, l[0].Recommendation) }
	slices.SortStableFunc(lines, func(a, b decideLine) int {
		one, other := a[0].Access, b[0].Access
		return cmp.Or(urgency(b)-urgency(a), cmp.Compare(text.Fold(one.Name), text.Fold(other.Name)), cmp.Compare(one.ID, other.ID))
	})
	return lines
}

func decideTable(lines []decideLine) *xlsx.Table {
	known := taskWords{}
	namesakes := sharedNames(lines, func(x *audit.WorkRow) (string, policy.ID) { return x.Access.Name, x.Access.ID })
	twins := sharedNames(lines, func(x *audit.WorkRow) (string, policy.ID) { return x.Page.Name, x.Page.ID })
	return &xlsx.Table{
		Name:  "Decide",
		Above: [][]xlsx.Cell{{xlsx.Text(yourName).In(notice), xlsx.Cell{}.As(xlsx.AsInput)}},
		// The widths are fixed, so that a laptop's screen reaches to Decision whatever the names are.
		Columns: slices.Concat(
			[]xlsx.Column{
				xlsx.Fixed("Holder", 22), xlsx.Fixed("Can do", 28), xlsx.Fixed("Pages", 10), xlsx.Fixed("Which Pages", 40),
				xlsx.Fixed("Notes", 29), xlsx.Fixed("Recommendation", 20),
			},
			answerColumns, xlsx.Narrow("Last review", "Kind", "Email", "Ref", "Business ID", "Holder ID"),
		),
		Rows: xlsx.Rows(slices.Values(lines), func(row []xlsx.Cell, l decideLine) []xlsx.Cell {
			x, a := l[0], l[0].Access
			holder := name(a.Name, a.ID)
			if namesakes[text.Fold(a.Name)] {
				holder = xlsx.Text(text.Named(a.Name, cmp.Or(a.Email, a.LinkedEmail(), string(a.ID))))
			}
			_, canDo := known.cells(a.Tasks)
			row = append(row, holder, canDo, xlsx.Number(len(l)), l.pages(twins), l.notes(),
				xlsx.Text(x.Recommendation).In(recommendationTones[x.Recommendation]))
			return append(append(row, answerCells...),
				l.fold(func(x *audit.WorkRow) []string { return []string{lastReview(x).Text} }), kindOf(a), email(a.Email, a.LinkedEmail()),
				xlsx.Text(cmp.Or(x.Line, x.Ref)), xlsx.Text(x.Page.Business), xlsx.Text(a.ID))
		}),
		IfEmpty: "There is nothing to decide.",
		Frozen:  1,
	}
}

// sharedNames holds the names that several holders have, or several Pages.
func sharedNames(lines []decideLine, of func(*audit.WorkRow) (string, policy.ID)) map[string]bool {
	first, shared := map[string]policy.ID{}, map[string]bool{}
	for _, x := range slices.Concat(lines...) {
		name, id := of(x)
		folded := text.Fold(name)
		first[folded] = cmp.Or(first[folded], id)
		shared[folded] = shared[folded] || first[folded] != id
	}
	return shared
}

// pages names as many as leave room on the screen for other lines. A long list has the words that all start with only once.
func (l decideLine) pages(twins map[string]bool) xlsx.Cell {
	const room, long = 400, 160 // characters
	names := make([]string, len(l))
	for i, x := range l {
		if names[i] = cmp.Or(x.Page.Name, string(x.Page.ID)); twins[text.Fold(x.Page.Name)] {
			names[i] = text.Named(x.Page.Name, x.Page.ID)
		}
	}
	if len(text.Join(names)) <= long {
		return list(names)
	}
	brand, heading := sharedStart(names), ""
	if brand != "" {
		heading = strings.TrimRight(brand, " -–|:,") + ": "
	}
	for i, size := 0, 0; i < len(names); i++ {
		if size > room {
			return xlsx.Text(heading + text.Join(names[:i]) + " " + morePhrase(len(l)-i, "(see Access)"))
		}
		names[i] = names[i][len(brand):]
		size += len(names[i]) + len(", ")
	}
	return xlsx.Text(heading + text.Join(names))
}

// sharedStart returns the whole words that several names start with, and the space after them.
func sharedStart(names []string) string {
	first, last, n := slices.Min(names), slices.Max(names), 0
	for first != last && n < len(first) && first[n] == last[n] {
		n++
	}
	return first[:strings.LastIndex(first[:n], " ")+1]
}

// notes starts with the kind of a holder who is no colleague, since that column is out of view.
func (l decideLine) notes() xlsx.Cell {
	notes := l.fold(func(x *audit.WorkRow) (notes []string) {
		if what := kindNotes[kindOf(x.Access).Text]; what != "" && !x.TokenUser {
			notes = append(notes, what)
		}
		if x.Changed {
			notes = append(notes, "changed since the last review")
		}
		return append(notes, notesOn(withoutPartnerStatus(x.Row), plainNote)...)
	})
	if slices.ContainsFunc(l, func(x *audit.WorkRow) bool { return unread(x.Page) }) {
		return notes.In(bad)
	}
	return notes
}

var kindNotes = map[string]string{
	"system user": "a program, not a person", "partner": "another business", "partner request": "another business, which asks for this",
	"direct": "a personal account outside the business",
}

// fold says each thing once, and on how many Pages if it is not so on all.
func (l decideLine) fold(says func(*audit.WorkRow) []string) xlsx.Cell {
	var phrases []string
	counts := map[string]int{}
	for _, x := range l {
		for _, phrase := range text.AppendNew(nil, says(x)...) {
			if counts[phrase]++; counts[phrase] == 1 {
				phrases = append(phrases, phrase)
			}
		}
	}
	for i, phrase := range phrases {
		if counts[phrase] < len(l) {
			phrases[i] = fmt.Sprintf("%s (on %d of them)", phrase, counts[phrase])
		}
	}
	return xlsx.Text(strings.Join(phrases, "; "))
}
