package draft

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/pageaudit/pageaudit/policy"
)

// jobs are the sets of tasks that have a common name, the more telling first.
var jobs = []struct {
	name  string
	tasks []policy.Task
}{
	{"admin", []policy.Task{manage}},
	{"editor", []policy.Task{"ANALYZE", "CREATE_CONTENT", "MESSAGING", "MODERATE"}},
	{"author", []policy.Task{"ANALYZE", "CREATE_CONTENT"}},
	{"responder", []policy.Task{"MESSAGING", "MODERATE"}},
	{"advertiser", []policy.Task{"ADVERTISE", "ANALYZE"}},
	{"analyst", []policy.Task{"ANALYZE"}},
}

// labels are Business Suite's words for the common tasks.
var labels = map[policy.Task]string{
	"ADVERTISE": "ads", "ANALYZE": "insights", "CREATE_CONTENT": "content", "MESSAGING": "messages", "MODERATE": "community",
}

func (c *company) chooseNames() {
	roles, groups, tags := names{}, names{}, names{}
	// A role must not read as a task, in any letter case.
	for task := range c.taskSets.unknown {
		roles[strings.ToLower(string(task))] = 1
	}
	sets := c.taskSets.sorted()
	slices.SortStableFunc(sets, func(a, b *taskSet) int { return cmp.Compare(b.holders, a.holders) })
	for _, s := range sets {
		if name := roleName(s); name != "" {
			s.role = roles.unique(name)
		}
	}
	for _, b := range c.businesses {
		if len(b.core) > 0 {
			b.tag = tags.unique(c.coreName(b))
		}
		for _, t := range b.teams {
			if len(t.members) > 1 {
				t.group = groups.unique(b.groupName(t))
			}
		}
		for _, r := range b.tagged {
			r.tag = tags.unique(r.tagName())
		}
	}
}

// tagName returns a name such as "ada-lindqvist-editor".
func (r rule) tagName() string {
	first := r.team.members[0]
	return cmp.Or(r.team.group, slugOr(first.Name, "id", first.ID)) + "-" + cmp.Or(r.tasks.role, taskWords(r.tasks.tasks), "no-tasks")
}

func (c *company) coreName(b *business) string {
	if len(c.businesses) == 1 {
		return "core"
	}
	return slugOr(b.Name, "business", b.ID) + "-core"
}

// roleName returns a name such as "editor" or "editor-plus-ads", or nothing
// for a set that is clearer written out.
func roleName(s *taskSet) string {
	if s.holders < 2 {
		return ""
	}
	for _, job := range jobs {
		if slices.Equal(s.tasks, job.tasks) {
			return job.name
		}
	}
	if len(s.tasks) < 2 {
		return ""
	}
	for _, job := range jobs {
		rest := slices.DeleteFunc(slices.Clone(s.tasks), func(t policy.Task) bool { return slices.Contains(job.tasks, t) })
		if len(s.tasks)-len(rest) == len(job.tasks) {
			return job.name + "-plus-" + taskWords(rest)
		}
	}
	return taskWords(s.tasks)
}

func taskWords(tasks []policy.Task) string {
	const most = 3
	var words []string
	for _, t := range tasks[:min(len(tasks), most)] {
		words = append(words, cmp.Or(labels[t], slugOr(strings.TrimPrefix(string(t), "PROFILE_PLUS_"), "task", "")))
	}
	if len(tasks) > most {
		words = append(words, "etc")
	}
	return strings.Join(words, "-")
}

// groupName returns a name such as "uk-editors", for the Page "Acme UK" of "Acme".
func (b *business) groupName(t *team) string {
	switch {
	case b.isCore(t):
		return b.tag + "-" + t.job()
	case len(t.seats) > 1:
		return fmt.Sprintf("%s-on-%d-pages", t.job(), len(t.seats))
	}
	p := b.pages[t.seats[0].page]
	place := slugOr(p.Name, "page", p.ID)
	if short := strings.TrimPrefix(place, slugOr(b.Name, "business", b.ID)+"-"); unicode.IsLetter(rune(short[0])) {
		place = short
	}
	return place + "-" + t.job()
}

// job says what a team does.
func (t *team) job() string {
	for _, job := range jobs {
		if t.sameTasks() && slices.Equal(t.seats[0].tasks.tasks, job.tasks) {
			return job.name + "s"
		}
	}
	return "team"
}

var (
	accents  = regexp.MustCompile(`\p{Mn}`)
	nonWords = regexp.MustCompile(`[^a-z0-9]+`)
)

// slugOr returns a short form of name that starts with a letter and needs no
// quotes. Where the name gives none, it is made of the kind of thing and its ID.
func slugOr(name, kind string, id policy.ID) string {
	const longest = 40
	s := accents.ReplaceAllString(norm.NFKD.String(name), "")
	s = strings.Trim(nonWords.ReplaceAllString(strings.ToLower(s), "-"), "-")
	if s == "" || !unicode.IsLetter(rune(s[0])) {
		s = kind + "-" + cmp.Or(s, string(id))
	}
	return strings.TrimRight(s[:min(len(s), longest)], "-")
}

// names counts how often each name was asked for.
type names map[string]int

// unique returns name, with a number after it if it is taken.
func (n names) unique(name string) string {
	n[name]++
	if n[name] == 1 {
		return name
	}
	return n.unique(fmt.Sprintf("%s-%d", name, n[name]))
}
