package roster

import (
	"fmt"
	"math"
	"slices"
)

// A Shape is what a roster tells of leaving, for the next one to be held against. Its JSON is a released format.
type Shape struct {
	// These are set if it has such a column. A login that stands in for the address is none.
	Email   bool `json:"email,omitempty"`
	Status  bool `json:"status,omitempty"`
	LastDay bool `json:"last_day,omitempty"`
	Start   bool `json:"start,omitempty"`
	// Dated counts the rows with a last day. Leavers is set if somebody in it has left.
	Dated   int  `json:"dated,omitempty"`
	Leavers bool `json:"leavers,omitempty"`

	// Earlier releases stored none of these.
	Format  string        `json:"format,omitempty"`
	Rows    int           `json:"rows,omitempty"`
	Left    int           `json:"left,omitempty"`
	Columns []ShapeColumn `json:"columns,omitempty"`
	// Groups counts the rows that are in each roster group and have not left, by its name, columns and values.
	Groups map[string]int `json:"groups,omitempty"`
}

// A ShapeColumn is one that verdicts rest on.
type ShapeColumn struct {
	Header string `json:"header"`
	// Role is its key under roster.columns, or "doubt" if it only raises that.
	Role string `json:"role"`
	// Setting is what that key said.
	Setting string `json:"setting,omitempty"`
	// Filled counts the rows that say something in it.
	Filled int `json:"filled,omitempty"`
}

const (
	emailRole   = "email"
	statusRole  = "status"
	lastDayRole = "last_day"
	startRole   = "start"
	doubtRole   = "doubt"
)

var roleNouns = map[string]string{
	emailRole: "address column", statusRole: "status column", lastDayRole: "last day column",
	startRole: "start column", doubtRole: "column",
}

func (s Spec) setting(role string) string {
	return headerKey(map[string]string{emailRole: s.Email, statusRole: s.Status, lastDayRole: s.LastDay, startRole: s.Start}[role])
}

// raisedDoubt has the next roster checked for a column that would otherwise not be missed.
func (l *list) raisedDoubt(c column) {
	if c.key != "" && !slices.Contains(l.doubting, c) {
		l.doubting = append(l.doubting, c)
	}
}

func shapeOf(r *Roster, lists []*list, spec Spec) Shape {
	s := Shape{Leavers: r.Left > 0, Format: r.Format, Rows: r.Rows, Left: r.Left}
	add := func(c column, role string, second bool) {
		if second {
			role = doubtRole
		}
		if s.find(c.key) < 0 {
			n, _ := filled(lists, c.key)
			s.Columns = append(s.Columns, ShapeColumn{c.header, role, spec.setting(role), n})
		}
	}
	for _, l := range lists {
		if main := l.addresses[0]; spec.Email != "" || !loginHeader.MatchString(main.key) && main.key != "profilelogin" {
			add(main, emailRole, false)
		}
		for _, c := range l.statuses {
			add(c.column, statusRole, c.second)
		}
		for _, c := range slices.Concat(l.lastDays, l.expiries) {
			add(c.column, lastDayRole, c.second)
		}
		for _, c := range l.starts {
			add(c.column, startRole, false)
		}
		for _, r := range l.rows {
			if r.hasLastDay() {
				s.Dated++
			}
		}
	}
	for _, l := range lists {
		for _, c := range l.doubting {
			add(c, doubtRole, false)
		}
	}
	s.Email, s.Status = s.count(emailRole) > 0, s.count(statusRole) > 0
	s.LastDay, s.Start = s.count(lastDayRole) > 0, s.count(startRole) > 0
	return s
}

// filled counts the rows that say something under a header, and reports whether any list has it.
func filled(lists []*list, key string) (rows int, found bool) {
	for _, l := range lists {
		for _, c := range l.headers {
			if c.key == key {
				rows, found = rows+l.filled[c.number], true
			}
		}
	}
	return rows, found
}

func (s Shape) find(key string) int {
	return slices.IndexFunc(s.Columns, func(c ShapeColumn) bool { return headerKey(c.Header) == key })
}

func (s Shape) count(role string) (n int) {
	for _, c := range s.Columns {
		if c.Role == role {
			n++
		}
	}
	return n
}

// upgraded fills in what an earlier release did not store, so that it counts against nobody.
func (s Shape) upgraded() Shape {
	if s.Rows > 0 {
		return s
	}
	s.Rows, s.Left = math.MaxInt, math.MaxInt
	had := []bool{s.Email, s.Status, s.LastDay, s.Start}
	for i, c := range []ShapeColumn{{Role: emailRole}, {Role: statusRole}, {Role: lastDayRole, Filled: s.Dated}, {Role: startRole}} {
		if had[i] {
			s.Columns = append(s.Columns, c)
		}
	}
	return s
}

// lost refuses a roster that lacks a column of the one before, or all of its cells.
// A leaver would pass for current, or somebody on leave for a leaver.
func (s Shape) lost(lists []*list, spec Spec) error {
	before := spec.Before.upgraded()
	for _, was := range before.Columns {
		if s.givenUp(was, spec) {
			continue
		}
		now, found := s.successor(was, before)
		if was.Role == doubtRole {
			now.Filled, found = filled(lists, headerKey(was.Header))
		}
		// One cell can be emptied by hand, and the last days go with the leavers' rows.
		explained := was.Filled == 1 && s.Left <= before.Left || was.Role == lastDayRole && s.Left == 0 && s.Rows < before.Rows
		noun, header := roleNouns[was.Role], ""
		if was.Header != "" {
			header = " (" + quote(was.Header) + ")"
		}
		switch {
		case !found:
			return fmt.Errorf("the %s that it had when it was last read is gone%s; export it again with that column, or %s",
				noun, header, was.wayOut(before, "its new header or to none"))
		case now.Filled == 0 && was.Filled > 0 && !explained:
			to := "that column's header or to none"
			if was.Setting != "" {
				to = "none while it is empty"
			}
			return fmt.Errorf("the %s%s was filled in when it was last read, and is now empty; export it again with its cells, or %s",
				noun, header, was.wayOut(before, to))
		}
	}
	return nil
}

// givenUp reports whether the policy has said, since, that it does without a column.
func (s Shape) givenUp(was ShapeColumn, spec Spec) bool {
	setting := spec.setting(was.Role)
	ignored := slices.ContainsFunc(spec.Ignore, func(name string) bool {
		return was.Header != "" && headerKey(name) == headerKey(was.Header)
	})
	unneeded := was.Role == startRole && !s.Status && !s.LastDay
	return ignored || unneeded || setting != was.Setting && (setting != "" || s.count(was.Role) > 0)
}

// successor returns the same column, or a new one with its role if it was renamed.
func (s Shape) successor(was ShapeColumn, before Shape) (ShapeColumn, bool) {
	i := s.find(headerKey(was.Header))
	if i >= 0 && s.Columns[i].Role == doubtRole {
		i = -1 // it no longer makes leavers
	}
	if i < 0 && s.count(was.Role) >= before.count(was.Role) {
		i = slices.IndexFunc(s.Columns, func(c ShapeColumn) bool { return c.Role == was.Role && before.find(headerKey(c.Header)) < 0 })
	}
	if i < 0 {
		return ShapeColumn{}, false
	}
	return s.Columns[i], true
}

func (c ShapeColumn) wayOut(before Shape, to string) string {
	switch {
	case c.Role == emailRole:
		return "set roster.columns.email to the header to go by"
	case c.Role == doubtRole || before.count(c.Role) > 1:
		return "list it under roster.columns.ignore"
	}
	return fmt.Sprintf("set roster.columns.%s to %s", c.Role, to)
}
