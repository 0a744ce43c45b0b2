package report

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/table"
	"github.com/pageaudit/pageaudit/internal/text"
)

var refShape = regexp.MustCompile(`^(?i)\s*R[0-9]+-[A-Z2-7]{16}\s*$`)

func isRef(cell string) bool { return strings.Contains(cell, "-") && refShape.MatchString(cell) }

func hasRef(r table.Row) bool {
	return slices.ContainsFunc(r.Cells, func(c table.Cell) bool { return isRef(c.Text) })
}

// isHeader is false for a row of access whose names read "Ref" and "Decision".
func isHeader(r table.Row) bool {
	return r.Has("Ref", "Decision") && !hasRef(r)
}

// otherHeaders are those of our own sheets that hold no answers. They are
// skipped unread: they are long, and full of other people's text.
var otherHeaders = sync.OnceValue(func() (headers [][]string) {
	for _, t := range tables(&audit.Result{Portfolios: []audit.Portfolio{{}}}) {
		if titles := t.FirstRow(); !slices.Contains(titles, "Ref") {
			headers = append(headers, titles)
		}
	}
	return headers
})

func isOtherHeader(r table.Row) bool {
	matches := func(titles []string) bool { return len(r.Cells) >= len(titles) && r.Has(titles...) }
	return !r.Has("Ref") && slices.ContainsFunc(otherHeaders(), matches)
}

// A layout has the columns of an answer's cells; 0 where there is none.
type layout struct {
	ref, decision, reviewer, comment int
	recommendation, last             int
	// wide are those of their headers that are merged over several columns.
	wide []table.Cell
}

// shifted reports a row whose cells have slid to the right, as they do behind a
// separator that lacks its quotes. Our own "revoke" could then pass for the
// reviewer's.
func (l layout) shifted(r table.Row) bool {
	pastHeader := r.Cells[len(r.Cells)-1].Column > l.last
	if l.recommendation == 0 || !pastHeader {
		return false
	}
	recommendation := strings.ToLower(strings.TrimSpace(r.Cell(l.recommendation).Text))
	return !slices.Contains([]string{"keep", "revoke", "trim", "check"}, recommendation)
}

func layoutOf(s table.Sheet, header table.Row) (layout, error) {
	var l layout
	if header.Has("Outcome", "Proof", "Policy note") {
		return l, errors.New("this is a sign-off, which a review writes and does not read; " +
			"fill in the Access sheet of the run's own workbook")
	}
	for _, f := range header.Cells {
		l.last = f.Last
		if table.SameTitle(f.Text, "Recommendation") {
			l.recommendation = f.Column
		}
		for title, column := range map[string]*int{"Ref": &l.ref, "Decision": &l.decision, "Reviewer": &l.reviewer, "Comment": &l.comment} {
			if !table.SameTitle(f.Text, title) {
				continue
			}
			if *column != 0 {
				return l, fmt.Errorf("%s: two columns are headed %q, and only one can count; rename or delete the other",
					s.Place(header.Number), title)
			}
			if f.Doubt != nil {
				return l, s.Fault(header.Number, f.Column, f.Doubt)
			}
			*column = f.Column
			if f.Last > f.Column {
				l.wide = append(l.wide, f)
			}
		}
	}
	// A formula without its result could be the header that is missing.
	i := slices.IndexFunc(header.Cells, func(c table.Cell) bool { return c.Text == "" })
	if lacksHeader := l.reviewer == 0 || l.comment == 0; lacksHeader && i >= 0 {
		return l, s.Fault(header.Number, header.Cells[i].Column, header.Cells[i].Doubt)
	}
	return l, nil
}

// findHeader returns the first header row's layout and number, or 0. It fails
// where rows with a Ref would otherwise go unread.
func findHeader(s table.Sheet) (l layout, row int, err error) {
	stray := 0
	err = s.Scan(func(r table.Row) error {
		switch {
		case isHeader(r):
			row = r.Number
			l, err = layoutOf(s, r)
			return cmp.Or(err, table.ErrStop)
		case stray > 0:
		case hasRef(r):
			stray = r.Number
		case isOtherHeader(r):
			return table.ErrStop
		}
		return nil
	})
	switch {
	case err != nil && !errors.Is(err, table.ErrStop):
		return l, 0, err
	case row == 0 && stray > 0:
		return l, 0, fmt.Errorf(`%s has a Ref, but no row there has the headers "Ref" and "Decision"; `+
			`put the header row of the Decide or Access sheet back`, s.Place(stray))
	}
	return l, row, nil
}

// answers gathers the answers of all sheets.
type answers struct {
	all    []audit.Answer
	size   int
	header bool
	doubts doubts
	// name is what stands beside "Your name".
	name string
}

func (a *answers) collect(s table.Sheet) error {
	l, first, err := findHeader(s)
	if first == 0 {
		return err
	}
	a.header = true
	return s.Scan(func(r table.Row) (err error) {
		ref, decision := r.Cell(l.ref), r.Cell(l.decision)
		switch label := nameLabel(r); {
		case label >= 0 && (r.Number < first || decision.Blank()):
			a.takeName(s, r, r.Cells[label+1:])
			return nil
		case r.Number < first && !isRef(ref.Text):
			return nil // a title; rows land up here too when the header is sorted with them
		case isHeader(r):
			l, err = layoutOf(s, r)
			return err
		case isAside(r, ref, decision):
			return nil
		}
		if column, cause := l.doubt(r); cause != nil {
			a.doubts.add(s.Fault(r.Number, column, cause))
			return nil
		}
		switch {
		case table.Blank(ref.Text) && table.Blank(decision.Text):
			return nil
		case l.shifted(r):
			return fmt.Errorf("%s: the cells are not under their headers; "+
				"move them back, or in a CSV file put quotes around the cell that holds a separator", s.Place(r.Number))
		}
		return a.add(audit.Answer{
			Place: s.Place(r.Number), Ref: ref.Text, Decision: decision.Text,
			Reviewer: r.Cell(l.reviewer).Text, Comment: r.Cell(l.comment).Text,
		})
	})
}

// nameLabel returns the index of the cell "Your name", or -1. Sorting can move that row anywhere.
func nameLabel(r table.Row) int {
	i := slices.IndexFunc(r.Cells, func(c table.Cell) bool { return table.SameTitle(c.Text, yourName) })
	if i >= 0 && !hasRef(r) && !isHeader(r) {
		return i
	}
	return -1
}

// takeName takes the first cell that shows anything, in case columns were put between.
func (a *answers) takeName(s table.Sheet, r table.Row, right []table.Cell) {
	i := slices.IndexFunc(right, func(c table.Cell) bool { return !c.Blank() })
	switch {
	case i < 0:
	case right[i].Doubt != nil:
		a.doubts.add(s.Fault(r.Number, right[i].Column, right[i].Doubt))
	case a.name != "" && text.Fold(a.name) != text.Fold(right[i].Text):
		a.doubts.add(s.Fault(r.Number, right[i].Column, errSecondName))
	default:
		a.name = right[i].Text
	}
}

func (a *answers) add(x audit.Answer) error {
	a.size += len(x.Place) + len(x.Ref) + len(x.Decision) + len(x.Reviewer) + len(x.Comment)
	switch {
	case len(a.all) == mostAnswers:
		return fmt.Errorf("the file has more than %d rows to review; %s", mostAnswers, limits.Cure)
	case a.size > limits.Text:
		return fmt.Errorf("the answers are longer than %d MB in all; %s", limits.Text/mb, limits.Cure)
	}
	a.all = append(a.all, x)
	return nil
}

var (
	errSharedRef = errors.New("is merged with the Ref above, which names another row; " +
		"unmerge them, and copy the row's Ref from the original workbook")
	errSecondName = errors.New(`is a second "Your name", unlike the first; empty both and fill in Reviewer, or hand in a file for each`)
	errHidden     = errors.New("holds a decision in a hidden column or sheet; unhide it, and check or delete the decisions there")
	errWideHeader = errors.New("shares a merged header with the column to its left; unmerge the header, and give each column its own")
)

// isAside reports a row that is about nobody and decides nothing, such as a
// heading merged across the table or a formula filled down too far.
func isAside(r table.Row, ref, decision table.Cell) bool {
	heading := ref.FromLeft || ref.Column < decision.Column && decision.Column <= ref.Last
	return table.Blank(decision.Text) && (ref.Blank() || heading) && !hasRef(r)
}

// doubt returns the first cell that keeps a row from counting as the reviewer's
// word, and why. A row that decides nothing may hold anything.
func (l layout) doubt(r table.Row) (column int, cause error) {
	ref, decision := r.Cell(l.ref), r.Cell(l.decision)
	for _, header := range l.wide {
		for _, c := range r.Cells {
			if c.Column > header.Column && c.Column <= header.Last && !c.Blank() {
				return c.Column, errWideHeader
			}
		}
	}
	switch {
	case decision.Blank():
		return 0, nil
	case ref.FromAbove:
		return l.ref, errSharedRef
	case decision.Hidden:
		return l.decision, errHidden
	}
	for _, column := range [...]int{l.decision, l.ref, l.reviewer, l.comment} {
		if c := r.Cell(column); c.Doubt != nil {
			return column, c.Doubt
		}
	}
	return 0, nil
}

// doubts is the error for the cells in doubt, so that one round of mending will do.
type doubts struct {
	first []string
	more  int
}

func (d *doubts) add(err error) {
	if len(d.first) < mostRows {
		d.first = append(d.first, err.Error())
	} else {
		d.more++
	}
}

func (d *doubts) lines() []string {
	if d.more == 0 {
		return d.first
	}
	return append(slices.Clip(d.first), fmt.Sprintf("and %d more", d.more))
}

func (d *doubts) Error() string { return strings.Join(d.lines(), "\n") }
