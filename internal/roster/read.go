package roster

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/table"
	"github.com/pageaudit/pageaudit/internal/text"
)

// A reader gathers the lists in a file. Nothing is judged until all is read,
// since the last row can settle how the first is meant.
type reader struct {
	spec   Spec
	own    vocabulary
	groups []group
	now    time.Time

	lists         []*list
	seen, skipped int
	notes         []string
	unrecognised  headers
}

func newReader(spec Spec, now time.Time) (*reader, error) {
	own, err := ownWords(spec)
	if err != nil {
		return nil, err
	}
	groups, err := newGroups(spec.Groups)
	return &reader{spec: spec, own: own, groups: groups, now: now}, err
}

func (in *reader) read(data []byte) error {
	isHeader := func(r table.Row) bool { return r.Number <= 10*maxRowsAboveHeader && in.isHeader(r) }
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
		if s.Garbled != nil && in.needsCodePage() {
			return s.Garbled
		}
	}
	if len(in.lists) == 0 {
		return in.noHeader()
	}
	return nil
}

// needsCodePage reports whether wrong letters beyond ASCII could have changed what was read.
func (in *reader) needsCodePage() bool {
	return len(in.lists) == 0 || slices.ContainsFunc(in.lists, (*list).beyondASCII)
}

// formerTitle is the name of a sheet, or a heading, for those who have left.
var formerTitle = whole(`(all|listof)?(leavers?|left|former|ex|past|terminated|terminations|alumni|inactive|exits|offboarded|archived?)` +
	`(staff|employees|users|people|list|report)?[0-9]*`)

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
		case l != nil && in.isLabelRow(l, r):
			in.lists = in.lists[:len(in.lists)-1]
			l, err = in.startList(s, l.fields, l.headers, true)
		case l != nil && slices.Equal(h, l.headers): // repeated on each printed page
		case in.isHeader(r) && (l == nil || len(h) > 1 && !slices.ContainsFunc(h, isValue)):
			if l != nil && !in.hasSeveralKnownHeaders(h) {
				in.skipped++
				return nil
			}
			l, err = in.startList(s, r.Fields, h, false)
		case l != nil:
			in.skipped++
			l.measure(r)
		case above == maxRowsAboveHeader:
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

// isLabelRow knows the second header row of an export that has two.
func (in *reader) isLabelRow(l *list, r table.Row) bool {
	underAddress := table.Row{Cells: []table.Cell{r.Cell(l.addresses[0].number)}}
	return len(l.rows) == 0 && in.isHeader(underAddress) && recognise(l.headers, true).labelled
}

// hasSeveralKnownHeaders tells a second header from the row of somebody who has no address
// and works in a department called Email.
func (in *reader) hasSeveralKnownHeaders(h headers) bool {
	inPolicy := []string{headerKey(in.spec.Email), headerKey(in.spec.Status), headerKey(in.spec.LastDay)}
	known := h.where(func(key string) bool {
		builtIn := headerWord.MatchString(key) || lastDayHeader.MatchString(key) || statusHeader.MatchString(key)
		return builtIn || key != "" && slices.Contains(inPolicy, key)
	})
	return len(known) > 1
}

func (in *reader) startList(s table.Sheet, fields int, h headers, labelled bool) (*list, error) {
	if len(in.lists) == mostLists {
		return nil, fmt.Errorf("the file has more than %d header rows; export one list", mostLists)
	}
	// Without its labels it is still the same export, in which Inactive may mean leave.
	labelled = labelled || recognise(h, true).name == in.spec.Before.Format
	layout, err := in.newLayout(h, recognise(h, labelled))
	if err != nil {
		if s.Name != "" {
			err = fmt.Errorf("sheet %s: %w", quote(s.Name), err)
		}
		return nil, err
	}
	l := newList(layout, s, fields)
	in.lists = append(in.lists, l)
	return l, nil
}

// describe says how the file was understood.
func (in *reader) describe(r *Roster) {
	var formats []string
	r.Skipped, r.Notes = in.skipped, in.notes
	for _, l := range in.lists {
		r.Rows += len(l.rows)
		formats = text.AppendNew(formats, l.export.name)
		r.Columns = text.AppendNew(r.Columns, l.roles()...)
		r.SpeaksOfLeaving = r.SpeaksOfLeaving || l.speaksOfLeaving()
		if !l.speaksOfLeaving() {
			where := "the list"
			if l.sheet.Name != "" {
				where = "sheet " + quote(l.sheet.Name)
			}
			r.Notes = text.AppendNew(r.Notes, where+" has no status and no last day, so it makes nobody a leaver")
		} else if len(l.lastDays) > 0 && l.lastDays[0].second {
			note := fmt.Sprintf("the column %s makes nobody a leaver; if it is the last day, name it as roster.columns.last_day",
				l.lastDays[0])
			r.Notes = text.AppendNew(r.Notes, note)
		}
	}
	r.Format, r.UnknownWords = text.Join(formats), unknownWords(in.lists, 1)
}

// unknownWords returns those that occur at least so often, the commonest first.
func unknownWords(lists []*list, least int) (found []string) {
	const most = 20
	counts, spellings := map[string]int{}, map[string]string{}
	for _, l := range lists {
		for _, r := range l.rows {
			for _, s := range r.statuses {
				if s.meaning == unknownWord && !s.column.second && r.flaw == nil {
					key := wordKey(s.text)
					counts[key]++
					spellings[key] = cmp.Or(spellings[key], s.text)
				}
			}
		}
	}
	keys := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
	for _, key := range keys[:min(len(keys), most)] {
		if counts[key] >= least {
			found = append(found, tidy(spellings[key]))
		}
	}
	return found
}
