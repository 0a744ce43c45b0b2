package roster

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"

	"github.com/pageaudit/pageaudit/internal/table"
	"github.com/pageaudit/pageaudit/internal/text"
)

// A Group is whoever has a row with one of the values under each of the headers.
type Group struct {
	Name    string
	Columns map[string][]string
}

// AnyDepartment is the [Spec.Department] that asks for a column such as Department or Team, if the list has one.
const AnyDepartment = "*"

type group struct {
	name  string
	needs []need
}

// A need is one column of a group.
type need struct {
	header, key string
	values      []string
	// keys has the values by [valueKey], and bare by [bareKey].
	keys, bare map[string]bool
}

func valueKey(value string) string { return strings.Join(strings.Fields(text.Fold(value)), "") }

// bareKey is a valueKey without its punctuation.
func bareKey(key string) string { return strings.Join(strings.FieldsFunc(key, unicode.IsPunct), "") }

// newGroups sorts them by name.
func newGroups(all []Group) (groups []group, err error) {
	for _, from := range all {
		g := group{name: from.Name}
		for _, header := range slices.Sorted(maps.Keys(from.Columns)) {
			n := need{header, headerKey(header), from.Columns[header], map[string]bool{}, map[string]bool{}}
			for _, value := range n.values {
				n.keys[valueKey(value)], n.bare[bareKey(valueKey(value))] = true, true
			}
			if len(n.keys) == 0 || n.keys[""] {
				return nil, fmt.Errorf("the group %s has an empty value for %s; give it one that the list has",
					quote(g.name), quote(header))
			}
			g.needs = append(g.needs, n)
		}
		if len(g.needs) == 0 {
			return nil, fmt.Errorf("the group %s names no column; give it one, such as Department", quote(g.name))
		}
		groups = append(groups, g)
	}
	slices.SortFunc(groups, func(a, b group) int { return cmp.Compare(a.name, b.name) })
	return groups, nil
}

// findKept finds the columns that groups need, and those that could be the department.
func (l *layout) findKept(spec Spec) error {
	var wanted headers
	for _, g := range l.groups {
		for _, n := range g.needs {
			wanted = append(wanted, l.headers.named(n.header)...)
		}
	}
	wanted = append(wanted, l.departments(spec.Department)...)
	l.kept = l.headers.without(l.headers.without(wanted))
	return l.kept.distinct()
}

func (l *layout) departments(name string) headers {
	switch name {
	case "":
		return nil
	case AnyDepartment:
		once := func(key string) bool { return len(l.headers.named(key)) == 1 }
		return l.headers.inOrder(slices.Concat(l.export.departments, departmentHeaders)).where(once)
	}
	return l.headers.named(name)
}

// A profile is a row's cells in the kept columns, and the groups that follow. Rows that are alike share one.
type profile struct {
	cells           []string
	groups, mayBeIn []string
	// partial is set if its list lacks a column that some group needs.
	partial bool
}

func (l *list) profileOf(r table.Row) *profile {
	cells := make([]string, len(l.kept))
	for i, c := range l.kept {
		if cell := r.Cell(c.number); cell.Doubt == nil {
			cells[i] = text.Clean(cell.Text)
		}
	}
	key := strings.Join(cells, "\x00")
	if l.profiles[key] == nil {
		for i := range cells {
			cells[i] = strings.Clone(cells[i])
		}
		l.profiles[strings.Clone(key)] = l.newProfile(cells)
	}
	return l.profiles[key]
}

// cell returns what a profile has under a header, and whether the list has that column.
func (l *list) cell(p *profile, key string) (string, bool) {
	if i := slices.IndexFunc(l.kept, func(c column) bool { return c.key == key }); i >= 0 {
		return p.cells[i], true
	}
	return "", false
}

var noValue = whole(`[\p{Pd}?]*|n/a|\(?null\)?|\(blank\)|tb[cd]|unknown|\(?none\)?|notset|0`)

// IsBlank reports whether a cell has no value for a group to go by: it is empty, "-", "n/a" or the like.
func IsBlank(cell string) bool { return noValue.MatchString(valueKey(cell)) }

