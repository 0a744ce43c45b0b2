package sandbox

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

const defaultLimit, defaultLimitCap = 25, 100

type listing struct {
	Data    []node   `json:"data"`
	Paging  *paging  `json:"paging,omitempty"`
	Summary *summary `json:"summary,omitempty"`
}

type paging struct {
	Cursors struct {
		Before string `json:"before"`
		After  string `json:"after"`
	} `json:"cursors,omitzero"`
	Next string `json:"next,omitempty"`
}

type summary struct {
	TotalCount int `json:"total_count"`
}

// source is a list that can be paged without building the rows of other pages.
type source struct {
	kind      nodeType
	size      int
	hidden    int
	noSummary bool
	unasked   string // a field that comes beside id and name when none is asked for
	index     func(ID) int
	row       func(int) node
}

func fromTable[T any](kind nodeType, t *table[T], row func(T) node) source {
	return source{kind: kind, size: len(t.rows), index: t.index, row: func(i int) node { return row(t.rows[i]) }}
}

// fromSlice is for the short lists of one Page, where a search is cheaper than an index.
func fromSlice[T any](kind nodeType, rows []T, id func(T) ID, row func(T) node) source {
	return source{
		kind: kind, size: len(rows),
		index: func(want ID) int { return slices.IndexFunc(rows, func(r T) bool { return id(r) == want }) },
		row:   func(i int) node { return row(rows[i]) },
	}
}

func (s *Server) list(c *call, from source) reply {
	chosen, badField := from.kind.choose(c.Params.Get("fields"))
	limit, badLimit := c.limit()
	start, badCursor := c.start(from)
	if refusal := cmp.Or(badField, badLimit, badCursor); refusal != nil {
		return refusal.reply()
	}
	if from.unasked != "" && c.Params.Get("fields") == "" {
		chosen[from.unasked] = nil
	}
	end := min(from.size, start+min(limit, cmp.Or(s.options.LimitCap, defaultLimitCap)))
	if c.fault.Kind == EmptyPage {
		end = start
	}
	l := &listing{Data: make([]node, 0, end-start), Paging: s.paging(c, from, start, end)}
	for i := start; i < end; i++ {
		l.Data = append(l.Data, chosen.of(from.row(i)))
	}
	if asked := c.Params.Get("summary"); !from.noSummary && (asked == "total_count" || asked == "true") {
		l.Summary = &summary{from.size + from.hidden}
	}
	if len(l.Data) > 0 && c.fault.Kind == RowsMove {
		l.repeat(chosen.of(from.row(max(start-1, 0))))
	}
	l.damage(c.fault.Kind)
	l.damageRows(c.fault, chosen, from)
	return reply{body: l}
}

func (c *call) limit() (int, *graphError) {
	if !c.Params.Has("limit") {
		return defaultLimit, nil
	}
	limit, err := strconv.Atoi(c.Params.Get("limit"))
	if err != nil || limit < 1 {
		return 0, refuse(codeParameter, "The limit must be a positive number")
	}
	return limit, nil
}

// cursor names the row that a page ends with, or none for the start of the list. The nonce only makes it look new.
func (c *call) cursor(row ID, nonce int) string {
	return base64.URLEncoding.EncodeToString(fmt.Appendf(nil, "%s/%s|%s|%d", c.Object, c.Edge, row, nonce))
}

func (c *call) start(from source) (int, *graphError) {
	if c.Params.Has("offset") && c.fault.Kind != SameCursor {
		offset, err := strconv.Atoi(c.Params.Get("offset"))
		if err != nil || offset < 0 {
			return 0, refuse(codeParameter, "The offset must not be negative")
		}
		return min(offset, from.size), nil
	}
	after := c.Params.Get("after")
	if after == "" || c.fault.Kind == SameCursor {
		return 0, nil
	}
	plain, err := base64.URLEncoding.DecodeString(after)
	rest, ours := strings.CutPrefix(string(plain), string(c.Object)+"/"+string(c.Edge)+"|")
	row, _, _ := strings.Cut(rest, "|")
	i := from.index(ID(row))
	if err != nil || !ours || row != "" && i < 0 {
		return 0, refuse(codeParameter, "The cursor is not valid")
	}
	return i + 1, nil
}

func (s *Server) paging(c *call, from source, start, end int) *paging {
	kind, nonce := c.fault.Kind, 0
	if kind == EmptyPage || kind == EndlessPages {
		s.serial++
		nonce = s.serial
	}
	more := end < from.size || nonce != 0 || kind == SameCursor
	if start == end && !more {
		return nil
	}
	var first, last ID
	if end > 0 {
		first, last = from.row(min(start, end-1)).ID, from.row(end-1).ID
	}
	p, key, position := &paging{}, "offset", strconv.Itoa(end)
	if !s.options.OffsetPaging {
		key, position = "after", c.cursor(last, nonce)
		p.Cursors.Before, p.Cursors.After = c.cursor(first, 0), position
	}
	if more {
		// Like Meta's, the link gives the token away and lacks the proof.
		params := maps.Clone(c.Params)
		params.Set("access_token", c.token)
		params.Set(key, position)
		params.Del("appsecret_proof")
		p.Next = fmt.Sprintf("%s/%s/%s/%s?%s", s.url, c.version, c.Object, c.Edge, params.Encode())
	}
	return p
}

// repeat shows an earlier row again. It pushes another row out only where total_count lets a client notice.
func (l *listing) repeat(earlier node) {
	if l.Summary != nil {
		l.Data = l.Data[:len(l.Data)-1]
	}
	l.Data = slices.Insert(l.Data, 0, earlier)
}

func (l *listing) damage(kind Kind) {
	switch last := len(l.Data) - 1; {
	case kind == NoTotal:
		l.Summary = nil
	case kind == WrongTotal && l.Summary != nil:
		l.Summary.TotalCount++
	case kind == RowWithoutID && last >= 0:
		l.Data[last].ID = ""
	case kind == RowWithoutTasks && last >= 0:
		row := &l.Data[last]
		row.PageTasks, row.PageRoles = nil, nil
		if row.Tasks == nil {
			row.PermittedTasks = nil // On agencies, this is what is held.
		}
		row.Tasks = nil
	}
}

// damageRows plays the kinds of fault that befall the row that f names, or every row.
func (l *listing) damageRows(f Fault, chosen selection, from source) {
	befalls := func(n node) bool { return f.Row == "" || f.Row == n.ID }
	if f.Kind == RowsMissing || f.Kind == RowsUncounted {
		l.Data = slices.DeleteFunc(l.Data, befalls)
	}
	switch {
	case f.Kind != RowsUncounted || l.Summary == nil:
	case f.Row == "":
		l.Summary.TotalCount = 0
	case from.index(f.Row) >= 0:
		l.Summary.TotalCount--
	}
	for i, n := range l.Data {
		switch {
		case f.Kind == FieldMissing && befalls(n):
			rest := maps.Clone(chosen)
			delete(rest, f.Field)
			l.Data[i] = rest.of(n)
		case f.Kind == TasksRenamed && befalls(n):
			row := &l.Data[i]
			row.Tasks, row.PermittedTasks = renamed(n.Tasks), renamed(n.PermittedTasks)
			row.PageTasks, row.PageRoles = renamed(n.PageTasks), renamed(n.PageRoles)
		}
	}
}

func renamed(tasks []Task) []Task {
	tasks = slices.Clone(tasks)
	for i := range tasks {
		tasks[i] += "_V2"
	}
	return tasks
}
