package alert

import (
	"slices"
	"strings"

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
		f.earlier[it.Key] = append(f.earlier[it.Key], it)
		f.unnamed -= it.weight()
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
		f.unnamed--
		f.Count--
	}
}

// find returns the earlier item that stands for a key. One without a Line has the whole key.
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
	was = *it
	if it.Line == nil {
		it.Text = "" // done drops an item without text or Pages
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

// done leaves in the list the worst of what was not withdrawn and what was added.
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
