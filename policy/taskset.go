package policy

import (
	"maps"
	"math/bits"
	"slices"
)

// maxExtraTasks lets a taskSet hold them all beside the vocabulary.
const maxExtraTasks = 200

// taskSet has one bit for each task in a taskTable.
type taskSet [4]uint64

func (s *taskSet) add(bit int)     { s[bit/64] |= 1 << (bit % 64) }
func (s taskSet) has(bit int) bool { return s[bit/64]&(1<<(bit%64)) != 0 }

func (s *taskSet) addAll(other taskSet) {
	for i := range s {
		s[i] |= other[i]
	}
}

// taskTable numbers the canonical tasks that one policy knows.
type taskTable struct {
	names     []Task
	bits      map[Task]int // by every name that a task has
	wildcards taskSet      // the tasks that allow every other
}

func newTaskTable() taskTable {
	t := taskTable{bits: map[Task]int{}}
	for _, name := range slices.Sorted(maps.Values(vocabulary)) {
		t.learn(name)
	}
	for name, canonical := range vocabulary {
		t.bits[name] = t.bits[canonical]
	}
	return t
}

func (t *taskTable) learn(canonical Task) {
	if _, ok := t.bits[canonical]; ok {
		return
	}
	if canonical.allowsAll() {
		t.wildcards.add(len(t.names))
	}
	t.bits[canonical] = len(t.names)
	t.names = append(t.names, canonical)
}

func (t *taskTable) find(task Task) (bit int, ok bool) {
	if bit, ok = t.bits[task]; !ok {
		bit, ok = t.bits[task.Canonical()]
	}
	return bit, ok
}

// allows reports whether a rule for the tasks in s allows task.
func (t *taskTable) allows(s taskSet, task Task) bool {
	for i := range s {
		if s[i]&t.wildcards[i] != 0 {
			return true
		}
	}
	bit, ok := t.find(task)
	return ok && s.has(bit)
}

func (t *taskTable) allowsAny(s taskSet, tasks []Task) bool {
	return slices.ContainsFunc(tasks, func(task Task) bool { return t.allows(s, task) })
}

// list returns the tasks in s, sorted, and never nil.
func (t *taskTable) list(s taskSet) []Task {
	tasks := []Task{}
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			tasks = append(tasks, t.names[i*64+bits.TrailingZeros64(word)])
		}
	}
	slices.Sort(tasks)
	return slices.Clip(tasks)
}
