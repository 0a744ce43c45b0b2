package policy

import (
	"slices"
	"strings"
)

// Task is one of Meta's names for what a holder may do on a Page. Meta has two
// vocabularies, so compare tasks by their [Task.Canonical] form.
type Task string

const (
	manage            Task = "MANAGE"
	fullControl       Task = "PROFILE_PLUS_FULL_CONTROL"
	profilePlusManage Task = "PROFILE_PLUS_MANAGE"
)

// vocabulary maps every task name of this release to its canonical form.
var vocabulary = func() map[Task]Task {
	names := map[Task]Task{}
	for _, t := range []Task{
		"CASHIER_ROLE", manage, "MANAGE_JOBS", "MODERATE_COMMUNITY", "PAGES_MESSAGING",
		"PAGES_MESSAGING_SUBSCRIPTIONS", "READ_PAGE_MAILBOXES", "VIEW_MONETIZATION_INSIGHTS",
		"PROFILE_PLUS_CREATIVE_MANAGEMENT", "PROFILE_PLUS_CREATOR_MANAGEMENT", "PROFILE_PLUS_FACEBOOK_ACCESS",
		fullControl, profilePlusManage, "PROFILE_PLUS_MODERATE_DELEGATE_COMMUNITY", "PROFILE_PLUS_REVENUE",
	} {
		names[t] = t
	}
	for _, t := range []Task{
		"ADVERTISE", "ANALYZE", "CREATE_CONTENT", "GLOBAL_STRUCTURE_MANAGEMENT", "MANAGE_LEADS", "MESSAGING", "MODERATE",
	} {
		names[t], names["PROFILE_PLUS_"+t] = t, t
	}
	return names
}()

// Canonical returns the name in upper case, and X for PROFILE_PLUS_X wherever
// Meta has both. PROFILE_PLUS_MANAGE stands alone: nothing says that it gives
// as much as MANAGE.
func (t Task) Canonical() Task {
	if t.plain() {
		return t
	}
	if c, ok := vocabulary[t]; ok {
		return c
	}
	upper := Task(strings.ToUpper(string(t)))
	if c, ok := vocabulary[upper]; ok {
		return c
	}
	return upper
}

// plain spares the usual names a look-up: those in capitals that have no twin to be mapped to.
func (t Task) plain() bool {
	for i := range len(t) {
		if t[i] > '_' {
			return false
		}
	}
	return !strings.HasPrefix(string(t), "PROFILE_PLUS_")
}

// Admin reports whether holding the task makes someone an admin of the Page.
func (t Task) Admin() bool {
	c := t.Canonical()
	return c == manage || c == fullControl || c == profilePlusManage
}

// Known reports whether the task is in this release's vocabulary.
func (t Task) Known() bool {
	_, ok := vocabulary[t.Canonical()]
	return ok
}

// allowsAll reports whether a rule that allows t thereby allows every task.
func (t Task) allowsAll() bool {
	c := t.Canonical()
	return c == manage || c == fullControl
}

// IsAdmin reports whether whoever holds these tasks is an admin of the Page.
func IsAdmin(tasks []Task) bool { return slices.ContainsFunc(tasks, Task.Admin) }
