package report

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/pageaudit/pageaudit/audit"
)

// A sheet is a grid of text from a returned file.
type sheet struct {
	name string // empty for a CSV file
	// scan visits the rows from the top, until visit returns an error. It can be
	// called again. The record is valid only during the visit.
	scan func(visit func(record) error) error
}

// A record holds only the cells with text, so that a far column costs nothing.
type record struct {
	number int
	fields []field
}

type field struct {
	column int // from 1
	text   string
}

func (r record) at(column int) string {
	for _, f := range r.fields {
		if f.column == column {
			return f.text
		}
	}
	return ""
}

func (s sheet) place(row int) string {
	if s.name == "" {
		return fmt.Sprintf("row %d", row)
	}
	return fmt.Sprintf("sheet %q, row %d", s.name, row)
}

var refShape = regexp.MustCompile(`^(?i)\s*R[0-9]+-[A-Z2-7]{16}\s*$`)

func isRef(f field) bool { return strings.Contains(f.text, "-") && refShape.MatchString(f.text) }

func blank(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return !unicode.IsSpace(r) && !unicode.Is(unicode.Cf, r) })
}

// sameTitle ignores case, and all but letters and digits.
func sameTitle(text, title string) bool {
	for _, r := range text {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			continue
		}
		title = strings.TrimLeft(title, " -()'_")
		if title == "" || unicode.ToLower(r) != unicode.ToLower(rune(title[0])) {
			return false
		}
		title = title[1:]
	}
	return strings.Trim(title, ")") == ""
}

// has reports whether the row holds all the titles.
func (r record) has(titles ...string) bool {
	for _, title := range titles {
		if !slices.ContainsFunc(r.fields, func(f field) bool { return sameTitle(f.text, title) }) {
			return false
		}
	}
	return true
}

// isHeader is false for a row of access whose names read "Ref" and "Decision".
func (r record) isHeader() bool {
	return r.has("Ref", "Decision") && !slices.ContainsFunc(r.fields, isRef)
}

// otherHeaders are those of our own sheets that hold no answers. They are
// skipped unread: they are long, and full of other people's text.
var otherHeaders = sync.OnceValue(func() (headers [][]string) {
	for _, t := range tables(&audit.Result{}) {
		if titles := t.titles(); !slices.Contains(titles, "Ref") {
			headers = append(headers, titles)
		}
	}
	return headers
})

// A layout has the columns of an answer's cells; 0 where there is none.
type layout struct {
	ref, decision, reviewer, comment int
	recommendation, last             int
}

// shifted reports a row whose cells have slid to the right, as they do behind a
// separator that lacks its quotes. Our own "revoke" could then pass for the
// reviewer's.
func (l layout) shifted(r record) bool {
	return l.recommendation != 0 && r.fields[len(r.fields)-1].column > l.last &&
		!slices.Contains([]string{"keep", "revoke", "trim", "check"}, strings.ToLower(strings.TrimSpace(r.at(l.recommendation))))
}

func (s sheet) layoutOf(header record) (layout, error) {
	var l layout
	if header.has("Outcome", "Proof", "Policy note") {
		return l, errors.New("this is a sign-off, which a review writes and does not read; fill in the Access sheet of the run's own workbook")
	}
	for _, f := range header.fields {
		if l.last = f.column; sameTitle(f.text, "Recommendation") {
			l.recommendation = f.column
		}
		for title, column := range map[string]*int{"Ref": &l.ref, "Decision": &l.decision, "Reviewer": &l.reviewer, "Comment": &l.comment} {
			if !sameTitle(f.text, title) {
				continue
			}
			if *column != 0 {
				return l, fmt.Errorf("%s: two columns are headed %q, and only one can count; rename or delete the other", s.place(header.number), title)
			}
			*column = f.column
		}
	}
	return l, nil
}

var errStop = errors.New("stop scanning")

// findHeader returns the first header row's layout and number, or 0. It fails
// where rows with a Ref would otherwise go unread.
func (s sheet) findHeader() (l layout, row int, err error) {
	stray := 0
	err = s.scan(func(r record) error {
		switch {
		case r.isHeader():
			row = r.number
			l, err = s.layoutOf(r)
			return cmp.Or(err, errStop)
		case stray > 0:
		case slices.ContainsFunc(r.fields, isRef):
			stray = r.number
		case !r.has("Ref") && slices.ContainsFunc(otherHeaders(), func(titles []string) bool {
			return len(r.fields) >= len(titles) && r.has(titles...)
		}):
			return errStop
		}
		return nil
	})
	switch {
	case err != nil && !errors.Is(err, errStop):
		return l, 0, err
	case row == 0 && stray > 0:
		return l, 0, fmt.Errorf(`%s has a Ref, but no row there has the headers "Ref" and "Decision"; put the header row of the Access sheet back`, s.place(stray))
	}
	return l, row, nil
}

// answers gathers the answers of all sheets.
type answers struct {
	all    []audit.Answer
	size   int
	header bool
}

func (a *answers) collect(s sheet) error {
	l, first, err := s.findHeader()
	if first == 0 {
		return err
	}
	a.header = true
	return s.scan(func(r record) (err error) {
		ref, decision := r.at(l.ref), r.at(l.decision)
		switch {
		case r.number < first && !isRef(field{text: ref}):
			return nil // a title; rows land up here too when the header is sorted with them
		case r.isHeader():
			l, err = s.layoutOf(r)
			return err
		case blank(ref) && blank(decision):
			return nil
		case l.shifted(r):
			return fmt.Errorf("%s: the cells are not under their headers; move them back, or in a CSV file put quotes around the cell that holds a separator", s.place(r.number))
		}
		return a.add(audit.Answer{
			Place: s.place(r.number), Ref: ref, Decision: decision, Reviewer: r.at(l.reviewer), Comment: r.at(l.comment),
		})
	})
}

func (a *answers) add(x audit.Answer) error {
	a.size += len(x.Place) + len(x.Ref) + len(x.Decision) + len(x.Reviewer) + len(x.Comment)
	switch {
	case len(a.all) == limits.answers:
		return fmt.Errorf("the file has more than %d rows to review; %s", limits.answers, splitCure)
	case a.size > limits.text:
		return fmt.Errorf("the answers are longer than %d MB in all; %s", limits.text/mb, splitCure)
	}
	a.all = append(a.all, x)
	return nil
}