func (l *list) newProfile(cells []string) *profile {
	p := &profile{cells: cells}
	for _, g := range l.groups {
		blank, ruledOut := false, false
		for _, n := range g.needs {
			cell, has := l.cell(p, n.key)
			p.partial = p.partial || !has
			switch key := valueKey(cell); {
			case n.keys[key]:
			case noValue.MatchString(key), n.bare[bareKey(key)]: // "1.10" need not be "11.0", but a stray hyphen is no move
				blank = true
			default:
				ruledOut = true
			}
		}
		switch {
		case ruledOut:
		case blank:
			p.mayBeIn = append(p.mayBeIn, g.name)
		default:
			p.groups = append(p.groups, g.name)
		}
	}
	return p
}

// groups goes by the current rows, or by all if none is current.
func (rec *record) groups() (in, mayBeIn []string) {
	if first := rec.rows[0]; len(first.list.groups) == 0 || len(rec.rows) == 1 && !first.misplaced() {
		return first.profile.groups, first.profile.mayBeIn
	}
	rows := preferring(rec.rows, func(r *row) bool { return r.verdict.state == Current })
	// A phone list on another sheet casts no doubt on what the staff list says.
	told := preferring(rows, func(r *row) bool { return !r.profile.partial })
	for _, r := range rows {
		if !r.misplaced() {
			in = text.AppendNew(in, r.profile.groups...)
		}
	}
	for _, r := range told {
		if !r.misplaced() {
			mayBeIn = text.AppendNew(mayBeIn, r.profile.mayBeIn...)
			continue
		}
		for _, g := range r.list.groups {
			mayBeIn = text.AppendNew(mayBeIn, g.name)
		}
	}
	slices.Sort(in)
	slices.Sort(mayBeIn)
	return in, slices.DeleteFunc(mayBeIn, func(name string) bool { return slices.Contains(in, name) })
}

// preferring returns the rows that pass a test, or all if none does.
func preferring(rows []*row, test func(*row) bool) []*row {
	if !slices.ContainsFunc(rows, test) {
		return rows
	}
	return slices.DeleteFunc(slices.Clone(rows), func(r *row) bool { return !test(r) })
}

// misplaced reports whether the row's cells may belong to another column, or to another person.
func (r *row) misplaced() bool { return r.flaw == slid || r.flaw == notAlone }

func (r *row) department() string {
	if r.list.department.number == 0 || r.misplaced() {
		return ""
	}
	cell, _ := r.list.cell(r.profile, r.list.department.key)
	return cell
}

// A census has what the current rows say in one column, by [valueKey].
type census struct {
	found        bool
	spellings    map[string]string
	filled, rows int
}

func (in *reader) census(key string) census {
	c := census{spellings: map[string]string{}}
	for _, l := range in.lists {
		if len(l.kept.named(key)) == 0 {
			continue
		}
		c.found = true
		seen := map[string]bool{}
		for _, r := range l.rows {
			if r.verdict.state != Current {
				continue
			}
			cell, _ := l.cell(r.profile, key)
			if c.rows++; cell != "" {
				c.filled++
				if !seen[cell] {
					seen[cell], c.spellings[valueKey(cell)] = true, cell
				}
			}
		}
	}
	return c
}

// checkGroups fails the roster where a department may have been renamed. Otherwise all of it would lose its access.
func (in *reader) checkGroups() error {
	counted := map[string]census{}
	for _, g := range in.groups {
		for _, n := range g.needs {
			if !counted[n.key].found {
				counted[n.key] = in.census(n.key)
			}
			c := counted[n.key]
			if !c.found {
				return fmt.Errorf("the group %s goes by the column %s, which is missing; "+
					"export it again with that column, or correct the group. The headers are %s",
					quote(g.name), quote(n.header), in.lists[0].headers)
			}
			for _, value := range n.values {
				if c.spellings[valueKey(value)] == "" {
					return fmt.Errorf("the group %s has the value %s, which no current row has under %s; %s",
						quote(g.name), quote(value), quote(n.header), c.cure(value))
				}
			}
		}
	}
	return nil
}

