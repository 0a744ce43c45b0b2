package roster

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/table"
	"github.com/pageaudit/pageaudit/internal/text"
)

// maxRowsAboveHeader is how many rows of titles and notes may stand above the header.
const maxRowsAboveHeader = 100

// isHeader knows a row that names the column of addresses. One that holds an
// address is somebody's row, or a note such as "Email: hr@example.com".
func (in *reader) isHeader(r table.Row) bool {
	if addressColumn(r) > 0 {
		return false
	}
	return slices.ContainsFunc(r.Cells, func(c table.Cell) bool {
		key := headerKey(c.Text)
		if in.spec.Email != "" {
			return key != "" && key == headerKey(in.spec.Email)
		}
		return emailHeader.MatchString(key) || loginHeader.MatchString(key) || exportAddressHeader.MatchString(key)
	})
}

func addressColumn(r table.Row) int {
	for _, c := range r.Cells {
		if len(addressesIn(c.Text)) > 0 {
			return c.Column
		}
	}
	return 0
}

// A preamble is the rows of a sheet before any header is recognised. It finds
// the one to show in an error, and would rather show none than somebody's row.
type preamble struct {
	rows []headers
	// addresses is the column of the first address in a row like those above it.
	addresses int
}

var headerWord = regexp.MustCompile(`^(first|last|full|display|employee)?name$|mail|status|date$|^department$`)

func (p *preamble) add(r table.Row) {
	if p.addresses > 0 {
		return
	}
	h := headersOf(r)
	if at := addressColumn(r); at > 0 {
		if p.above(at) != nil || len(p.rows) == 0 {
			p.addresses = at
		}
	} else if !slices.ContainsFunc(h, isValue) {
		p.rows = append(p.rows, h)
	}
}

// isValue reports whether a cell is a number, a status or a date, and so no header.
func isValue(c column) bool {
	word := wordKey(c.header)
	isNumber := c.key != "" && strings.Trim(c.key, "0123456789") == ""
	isStatus := leavingWords[word] == gone || commonWords[word] >= working && !switchHeader.MatchString(c.key)
	return isNumber || isStatus || len(text.Days(text.Fold(c.header))) > 0
}

// above returns the first of the widest rows that have a cell in a column.
func (p *preamble) above(number int) headers {
	return p.widest(func(c column) bool { return c.number == number })
}

func (p *preamble) widest(has func(column) bool) (found headers) {
	for _, h := range p.rows {
		if len(h) > len(found) && slices.ContainsFunc(h, has) {
			found = h
		}
	}
	return found
}

func (p *preamble) headers() headers {
	if h := p.widest(func(c column) bool { return headerWord.MatchString(c.key) }); h != nil {
		return h
	}
	return p.above(p.addresses)
}

func (in *reader) noHeader() error {
	cause := "no column is recognised as the e-mail address; name it as roster.columns.email"
	if in.spec.Email != "" {
		cause = fmt.Sprintf("no column is called %s; correct roster.columns.email", quote(in.spec.Email))
	}
	switch {
	case in.unrecognised != nil:
		return fmt.Errorf("%s. The headers are %s", cause, in.unrecognised)
	case len(in.notes) > 0:
		return fmt.Errorf("no header row was found: %s; put the list on a visible sheet, under headers such as Email and Status",
			strings.Join(in.notes, "; "))
	}
	return fmt.Errorf("no header row was found in the first %d rows; put one above the list, such as Email, Status", maxRowsAboveHeader)
}
