package roster

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A layout is what a header row says of the rows below.
type layout struct {
	export           *export
	headers, ignored headers
	// addresses are for the main address, and each stands in where those before it are empty.
	addresses, others                headers
	fullNames, firstNames, lastNames headers
	nicknames                        headers

	words    vocabulary
	statuses []*statusColumn
	// statusNamed and lastDayNamed are set where the policy names such a column.
	statusNamed, lastDayNamed  bool
	lastDays, starts, expiries []*dateColumn
	dates                      []*dateColumn // all three, in that order

	groups []group
	// kept are the columns that a profile has, and department is the one among them that was chosen.
	kept       headers
	department column
}

// A statusColumn reads each spelling once.
type statusColumn struct {
	column
	words vocabulary
	// flag is set for a column of True and False. Flags do not disagree: any one closes the account.
	flag bool
	// second is set if it can raise doubt, but makes no leaver.
	second bool
	// hint is set if most of its words say nothing, as under "On leave".
	hint bool
	seen map[string]*status
}

type status struct {
	column  *statusColumn
	text    string
	meaning meaning
}

func (c *statusColumn) add(word string) *status {
	s := c.seen[word]
	if s == nil {
		s = &status{c, strings.Clone(word), c.words[wordKey(word)]}
		c.seen[s.text] = s
	}
	return s
}

// speaksOfLeaving is false of a second column without one word that is known, such as a customer's Gold or Silver.
func (c *statusColumn) speaksOfLeaving() bool {
	if c.hint {
		return false
	}
	for _, s := range c.seen {
		if s.meaning >= working {
			return true
		}
	}
	return false
}

func (c *statusColumn) saysGone(word string) bool { return c.words[wordKey(word)] == gone }

func (l *layout) hasStatus() bool {
	return slices.ContainsFunc(l.statuses, func(c *statusColumn) bool { return !c.second })
}

func (l *layout) speaksOfLeaving() bool {
	return l.hasStatus() || len(l.lastDays) > 0 && !l.lastDays[0].second
}

const nameStatus = `name the status column as roster.columns.status, or write "none" there if the list has none`

func (in *reader) newLayout(all headers, e *export) (layout, error) {
	l := layout{export: e, headers: all, words: join(commonWords, e.words, in.own), groups: in.groups}
	for _, name := range in.spec.Ignore {
		l.ignored = append(l.ignored, all.named(name)...)
	}
	h := all.without(l.ignored)
	l.fullNames, l.firstNames, l.lastNames = h.inOrder(fullNameHeaders), h.like(firstNameHeader), h.like(lastNameHeader)
	l.nicknames = h.like(nicknameHeader)
	if err := cmp.Or(l.findAddresses(h, in.spec), l.findStatuses(h, in), l.findDates(h, in), l.findKept(in.spec)); err != nil {
		return l, err
	}
	if l.speaksOfLeaving() || in.spec.Status != "" {
		return l, nil
	}
	if e != &plainList {
		return l, fmt.Errorf("this export from %s has no status column, so nobody could be found to have left; "+
			"export it with that column, or %s. The headers are %s", e.name, nameStatus, all)
	}
	if leaving := h.like(leavingHeader); len(leaving) > 0 {
		return l, fmt.Errorf("the column %s may say who has left, but is not recognised; name it as roster.columns.last_day, or %s",
			leaving[0], nameStatus)
	}
	return l, nil
}

func (l *layout) findAddresses(h headers, spec Spec) (err error) {
	if l.addresses, err = l.headers.pick("email", spec.Email); err != nil {
		return err
	}
	patterns := l.export.addresses
	if patterns == nil {
		patterns = append(patterns, emailHeader)
	}
	for _, p := range patterns {
		found := h.without(l.addresses).like(p)
		switch {
		case spec.Email != "":
		case len(found) > 1:
			return cmp.Or(found.distinct(),
				fmt.Errorf("the columns %s could each be the address; name the right one as roster.columns.email", found))
		default:
			l.addresses = append(l.addresses, found...)
		}
	}
	// Outside a directory a login need not be the person's own address, so it is only the last resort.
	if last := slices.Concat(h.like(exportAddressHeader), h.like(loginHeader)); len(l.addresses) == 0 && len(last) > 0 {
		l.addresses = last[:1]
	}
	if len(l.addresses) == 0 {
		return fmt.Errorf("no column is left for the address; correct roster.columns. The headers are %s", l.headers)
	}
	l.others = h.without(l.addresses[:1]).like(otherHeader, emailHeader, loginHeader, exportAddressHeader, l.export.others)
	return nil
}

