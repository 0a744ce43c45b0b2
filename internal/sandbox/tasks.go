package sandbox

import (
	"math/rand/v2"
	"slices"
)

// Vocabulary is the set of task names in which reads answer.
type Vocabulary int

// Except with Classic, what a POST sends is stored under its classic name, so give the company classic names too.
const (
	Classic     Vocabulary = iota // the names as the company has them
	ProfilePlus                   // the PROFILE_PLUS_ twin, where there is one
	Both                          // each name and its twin
)

const (
	manage         Task = "MANAGE"
	fullControl    Task = "PROFILE_PLUS_FULL_CONTROL"
	advertise      Task = "ADVERTISE"
	analyze        Task = "ANALYZE"
	createContent  Task = "CREATE_CONTENT"
	messaging      Task = "MESSAGING"
	moderate       Task = "MODERATE"
	profilePlusTag Task = "PROFILE_PLUS_"
)

var (
	adminTasks  = []Task{advertise, analyze, createContent, manage, messaging, moderate}
	editorTasks = []Task{analyze, createContent, messaging, moderate}

	// twinned tasks have the same name after the PROFILE_PLUS_ prefix.
	twinned = []Task{advertise, analyze, createContent, "GLOBAL_STRUCTURE_MANAGEMENT", "MANAGE_LEADS", messaging, moderate}

	toProfilePlus, toClassic = twins()

	knownTasks = slices.Concat(twinned, translate(twinned, toProfilePlus), []Task{
		manage, fullControl, "CASHIER_ROLE", "MANAGE_JOBS", "MODERATE_COMMUNITY", "PAGES_MESSAGING",
		"PAGES_MESSAGING_SUBSCRIPTIONS", "READ_PAGE_MAILBOXES", "VIEW_MONETIZATION_INSIGHTS",
		"PROFILE_PLUS_CREATIVE_MANAGEMENT", "PROFILE_PLUS_CREATOR_MANAGEMENT", "PROFILE_PLUS_FACEBOOK_ACCESS",
		"PROFILE_PLUS_MANAGE", "PROFILE_PLUS_MODERATE_DELEGATE_COMMUNITY", "PROFILE_PLUS_REVENUE",
	})
)

func twins() (there, back map[Task]Task) {
	there, back = map[Task]Task{manage: fullControl}, map[Task]Task{fullControl: manage}
	for _, t := range twinned {
		there[t], back[profilePlusTag+t] = profilePlusTag+t, t
	}
	return there, back
}

func translate(tasks []Task, names map[Task]Task) []Task {
	out := make([]Task, len(tasks))
	for i, t := range tasks {
		if twin, ok := names[t]; ok {
			t = twin
		}
		out[i] = t
	}
	return out
}

// sorted gives the distinct tasks of all the lists in a new slice, or nil.
func sorted(lists ...[]Task) []Task {
	tasks := slices.Concat(lists...)
	slices.Sort(tasks)
	return slices.Compact(tasks)
}

func isAdmin(tasks []Task) bool {
	return slices.Contains(tasks, manage) || slices.Contains(tasks, fullControl)
}

func (s *Server) learn(tasks []Task) {
	for _, t := range tasks {
		s.taskNames[t] = true
	}
}

// spoken gives tasks as a read shows them. It is never nil, which would leave the field out.
func (s *Server) spoken(tasks []Task) []Task {
	if len(tasks) == 0 {
		return []Task{}
	}
	switch s.options.Vocabulary {
	case Classic:
	case ProfilePlus:
		tasks = sorted(translate(tasks, toProfilePlus))
	case Both:
		tasks = sorted(tasks, translate(tasks, toProfilePlus))
	}
	if s.options.ShuffleTasks {
		s.serial++
		tasks = slices.Clone(tasks)
		seeded(uint64(s.serial)).Shuffle(len(tasks), func(i, j int) { tasks[i], tasks[j] = tasks[j], tasks[i] })
	}
	return tasks
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }
