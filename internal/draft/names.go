package draft

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/pageaudit/pageaudit/internal/text"
)

// jobs are what people with some sets of tasks are called.
var jobs = map[string]string{
	"Full control": "admins", "Content, Community activity, Messages, Insights": "editors", "Content, Insights": "authors",
	"Community activity, Messages": "responders", "Ads, Insights": "advertisers", "Insights": "analysts",
}

func (s *taskSet) job() string { return cmp.Or(jobs[text.Tasks(s.tasks)], "team") }

// groupName returns a name such as "customer-care" for a department, or "uk-editors" for the people on the Page "Acme UK".
func (c *company) groupName(r *rule) string {
	switch {
	case r.department != nil:
		return slug("department", wordsOf(r.department.value))
	case r.everywhere:
		return r.tasks.job()
	case len(r.pages) == 1:
		return c.shortName(r.pages[0]) + "-" + r.tasks.job()
	case len(r.tags) == 1 && len(r.untagged) == 0 && !strings.HasSuffix(r.tags[0].name, r.tasks.job()):
		return r.tags[0].name + "-" + r.tasks.job()
	}
	return fmt.Sprintf("%s-on-%d-pages", r.tasks.job(), len(r.pages))
}

// shortName is a Page's name without its business's at the start.
func (c *company) shortName(page int) string {
	p := c.pages[page]
	b := c.businesses[slices.IndexFunc(c.businesses, func(b *business) bool { return b.ID == p.Business })]
	words, common := wordsOf(p.Name), wordsOf(b.Name)
	if i := slices.IndexFunc(words, func(word string) bool { return !slices.Contains(common, word) }); i > 0 && startsWithLetter(words[i]) {
		words = words[i:]
	}
	return slug("page", words)
}

func (c *company) nameTags() {
	pagesWith := map[string]int{}
	for _, p := range c.pages {
		for _, word := range text.AppendNew(nil, wordsOf(p.Name)...) {
			pagesWith[word]++
		}
	}
	taken := names{}
	for _, r := range c.rules {
		for _, t := range r.tags {
			if t.name == "" {
				t.name = taken.unique(c.tagName(t, pagesWith))
			}
		}
	}
}

// tagName goes by what the Pages' names have and no other's, or else by who works on them.
func (c *company) tagName(t *tag, pagesWith map[string]int) string {
	if b := c.businessOf(t.pages); b != nil && len(c.businesses) == 1 {
		return "all"
	} else if b != nil {
		return slug("business", wordsOf(cmp.Or(b.Name, string(b.ID))))
	}
	if len(t.pages) == 1 {
		return c.shortName(t.pages[0])
	}
	telling := commonWords(mapped(t.pages, func(page int) string { return c.pages[page].Name }))
	telling = slices.DeleteFunc(telling, func(word string) bool { return pagesWith[word] > len(t.pages) || !startsWithLetter(word) })
	var departments []string
	for _, r := range t.rules {
		if r.department != nil {
			departments = append(departments, r.department.value)
		}
	}
	switch first := t.rules[0]; {
	case len(telling) > 0:
		return slug("pages", telling)
	case len(commonWords(departments)) > 0:
		return slug("department", commonWords(departments))
	case len(departments) > 0:
		return slug("department", wordsOf(departments[0]))
	case len(first.holders) == 1:
		return slug("id", wordsOf(cmp.Or(first.holders[0].Name, string(first.holders[0].ID))))
	default:
		return slug("id", wordsOf(first.holders[0].Name)) + "-and-" + first.tasks.job()
	}
}

func wordsOf(name string) []string {
	return strings.FieldsFunc(text.Fold(name), func(r rune) bool { return !unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit) })
}

// commonWords returns the words that all the names have.
func commonWords(names []string) (common []string) {
	for i, name := range names {
		words := wordsOf(name)
		if i == 0 {
			common = words
		}
		common = slices.DeleteFunc(common, func(word string) bool { return i > 0 && !slices.Contains(words, word) })
	}
	return common
}

func startsWithLetter(s string) bool { return strings.IndexFunc(s, unicode.IsLetter) == 0 }

// slug joins words to a short name that starts with a letter, and so is taken for no ID. kind goes first if need be.
func slug(kind string, words []string) string {
	const longest = 40
	if len(words) == 0 || !startsWithLetter(words[0]) {
		words = append([]string{kind}, words...)
	}
	runes := []rune(strings.Join(words, "-"))
	return strings.TrimRight(string(runes[:min(len(runes), longest)]), "-")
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
