package amend

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/yamldoc"
	"github.com/pageaudit/pageaudit/policy"
)

// An Entry is a [Rule], an [Acceptance] or a [Link].
type Entry interface {
	// Key is the policy's key under which it stands.
	Key() string
	// format returns it on one line, without a list's dash.
	format(style) string
	// comment says in words what its IDs are.
	comment() string
	isIn(*policy.Policy, style) bool
}

// A Holder says in words whose an ID is. It is only for the reader.
type Holder struct {
	Name string      `json:"name,omitempty"`
	Kind policy.Kind `json:"kind,omitempty"`
}

// Label is the name, behind its kind unless that is a person of the business.
func (h Holder) Label() string {
	kind := map[policy.Kind]string{policy.SystemUser: "System user", policy.Partner: "Partner", policy.Direct: "Direct role"}[h.Kind]
	return strings.TrimSpace(kind + " " + short(h.Name))
}

// Terms are what a Rule and an Acceptance share.
type Terms struct {
	// Who is an ID or an address.
	Who string `json:"who,omitempty"`
	Holder
	// Until is the last day, as 2006-01-02.
	Until  string `json:"until,omitempty"`
	Reason string `json:"reason"`
	// PageNames are only for the comment.
	PageNames []string `json:"-"`
}

// A Rule is an entry of the global allow.
type Rule struct {
	Terms
	// Tasks are canonical and sorted, and Pages sorted.
	Tasks []policy.Task `json:"tasks"`
	Pages []policy.ID   `json:"pages"`
}

// An Acceptance is an entry of accept. Either Who or Page may be empty.
type Acceptance struct {
	Rule policy.Rule `json:"rule"`
	Terms
	Page policy.ID `json:"page,omitempty"`
	// Checks are those of an undecided finding.
	Checks []string `json:"checks,omitempty"`
}

// A Link is an entry of people. Its address is folded.
type Link struct {
	ID policy.ID `json:"id"`
	Holder
	Address string `json:"address"`
}

// Key implements [Entry].
func (Rule) Key() string { return "allow" }

// Key implements [Entry].
func (Acceptance) Key() string { return "accept" }

// Key implements [Entry].
func (Link) Key() string { return "people" }

func (r Rule) format(s style) string {
	var tasks, pages []string
	for _, t := range slices.SortedStableFunc(slices.Values(r.Tasks), func(a, b policy.Task) int { return rank(a) - rank(b) }) {
		tasks = append(tasks, s.task(t))
	}
	for _, id := range r.Pages {
		pages = append(pages, quote(string(id)))
	}
	return s.mapping(field{"who", quote(r.Who)}, field{"tasks", "[" + text.Join(tasks) + "]"}, field{"pages", "[" + text.Join(pages) + "]"},
		field{"until", s.word(r.Until)}, field{"reason", quote(r.reason(s))})
}

func (a Acceptance) format(s style) string {
	var words []string
	checks := quote("")
	for _, check := range a.Checks {
		words = append(words, s.word(check))
	}
	if words != nil {
		checks = "[" + text.Join(words) + "]"
	}
	return s.mapping(field{"rule", s.word(string(a.Rule))}, field{"who", quote(a.Who)}, field{"page", quote(string(a.Page))},
		field{"checks", checks}, field{"until", s.word(a.Until)}, field{"reason", quote(a.reason(s))})
}

func (l Link) format(s style) string { return quote(string(l.ID)) + ": " + s.word(l.Address) }

// reason also names the holder in JSON, which has no comments.
func (t Terms) reason(s style) string {
	if s.json && t.Label() != "" {
		return oneLine(t.Reason + " (" + t.Label() + ")")
	}
	return oneLine(t.Reason)
}

func (t Terms) comment() string {
	var pages []string
	for _, name := range t.PageNames {
		pages = text.AppendNew(pages, short(name))
	}
	return strings.Join(text.AppendNew(nil, t.Label(), text.Some(pages, 3)), " on ")
}

func (l Link) comment() string { return l.Label() }

func (r Rule) isIn(pol *policy.Policy, s style) bool {
	return slices.ContainsFunc(pol.Grants, func(g policy.Grant) bool {
		return slices.Equal(g.Pages, r.Pages) && slices.Equal(g.Tasks, r.Tasks) && len(g.Tags) == 0 && r.areThoseOf(g, s)
	})
}

func (a Acceptance) isIn(pol *policy.Policy, s style) bool {
	return slices.ContainsFunc(pol.Acceptances, func(o policy.Acceptance) bool {
		return o.Rule == a.Rule && o.Page == a.Page && slices.Equal(o.Checks, a.Checks) && a.areThoseOf(o.Grant, s)
	})
}

func (l Link) isIn(pol *policy.Policy, _ style) bool { return pol.Link(l.ID) == l.Address }

func (t Terms) areThoseOf(g policy.Grant, s style) bool {
	asRead := func(reason string) string { return text.Unquote(text.Clean(reason)) }
	return text.Join(g.Who) == t.Who && g.Until == t.Until && asRead(g.Reason) == asRead(t.reason(s))
}

// A style is what a file decides about the way in which an entry is written.
type style struct {
	json  bool
	roles yamldoc.Fields
}

type field struct{ key, value string }

// mapping leaves out the fields that are empty.
func (s style) mapping(fields ...field) string {
	var pairs []string
	for _, f := range fields {
		if f.value != quote("") {
			pairs = append(pairs, s.word(f.key)+": "+f.value)
		}
	}
	return "{" + text.Join(pairs) + "}"
}

var needsNoQuotes = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.@+ -]*$`)

func (s style) word(word string) string {
	if s.json || !needsNoQuotes.MatchString(word) || strings.EqualFold(word, "null") {
		return quote(word)
	}
	return word
}

// inBusinessSuite are the tasks for which a policy takes Business Suite's words, in its order.
var inBusinessSuite = []policy.Task{"MANAGE", "CREATE_CONTENT", "MODERATE", "MESSAGING", "ADVERTISE", "ANALYZE"}

func rank(t policy.Task) int {
	if i := slices.Index(inBusinessSuite, t); i >= 0 {
		return i
	}
	return len(inBusinessSuite)
}

// task uses the words of the alert, unless a role of that name gives them another meaning.
func (s style) task(t policy.Task) string {
	if words := text.Tasks([]policy.Task{t}); slices.Contains(inBusinessSuite, t) && !s.roles.Has(text.Fold(words)) {
		return s.word(words)
	}
	return s.word(string(t))
}

// quote takes one line, and writes it so that YAML and JSON read it alike.
// It escapes the unseen characters, which a policy would otherwise lose as it is read.
func quote(line string) string {
	var b strings.Builder
	for _, r := range line {
		switch {
		case r == '"', r == '\\':
			b.WriteString(`\` + string(r))
		case text.Invisible(r):
			for _, unit := range utf16.AppendRune(nil, r) {
				fmt.Fprintf(&b, `\u%04x`, unit)
			}
		default:
			b.WriteRune(r)
		}
	}
	return `"` + b.String() + `"`
}

func oneLine(s string) string { return strings.Join(strings.Fields(text.Line(s)), " ") }

func short(name string) string { return text.Shorten(oneLine(text.Clean(name)), 60) }

// ParseAddress returns an address as a policy reads it under people, and whether it does.
func ParseAddress(s string) (string, bool) {
	pol, err := policy.Parse("", []byte(`{businesses: [{id: 1, discover: true}], people: {1: `+quote(oneLine(s))+`}}`))
	if err != nil {
		return "", false
	}
	return pol.Link("1"), true
}