// blameLostRows puts the likelier cause before an error about a group, if a quarter of the rows have gone.
func blameLostRows(err error, before, now Shape) error {
	if lost := before.Rows - now.Rows; err == nil || lost < 2 || 4*lost < before.Rows {
		return err
	}
	return fmt.Errorf("it has %s, and had %d when it was last read; export the whole list again. If it is whole: %w",
		text.Count(now.Rows, "row"), before.Rows, err)
}

// definition changes with any edit of the group, after which its earlier size says nothing.
func (g group) definition() string {
	parts := []string{g.name}
	for _, n := range g.needs {
		parts = append(parts, n.key+"="+strings.Join(slices.Sorted(maps.Keys(n.keys)), ","))
	}
	return strings.Join(parts, ";")
}

// groupSizes counts, among the rows that have not left, those in each group and those that may be.
func (in *reader) groupSizes() (members, unknown map[string]int) {
	members, unknown = map[string]int{}, map[string]int{}
	for _, l := range in.lists {
		for _, r := range l.rows {
			if r.verdict.state == Left || r.profile.partial {
				continue
			}
			for _, name := range r.profile.groups {
				members[name]++
			}
			for _, name := range r.profile.mayBeIn {
				unknown[name]++
			}
		}
	}
	return members, unknown
}

// checkMoves notices a rename that checkGroups cannot, because a row on leave or in another country has kept the old name.
// Rows that have left or are gone, anywhere in the list, are taken to be the group's. It notes the groups' sizes in now.
func (in *reader) checkMoves(now *Shape) error {
	if len(in.groups) == 0 {
		return nil
	}
	before := in.spec.Before
	members, unknown := in.groupSizes()
	gone := max(now.Left-before.Left, 0) + max(before.Rows-now.Rows, 0)
	now.Groups = map[string]int{}
	for _, g := range in.groups {
		had := before.Groups[g.definition()]
		if moved := had - members[g.name] - unknown[g.name] - gone; moved > 1 && 2*moved > had {
			return fmt.Errorf("%d of the %d people in the group %s have moved out of it since it was last read; "+
				"if their department was renamed, add its new name to the group, and otherwise give the group another name",
				moved, had, quote(g.name))
		}
		now.Groups[g.definition()] = members[g.name]
	}
	return nil
}

func (c census) cure(value string) string {
	if len(c.spellings) == 0 {
		return "that column is empty, so export it again with its cells, or correct the group"
	}
	const most, longest = 3, 60
	want, distances := text.Shorten(valueKey(value), longest), make(map[string]int, len(c.spellings))
	for key := range c.spellings {
		// "Care" is nearer to "Customer care" than to "Sales".
		if !strings.Contains(key, want) && (len(key) < 3 || !strings.Contains(want, key)) {
			distances[key] = levenshtein.ComputeDistance(want, text.Shorten(key, longest))
		}
	}
	keys := slices.SortedFunc(maps.Keys(c.spellings), func(a, b string) int { return cmp.Or(distances[a]-distances[b], cmp.Compare(a, b)) })
	var nearest []string
	for _, key := range keys[:min(len(keys), most)] {
		nearest = append(nearest, quote(c.spellings[key]))
	}
	return "if it was renamed, write the new name in the group, and otherwise drop the value. The nearest are " + text.Join(nearest)
}

// chooseDepartment returns the header of the column for [Person.Department].
func (in *reader) chooseDepartment() (string, error) {
	name := in.spec.Department
	var candidates headers
	for _, l := range in.lists {
		for _, c := range l.departments(name) {
			if len(candidates.named(c.key)) == 0 {
				candidates = append(candidates, c)
			}
		}
	}
	switch {
	case name == AnyDepartment:
		// Directories export such columns whether or not the company fills them in.
		candidates = candidates.where(func(key string) bool { return in.census(key).filled > 0 })
		telling := candidates.where(func(key string) bool {
			c := in.census(key)
			return 2*c.filled > c.rows && len(c.spellings) > 1
		})
		candidates = append(telling, candidates...)
	case name != "" && len(candidates) == 0:
		return "", fmt.Errorf("no column is called %s; name one of these as the department: %s", quote(name), in.lists[0].headers)
	}
	if len(candidates) == 0 {
		return "", nil
	}
	for _, l := range in.lists {
		l.department = candidates[0]
	}
	return text.Clean(candidates[0].header), nil
}
