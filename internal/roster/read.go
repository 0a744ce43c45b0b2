package roster

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/table"
)

// A reader gathers the lists in a file. Nothing is judged until all is read,
// since the last row can settle how the first is meant.
type reader struct {
	spec Spec
	own  vocabulary
	now  time.Time

	lists         []*list
	seen, skipped int
	notes         []string
	unrecognised  headers
}

func newReader(spec Spec, now time.Time) (*reader, error) {
	own, err := ownWords(spec)
	return &reader{spec: spec, own: own, now: now}, err
}

func (in *reader) read(data []byte) error {
	isHeader := func(r table.Row) bool { return r.Number <= 10*mostAbove && in.isHeader(r) }
	sheets, err := table.Open(data, table.Shape{IsHeader: isHeader, IsKey: isAddress, AnyCodePage: true}, limits)
	if err != nil {
		return err
	}
	for _, s := range sheets {
		if s.Hidden {
			in.notes = append(in.notes, fmt.Sprintf("sheet %s is hidden, and was left out", quote(s.Name)))
		} else if err := in.readSheet(s); err != nil {
			return cmp.Or(s.Garbled, err)
		}
		if s.Garbled != nil && (len(in.lists) == 0 || slices.ContainsFunc(in.lists, (*list).beyondASCII)) {
			return s.Garbled
		}
	}
	if len(in.lists) == 0 {
		return in.noHeader()
	}
	return nil
}

// formerTitle is the name of a sheet, or a heading, for those who have left.
var formerTitle = whole(`(all|listof)?(leavers?|left|former|ex|past|terminated|terminations|alumni|inactive|exits|offboarded|archived?)(staff|employees|users|people|list|report)?[0-9]*`)

const mostLists = 1000

func (in *reader) readSheet(s table.Sheet) error {
	var (
		l      *list
		before preamble
		above  int
	)
	former := formerTitle.MatchString(headerKey(s.Name))
	err := s.Scan(func(r table.Row) (err error) {
		if in.seen++; in.seen > limits.Rows {
			return limits.TooManyRows()
		}
		if l != nil && l.add(r, former) {
			return l.checkStatusless(r, in.spec)
		}
		switch h := headersOf(r); {
		case len(h) == 0, len(h) == 1 && h[0].key == "": // a ruled line
		case len(h) == 1 && formerTitle.MatchString(h[0].key):
			former = true
		case l != nil && slices.Equal(h, l.headers): // repeated on each printed page
		case in.isHeader(r) && (l == nil || len(h) > 1 && !slices.ContainsFunc(h, isValue)):
			if l != nil && !in.namesMore(h) {
				in.skipped++
				return nil
			}
			l, err = in.startList(s, r, h)
		case l != nil:
			in.skipped++
			l.measure(r)
		case above == mostAbove:
			return table.ErrStop
		default:
			above++
			before.add(r)
		}
		return err
	})
	if err != nil && !errors.Is(err, table.ErrStop) {
		return err
	}
	if l != nil {
		return l.checkEnd()
	}
	if h := before.headers(); len(h) > len(in.unrecognised) {
		in.unrecognised = h
	}
	if s.Name != "" && above > 0 {
		in.notes = append(in.notes, fmt.Sprintf("sheet %s has no column that is known as the address, and was left out", quote(s.Name)))
	}
	return nil
}

// namesMore tells a second header from the row of somebody who has no address
// and works in a department called Email.
func (in *reader) namesMore(h headers) bool {
	return len(h.where(func(key string) bool {
		return headerWord.MatchString(key) || lastDayHeader.MatchString(key) || statusHeader.MatchString(key) ||
			key != "" && slices.Contains([]string{headerKey(in.spec.Email), headerKey(in.spec.Status), headerKey(in.spec.LastDay)}, key)
	})) > 1
}

func (in *reader) startList(s table.Sheet, r table.Row, h headers) (*list, error) {
	if len(in.lists) == mostLists {
		return nil, fmt.Errorf("the file has more than %d header rows; export one list", mostLists)
	}
	layout, err := newLayout(h, in.spec, in.own)
	if err != nil {
		if s.Name != "" {
			err = fmt.Errorf("sheet %s: %w", quote(s.Name), err)
		}
		return nil, err
	}
	l := newList(layout, s, r.Fields, in.now)
	in.lists = append(in.lists, l)
	return l, nil
}
