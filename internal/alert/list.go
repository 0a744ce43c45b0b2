package alert

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// These bound the lines of each list in the state, however long Slack stays away.
const (
	maxKept     = 40
	maxCritical = 400 // as many names as a message has room for
)

// A list counts all its news. It keeps that of the lines which matter most, with
// every Page, so that a later run can correct it.
type list struct {
	Count int    `json:"count"`
	Items []item `json:"items,omitempty"`
}

// An item is one piece of news, or the same piece about many Pages.
type item struct {
	// Key lets a later run correct or withdraw the item. With Pages, it lacks the Page.
	Key      string          `json:"key,omitempty"`
	Run      audit.RunID     `json:"run,omitempty"`
	Severity policy.Severity `json:"severity,omitempty"`
	// Tasks are all that offended since Slack last heard, and Severity is the worst since.
	Tasks []policy.Task `json:"tasks,omitempty"`
	// Granted is set if a partner had access at any time since, and not only a request for it.
	Granted bool `json:"granted,omitempty"`
	// Missed is set on an ended finding of which Slack never heard.
	Missed bool `json:"missed,omitempty"`
	// Text is the whole line or, if there is a Line, what follows it.
	Text string      `json:"text"`
	Line *brief.Line `json:"line,omitempty"`
	// Pages holds all that a kept Line is about, with their names.
	Pages map[policy.ID]string `json:"pages,omitempty"`

	// cameAndWent is Missed for an item without a Line. It is not stored, and does not move the item up.
	cameAndWent bool
}

// weight is how much of a list's Count the item stands for.
func (it item) weight() int {
	if it.Line == nil {
		return 1
	}
	return len(it.Pages)
}

// line is the item's Line about all its Pages.
func (it item) line() brief.Line {
	ids := slices.SortedFunc(maps.Keys(it.Pages), func(a, b policy.ID) int {
		return cmp.Or(trueFirst(it.Pages[a] != "", it.Pages[b] != ""), place.CompareIDs(a, b))
	})
	l := *it.Line
	l.Severity, l.Count, l.Pages, l.Notes = it.Severity, len(ids), nil, nil
	if l.Label != "" {
		l.Label = it.Severity.String()
	}
	for _, id := range ids[:min(len(ids), brief.Named)] {
		page := it.Line.Pages[0]
		page.Page, page.PageName = id, it.Pages[id]
		l.Pages = append(l.Pages, page)
	}
	for _, n := range it.Line.Notes {
		l = l.Noting(n.Text)
	}
	for sentence := range strings.SplitAfterSeq(it.Text, ". ") {
		l = l.Noting(sentence)
	}
	return l
}

// trueFirst orders what is true before what is not.
func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

// push adds to a list that keeps its newest items.
func (l *list) push(it item) {
	l.Count++
	l.Items = slices.Insert(l.Items, 0, it)
	l.Items = l.Items[:min(len(l.Items), maxKept)]
}

// retract takes back the newest item that was pushed with a key.
func (l *list) retract(key string) {
	if i := slices.IndexFunc(l.Items, func(it item) bool { return it.Key == key }); i >= 0 {
		l.Count--
		l.Items = slices.Delete(l.Items, i, i+1)
	}
}

// A listUpdate is one run's changes to a list: it withdraws what earlier runs put
// there, and adds its own. Call done at the end.
type listUpdate struct {
	*list
	// earlier holds the list's Items by Key.
	earlier map[string][]*item
	fresh   bundles
	// unnamed is how much of Count no item stands for.
	unnamed int
}

func (l *list) update() *listUpdate {
	u := &listUpdate{list: l, earlier: map[string][]*item{}, unnamed: l.Count}
	for i := range l.Items {
		it := &l.Items[i]
		u.earlier[it.Key] = append(u.earlier[it.Key], it)
		u.unnamed -= it.weight()
	}
	return u
}

// add takes an item about one Page that is not counted yet.
func (u *listUpdate) add(it item) {
	u.Count++
	u.fresh.add(it)
}

// addCounted takes an item that was counted when there was no room to keep it.
func (u *listUpdate) addCounted(it item) {
	u.uncount()
	u.add(it)
}

// uncount withdraws an item that is counted, but not kept.
func (u *listUpdate) uncount() {
	if u.unnamed > 0 {
		u.unnamed--
		u.Count--
	}
}

