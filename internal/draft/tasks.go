package draft

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/policy"
)

const (
	manage      policy.Task = "MANAGE"
	fullControl policy.Task = "PROFILE_PLUS_FULL_CONTROL"
)

var taskName = regexp.MustCompile(`^[A-Z][A-Z0-9_]*$`)

// unnameable reports whether a policy would refuse the name under extra_tasks.
func unnameable(t policy.Task) bool {
	return !t.Known() && !taskName.MatchString(string(t.Canonical()))
}

// A taskSet is what a rule must allow for some holders to pass.
type taskSet struct {
	id      int
	tasks   []policy.Task // canonical and sorted
	admin   bool
	holders int    // counted once on each Page
	role    string // empty if the set is written out
}

// taskSets holds each set once, so that sets compare as pointers.
type taskSets struct {
	byTasks map[string]*taskSet
	unknown map[policy.Task]bool
}

func newTaskSets() taskSets {
	return taskSets{map[string]*taskSet{}, map[policy.Task]bool{}}
}

// add counts one holder of the given tasks, and returns their set.
func (all taskSets) add(held []policy.Task) *taskSet {
	tasks := make([]policy.Task, 0, len(held))
	for _, t := range held {
		if unnameable(t) {
			continue
		}
		tasks = append(tasks, t.Canonical())
		if !t.Known() {
			all.unknown[t.Canonical()] = true
		}
	}
	// Either of these allows every task, so to list more would only suggest a
	// limit that is not there.
	if slices.Contains(tasks, manage) || slices.Contains(tasks, fullControl) {
		tasks = []policy.Task{manage}
	}
	slices.Sort(tasks)
	tasks = slices.Compact(tasks)

	key := taskList(tasks)
	set := all.byTasks[key]
	if set == nil {
		set = &taskSet{id: len(all.byTasks), tasks: tasks, admin: policy.IsAdmin(tasks)}
		all.byTasks[key] = set
	}
	set.holders++
	return set
}

func (all taskSets) sorted() []*taskSet {
	return slices.SortedFunc(maps.Values(all.byTasks), compareTaskSets)
}

func (all taskSets) unknownTasks() []policy.Task {
	return slices.Sorted(maps.Keys(all.unknown))
}

// compareTaskSets puts the most powerful first.
func compareTaskSets(a, b *taskSet) int {
	switch {
	case a.admin && !b.admin:
		return -1
	case b.admin && !a.admin:
		return 1
	}
	return cmp.Or(cmp.Compare(len(b.tasks), len(a.tasks)), slices.Compare(a.tasks, b.tasks))
}

// String returns the value of a rule's tasks.
func (s *taskSet) String() string {
	if s.role != "" {
		return s.role
	}
	return taskList(s.tasks)
}

// taskList quotes the names that this release does not know: YAML drops a bare NULL.
func taskList(tasks []policy.Task) string {
	names := make([]string, len(tasks))
	for i, t := range tasks {
		names[i] = string(t)
		if !t.Known() {
			names[i] = quote(t)
		}
	}
	return "[" + strings.Join(names, ", ") + "]"
}
