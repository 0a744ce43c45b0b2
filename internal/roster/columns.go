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
	// leavingHeader gives away a column about leaving that is none of the above.
	leavingHeader = regexp.MustCompile(`terminat|leaving|leaver|^(employee)?leavedate|^(has)?left|^exit|departure|resign|offboard|` +
		`^lastday|contractend|^(is)?(suspended|archived|inactive|deleted)`)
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

// A column is absent where its number is 0.
type column struct {
	number      int
	header, key string
}

type headers []column

func headersOf(r table.Row) (all headers) {
	for _, c := range r.Cells {
		if !table.Blank(c.Text) {
			all = append(all, column{c.Column, c.Text, headerKey(c.Text)})
		}
	}
	return all
}

func (h headers) where(keep func(key string) bool) headers {
	return slices.DeleteFunc(slices.Clone(h), func(c column) bool { return !keep(c.key) })
}

func (h headers) named(name string) headers {
	want := headerKey(name)
	return h.where(func(key string) bool { return key == want })
}

func (h headers) String() string {
	const most = 40
	names := make([]string, len(h))
	for i, c := range h {
		names[i] = quote(c.header)
	}
	return text.Some(names, most)
}

// pick returns the one column for a key of roster.columns, if there is any.
func (h headers) pick(role, key, name string, known *regexp.Regexp) (column, error) {
	found := h.where(known.MatchString)
	if name != "" {
		found = h.named(name)
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1 && len(found.named(found[0].header)) == len(found):
		return column{}, fmt.Errorf("%d columns are called %s, and each could be the %s; rename or delete all but one",
			len(found), quote(found[0].header), role)
	case len(found) > 1:
		return column{}, fmt.Errorf("the columns %s could each be the %s; name the right one as roster.columns.%s", found, role, key)
	case name != "" && headerKey(name) != "none":
		return column{}, fmt.Errorf("no column is called %s; correct roster.columns.%s. The headers are %s", quote(name), key, h)
	}
	return column{}, nil
}

// starts returns the columns for the start, of which there can be several unless the policy names one.
func (h headers) starts(name string) (headers, error) {
	if name == "" {
		return h.where(startHeader.MatchString), nil
	}
	c, err := h.pick("start", "start", name, startHeader)
	if c.number == 0 {
		return nil, err
	}
	return headers{c}, nil
}

// A layout is what a header row says of the rows below.
type layout struct {
	headers headers
	format  string
	// login stands in where email is empty.
	email, login, status, lastDay column
	starts                        headers
	words                         vocabulary
	// others hold a person's other addresses.
	others, fullNames, firstNames, lastNames headers
}

// tellsWhoLeft reports whether there is a column for the status or for the last day.
func (l *layout) tellsWhoLeft() bool { return l.status.number > 0 || l.lastDay.number > 0 }

const plainList = "staff list"

func newLayout(h headers, spec Spec, own vocabulary) (l layout, err error) {
	l = layout{headers: h, format: plainList, words: commonWords}
	if l.email, err = h.pick("address", "email", spec.Email, emailHeader); err != nil {
		return l, err
	}
	l.others = h.where(func(key string) bool {
		return key != l.email.key && (otherHeader.MatchString(key) || emailHeader.MatchString(key))
	})
	l.fullNames = h.where(fullNameHeader.MatchString)
	l.firstNames, l.lastNames = h.where(firstNameHeader.MatchString), h.where(lastNameHeader.MatchString)
	if logins := h.where(loginHeader.MatchString); spec.Email == "" && len(logins) > 0 {
		l.login = logins[0]
	}
	if l.status, err = h.pick("status", "status", spec.Status, statusHeader); err != nil {
		return l, err
	}
	if l.lastDay, err = h.pick("last day", "last_day", spec.LastDay, lastDayHeader); err != nil {
		return l, err
	}
	starts, err := h.starts(spec.Start)
	if err != nil {
		return l, err
	}
	if l.lastDay.number > 0 && slices.Contains(slices.Concat(h.where(startHeader.MatchString), starts), l.lastDay) {
		return l, fmt.Errorf("%s is the day on which people start, so everyone would have left; correct roster.columns.last_day",
			quote(l.lastDay.header))
	}
	if l.tellsWhoLeft() {
		l.starts = starts
	}
	l.recogniseFormat()
	if switchHeader.MatchString(l.status.key) {
		l.words = join(l.words, switchWords)
	}
	l.words = join(l.words, own)
	if l.tellsWhoLeft() || spec.Status != "" {
		return l, nil
	}
	if l.format != plainList {
		return l, fmt.Errorf("this export from %s has no status column, so nobody could be found to have left; "+
			"export it with that column, or %s. The headers are %s", l.format, nameStatus, h)
	}
	if leaving := h.where(leavingHeader.MatchString); len(leaving) > 0 {
		return l, fmt.Errorf("the column %s may say who has left, but is not recognised; name it as roster.columns.last_day, or %s",
			leaving[:1], nameStatus)
	}
	return l, nil
}

const nameStatus = `name the status column as roster.columns.status, or write "none" there if the list has none`

func (l *layout) recogniseFormat() {
	has := func(name string) bool { return len(l.headers.named(name)) > 0 }
	oktaHeaders := (has("Login") || has("user.login")) && (has("Status") || has("user.status"))
	hasDates := l.lastDay.number > 0 || len(l.starts) > 0
	switch {
	case has("Email Address [Required]"):
		l.format, l.words = "Google Workspace", join(l.words, directoryWords)
	case has("userPrincipalName"):
		l.format = "Microsoft Entra"
	// An HR sheet can have a login too, but Okta knows no dates of employment.
	case oktaHeaders && !hasDates:
		l.format, l.words = "Okta", join(l.words, directoryWords)
	default:
		if l.email.number > 0 {
			l.login = column{} // elsewhere a login need not be the person's own address
		}
	}
}

// roles lists the columns in use.
func (l *layout) roles() (roles []string) {
	add := func(role string, c column) {
		if c.number > 0 {
			roles = append(roles, role+": "+quote(c.header))
		}
	}
	add("address", l.email)
	if l.email.number > 0 {
		add("address where that is empty", l.login)
	} else {
		add("address", l.login)
	}
	add("status", l.status)
	add("last day", l.lastDay)
	for _, c := range l.starts {
		add("start, to tell a rehire", c)
	}
	return roles
}
