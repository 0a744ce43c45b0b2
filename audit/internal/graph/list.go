package graph

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/url"
	"strconv"
	"strings"
)

// An ID is Meta's name for an object. It may arrive as a string or as a
// number, and has more digits than a float keeps.
type ID string

// UnmarshalJSON keeps a number's digits as they were sent.
func (id *ID) UnmarshalJSON(b []byte) error {
	if b[0] == '"' || b[0] == 'n' {
		return json.Unmarshal(b, (*string)(id))
	}
	if _, err := strconv.ParseUint(string(b), 10, 64); err != nil {
		return fmt.Errorf("not an ID: %w", err)
	}
	*id = ID(b)
	return nil
}

// Bounds on paging, all but the first in requests. Some chains never end.
const (
	maxRows         = 200_000
	maxIdlePages    = 100 // in a row without a new ID
	maxPageEdge     = 1_000
	maxBusinessEdge = 20_000
)

// A row is an element of a list.
type row[T any] interface {
	*T
	id() ID
	scrub(scrubber)
}

// A list is a call to an edge, with what its pages have said so far.
type list struct {
	call
	pages, idle int
	visited     map[position]bool
	seen        map[ID]bool
	// total is Meta's count; shifted is set if it changed between pages.
	total   *int
	shifted bool
	// nameless counts rows without an ID.
	nameless int
}

// A position is where a page of a list starts. The zero value is the list's start, or its end.
type position struct{ parameter, value string }

type wirePaging struct {
	Next    string `json:"next"`
	Cursors struct {
		After string `json:"after"`
	} `json:"cursors"`
}

// position takes nothing but a cursor or an offset from the link, which is never followed.
func (p *wirePaging) position() position {
	_, query, _ := strings.Cut(p.Next, "?")
	linked, _ := url.ParseQuery(query) // what does parse is enough
	if after := cmp.Or(p.Cursors.After, linked.Get("after")); after != "" {
		return position{"after", after}
	}
	if _, err := strconv.ParseUint(linked.Get("offset"), 10, 32); err == nil {
		return position{"offset", linked.Get("offset")}
	}
	return position{}
}

type wirePage[T any] struct {
	Data   *[]T       `json:"data"`
	Paging wirePaging `json:"paging"`
	// Summary is read leniently: without it the rows are still worth judging.
	Summary json.RawMessage `json:"summary"`
}

// newList returns a list that hands each page's rows, repeats included, to
// each, until that returns false.
func newList[T any, P row[T]](object ID, edge string, query url.Values, token Token, maxPages int, each func([]T) bool) *list {
	l := &list{call: call{object: object, edge: edge, query: query, token: token, limit: pageLimit}, seen: map[ID]bool{}}
	l.accept = func(body []byte, s scrubber) (position, *Fault) {
		var page wirePage[T]
		if json.Unmarshal(body, &page) != nil {
			return position{}, unavailable("the answer was not the JSON of a list")
		}
		if page.Data == nil {
			return position{}, unavailable("the answer had no data")
		}
		l.count(page.Summary)
		known := len(l.seen)
		rows := (*page.Data)[:0]
		for i := range *page.Data {
			r := P(&(*page.Data)[i])
			r.scrub(s)
			if r.id() == "" {
				l.nameless++
				continue
			}
			l.seen[r.id()] = true
			rows = append(rows, *r)
		}
		l.idle++
		if len(l.seen) > known {
			l.idle = 0
		}
		if !each(rows) || page.Paging.Next == "" {
			return position{}, nil
		}
		return l.next(page.Paging.position(), maxPages)
	}
	return l
}

func (l *list) count(summary json.RawMessage) {
	var s struct {
		Total json.Number `json:"total_count"`
	}
	if json.Unmarshal(summary, &s) != nil {
		return
	}
	if n, err := strconv.Atoi(s.Total.String()); err == nil {
		l.shifted = l.shifted || l.total != nil && *l.total != n
		l.total = &n
	}
}

func (l *list) next(from position, maxPages int) (position, *Fault) {
	l.pages++
	switch {
	case from == position{}:
		return position{}, &Fault{
			Cause: Malformed, What: "the list goes on, but Meta gave no cursor or offset to go on from", Cure: cureLater,
		}
	case l.visited[from], l.idle >= maxIdlePages, l.pages >= maxPages, len(l.seen) > maxRows:
		return position{}, &Fault{Cause: Endless, What: "the list's pages never came to an end", Cure: cureLater}
	}
	if l.visited == nil {
		l.visited = map[position]bool{}
	}
	l.visited[from] = true
	return from, nil
}

// trouble returns why the list is not whole, or nil.
func (l *list) trouble() *Fault {
	if l.fault == nil && l.nameless > 0 {
		return &Fault{Cause: Malformed, What: "a row had no id", Cure: cureLater}
	}
	return l.fault
}

// newObject returns a call that decodes one object and hands it to got.
func newObject[T any](object ID, query url.Values, token Token, got func(T, scrubber)) *call {
	return &call{object: object, query: query, token: token, accept: func(body []byte, s scrubber) (position, *Fault) {
		var v T
		if json.Unmarshal(body, &v) != nil {
			return position{}, unavailable("the answer was not the JSON of an object")
		}
		got(v, s)
		return position{}, nil
	}}
}

func fields(names string) url.Values { return url.Values{"fields": {names}} }

// Counted is the rows of one list, and whether that is all of them.
type Counted[T any] struct {
	Rows []T
	// Total is Meta's own count, where the list has one.
	Total *int
	// Answered is set if any of the list was read.
	Answered bool
	// Fault is nil only if the list was read whole.
	Fault *Fault
}

// readTwice reads a list, and once more if it does not add up: rows can move
// during paging, and a cursor dies with its row. attempt returns a list that
// fills got, and what to check once it has ended.
func readTwice[T any](into *Counted[T], attempt func(got *Counted[T]) (l *list, reconcile func() *Fault)) *call {
	var got Counted[T]
	l, reconcile := attempt(&got)
	l.then = func() []*call {
		got.Total, got.Fault = l.total, reconcile()
		second := into.Answered
		// A second reading that fares worse does not replace the first.
		if !second || got.Fault == nil || got.Answered && len(got.Rows) >= len(into.Rows) {
			*into = got
		}
		if !second && into.Answered && into.Fault.is(Mismatch, Malformed, Rejected) {
			return []*call{readTwice(into, attempt)}
		}
		return nil
	}
	return &l.call
}

// moved objects if the count changed between pages, or repeats of a row conflict.
func (l *list) moved(conflict bool, cure string) *Fault {
	if conflict || l.shifted {
		return &Fault{Cause: Mismatch, What: "the list changed while it was being read", Cure: cure}
	}
	return nil
}

// miscounted objects unless total_count is the number of distinct rows.
func (l *list) miscounted(rows int, cure string) *Fault {
	switch {
	case l.total == nil:
		return &Fault{Cause: Mismatch, What: "Meta sent no total_count to check the rows against", Cure: cure}
	case *l.total != rows:
		return &Fault{Cause: Mismatch, What: fmt.Sprintf("Meta's total_count is %d, but it listed %d", *l.total, rows), Cure: cure}
	}
	return nil
}