func (l *layout) findStatuses(h headers, in *reader) error {
	named, err := l.headers.pick("status", in.spec.Status)
	if err != nil || len(named) == 0 && in.spec.Status != "" {
		return err
	}
	l.statusNamed = len(named) > 0
	e := l.export
	found := h.without(named).like(statusHeader, e.statuses, e.flags)
	hints := h.without(named).without(found).like(leftFlag, closedFlag, onLeaveFlag)
	for _, c := range slices.Concat(named, found, hints) {
		s := &statusColumn{column: c, seen: map[string]*status{}, words: join(commonWords, e.words)}
		isNamed := slices.Contains(named, c)
		s.hint = slices.Contains(hints, c)
		s.second = !isNamed && (l.statusNamed || s.hint)
		// The policy's words are for its own column. True means the opposite in the next one.
		takesOwnWords := isNamed
		switch {
		case switchHeader.MatchString(c.key):
			s.flag, s.words, takesOwnWords = true, join(s.words, switchWords(working, gone)), !s.second
		case matches(e.flags, c.key), isNamed && closedFlag.MatchString(c.key):
			s.flag, s.words = true, join(s.words, in.own, switchWords(gone, working))
		case leftFlag.MatchString(c.key):
			s.words = join(s.words, switchWords(gone, working))
		case closedFlag.MatchString(c.key):
			s.words = switchWords(gone, noWord)
		case onLeaveFlag.MatchString(c.key):
			s.words = switchWords(working, noWord)
		case len(named)+len(found) > 1 && !isNamed:
			s.words, takesOwnWords = join(s.words, contractWords), true
		default:
			takesOwnWords = true
		}
		if takesOwnWords {
			s.words = join(s.words, in.own)
		}
		if s.second && !s.hint {
			s.words = join(leavingWords, s.words)
		}
		l.statuses = append(l.statuses, s)
	}
	if l.statusNamed {
		return nil
	}
	return found.distinct()
}

func (l *layout) findDates(h headers, in *reader) error {
	lastDays, err := l.headers.pick("last_day", in.spec.LastDay)
	if err != nil {
		return err
	}
	starts, err := l.headers.pick("start", in.spec.Start)
	if err != nil {
		return err
	}
	if in.spec.Start == "" {
		starts = h.like(startHeader)
	}
	l.lastDayNamed = len(lastDays) > 0
	var seconds, expiries headers
	switch known := h.like(lastDayHeader, l.export.lastDays); {
	case l.lastDayNamed:
		seconds, expiries = known.without(lastDays), h.like(l.export.expiry).without(lastDays)
	case in.spec.LastDay != "":
	case len(known) > 0:
		lastDays, expiries = known, h.like(l.export.expiry)
	default:
		seconds, expiries = h.where(likeLastDay), h.like(l.export.expiry)
	}
	for _, c := range lastDays {
		if startHeader.MatchString(c.key) || slices.Contains(starts, c) {
			return fmt.Errorf("%s is the day on which people start, so everyone would have left; correct roster.columns.last_day", c)
		}
	}
	l.lastDays = append(dateColumns(lastDays, false, in.now), dateColumns(seconds, true, in.now)...)
	if l.speaksOfLeaving() {
		l.starts = dateColumns(starts, false, in.now)
	}
	l.expiries = dateColumns(expiries, false, in.now)
	l.dates = slices.Concat(l.lastDays, l.starts, l.expiries)
	return lastDays.distinct()
}

// roles lists the columns in use.
func (l *layout) roles() (roles []string) {
	add := func(role string, c column, second bool) {
		if second {
			role = "only to raise doubt"
		}
		roles = append(roles, fmt.Sprintf("%s: %s", role, c))
	}
	add("address", l.addresses[0], false)
	for _, c := range l.addresses[1:] {
		add("address where that is empty", c, false)
	}
	for _, c := range l.statuses {
		add("status", c.column, c.second)
	}
	for _, c := range l.lastDays {
		add("last day", c.column, c.second)
	}
	for _, c := range l.expiries {
		add("expiry", c.column, false)
	}
	for _, c := range l.starts {
		add("start, to tell a rehire", c.column, false)
	}
	for _, g := range l.groups {
		for _, n := range g.needs {
			for _, c := range l.kept.named(n.header) {
				add("group", c, false)
			}
		}
	}
	return roles
}