// find returns the earlier item that stands for a key. One without a Line has the whole key.
func (u *listUpdate) find(key string) *item {
	if len(u.earlier) == 0 {
		return nil
	}
	anywhere, page := cutPage(key)
	for _, it := range u.earlier[anywhere] {
		if _, on := it.Pages[page]; on {
			return it
		}
	}
	if i := slices.IndexFunc(u.earlier[key], func(it *item) bool { return it.Line == nil && it.Text != "" }); i >= 0 {
		return u.earlier[key][i]
	}
	return nil
}

// withdraw removes an earlier item, and returns it if it was among those kept.
func (u *listUpdate) withdraw(key string) (was item, kept bool) {
	it := u.find(key)
	if it == nil {
		return item{}, false
	}
	was = *it
	if it.Line == nil {
		it.Text = "" // done drops an item without text or Pages
	}
	_, page := cutPage(key)
	delete(it.Pages, page)
	u.Count--
	return was, true
}

// cutPage takes the Page out of a key.
func cutPage(key string) (anywhere string, page policy.ID) {
	business, rest, _ := strings.Cut(key, "/")
	id, rest, _ := strings.Cut(rest, "/")
	return business + "//" + rest, policy.ID(id)
}

// done leaves in the list the worst of what was not withdrawn and what was added.
func (u *listUpdate) done() {
	var all bundles
	for _, it := range slices.Concat(u.Items, u.fresh.items) {
		if len(it.Pages) > 0 || it.Line == nil && it.Text != "" {
			all.add(it)
		}
	}
	all.keepWorst()
	u.Items = all.items
}

// bundles holds items, of which those that differ only in their Page are one.
type bundles struct {
	items []item
	at    map[bundleKey]int
	// limit is the number of items at which to drop the least, so that a flood needs little memory.
	limit int
}

// A bundleKey is all of an item but its Pages.
type bundleKey struct {
	key, group, who, says, text, rest string
	severity                          policy.Severity
	granted, missed                   bool
}

func (it item) bundleKey() bundleKey {
	var rest strings.Builder
	for _, tasks := range [...][]policy.Task{it.Tasks, it.Line.Tasks} {
		for _, task := range tasks {
			rest.WriteString(string(task))
			rest.WriteByte(' ')
		}
		rest.WriteByte('\n')
	}
	for _, n := range it.Line.Notes {
		rest.WriteString(n.Text)
	}
	return bundleKey{it.Key, it.Line.Group, it.Line.Who, it.Line.Says, it.Text, rest.String(), it.Severity, it.Granted, it.Missed}
}

func (b *bundles) add(it item) {
	if len(b.items) >= max(b.limit, 10*maxCritical) {
		b.keepWorst()
	}
	if it.Line == nil {
		b.items = append(b.items, it)
		return
	}
	it.Key, _ = cutPage(it.Key)
	key := it.bundleKey()
	i, known := b.at[key]
	if !known {
		if b.at == nil {
			b.at = map[bundleKey]int{}
		}
		i = len(b.items)
		b.at[key] = i
		b.items = append(b.items, it)
		b.items[i].Pages = map[policy.ID]string{}
	}
	if it.Pages == nil {
		b.items[i].addPage(it.Line.Pages[0].Page, it.Line.Pages[0].PageName)
	}
	maps.Copy(b.items[i].Pages, it.Pages)
}

// addPage adds a Page, without its name once the item has plenty to show.
func (it item) addPage(page policy.ID, name string) {
	const mostNames = 500
	if len(it.Pages) >= mostNames {
		name = ""
	}
	it.Pages[page] = name
}

// keepWorst keeps or drops all the items of a line together, so that its Pages are counted rightly.
func (b *bundles) keepWorst() {
	slices.SortStableFunc(b.items, func(x, y item) int {
		return cmp.Or(trueFirst(x.Missed, y.Missed), cmp.Compare(y.Severity, x.Severity))
	})
	lines := map[string]bool{}
	b.items = slices.DeleteFunc(b.items, func(it item) bool {
		line := it.Text
		if it.Line != nil {
			line = it.Line.Group
		}
		roomAsCritical := it.Severity == policy.Critical && len(lines) < maxCritical
		if len(lines) < maxKept || roomAsCritical {
			lines[line] = true
		}
		return !lines[line]
	})
	b.at, b.limit = map[bundleKey]int{}, 2*len(b.items)
	for i, it := range b.items {
		if it.Line != nil {
			b.at[it.bundleKey()] = i
		}
	}
}
