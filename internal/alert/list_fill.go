package alert

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/policy"
)

// A filling is one run's changes to a list: it withdraws what earlier runs put
// there, and adds its own. Call done at the end.
type filling struct {
	*list
	// earlier holds the list's Items by Key.
	earlier map[string][]*item
	fresh   bundles
	// unnamed is how much of Count no item stands for.
	unnamed int
}

func (l *list) fill() *filling {
	f := &filling{list: l, earlier: map[string][]*item{}, unnamed: l.Count}
	for i := range l.Items {
		it := &l.Items[i]
		f.earlier[it.Key], f.unnamed = append(f.earlier[it.Key], it), f.unnamed-it.weight()
	}
	return f
}

// add takes an item about one Page that is not counted yet.
func (f *filling) add(it item) {
	f.Count++
	f.fresh.add(it)
}

// name takes an item that was counted when there was no room to keep it.
func (f *filling) name(it item) {
	f.uncount()
	f.add(it)
}

// uncount withdraws an item that is counted, but not kept.
func (f *filling) uncount() {
	if f.unnamed > 0 {
		f.unnamed, f.Count = f.unnamed-1, f.Count-1
	}
}

// find returns the earlier item that stands for a key. The first release's have the whole key.
func (f *filling) find(key string) *item {
	if len(f.earlier) == 0 {
		return nil
	}
	anywhere, page := cutPage(key)
	for _, it := range f.earlier[anywhere] {
		if _, on := it.Pages[page]; on {
			return it
		}
	}
	if i := slices.IndexFunc(f.earlier[key], func(it *item) bool { return it.Line == nil && it.Text != "" }); i >= 0 {
		return f.earlier[key][i]
	}
	return nil
}

// withdraw removes an earlier item, and returns it if it was among those kept.
func (f *filling) withdraw(key string) (was item, kept bool) {
	it := f.find(key)
	if it == nil {
		return item{}, false
	}
	if was = *it; it.Line == nil {
		it.Text = ""
	}
	_, page := cutPage(key)
	delete(it.Pages, page)
	f.Count--
	return was, true
}

// cutPage takes the Page out of a key.
func cutPage(key string) (anywhere string, page policy.ID) {
	business, rest, _ := strings.Cut(key, "/")
	id, rest, _ := strings.Cut(rest, "/")
	return business + "//" + rest, policy.ID(id)
}

func (f *filling) done() {
	var all bundles
	for _, it := range slices.Concat(f.Items, f.fresh.items) {
		if len(it.Pages) > 0 || it.Line == nil && it.Text != "" {
			all.add(it)
		}
	}
	all.keepWorst()
	f.Items = all.items
}

// bundles holds items, of which those that differ only in their Page are one.
type bundles struct {
	items []item
	at    map[likeness]int
	// limit is the number of items at which to drop the least, so that a flood needs little memory.
	limit int
}

// A likeness is all of an item but its Pages.
type likeness struct {
	key, group, who, says, text, rest string
	severity                          policy.Severity
	granted, missed                   bool
}

func (it item) likeness() likeness {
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
	return likeness{it.Key, it.Line.Group, it.Line.Who, it.Line.Says, it.Text, rest.String(), it.Severity, it.Granted, it.Missed}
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
	like := it.likeness()
	i, known := b.at[like]
	if !known {
		if b.at == nil {
			b.at = map[likeness]int{}
		}
		i, b.at[like], b.items = len(b.items), len(b.items), append(b.items, it)
		b.items[i].Pages = map[policy.ID]string{}
	}
	if it.Pages == nil {
		b.items[i].on(it.Line.Pages[0].Page, it.Line.Pages[0].PageName)
	}
	for id, name := range it.Pages {
		b.items[i].Pages[id] = name
	}
}

// on adds a Page, with its name while that may be shown.
func (it item) on(page policy.ID, name string) {
	if len(it.Pages) >= 3*brief.Named {
		name = ""
	}
	it.Pages[page] = name
}

// keepWorst keeps or drops all the items of a line together, so that its Pages are counted rightly.
func (b *bundles) keepWorst() {
	slices.SortStableFunc(b.items, func(x, y item) int { return cmp.Or(first(x.Missed, y.Missed), cmp.Compare(y.Severity, x.Severity)) })
	lines := map[string]bool{}
	b.items = slices.DeleteFunc(b.items, func(it item) bool {
		line := it.Text
		if it.Line != nil {
			line = it.Line.Group
		}
		if len(lines) < maxKept || len(lines) < maxCritical && it.Severity == policy.Critical {
			lines[line] = true
		}
		return !lines[line]
	})
	b.at, b.limit = map[likeness]int{}, 2*len(b.items)
	for i, it := range b.items {
		if it.Line != nil {
			b.at[it.likeness()] = i
		}
	}
}
