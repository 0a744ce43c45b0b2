package draft

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/draft/infer"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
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
	tasks []policy.Task // canonical and sorted
	admin bool
}

func (s *taskSet) allowsAll() bool { return slices.Contains(s.tasks, manage) }

func (s *taskSet) within(other *taskSet) bool {
	return other.allowsAll() || place.Tasks(s.tasks).Within(other.tasks)
}

// taskSets holds each set once, so that sets compare as pointers.
type taskSets struct {
	byTasks map[string]*taskSet
	unknown map[policy.Task]bool
	// bits has the task that each bit of an [infer.Tasks] stands for.
	bits []policy.Task
}

func newTaskSets() *taskSets {
	return &taskSets{map[string]*taskSet{}, map[policy.Task]bool{}, []policy.Task{"PROFILE_PLUS_MANAGE", "ANALYZE"}}
}

// add returns the set for the tasks that somebody holds.
func (all *taskSets) add(held []policy.Task) *taskSet {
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

	key := text.Join(tasks)
	set := all.byTasks[key]
	if set == nil {
		set = &taskSet{tasks: tasks, admin: policy.IsAdmin(tasks)}
		all.byTasks[key] = set
	}
	return set
}

// bitsOf leaves out the tasks for which no bit is left, three times as many as Meta has. They become findings.
func (all *taskSets) bitsOf(s *taskSet) (bits infer.Tasks) {
	if s.allowsAll() {
		return infer.FullControl
	}
	const mostBits = 63
	for _, t := range s.tasks {
		if !slices.Contains(all.bits, t) && len(all.bits) < mostBits {
			all.bits = append(all.bits, t)
		}
		if i := slices.Index(all.bits, t); i >= 0 {
			bits |= 1 << i
		}
	}
	return bits
}

func (all *taskSets) withBits(bits infer.Tasks) *taskSet {
	if bits == infer.FullControl {
		return all.add([]policy.Task{manage})
	}
	var tasks []policy.Task
	for i, t := range all.bits {
		if bits&(1<<i) != 0 {
			tasks = append(tasks, t)
		}
	}
	return all.add(tasks)
}

func (all *taskSets) unknownTasks() []policy.Task {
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

// suiteTasks are those that a policy knows by Business Suite's word, in its order.
var suiteTasks = []policy.Task{manage, "CREATE_CONTENT", "MODERATE", "MESSAGING", "ADVERTISE", "ANALYZE"}

// words returns tasks as a rule lists them. Names that this release does not know are quoted: YAML drops a bare NULL.
func (all *taskSets) words(tasks []policy.Task) (words []string) {
	for _, t := range suiteTasks {
		// Should Meta add a task named ADS, the word Ads means that one.
		if word := text.Tasks([]policy.Task{t}); slices.Contains(tasks, t) && !all.unknown[policy.Task(strings.ToUpper(word))] {
			words = append(words, word)
		} else if slices.Contains(tasks, t) {
			words = append(words, string(t))
		}
	}
	for _, t := range tasks {
		if !t.Known() {
			words = append(words, quote(t))
		} else if !slices.Contains(suiteTasks, t) {
			words = append(words, string(t))
		}
	}
	return words
}
