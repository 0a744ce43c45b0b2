package roster

import (
	"fmt"
	"regexp"
	"slices"
	"unicode/utf8"

	"github.com/pageaudit/pageaudit/internal/table"
)

func (l *list) measure(r table.Row) {
	l.widths[r.Fields]++
	l.last = table.Row{Line: r.Line, Fields: r.Fields, Unended: r.Unended}
	// A footer such as "Total: 12" is short too.
	if len(r.Cells) == 1 && footer.MatchString(r.Cells[0].Text) {
		l.last.Unended = false
	}
}

var footer = regexp.MustCompile(`(?i)^\W*(total|count|end of|generated|exported|printed|report|page \d|\d+ (rows|records))\b`)

// usualFields is more than the header has where a program ends each row with a separator.
func (l *list) usualFields() int {
	usual := l.fields
	for fields, n := range l.widths {
		if fields > l.fields && 2*n > len(l.rows) && n > 1 {
			usual = max(usual, fields)
		}
	}
	return usual
}

// checkEnd refuses a file that stops in mid-row, since what is lost may be a
// rehire. Some programs leave out empty cells at the end of every row.
func (l *list) checkEnd() error {
	short := 0
	for _, r := range l.rows {
		if r.fields < l.fields && r.number != l.last.Line {
			short++
		}
	}
	if l.last.Unended && l.last.Fields < l.fields && short == 0 {
		return fmt.Errorf("the file stops in the middle of line %d, so it was cut off; export or copy it again, or end that line if it is whole", l.last.Line)
	}
	return nil
}

// checkStatusless keeps a status under an unknown header from passing for a list
// of current staff. Beside a last day, such a word is only the reason for leaving.
func (l *list) checkStatusless(r table.Row, spec Spec) error {
	if l.status.number > 0 || spec.Status != "" || !l.rows[len(l.rows)-1].lastDay.none {
		return nil
	}
	for _, c := range r.Cells {
		if len(c.Text) > 100 {
			continue
		}
		if key := wordKey(c.Text); tellingWords[key] != gone && l.words[key] != gone {
			continue
		}
		name := fmt.Sprint("number ", c.Column)
		for _, h := range l.headers {
			if h.number == c.Column {
				name = quote(h.header)
			}
		}
		return fmt.Errorf("the column %s seems to say who has left, but is not recognised; %s. The headers are %s", name, nameStatus, l.headers)
	}
	return nil
}

// beyondASCII reports whether the code page matters. Mostly only names depend on it.
func (l *list) beyondASCII() bool {
	beyond := func(s string) bool { return utf8.RuneCountInString(s) < len(s) }
	return slices.ContainsFunc(l.rows, func(r *row) bool {
		return slices.ContainsFunc(r.addresses, beyond) || beyond(r.status.text) || beyond(r.lastDay.text) || r.flaw == notAlone
	}) || !l.tellsWhoLeft() && slices.ContainsFunc(l.headers, func(c column) bool { return beyond(c.header) })
}
