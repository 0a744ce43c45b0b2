package timeline

import (
	"iter"
	"slices"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// A Reading is what one run saw of one Page.
type Reading struct {
	place.Place
	Name string
	// Whole is set if Rows are all the people and system users, and all holders of the kinds in Also.
	Whole bool
	Also  []policy.Kind
	// Proven has the edges of which Rows are all, though the reading is not whole.
	Proven []policy.Kind
	// Short is set if a row may lack some of its holder's tasks.
	Short bool
	// Only, if set, says which holders the reading was about. The others are not in Rows, but may well be there.
	Only func(Key) bool
	// Rows can be walked more than once.
	Rows iter.Seq[Row]
}

// A Row is one holder in a Reading.
type Row struct {
	ID    policy.ID
	Name  string
	Kind  policy.Kind
	Email string
	// Link is the address that the policy gave them.
	Link         string
	RosterGroups []string
	Tasks        place.Tasks
	// Grouped are those of them that asset groups give.
	Grouped place.Tasks
	// Short is set if this row may lack some of its holder's tasks.
	Short bool
	// Keyless is set if some group does not say what it gives the holder.
	Keyless bool
	// Request is set if the tasks are only asked for.
	Request bool
}

// covers reports whether r proves who is, and who is not, on an edge.
func (r *Reading) covers(edge policy.Kind) bool {
	return r.Whole && (edge == "" || slices.Contains(r.Also, edge)) || slices.Contains(r.Proven, edge)
}

func (r *Reading) subject(row Row) Subject {
	return Subject{r.Business, r.Page, r.Name, row.ID, row.Name, row.Kind}
}

// A Change is access gained (Before is empty), lost (After is empty) or altered.
type Change struct {
	Subject
	Before, After place.Tasks
}

// Compare returns what differs between two readings of a Page, on the edges that both read whole.
func Compare(before, after *Reading) []Change {
	var changes []Change
	add := func(row Row, was, is place.Tasks) {
		if edge := EdgeOf(row.Kind); before.covers(edge) && after.covers(edge) {
			changes = append(changes, Change{after.subject(row), append(place.Tasks{}, was...), append(place.Tasks{}, is...)})
		}
	}
	earlier := map[Key]Row{}
	for row := range before.Rows {
		earlier[after.subject(row).Key()] = row
	}
	for row := range after.Rows {
		k := after.subject(row).Key()
		if old, was := earlier[k]; !was || !old.Tasks.Equal(row.Tasks) {
			add(row, old.Tasks, row.Tasks)
		}
		delete(earlier, k)
	}
	for _, old := range earlier {
		add(old, old.Tasks, nil)
	}
	slices.SortFunc(changes, func(a, b Change) int { return a.Key().Compare(b.Key()) })
	return changes
}
