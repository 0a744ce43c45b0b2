package roster

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/pageaudit/pageaudit/internal/table"
	"github.com/pageaudit/pageaudit/internal/text"
)

// A header matches whole or not at all, so that "Manager email", "Marital
// status" and "Probation end date" are never taken for what they resemble.
func whole(pattern string) *regexp.Regexp { return regexp.MustCompile(`^(?:` + pattern + `)$`) }

const (
	ofWork   = `(work|business|company|corporate|office|official|employee|staff|user|primary|primarywork)`
	isSwitch = `(is|account|currently)?(active|enabled)|activestatus`
)

var (
	emailHeader   = whole(ofWork + `?e?mail(address|id)?` + ofWork + `?|emailaddressrequired`)
	loginHeader   = whole(`userprincipalname|(user)?login`)
	statusHeader  = whole(`(employment|employee|worker|staff|account|user|position|hr|current)?status|statusreadonly|` + isSwitch)
	switchHeader  = whole(isSwitch)
	lastDayHeader = whole(`last(working)?day(worked|ofwork|ofemployment)?|lastworkingdate|` +
		`(leaving|termination|term|exit|separation|departure|(employment)?end)date|` +
		`dateof(leaving|termination|exit)|date(left|terminated)|(left|terminated)on`)
	startHeader = whole(`(latest|last|mostrecent)?(re)?(hire|start|joining)date|dateof(hire|rehire|joining)|hirerehiredate`)
	otherHeader = whole(`(personal|private|home|recovery|alternate|alternative|other|(work|home)?secondary|second)` +
		`e?mails?(address(es)?)?|(e?mail)?alias(es)?\d*|proxyaddresses|upn|username`)

	// Outside an export that is known, these flags only raise doubt: whoever is suspended may still be employed.
	leftFlag    = whole(`(is|has)?(terminated|left|leaver)`)
	closedFlag  = whole(`(is)?(suspended|archived|inactive|deactivated|disabled|deleted)`)
	onLeaveFlag = whole(`(is|currently)?onleave`)

	// leavingHeader gives away a column about leaving that is none of the above.
	leavingHeader = regexp.MustCompile(`terminat|leaving|leaver|^(employee)?leavedate|^(has)?left|^exit|departure|resign|offboard|` +
		`^lastday|contractend|^(is)?(suspended|archived|inactive|deleted)`)
)

// The better header comes first.
var (
	fullNameHeaders   = []string{"fullname", "namefullname", "userfullname", "name", "employeename", "displayname", "profiledisplayname"}
	firstNameHeader   = whole(`(user|profile|name|legal)?(first|given)name(required|legal)?`)
	nicknameHeader    = whole(`(preferred|chosen)(first|given|full)?name|nickname|knownas|goesby`)
	lastNameHeader    = whole(`(user|profile|name|legal)?(last|family|sur)name(required|legal)?`)
	departmentHeaders = []string{
		"department", "departmentname", "dept", "team", "orgunitpath", "orgunitpathrequired", "orgunit", "division", "businessunit",
	}
)

var aboutDays = regexp.MustCompile(`date|day|end$`)

func likeLastDay(key string) bool {
	return leavingHeader.MatchString(key) && aboutDays.MatchString(key)
}

// headerKey keeps separators, so that a line split at the wrong one is no header.
func headerKey(header string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.L, unicode.M, unicode.N) || strings.ContainsRune(",;|", r) {
			return r
		}
		return -1
	}, text.Fold(text.Shorten(header, longestAddress)))
}

type column struct {
	number      int
	header, key string
}

func (c column) String() string {
	if c.header == "" {
		return fmt.Sprint("number ", c.number)
	}
	return quote(c.header)
}

type headers []column

func headersOf(r table.Row) (all headers) {
	for _, c := range r.Cells {
		if !table.Blank(c.Text) {
			all = append(all, column{c.Column, strings.Clone(c.Text), headerKey(c.Text)})
		}
	}
	return all
}

func (h headers) where(keep func(key string) bool) headers {
	return slices.DeleteFunc(slices.Clone(h), func(c column) bool { return !keep(c.key) })
}

// like returns the columns that match any of the patterns, which may be nil.
func (h headers) like(patterns ...*regexp.Regexp) headers {
	return h.where(func(key string) bool {
		return slices.ContainsFunc(patterns, func(p *regexp.Regexp) bool { return matches(p, key) })
	})
}

func matches(p *regexp.Regexp, key string) bool { return p != nil && p.MatchString(key) }

func (h headers) without(others headers) headers {
	return slices.DeleteFunc(slices.Clone(h), func(c column) bool { return slices.Contains(others, c) })
}

// at returns the column with a number, even if it has no header.
func (h headers) at(number int) column {
	if i := slices.IndexFunc(h, func(c column) bool { return c.number == number }); i >= 0 {
		return h[i]
	}
	return column{number: number}
}

func (h headers) named(name string) headers {
	want := headerKey(name)
	return h.where(func(key string) bool { return key == want })
}

// inOrder returns the columns with these keys, in their order.
func (h headers) inOrder(keys []string) (found headers) {
	for _, key := range keys {
		found = append(found, h.named(key)...)
	}
	return found
}

func (h headers) String() string {
	const most = 40
	names := make([]string, len(h))
	for i, c := range h {
		names[i] = c.String()
	}
	return text.Some(names, most)
}

// pick returns the column that a key of the policy names, if it names any.
func (h headers) pick(key, name string) (headers, error) {
	if name == "" {
		return nil, nil
	}
	found := h.named(name)
	if len(found) == 0 && !isNone(name) {
		return nil, fmt.Errorf("no column is called %s; correct roster.columns.%s. The headers are %s", quote(name), key, h)
	}
	return found, found.distinct()
}

func isNone(name string) bool { return headerKey(name) == "none" }

func (h headers) distinct() error {
	seen := map[string]bool{}
	for _, c := range h {
		if seen[c.key] {
			same := h.named(c.header)
			return fmt.Errorf("%d columns are called %s; rename or delete all but one", len(same), same[0])
		}
		seen[c.key] = true
	}
	return nil
}
